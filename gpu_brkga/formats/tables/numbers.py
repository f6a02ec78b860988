"""Numbers and durations in a table's cells, in any locale."""

import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import dropwhile

from gpu_brkga.formats.tables.table import UNCOMPUTED, Row, Table
from gpu_brkga.model.problem.travel import LARGEST_VALUE
from gpu_brkga.model.problem.units import SECONDS

_NUMBER = re.compile(r"[-+]?(\d[\d.,' ]*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
# Most cells are like this, and mean the same in any locale. Three decimals could be thousands.
_PLAIN = re.compile(r"-?[0-9]{1,9}(\.([0-9]{1,2}|[0-9]{4,}))?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}' ]\d{{3}})+") for mark in ".,"}
_CLOCK = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_WITH_UNIT = re.compile(r"(?s)(.*[\d.]) ?([a-z]+)")


class Numbers:
    """Reads the numbers of a table, whose decimal mark some sample cells reveal."""

    def __init__(self, table: Table, samples: Callable[[], Iterable[str]]) -> None:
        self._table, self._samples = table, samples

    def __call__(self, text: str, row: Row, what: str, *, small: bool = False) -> float:
        """Read a number. If it is `small`, below 1000, any mark in it is a decimal one."""
        if _PLAIN.fullmatch(text):
            return float(text)
        if text == UNCOMPUTED:
            raise self._table.uncomputed(row, what)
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

    def measure(
        self, text: str, row: Row, what: str, units: dict[str, float], unit: float | None
    ) -> float | None:
        """Return a cell that names its unit, or is like h:mm:ss, in seconds or kilograms; else
        None. The column's `unit` tells m:ss from h:mm."""
        text = text.lower()
        if units is SECONDS and (clock := _CLOCK.fullmatch(text)):
            days, first, second, third = (
                float(part.replace(",", ".")) for part in clock.groups("0")
            )
            if clock[4] or unit == 3600:
                return 86400 * days + 3600 * first + 60 * second + third
            if unit == 60:
                return 60 * first + second
            raise self._table.error(
                row, f"{what} {text!r} may be h:mm or m:ss: write it as h:mm:ss"
            )
        match = _WITH_UNIT.fullmatch(text)
        return self(match[1], row, what) * units[match[2]] if match and match[2] in units else None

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
        """Return the decimal mark that the table's separator suggests, or raise if in doubt."""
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
    """Return the decimal mark that a number implies; None for 1,234 or 1.234, and for 1234."""
    marks = re.findall(r"[.,]", text)
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return "," if marks[0] == "." else "."
    return marks[0] if marks and not _GROUPED[marks[0]].fullmatch(text) else None


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def is_duration(text: str) -> bool:
    """Whether it is a number, bare or with a unit of time, or is like h:mm:ss."""
    if is_number(text) or _CLOCK.fullmatch(text):
        return True
    match = _WITH_UNIT.fullmatch(text.lower())
    return bool(match and match[2] in SECONDS and is_number(match[1]))


def numeric_rows(table: Table) -> list[Row]:
    """Return the rows from the first that opens with a number, which passes over any title."""
    return list(dropwhile(lambda row: not is_number(row.cells[0]), table.rows))
