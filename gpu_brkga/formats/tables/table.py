"""Rows of text cells, wherever they come from."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import time
from itertools import chain, islice
from typing import NamedTuple

from gpu_brkga.errors import InputError
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.model.problem.arrays import seconds_in

MOST_COLUMNS = 16_384  # as in Excel
# Stands for a workbook's formula whose value was never stored.
UNCOMPUTED = "=(formula)"
# The head of a table, which shows its layout, is this many rows or cells.
_HEAD_ROWS, _HEAD_CELLS = 200, 100_000


class Row(NamedTuple):
    number: int
    cells: list[str]  # trimmed, with no empty ones at the end
    width: int = 1 << 30  # how many cells it had with them, where the file says
    sheet: str = ""  # if it comes from another sheet than its table's

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def row_of(number: int, cells: Iterable[str]) -> Row:
    trimmed = [cell.strip() for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return Row(number, trimmed)


@dataclass
class Table:
    """A table's rows that are not blank. `rows` holds only the first, until `read_on` is called."""

    source: Source
    unread: Iterator[Row]
    separator: str = ""  # of delimited text
    row_word: str = "row"
    sheet: str = ""
    hidden: bool = False  # the whole sheet
    hidden_rows: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.rows: list[Row] = []
        self.unread, cells = map(self._checked, self.unread), 0
        for row in islice(self.unread, _HEAD_ROWS):
            self.rows.append(row)
            cells += len(row.cells)
            if cells > _HEAD_CELLS:
                break

    def read_on(self, most_rows: int | None = None) -> "Table":
        self.rows += islice(self.unread, most_rows and max(0, most_rows - len(self.rows)))
        return self

    def stream(self, first: int) -> Iterator[Row]:
        """Return the rows from that place on, without keeping them. It can be called once."""
        return chain(self.rows[first:], self.unread)

    @property
    def name(self) -> str:
        return self.source.path.name + (f", sheet {self.sheet!r}" if self.sheet else "")

    def error(self, row: Row | None, cause: str) -> InputError:
        name = (row and row.sheet) or self.sheet
        sheet = f", sheet {name!r}" if name else ""
        place = f", {self.row_word} {row.number}" if row else ""
        return InputError(f"{self.source.path}{sheet}{place}: {cause}")

    def uncomputed(self, row: Row, what: str) -> InputError:
        return self.error(
            row,
            f"{what} is a formula with no stored value: "
            "open the workbook in a spreadsheet program, and save it",
        )

    def _checked(self, row: Row) -> Row:
        if len(row.cells) > MOST_COLUMNS:
            raise self.error(
                row, f"{len(row.cells):,} columns is past the limit of {MOST_COLUMNS:,}"
            )
        return row


def cell_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for thousands.
        return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    if isinstance(value, time):
        return value.replace(tzinfo=None).isoformat()
    if (seconds := seconds_in(value)) is not None:
        return f"{seconds:.6f} s"
    return "" if value is None else str(value).replace("\u00a0", " ").replace("\u2212", "-")
