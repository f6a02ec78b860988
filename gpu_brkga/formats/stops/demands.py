"""What each stop asks of the vehicles: its loads, its needs and its service times."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.errors import Faults, InputError, causes_of
from gpu_brkga.formats.stops.cells import NO, YES
from gpu_brkga.formats.stops.sheet import Sheet
from gpu_brkga.formats.stops.types import PICKUP, tasks_in
from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.table import UNCOMPUTED, Row
from gpu_brkga.formats.tables.titles import folded, stated_unit, volume_unit_in
from gpu_brkga.model.problem.origin import as_warning
from gpu_brkga.model.problem.skills import phrases_in
from gpu_brkga.model.problem.stops import (
    MIXED_ATTRIBUTES,
    PRIORITY,
    Amounts,
    StopAttribute,
)
from gpu_brkga.model.problem.units import UNITS_OF, Units, everyday

_NO_AMOUNT = {"", "-", "--", "\u2013", "n/a", "no", "none"}
_PRIORITIES = {
    **{"low": 0.5, "normal": 1, "standard": 1, "medium": 1},
    **{"high": 4, "urgent": 16, "critical": 16},
}
# Beside an A or a B, which are no initials, the column is refused.
_PRIORITIES |= {word[0]: priority for word, priority in _PRIORITIES.items()}
# A service time of this many seconds is more likely a time of day.
_LONGEST_SERVICE = 4 * 3600


def amounts_in(sheet: Sheet, attribute: StopAttribute) -> Amounts:
    """Read an attribute's column, in seconds, or in the list's own unit of weight or volume.

    Whether the run needs it is not known yet, so a cell that cannot be read raises no error here.
    """
    role = attribute.role if attribute.role in sheet.columns else attribute.shared_role
    if role not in sheet.columns:
        return Amounts()
    column, texts = sheet.columns[role], sheet.values(role)
    is_duration = attribute.dimension == "duration"
    is_wordy = not column.named and any(texts) and not any(map(_may_be_amount, texts))
    # A "pickup" may be an address.
    if is_wordy and (is_duration or (role == "pickup" and set(map(folded, texts)) - _NO_AMOUNT)):
        cause = f"it holds no {attribute.dimension}s but words such as {max(texts)!r}"
        sheet.pass_over(role, cause)
        return Amounts()
    values = np.full(len(texts), np.nan)
    try:
        sheet.need(role)
        with Faults() as faults:
            for node, (row, text) in enumerate(zip(sheet.rows, texts, strict=True)):
                # The depot's weight is often a marker, such as -1.
                if text and (node or is_duration):
                    values[node] = faults.tried(_amount, sheet, attribute, role, row)
    except InputError as error:
        sheet.cells.used.discard(role)
        first, *others = causes_of(error)
        fix = "" if is_duration else f"; `column='{role}=none'` does without it"
        return Amounts(title=column.title, errors=(f"{first}{fix}", *others))
    sheet.cells.used.add(role)
    if attribute in MIXED_ATTRIBUTES and np.isnan(values).all():
        return Amounts()
    if not is_duration:
        title = column.title if any(texts[1:]) else ""
        return Amounts(values, title, warnings=_priority_warnings(attribute, texts[1:]))
    values = np.nan_to_num(values)
    warnings = tuple(map(as_warning, _duration_warnings(sheet, role, values.tolist())))
    # A column with no times leaves them to the drone's profile.
    return Amounts(values if values[1:].any() else None, column.title, warnings=warnings)


def _amount(sheet: Sheet, attribute: StopAttribute, role: str, row: Row) -> float:
    cells, noun, text = sheet.cells, attribute.noun, sheet.cells.text(row, role)
    if attribute.dimension != "duration" and not text[-1].isdigit() and folded(text) in _NO_AMOUNT:
        return math.nan
    if attribute == PRIORITY and folded(text) in _PRIORITIES:
        return _PRIORITIES[folded(text)]
    if attribute.dimension == "number":
        return cells.money(text, row, noun)
    if attribute.dimension != "volume":
        amount = cells.quantity(text, row, role, noun, UNITS_OF[attribute.dimension])
        return amount / sheet.weight_unit if attribute.dimension == "weight" else amount
    amount, unit = cells.with_its_unit(text, row, noun)
    unit = unit or volume_unit_in(title := sheet.columns[role].title) or stated_unit(title)
    sheet.volume_unit = sheet.volume_unit or unit
    if (converted := Units(volume=sheet.volume_unit).volume_of(amount, unit)) is None:
        raise sheet.table.error(row, f"{noun} is in {unit!r}, and others in {sheet.volume_unit!r}")
    return converted


def _priority_warnings(attribute: StopAttribute, texts: list[str]) -> tuple[str, ...]:
    words = sorted(_PRIORITIES.keys() & set(map(folded, texts))) if attribute == PRIORITY else []
    taken = ", ".join(f"{word} as {_PRIORITIES[word]:g}" for word in words)
    return (as_warning(f"the priorities are words, read with {taken}"),) if words else ()


def collected_in(sheet: Sheet, options: ReadOptions) -> NDArray[np.bool_] | None:
    """Return the stops of type pickup, by a type column or by a column of yes and no."""
    marks = {folded(text) for text in sheet.values("pickup")[1:]} - {""}
    if marks <= YES | NO and not all(map(is_number, marks)) and marks & YES:
        column = sheet.columns["pickup"]
        collected = [folded(text) in YES for text in sheet.values("pickup")]
        sheet.remarks.append(f"Pickups: the stops that {column.title!r} marks")
        sheet.passed_over.add(sheet.columns.pop("pickup").at)
        return np.array([False, *collected[1:]])
    types = sheet.values("type")[1:]
    pickups = {text for text, task in tasks_in(types).items() if task == PICKUP}
    if not pickups:
        return None
    # Version 0.2.0 took an initial only among nothing but P and D.
    if max(map(len, pickups)) <= 2 and {text.upper() for text in types} - {""} != {"P", "D"}:
        options.later_columns.append("type=none")
    sheet.cells.used.add("type")
    return np.array([False, *(text in pickups for text in types)])


def needs_in(sheet: Sheet) -> tuple[frozenset[str], ...]:
    """Return each stop's needs, or nothing if none has any."""
    if "needs" not in sheet.columns:
        return ()
    sheet.need("needs")
    texts = [sheet.cells.text(row, "needs") for row in sheet.rows[1:]]
    skills = {text: phrases_in(text) for text in set(texts)}
    return (frozenset(), *map(skills.__getitem__, texts)) if any(skills.values()) else ()


def _may_be_amount(text: str) -> bool:
    return text == UNCOMPUTED or text.lstrip("+-.,")[:1].isdigit()


def _duration_warnings(sheet: Sheet, role: str, times: list[float]) -> Iterator[str]:
    if times[0]:
        yield (
            f"the depot's service time ({sheet.place(sheet.rows[0])}, {everyday(times[0])}) "
            "is no part of the makespan: clear the cell, and add it to the start of the day"
        )
    if _seems_minutes(sheet, role, times):
        title = sheet.columns[role].title
        yield (
            f"the service times in {title!r} are read as seconds, and are only "
            f"{max(times[1:]):g} s or less: if they are minutes, call the column '{title} (min)'"
        )
    if (longest := max(times[1:], default=0)) >= _LONGEST_SERVICE:
        yield (
            f"{sheet.place(sheet.rows[times.index(longest, 1)])} has a service time of "
            f"{everyday(longest)}: if {sheet.columns[role].title!r} holds clock times, "
            f"switch it off with `column='{role}=none'`"
        )


def _seems_minutes(sheet: Sheet, role: str, times: list[float]) -> bool:
    """Whether bare service times are too short to be seconds. A drone's may be shorter."""
    given, most = [time for time in times[1:] if time], 10 if role == "drone_service" else 30
    is_bare = sheet.columns[role].unit is None and all(
        map(is_number, filter(None, sheet.values(role)))
    )
    return is_bare and bool(given) and sorted(given)[len(given) // 2] <= most
