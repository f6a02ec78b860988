"""Travel times from a file: a square matrix, a from/to/time table, or a saved OSRM response."""

import math
from collections.abc import Sequence

import numpy as np

from gpu_brkga.formats.stops.columns import words_of
from gpu_brkga.formats.stops.stop_list import StopList
from gpu_brkga.formats.tables.json_text import looks_like_json, parse_json
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.tables.table import Numbers, Row, Table, folded, is_number, read_table
from gpu_brkga.model.travel import Floats
from gpu_brkga.model.units import SECONDS

_NO_ROAD = {"", "null", "none", "inf", "infinity", "na", "n/a", "#n/a", "-"}
_FROM = {"from", "origin", "source", "start", "src"}
_TO = {"to", "destination", "target", "end", "dest", "dst"}
_TIME = {"time", "times", "duration", "durations", *SECONDS}
_TITLE_ROWS = 50


def read_times(source: Source, stops: StopList) -> Floats:
    """The matrix by node, in the instance's time unit. Infinity is no road."""
    size = len(stops.file_order)
    source.require_size(size, None, matrix=True)
    if looks_like_json(source):
        return _in_node_order(_osrm(source, stops), stops)
    table = read_table(source)
    reader = _TimeTable(table, stops)
    for at, row in enumerate(table.rows[:_TITLE_ROWS]):
        if columns := _leg_columns(row):
            return reader.legs(row, table.rows[at + 1 :], columns)
    return reader.square()


def _in_node_order(matrix: Floats, stops: StopList) -> Floats:
    return matrix[np.ix_(stops.file_order, stops.file_order)] if stops.file_order[0] else matrix


def _osrm(source: Source, stops: StopList) -> Floats:
    document, size = parse_json(source), len(stops.file_order)
    if isinstance(document, dict) and document.get("code", "Ok") != "Ok":
        raise source.error(None, f"it is OSRM's error {document['code']!r}, not a table")
    rows = document.get("durations") if isinstance(document, dict) else document
    if not isinstance(rows, list):
        raise source.error(None, "an OSRM table response needs 'durations'")
    if len(rows) != size:
        raise source.error(None, f"the matrix has {len(rows)} rows, but there are {size} stops")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != size:
            raise source.error(None, f"row {number} of the matrix does not have {size} times")
        for time in row:
            if time is not None and not (type(time) in (int, float) and 0 <= time < 1e300):
                raise source.error(
                    None,
                    f"row {number} of the matrix has the time {time!r}; "
                    f"a time is 0 or more, or null",
                )
    matrix = np.nan_to_num(np.array(rows, dtype=np.float64), nan=math.inf)
    return matrix / ((stops.instance.units.time or 1) if isinstance(document, dict) else 1)


def _leg_columns(row: Row) -> list[int] | None:
    """The columns of from, to and time, if the row is such a header."""
    titles = [words_of(cell) for cell in row.cells[:20]]
    ends = [
        [at for at, words in enumerate(titles) if words[:1] and words[0] in names]
        for names in (_FROM, _TO)
    ]
    if not all(ends):
        return None
    others = [at for at in range(len(titles)) if titles[at] and at not in ends[0] + ends[1]]
    times = [at for at in others if _TIME & set(titles[at])]
    return [ends[0][0], ends[1][0], times[0]] if times else None


class _TimeTable:
    def __init__(self, table: Table, stops: StopList) -> None:
        self._table, self._stops, self._size = table, stops, len(stops.file_order)
        self._number = Numbers(
            table, lambda: (cell for row in table.rows[:200] for cell in row.cells[1:40])
        )
        self._aliases = [{name: node for node, name in enumerate(names)} for names in stops.aliases]
        for names in stops.aliases:
            loose = {folded(name): node for node, name in enumerate(names)}
            self._aliases += [loose] * (len(loose) == self._size)

    def legs(self, header: Row, rows: list[Row], columns: list[int]) -> Floats:
        """A pair that is not listed has no road."""
        start, end, time = columns
        unit = self._unit(header.cells[time], header)
        nodes = self._nodes([(row.cell(column), row) for row in rows for column in (start, end)])
        matrix = np.full((self._size, self._size), np.nan)
        for row, leg in zip(rows, zip(nodes[::2], nodes[1::2], strict=True), strict=True):
            value = self._time(row.cell(time), row) * unit
            if not math.isnan(matrix[leg]) and matrix[leg] != value:
                raise self._table.error(
                    row,
                    f"the leg from {row.cell(start)!r} to {row.cell(end)!r} has two "
                    f"different times",
                )
            matrix[leg] = value
        np.fill_diagonal(matrix, np.nan)
        listed = ~np.isnan(matrix)
        if self._size > 1 and not np.isfinite(matrix).any():
            raise self._table.error(header, "there are no times below the header")
        if listed.sum() > self._size and not (listed & listed.T).any():
            raise self._table.error(
                header,
                "no pair has a time in both directions: list the way back too, "
                "empty where there is no road",
            )
        return np.nan_to_num(matrix, nan=math.inf, posinf=math.inf)

    def square(self) -> Floats:
        rows, size = self._table.rows, self._size
        while rows and len(rows) > 1 and self._is_title(rows[0]):
            rows = rows[1:]
        if not rows:
            raise self._table.error(None, "there are no times in it")
        # Empty columns at the left of a sheet are no part of the matrix.
        margin = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
        rows = (
            [Row(row.number, row.cells[margin:], row.width - margin) for row in rows]
            if margin
            else rows
        )
        has_header = len(rows) == size + 1 or not all(map(_is_time, rows[0].cells[1:]))
        header, rows = (rows[0], rows[1:]) if has_header else (None, rows)
        width = max((len(row.cells) for row in rows), default=0)
        side = int(
            sum(not _is_time(row.cells[0]) for row in rows) > len(rows) / 2
            or (width == size + 1 and len(rows) == size)
        )
        if (
            header
            and all(map(_is_time, header.cells))
            and header.cells[0]
            and len(header.cells) == width == size + 1
        ):
            self._require_labels(header, rows)
        if len(rows) != size:
            raise self._table.error(
                rows[-1] if rows else header,
                f"the matrix has {len(rows)} rows, but there are {size} stops",
            )
        matrix = np.array([self._times(row, side) for row in rows])
        across = (
            self._permutation([(cell, header) for cell in header.cells[-size:]], header)
            if header
            else None
        )
        down = self._permutation([(row.cells[0], row) for row in rows], rows[0]) if side else across
        if down is None:
            return _in_node_order(matrix, self._stops)
        return matrix[np.ix_(np.argsort(down), np.argsort(across or down))]

    def _is_title(self, row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        return (
            len(filled) < min(self._size, 3)
            and not all(map(_is_time, filled))
            and not self._is_stop(row.cells[0])
        )

    def _is_stop(self, name: str) -> bool:
        return any(name in alias for alias in self._aliases)

    def _require_labels(self, header: Row, rows: list[Row]) -> None:
        """A spare row and column of numbers are labels only if they match the stops."""
        if (
            not all(map(self._is_stop, header.cells[1:]))
            or len(set(header.cells[1:])) != self._size
        ):
            raise self._table.error(
                rows[-1], f"the matrix has {len(rows) + 1} rows, but there are {self._size} stops"
            )

    def _times(self, row: Row, side: int) -> Floats:
        cells = row.cells[side:]
        if not len(cells) <= self._size <= max(row.width - side, len(cells)):
            raise self._table.error(
                row, f"this row has {len(cells)} times, but there are {self._size} stops"
            )
        cells += [""] * (self._size - len(cells))
        if self._table.separator != ";":
            try:
                times = np.array(cells, dtype=np.float64)
                if (times >= 0).all() and not self._number.groups_with_points:
                    return times
            except ValueError:
                pass
        return np.array([self._time(cell, row) for cell in cells])

    def _time(self, text: str, row: Row) -> float:
        if text.lower() in _NO_ROAD:
            return math.inf
        time = self._number(text, row, "a time")
        if time < 0:
            raise self._table.error(row, f"the time {text} is negative; leave it empty for no road")
        return time

    def _unit(self, title: str, header: Row) -> float:
        named = [SECONDS[word] for word in words_of(title) if word in SECONDS]
        own = self._stops.instance.units.time
        if named and own is None:
            raise self._table.error(header, f"{title!r} names a unit, but the instance has none")
        return named[0] / own if named and own else 1.0

    def _nodes(self, labels: Sequence[tuple[str, Row]]) -> list[int]:
        """Labels are all of one kind: names, ids, or places in the file counted from 0 or 1."""
        places = [
            {str(place + first): node for node, place in enumerate(self._stops.file_order)}
            for first in (0, 1)
        ]
        distinct = {label for label, _ in labels}
        # Ids come before names, as a matrix is most often made from them.
        kinds = [*self._aliases[::-1], *(alias for alias in places if alias.keys() == distinct)]
        found = [
            {label: alias.get(label, alias.get(folded(label))) for label in distinct}
            for alias in kinds
        ]
        best = min(found, key=lambda nodes: list(nodes.values()).count(None))
        nodes = []
        for label, row in labels:
            node = best[label]
            if node is None:
                raise self._table.error(
                    row, f"unknown label {label!r}: no stop has that id or name"
                )
            nodes.append(node)
        return nodes

    def _permutation(self, labels: Sequence[tuple[str, Row]], first: Row) -> list[int]:
        nodes = self._nodes(labels)
        for node in set(range(self._size)) - set(nodes):
            raise self._table.error(
                first, f"the matrix's labels leave out {self._stops.aliases[0][node]!r}"
            )
        return nodes


def _is_time(text: str) -> bool:
    return is_number(text) or text.lower() in _NO_ROAD or text.lower() == "nan"
