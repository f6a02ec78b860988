"""The times in a table's cells."""

import math

import numpy as np

from gpu_brkga.errors import Faults
from gpu_brkga.formats.tables.numbers import Numbers, is_duration
from gpu_brkga.formats.tables.read_options import TIME_UNITS, ReadOptions
from gpu_brkga.formats.tables.table import UNCOMPUTED, Row, Table
from gpu_brkga.formats.tables.titles import unit_in, words_of
from gpu_brkga.model.problem.travel import LARGEST_VALUE, Floats
from gpu_brkga.model.problem.units import METRES, SECONDS, symbol_of

_NO_ROAD = {"", "null", "none", "inf", "infinity", "nan", "na", "n/a", "#n/a", "-"}
_TIME_WORDS = {"time", "times", "duration", "durations", "traveltime", *TIME_UNITS}
_DISTANCE_WORDS = {"distance", "distances", "dist", "length", "mileage", *METRES}


def is_time(text: str) -> bool:
    return is_duration(text) or text.lower() in _NO_ROAD or text == UNCOMPUTED


def names_times(title: str) -> bool:
    return bool(_TIME_WORDS & set(words_of(title)))


def names_distances(title: str) -> bool:
    return bool(_DISTANCE_WORDS & set(words_of(title))) and not names_times(title)


class TimeCells:
    """Reads cells as travel times, and converts them to the instance's unit."""

    def __init__(
        self, table: Table, titles: list[str], own: float | None, options: ReadOptions
    ) -> None:
        """Take the unit of bare numbers from the options, or the first title that names one."""
        self._table, self._own, self.faults = table, own, Faults()
        self._number = Numbers(
            table, lambda: (cell for row in table.rows for cell in row.cells[1:40])
        )
        self.title = next((title for title in titles if unit_in(title, TIME_UNITS)), "")
        self._unit = options.times_unit or unit_in(self.title, TIME_UNITS)
        self._factor = self._unit / own if self._unit and own else 1.0
        self._reason = (
            "by `times_unit=`"
            if options.times_unit
            else f"by {self.title!r}"
            if self.title
            else "by default"
        )
        options.used.add("`times_unit=`")

    @property
    def account(self) -> str:
        if self._own is None:
            return "in the instance's unit"
        return f"bare numbers in {symbol_of(self._unit or self._own, TIME_UNITS)} ({self._reason})"

    def one(self, text: str, row: Row) -> float:
        """Read a cell. One that is faulty is noted among the `faults`, which the caller raises."""
        if text.isdigit() and text.isascii():
            return float(text) * self._factor
        return self.faults.tried(self._time, text, row) or 0.0

    def _time(self, text: str, row: Row) -> float:
        if text.lower() in _NO_ROAD:
            return math.inf
        seconds = self._number.measure(text, row, "a time", SECONDS, self._unit)
        if seconds is None:
            time = self._number(text, row, "a time") * self._factor
        elif self._own is None:
            raise self._table.error(row, f"{text!r} has a unit, but the instance has none")
        else:
            time = seconds / self._own
        if time < 0:
            raise self._table.error(row, f"the time {text} is negative; leave it empty for no road")
        return time

    def many(self, cells: list[str], row: Row) -> Floats:
        if self._table.separator != ";" and not self._number.groups_with_points:
            try:
                times = np.array([cell or "inf" for cell in cells], dtype=np.float64)
                if not (times < 0).any():
                    return np.where(times <= LARGEST_VALUE, times, math.inf) * self._factor
            except ValueError:
                pass
        return np.array([self.one(cell, row) for cell in cells])
