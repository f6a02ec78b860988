"""Finds the loads among a stop list's other columns: by their units, or by what they go with."""

import re
from collections import defaultdict

from gpu_brkga.formats.stops.columns import Column
from gpu_brkga.formats.stops.contents import AMOUNTS, is_remark
from gpu_brkga.formats.stops.sheet import Sheet
from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.titles import (
    ambiguity_error,
    phrase_of,
    stated_unit,
    unit_in,
    volume_unit_in,
    words_of,
)
from gpu_brkga.model.problem.units import CUBIC_METRES, KILOGRAMS

# The role of what is collected, by that of what is delivered.
_COLLECTED = {"weight": "pickup", "volume": "pickup_volume"}
_COLLECTS = re.compile(r"\b(pick ?ups?|collect\w*|returns?|backhaul)\b")
_DELIVERS = re.compile(r"\b(deliver\w*|drop ?(off)?|linehaul)\b")
_FILLERS = {"number", "num", "of", "total", "order"}
_MASS = re.compile(r"\b(weight|gewicht|poids|peso)\b")
_NO_LOAD = re.compile(r"\b(max\w*|min\w*|limit|unit|each|per|capacity|co2e?|vehicle|truck|van)\b")


def adopt_loads(sheet: Sheet, options: ReadOptions) -> None:
    """Give a role to columns such as `delivery_kg`, if no other has it."""
    titles = sheet.unread_titles()
    for role in ("weight", "pickup"):
        # As "demand (pallets)" is.
        column = sheet.columns.get(role)
        if column and column.error and _measure_by_unit(column.title) == "volume":
            titles[column.at] = sheet.columns.pop(role).title
    amounts = {
        at: title
        for at, title in titles.items()
        if _holds_amounts(sheet, at) and not options.ignores(title)
    }
    _adopt(sheet, options, {at: _measure_by_unit(title) for at, title in amounts.items()})
    # What has no such unit is a load beside its twin, or as the only one that a limit could mean.
    bare = {at: title for at, title in amounts.items() if _is_bare_amount(title)}
    held = sheet.columns.keys() & {*_COLLECTED, *_COLLECTED.values()}
    if len(held) == 1 and len(bare) == 1:
        (role,), ((at, title),) = held, bare.items()
        _adopt(sheet, options, {at: _measure_as_twin(title, role, sheet.columns[role])})
    elif not held and (options.has_vehicles or options.has_capacity):
        collects = [bool(_COLLECTS.search(phrase_of(title))) for title in bare.values()]
        if collects.count(True) <= 1 and collects.count(False) <= 1:
            _adopt(sheet, options, dict.fromkeys(bare, "weight"))


def _measure_as_twin(title: str, role: str, column: Column) -> str:
    """Return a load's measure if a title with no unit names its other direction, and else ""."""
    other_direction = _COLLECTS if role in _COLLECTED else _DELIVERS
    if not other_direction.search(phrase_of(title)):
        return ""
    if "volume" in role:
        return "volume"
    return "" if column.unit or volume_unit_in(title) else "weight"


def _adopt(sheet: Sheet, options: ReadOptions, measures: dict[int, str]) -> None:
    by_role: dict[str, list[int]] = defaultdict(list)
    for at, measure in measures.items():
        if measure:
            collects = _COLLECTS.search(phrase_of(sheet.header.cells[at]))
            by_role[_COLLECTED[measure] if collects else measure].append(at)
    for role, found in by_role.items():
        if role in sheet.columns or role in options.columns:
            continue
        title, *others = (sheet.header.cells[at] for at in found)
        error = ambiguity_error(title, others[0], role, role) if others else ""
        unit = unit_in(title, KILOGRAMS)
        sheet.columns[role] = Column(found[0], title, unit, likely=False, error=error)
        options.later_columns.append(f"{role}=none")


def _holds_amounts(sheet: Sheet, at: int) -> bool:
    title = sheet.header.cells[at]
    if is_remark(title) or _NO_LOAD.search(phrase_of(title)):
        return False
    cells = [row.cell(at) for row in sheet.rows[:200] if row.cell(at).strip("-")]
    return 2 * sum(map(is_number, cells)) > len(cells)


def _measure_by_unit(title: str) -> str:
    """Return "weight" or "volume" for a title that ends in such a unit. A lone letter may be
    anything, unless it is in brackets."""
    words = words_of(title)
    unit = stated_unit(title) or "".join(word for word in words[-1:] if len(word) > 1)
    if unit in KILOGRAMS:
        return "weight"
    counts = stated_unit(title) and volume_unit_in(title) == unit and len(words) > 1
    return "volume" if unit in CUBIC_METRES or counts else ""


def _is_bare_amount(title: str) -> bool:
    """Whether a title says no more than "qty", "delivery" or "number of parcels"."""
    rest = _COLLECTS.sub("", _DELIVERS.sub("", phrase_of(title)))
    words = {word for word in rest.split() if not volume_unit_in(word)} - _FILLERS
    says_something = set(words_of(title)) - _FILLERS
    return bool(says_something) and words <= AMOUNTS - {"duration"} and not _measure_by_unit(title)


def are_masses(sheet: Sheet) -> bool:
    """Whether the weights have a unit of mass. A weight is in kilograms unless it says, but a
    demand or a quantity may count anything."""
    for role in sheet.columns.keys() & {"weight", "pickup"}:
        column = sheet.columns[role]
        counts = _is_bare_amount(column.title) and not _MASS.search(phrase_of(column.title))
        if role == "pickup" and phrase_of(column.title) in ("pickup", "pick up", "pickups"):
            counts = "weight" in sheet.columns
        if column.unit or not counts or any(text[-1:].isalpha() for text in sheet.values(role)):
            return True
    return False
