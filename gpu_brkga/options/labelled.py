"""Puts a pandas Series or frame with a value for each stop into node order, by its labels."""

from collections.abc import Iterator, Sequence
from typing import Any

from gpu_brkga.errors import InputError
from gpu_brkga.model.problem.arrays import index_of, is_frame, is_series
from gpu_brkga.model.problem.origin import Origin, as_warning, listed


def in_node_order(
    given: Any, option: str, labels: Sequence[str], origin: Origin
) -> tuple[Any, str]:
    """Return a list with None for each stop that has no entry, and any warning. What is no Series
    or frame is returned as it is."""
    if not (is_series(given) or (is_frame(given) and hasattr(given, "index"))):
        return given, ""
    values = given.to_numpy(dtype=object).tolist()
    index = [str(label) for label in given.index]
    only_counts = index_of(given) is None and _are_positions(index)
    if only_counts and not origin.frame_index:
        warning = (
            f"{option} has no labels, so it is taken in node order, with the depot first; the stop "
            "list has the depot further down"
        )
        return values, as_warning(warning) if origin.depot_moved else ""
    by_label = dict(zip(index, values, strict=True))
    ways = list(_ways_to_name(given, labels, origin))
    for names in ways:
        if sorted(name for name in names if name in by_label) == sorted(index) == sorted(by_label):
            return [by_label.get(name) for name in names], ""
    unknown = min((sorted(by_label.keys() - set(names)) for names in ways), key=len)
    is_foreign = len(unknown) == len(by_label) or _are_positions(labels)
    if is_foreign and len(index) == len(labels):
        warning = f"the labels of {option} are not those of the stops, so it is taken in node order"
        return values, as_warning(warning)
    names = listed(list(map(repr, unknown)))
    cause = f"no stop is called {names}" if unknown else "its labels repeat"
    raise InputError(f"{option}: {cause}; label it with the stops, or give a list in node order")


def _are_positions(labels: Sequence[str]) -> bool:
    return all(label == str(at) for at, label in enumerate(labels))


def _ways_to_name(given: Any, labels: Sequence[str], origin: Origin) -> Iterator[Sequence[str]]:
    """Yield the stops' names by node. An index with a title is a column, and no frame's own."""
    own = [*origin.aliases.values(), labels, *origin.other_keys.values()]
    yield from [*own, origin.frame_index] if given.index.name else [origin.frame_index, *own]
