"""Tables with a row for each leg: from, to and time. A pair that is not listed has no road."""

import math
from array import array
from typing import NamedTuple

import numpy as np

from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.table import Row, Table
from gpu_brkga.formats.tables.titles import folded, words_of
from gpu_brkga.formats.times.labels import Label, Matcher
from gpu_brkga.formats.times.time_cells import TimeCells, names_distances, names_times
from gpu_brkga.model.problem.arrays import first_where
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import as_warning, listed
from gpu_brkga.model.problem.travel import MOST_NODES_BY_MATRIX, Floats

_ENDS = {
    "from": {"from", "origin", "source", "start", "src", "input"},
    "to": {"to", "destination", "target", "end", "dest", "dst"},
}
_NO_END = {"rank", "lat", "latitude", "lon", "lng", "longitude", "x", "y", "date"}
_MODES = {
    "truck": {"truck", "drive", "driving", "car", "van", "road"},
    "drone": {"drone", "uav", "flight", "flying", "air"},
    "other": {"walk", "walking", "foot", "bike", "cycling", "transit", "wait", "service"},
}
_MOMENTS = {"start", "end", "departure", "arrival"}
_TITLE_ROWS, _MOST_TITLES = 50, 100


class LegHeader(NamedTuple):
    at: int  # its place among the table's rows
    start: int
    end: int


def find_leg_header(table: Table, options: ReadOptions) -> LegHeader | None:
    for at, row in enumerate(table.rows[:_TITLE_ROWS]):
        ends = [_end_column(row, role, options) for role in _ENDS]
        if ends[0] is not None and ends[1] is not None and len(row.cells) > 2:
            titles = [
                cell for column, cell in enumerate(row.cells[:_MOST_TITLES]) if column not in ends
            ]
            measured = any(_is_time(title) or names_distances(title) for title in titles)
            if measured or options.columns.keys() & {"time", "truck_time", "drone_time"}:
                options.used.update(f"`column='{role}=TITLE'`" for role in _ENDS)
                return LegHeader(at, ends[0], ends[1])
    return None


def _end_column(row: Row, role: str, options: ReadOptions) -> int | None:
    for column, title in enumerate(row.cells[:_MOST_TITLES]):
        words = words_of(title)
        if role in options.columns:
            if folded(title) == folded(options.columns[role]):
                return column
        elif words and words[0] in _ENDS[role] and not (_NO_END & set(words) or names_times(title)):
            return column
    return None


def _is_time(title: str) -> bool:
    """Whether a title names a travel time, or a cost, as pgRouting calls it."""
    words = set(words_of(title))
    return (names_times(title) or "cost" in words) and not words & _MOMENTS


def _time_column(
    table: Table, header: LegHeader, vehicle: str, options: ReadOptions
) -> tuple[int, list[str]]:
    """Return the column with a vehicle's times, and a warning if another is as likely."""
    row = table.rows[header.at]
    for role in (f"{vehicle}_time", "time"):
        if role in options.columns and (column := options.column(role, table, row)) is not None:
            return column, []

    def merit(column: int) -> tuple[int, bool]:
        words = set(words_of(row.cells[column]))
        modes = [mode for mode, names in _MODES.items() if names & words]
        fit = 1 if vehicle in modes else -1 if modes else 0
        return fit, names_times(row.cells[column])

    columns = [
        column
        for column, title in enumerate(row.cells[:_MOST_TITLES])
        if column not in header[1:] and _is_time(title) and not options.ignores(title)
    ]
    if not columns:
        titles = listed([repr(cell) for cell in row.cells if cell], 12)
        raise table.error(
            row,
            f"it has distances but no times: the titles are {titles}; see `column='time=TITLE'`",
        )
    best = max(columns, key=merit)
    rivals = [
        repr(row.cells[column])
        for column in columns
        if column != best and merit(column) == merit(best)
    ]
    if not rivals and merit(best)[0] >= 0:
        return best, []
    warning = (
        f"the {vehicle}'s times are taken from {row.cells[best]!r}"
        f"{', and not from ' + listed(rivals) if rivals else ''}: choose with `column='time=TITLE'`"
    )
    return best, [as_warning(warning)]


def names_in_legs(table: Table, header: LegHeader) -> list[str]:
    names: dict[str, None] = {}
    for row in table.stream(header.at + 1):
        names.update(dict.fromkeys((row.cell(header.start), row.cell(header.end))))
        if len(names) > MOST_NODES_BY_MATRIX:
            raise table.error(row, f"its stops are past the limit of {MOST_NODES_BY_MATRIX:,}")
    if not names:
        raise table.error(table.rows[header.at], "there are no times below the header")
    return list(names)


def read_legs(
    table: Table, header: LegHeader, instance: InstanceData, vehicle: str, options: ReadOptions
) -> tuple[Floats, list[str]]:
    """Read a list of legs. Return the matrix by node, and notes on how it was read."""
    titles, matcher = table.rows[header.at], Matcher(instance)
    column, warnings = _time_column(table, header, vehicle, options)
    above = [cell for row in table.rows[: header.at] for cell in row.cells[:3]]
    cells = TimeCells(
        table, [titles.cells[column], *above, table.sheet], instance.units.time, options
    )
    if cells.title == titles.cells[column] and instance.units.time is None:
        raise table.error(titles, f"{cells.title!r} names a unit, but the instance has none")
    labels: list[Label] = []
    places: dict[str, int] = {}
    ends, numbers, times = array("i"), array("i"), array("d")
    with cells.faults:
        for row in table.stream(header.at + 1):
            if row.cells == titles.cells:
                continue
            for label in (row.cell(header.start), row.cell(header.end)):
                ends.append(places.setdefault(label, len(places)))
                if len(places) > len(labels):
                    labels.append((label, row))
            numbers.append(row.number)
            times.append(cells.one(row.cell(column), row))
            if len(labels) > 4 * matcher.size:
                break  # some must be unknown
        legs = np.array(matcher.nodes(table, labels), np.int32)[np.frombuffer(ends, np.int32)]
    starts, goals, values = legs[::2], legs[1::2], np.frombuffer(times)
    matrix = np.full((matcher.size, matcher.size), np.nan)
    matrix[starts, goals] = values
    if (at := first_where(matrix[starts, goals] != values)) is not None:
        last = np.flatnonzero((starts == starts[at]) & (goals == goals[at]))[-1]
        start, goal = (labels[ends[2 * at + side]][0] for side in (0, 1))
        raise table.error(
            Row(numbers[last], []), f"the leg from {start!r} to {goal!r} has two different times"
        )
    _require_both_ways(table, titles, matrix)
    matrix[np.isnan(matrix)] = math.inf
    used = ", ".join(repr(titles.cells[at]) for at in (header.start, header.end, column))
    return matrix, [
        f"legs in {used}, {matcher.account}; {cells.account}",
        *warnings,
        *matcher.warnings,
    ]


def _require_both_ways(table: Table, header: Row, matrix: Floats) -> None:
    np.fill_diagonal(matrix, np.nan)
    given = ~np.isnan(matrix)
    if len(matrix) > 1 and not np.isfinite(matrix).any():
        raise table.error(header, "there are no times below the header")
    if given.sum() > len(matrix) and not (given & given.T).any():
        raise table.error(
            header,
            "no pair has a time in both directions, as in one triangle of a matrix: list the way "
            "back too, empty where there is no road",
        )
