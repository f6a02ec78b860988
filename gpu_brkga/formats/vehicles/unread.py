"""The columns of a table of vehicles that have no role: abilities, and those that may matter."""

import re
from collections.abc import Iterator, Sequence

from gpu_brkga.formats.stops.cells import NO, YES
from gpu_brkga.formats.stops.contents import contents_of
from gpu_brkga.formats.stops.sheet import Sheet
from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.titles import folded, phrase_of, words_of
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import UnreadColumn

# Words of titles whose columns change the problem whatever their cells are.
_UNMODELLED = re.compile(
    r"\b(max\w*|min|limit|range|speed|breaks?|capacity|costs?|rate|wage|depot|start|end|shift|hours"
    r"|skills?|zones?|area|territory|drones?)\b"
)
# These do so if the rows differ.
_STATES = re.compile(r"\b(status|state|condition)\b")
# They leave the ability in "has_tail_lift" and in "tail lift required".
_ABOUT_ABILITY = {
    *("has", "is", "with", "can", "vehicle", "equipped", "flag"),
    *("need", "needs", "needed", "require", "requires", "required", "req"),
}


def is_flag(cells: Sequence[str]) -> bool:
    """Whether a column says only yes and no."""
    marks = {folded(cell) for cell in set(cells)} - {""}
    return bool(marks) and marks <= (YES - {"depot"}) | NO


def ability_in(title: str) -> str:
    return " ".join(word for word in words_of(title) if word not in _ABOUT_ABILITY)


def needed_abilities(sheet: Sheet, instance: InstanceData, options: ReadOptions) -> dict[int, str]:
    """Return, by position, the needs that columns of yes and no have as their titles."""
    phrases = frozenset[str]().union(*set(instance.stops.needs))
    needs = {ability_in(need): need for phrase in phrases for need in (*phrase.split(), phrase)}
    abilities = {
        at: needs[ability_in(title)]
        for at, title in sheet.unread_titles().items()
        if ability_in(title) in needs.keys() - {""}
        and is_flag([row.cell(at) for row in sheet.rows])
        and not options.ignores(title)
    }
    for at in abilities:
        options.newly_read(sheet.header.cells[at])
    return abilities


def unread_columns(
    sheet: Sheet, instance: InstanceData, options: ReadOptions, used: set[int]
) -> Iterator[UnreadColumn]:
    stops = {folded(label) for label in instance.labels if not is_number(label)}
    for at in range(max(len(row.cells) for row in (sheet.header, *sheet.rows))):
        title, cells = sheet.header.cell(at), [row.cell(at) for row in sheet.rows]
        if at in used or not (title or any(cells)):
            continue
        if options.ignores(title):
            yield UnreadColumn(title)
        elif at in sheet.passed_over:
            yield UnreadColumn(title, "", cells)
        else:
            yield UnreadColumn(title, _doubt(title, cells, stops, f"column {at + 1}"), cells)


def _doubt(title: str, cells: list[str], stops: set[str], untitled: str) -> str:
    name, spelt = repr(title) if title else untitled, phrase_of(title)
    filled = [cell for cell in dict.fromkeys(cells) if cell.strip("-")]
    if found := contents_of(title, cells):
        return f"{name} ({found[0]} such as {found[1]!r})"
    if filled and all(folded(cell) in stops for cell in filled):
        return f"{name} (stops such as {filled[0]!r})"
    differs = len(set(map(folded, cells))) > 1
    matters = _UNMODELLED.search(spelt) or (differs and (is_flag(cells) or _STATES.search(spelt)))
    return name if filled and matters else ""
