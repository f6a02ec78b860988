"""An instance as earlier versions read it, for the plans, checkpoints and experiments they stored.

Such a file names its instance by a digest. Where a newer reader heeds more of the same input, the
input is read again with the options that leave that out, and the digests are compared.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from gpu_brkga.api.instance import Instance
from gpu_brkga.errors import InputError
from gpu_brkga.model.problem.digest import fingerprint, with_earlier_zones
from gpu_brkga.model.problem.origin import as_warning
from gpu_brkga.model.problem.stops import MIXED_ATTRIBUTES

Options = dict[str, Any]


def as_stored(instance: Instance, is_stored: Callable[[str], bool]) -> tuple[Instance, str]:
    """Return the reading of the instance whose digest is that of a stored file, and a warning if
    that leaves something out. With no such reading, return the instance."""
    may_differ = _since_0_2(instance) or _since_0_1(instance) or with_earlier_zones(instance)
    if may_differ and not is_stored(fingerprint(instance)):
        for earlier, options in _earlier_readings(instance):
            if is_stored(fingerprint(earlier)):
                return earlier, _warning(options)
    return instance, ""


def as_solved_for(instance: Instance, digest: object) -> tuple[Instance, str]:
    return as_stored(instance, lambda own: own == digest) if digest else (instance, "")


def _earlier_readings(instance: Instance) -> Iterator[tuple[Instance, Options]]:
    options: Options = {}
    for since in (_since_0_2, _since_0_1):
        if more := since(instance):
            columns = [*options.get("column", ()), *more.get("column", ())]
            options = options | more | ({"column": columns} if columns else {})
            with suppress(InputError):
                instance = _read_again(instance, options)
                yield instance, options
    if first := with_earlier_zones(instance):
        yield first, options


def _since_0_2(instance: Instance) -> Options:
    """Return the options that undo what version 0.2.0 did not heed."""
    columns = [f"ignore={one.title}" for one in instance.restrictions if one.rows]
    columns = list(dict.fromkeys([*instance.origin.later_columns, *columns]))
    options: Options = {"column": columns} if columns else {}
    if instance.usual_payload and instance.too_heavy.any():
        options["max_payload"] = "inf"
    return options


def _since_0_1(instance: Instance) -> Options:
    stops, table = instance.stops, instance.table
    roles = [one.role for one in MIXED_ATTRIBUTES if stops.given(one).title]
    roles += ["needs"] if stops.needs_title else []
    roles += [] if stops.collected is None else ["type"]
    options: Options = {"column": [f"{role}=none" for role in roles]} if roles else {}
    return options | ({"trucks": 1} if table and not table.from_option else {})


def _read_again(instance: Instance, options: Options) -> Instance:
    options = dict(options)
    if left_out := options.pop("column", ()):
        # A pipe would never answer a second time.
        if not (instance._steps and all(file.is_file() for file in instance.origin.files)):
            raise InputError("the instance cannot be read again")
        source, *calls = instance._steps
        for keywords in calls:
            source = Instance._of(source, keywords, left_out)
        instance = source
    return instance.with_options(**options)


def _warning(options: Options) -> str:
    if not options:
        return ""
    spelt = " ".join(f"`{name}={value!r}`" for name, value in options.items())
    return as_warning(
        "the stored file is from an earlier version, which heeded less of this input, so that is "
        f"left out, as by {spelt}: solve afresh for a plan that heeds it all"
    )
