"""Square matrices, with labels across, down, both or neither. Rows are from and columns are to."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.table import Row, Table
from gpu_brkga.formats.times.labels import Label, Matcher
from gpu_brkga.formats.times.time_cells import TimeCells, is_time, names_distances
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import as_warning
from gpu_brkga.model.problem.travel import MOST_NODES_BY_MATRIX, Floats
from gpu_brkga.model.validation.time_warnings import empty_triangle


def headings_of(
    table: Table, size: int = 3, is_stop: Callable[[str], bool] = lambda _: False
) -> list[str]:
    """Return the texts that may describe a matrix: its corner, titles and sheet's name."""
    first = _first_row(table, size, is_stop)
    above = [" ".join(row.cells) for row in table.rows[:first]]
    corner = [cell for row in table.rows[first : first + 1] for cell in row.cells if cell][:1]
    return [*(cell for cell in corner if not (is_stop(cell) or is_time(cell))), *above, table.sheet]


def _first_row(table: Table, size: int, is_stop: Callable[[str], bool]) -> int:
    def is_title(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        return (
            len(filled) < min(size, 3)
            and not all(map(is_time, filled))
            and not is_stop(row.cells[0])
        )

    return next(
        (at for at, row in enumerate(table.rows[:-1]) if not is_title(row)),
        max(0, len(table.rows) - 1),
    )


def _rows(table: Table, first: int) -> Iterator[Row]:
    """Yield a matrix's rows, without any empty columns at the left of the sheet."""
    margin = min(
        (next(at for at, cell in enumerate(row.cells) if cell) for row in table.rows[first:]),
        default=0,
    )
    for row in table.stream(first):
        if any(row.cells[:margin]):
            raise table.error(row, "this row starts further left than those above it")
        yield Row(row.number, row.cells[margin:], row.width - margin) if margin else row


def names_in_square(table: Table) -> list[str] | None:
    """Return the stops of a matrix that has no stop list. None if the table is no matrix."""
    rows = _rows(table, _first_row(table, 3, lambda _: False))
    head = list(islice(rows, 3))
    if len(head) < 2 or not all(is_time(cell) for row in head[1:] for cell in row.cells[1:]):
        return None
    top, width = head[0].cells, max(len(row.cells) for row in head)
    if width > MOST_NODES_BY_MATRIX + 1:
        raise table.error(
            head[0], f"its columns are past the limit of {MOST_NODES_BY_MATRIX:,} for a matrix"
        )
    firsts = [row.cells[0] for row in head]
    for row in islice(rows, MOST_NODES_BY_MATRIX):
        firsts.append(row.cells[0])
        width = max(width, len(row.cells))
    # A symmetric matrix's first row equals its first column too, but starts with a time of zero.
    starts_at_zero = is_time(top[0]) and set(re.findall(r"\d", top[0])) == {"0"}
    headed = not all(map(is_time, top[1:])) or (top[1:] == firsts[1:] and not starts_at_zero)
    size = len(firsts) - 1 if headed else len(firsts)
    side = width - size
    diagonal = [row.cell(side + at) for at, row in enumerate(head[headed:])] if side >= 0 else []
    # A stop list with unknown titles may happen to be square.
    if side not in (0, 1) or len(set(diagonal)) > 1 or size < 2 or not is_time(diagonal[0]):
        return None
    names = top[-size:] if headed else firsts if side else [str(at) for at in range(size)]
    return names if len(names) == size else None


def read_square(
    table: Table, instance: InstanceData, options: ReadOptions
) -> tuple[Floats, list[str]]:
    """Read a square table of times. Return the matrix by node, and notes on how it was read."""
    matcher = Matcher(instance)
    headings = headings_of(table, matcher.size, matcher.is_stop)
    cells = TimeCells(table, headings, instance.units.time, options)
    rows = _rows(table, _first_row(table, matcher.size, matcher.is_stop))
    with cells.faults:
        matrix, across, down = _Grid(table, matcher, cells).read(rows)
    warnings = []
    if (
        not cells.title
        and instance.units.time
        and (titles := list(filter(names_distances, headings)))
    ):
        warnings.append(
            f"{table.name} is headed {titles[0]!r}, but is read as times, not distances"
        )
    rows_at = _places(table, matcher, down or across)
    columns_at = _places(table, matcher, across or down)
    if rows_at == columns_at and (side := empty_triangle(matrix)):
        empty = np.tri(matcher.size, k=-1, dtype=bool)
        np.copyto(matrix, matrix.T.copy(), where=empty if side == "lower" else empty.T)
        warnings.append(
            f"{table.name} fills one triangle only, so each way back is taken to be as long"
        )
    if not rows_at == columns_at == list(range(matcher.size)):
        matrix = matrix[np.ix_(rows_at, columns_at)]
    account = f"a matrix {matcher.account}; {cells.account}"
    return matrix, [account, *map(as_warning, warnings), *matcher.warnings]


def _places(table: Table, matcher: Matcher, labels: list[Label]) -> list[int]:
    """Return each node's row, or its column, by the labels along that side of the matrix."""
    if not labels:
        return matcher.file_order
    nodes = matcher.nodes(table, labels)
    if missing := set(range(matcher.size)) - set(nodes):
        raise table.error(
            labels[0][1], f"the matrix's labels leave out {matcher.labels[min(missing)]!r}"
        )
    return np.argsort(nodes).tolist()


class _Grid:
    """Reads a matrix's cells as numbers. The first row and column stay text until the end, when the
    size shows whether they are labels."""

    def __init__(self, table: Table, matcher: Matcher, cells: TimeCells) -> None:
        self._table, self._matcher, self._cells, self._size = table, matcher, cells, matcher.size

    def read(self, rows: Iterator[Row]) -> tuple[Floats, list[Label], list[Label]]:
        """Return the matrix as it stands, and its labels across and down."""
        size, top = self._size, next(rows, None)
        if top is None:
            raise self._table.error(None, "there are no times in it")
        grid = np.full((size + 1, size + 1), np.inf)
        # Each row's first cell, and its length.
        stubs = [(Row(top.number, top.cells[:1], top.width), len(top.cells))]
        for at, row in enumerate(islice(rows, size), 1):
            stubs.append((Row(row.number, row.cells[:1], row.width), len(row.cells)))
            grid[at, 1 : len(row.cells)] = self._cells.many(row.cells[1 : size + 1], row)
        spare = sum(1 for _ in islice(rows, MOST_NODES_BY_MATRIX))
        headed = int(len(stubs) > size or not all(map(is_time, top.cells[1:])))
        body = stubs[headed:]
        width = max((length for _, length in body), default=0)
        wordy = sum(not is_time(row.cells[0]) for row, _ in body) > len(body) / 2
        side = int(wordy or width == size + 1)
        # A spare row and column of numbers are labels only if they match the stops.
        numeric = headed and all(map(is_number, top.cells)) and len(top.cells) == width == size + 1
        unlabelled = numeric and not self._are_labels(top.cells[1:])
        if len(body) != size or spare or unlabelled:
            count = f"{len(body) + spare + int(unlabelled):,}"
            count = f"over {count}" if spare == MOST_NODES_BY_MATRIX else count
            raise self._table.error(
                stubs[-1][0], f"the matrix has {count} rows, but there are {size:,} stops"
            )
        for at, (row, length) in enumerate(body, headed):
            if not length - side <= size <= max(row.width, length) - side:
                hint = "; if it is one triangle, fill in the other" if length - side < size else ""
                raise self._table.error(
                    row, f"this row has {length - side} times, but there are {size} stops{hint}"
                )
            grid[at, 0] = 0 if side else self._cells.one(row.cells[0], row)
        if not headed:
            grid[0, 1 : len(top.cells)] = self._cells.many(top.cells[1:], top)
        across = [(cell, top) for cell in top.cells[-size:]] if headed else []
        down = [(row.cells[0], row) for row, _ in body] if side else []
        return np.ascontiguousarray(grid[headed:, side:][:size, :size]), across, down

    def _are_labels(self, texts: list[str]) -> bool:
        return all(map(self._matcher.is_stop, texts)) and len(set(texts)) == self._size
