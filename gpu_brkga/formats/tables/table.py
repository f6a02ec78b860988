"""Rows of text cells, from delimited text or a workbook."""

import csv
import io
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from gpu_brkga.errors import InputError
from gpu_brkga.extras import require_extra
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.model.travel import LARGEST_VALUE

_SEPARATORS = "\t;|,"
_SAMPLE_ROWS = 60
_NUMBER = re.compile(r"[-+]?(\d[\d.,' ]*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}' ]\d{{3}})+") for mark in ".,"}


class Row(NamedTuple):
    number: int
    cells: list[str]  # trimmed, with no empty ones at the end
    width: int = 1 << 30  # how many cells it had with them, where the file says

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """The rows that are not blank. `separator` is empty for a workbook or GeoJSON."""

    source: Source
    rows: list[Row]
    separator: str = ""
    row_word: str = "row"

    def error(self, row: Row | None, cause: str) -> InputError:
        return InputError(
            f"{self.source.path}{f', {self.row_word} {row.number}' if row else ''}: {cause}"
        )

    def numeric_rows(self) -> list[Row]:
        """The rows from the first that opens with a number, which passes over any title."""
        first = next(
            (at for at, row in enumerate(self.rows) if is_number(row.cells[0])), len(self.rows)
        )
        return self.rows[first:]


class Numbers:
    """Reads the numbers of a table, whose decimal mark some sample cells reveal."""

    def __init__(self, table: Table, samples: Callable[[], Iterable[str]]) -> None:
        self._table, self._samples = table, samples

    def __call__(self, text: str, row: Row, what: str, *, small: bool = False) -> float:
        """`small` says that the value is below 1000, so that a mark in it must be a decimal one."""
        plain = text.replace(" ", "").replace("'", "") if _NUMBER.fullmatch(text) else "nan"
        mark = _decimal_mark_in(plain)
        if mark is None and ("," in plain or "." in plain):
            own = "," if "," in plain else "."
            mark = own if small else self._decimal_mark or self._usual_mark(text, row, what)
        whole, _, fraction = plain.partition(mark or ".")
        thousands = "." if mark == "," else ","
        if thousands in whole and _GROUPED[thousands].fullmatch(whole):
            whole = whole.replace(thousands, "")
        try:
            value = float(f"{whole}.{fraction}" if fraction else whole)
        except ValueError:
            value = math.nan
        spaced = re.search(r"[ '](?!\d{3}(?!\d))", text)
        if spaced or not abs(value) <= LARGEST_VALUE:
            raise self._table.error(row, f"{what} must be a number, not {text[:40]!r}")
        return value

    @property
    def groups_with_points(self) -> bool:
        return self._decimal_mark == ","

    @cached_property
    def _decimal_mark(self) -> str | None:
        marks = {_decimal_mark_in(cell) for cell in self._samples() if _NUMBER.fullmatch(cell)} - {
            None
        }
        return marks.pop() if len(marks) == 1 else None

    def _usual_mark(self, text: str, row: Row, what: str) -> str:
        """A point is a decimal one, unless semicolons suggest a locale that groups with it."""
        if "." in text and self._table.separator != ";":
            return "."
        if "," in text and self._table.separator == ";":
            return ","
        raise self._table.error(
            row,
            f"{what} {text!r} may hold a decimal mark or a thousands mark: save the file "
            f"with no thousands marks, and decimals of other than three digits",
        )


def _decimal_mark_in(text: str) -> str | None:
    """The decimal mark that a number implies; None for 1,234 or 1.234, and for 1234."""
    marks = re.findall(r"[.,]", text)
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return "," if marks[0] == "." else "."
    return marks[0] if marks and not _GROUPED[marks[0]].fullmatch(text) else None


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def folded(text: str) -> str:
    """Text without case, accents or runs of spaces, for matching."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join(
        "".join(letter for letter in letters if not unicodedata.combining(letter)).split()
    )


def read_table(source: Source, most_rows: int | None = None) -> Table:
    """Read a text table, or a workbook's first sheet. Rows past `most_rows` are left unread."""
    return next(read_sheets(source, most_rows), Table(source, []))


def read_sheets(source: Source, most_rows: int | None = None) -> Iterator[Table]:
    if source.is_workbook:
        yield from _sheets(source, most_rows)
        return
    separator = _separator(source.head)
    rows = _rows(source.text, separator, strict=True)
    try:
        yield Table(source, list(islice(rows, most_rows)), separator)
    except csv.Error as error:
        raise source.error(
            None, f"a quotation mark is not closed, or is misplaced ({error})"
        ) from None


def _row(number: int, cells: Iterable[str]) -> Row:
    trimmed = [cell.strip() for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return Row(number, trimmed)


def _rows(text: str, separator: str, *, strict: bool = False) -> Iterator[Row]:
    # A space after a closing quotation mark is only a stray one.
    text = (
        re.sub(rf'" +(?=[{separator}\n]|\Z)', '"', text)
        if '" ' in text and separator != " "
        else text
    )
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    line = 1
    for cells in reader:
        row = _row(line, cells)._replace(width=len(cells))
        line = reader.line_num + 1
        if row.cells and not (line == 2 and row.cells[0].lower().startswith("sep=")):
            yield row


def _separator(head: str) -> str:
    """The one that parts most rows. A comma comes last, because it may be a decimal one."""
    if declared := re.match(r'(?i)"?sep=(.)', head):
        return declared[1]

    def parted(separator: str) -> int:
        try:
            return sum(
                sum(map(bool, row.cells)) > 1
                for row in islice(_rows(head, separator), _SAMPLE_ROWS)
            )
        except csv.Error:
            return 0

    counts = {separator: parted(separator) for separator in _SEPARATORS}
    most = max(counts.values())
    # A title may hold a comma, which gives that one more row.
    likely = (
        separator for separator, count in counts.items() if count and count >= most - (count > 1)
    )
    return next(likely, " ")


def _sheets(source: Source, most_rows: int | None) -> Iterator[Table]:
    require_extra("xlsx", f"reading {source.path.name}")
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):
            workbook = load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        for sheet in sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = (
                _row(number, map(cell_text, cells))
                for number, cells in enumerate(sheet.iter_rows(values_only=True), 1)
            )
            with warnings.catch_warnings(action="ignore"):
                table = Table(source, list(islice((row for row in rows if row.cells), most_rows)))
            yield table
    except Exception as error:  # zipfile, the XML parser and openpyxl each fail in their own ways
        raise source.error(None, f"it is damaged, or is not an XLSX workbook ({error})") from None


def cell_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for thousands.
        return text + "0" * bool(_GROUPED["."].fullmatch(text))
    return "" if value is None else str(value).replace("\u00a0", " ").replace("\u2212", "-")
