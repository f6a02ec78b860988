"""The values in a stop list's cells: coordinates, angles, weights and durations."""

import re

import numpy as np

from gpu_brkga.formats.stops.columns import Column
from gpu_brkga.formats.tables.table import Numbers, Row, Table
from gpu_brkga.model.units import SECONDS

_NUMERIC = ("lat", "lon", "x", "y", "weight", "service", "truck_service", "drone_service")
_ANGLE = re.compile(
    r"([NSEW]?)\s*([-+]?[\d.,]+)\s*(?:[\u00b0\u00ba]\s*(?:([\d.,]+)\s*['\u2032\u2019]\s*(?:([\d.,]+)\s*(?:[\"\u2033\u201d]|''))?)?)?\s*([NSEW]?)"
)


class Cells:
    """Reads cells by their column's role, and notes which roles were `used`."""

    def __init__(self, table: Table, columns: dict[str, Column], rows: list[Row]) -> None:
        self._table, self._columns = table, columns
        numeric = [column.index for role, column in columns.items() if role in _NUMERIC]
        self.number = Numbers(table, lambda: (row.cell(index) for row in rows for index in numeric))
        self.used: set[str] = set()

    def text(self, row: Row, role: str) -> str:
        self.used.add(role)
        return row.cell(self._columns[role].index) if role in self._columns else ""

    def _required(self, row: Row, role: str, what: str) -> str:
        if text := self.text(row, role):
            return text
        raise self._table.error(row, f"the {what} is missing")

    def coordinate(self, row: Row, role: str) -> float:
        what = f"{role} coordinate"
        return self.number(self._required(row, role, what), row, f"the {what}") * (
            self._columns[role].unit or 1
        )

    def angle(self, row: Row, role: str, what: str, limit: int) -> float:
        """Decimal degrees, or degrees, minutes and seconds, with a sign or a compass letter."""
        text = self._required(row, role, what)
        match = _ANGLE.fullmatch(text.upper())
        before, degrees, minutes, seconds, after = (
            match.groups("") if match else ("", text, "", "", "")
        )
        if before + after not in ("", *("NS" if role == "lat" else "EW")):
            raise self._table.error(row, f"{text!r} is not a {what}")
        parts = [
            self.number(part or "0", row, f"the {what}", small=True)
            for part in (degrees, minutes, seconds)
        ]
        angle = abs(parts[0]) + parts[1] / 60 + parts[2] / 3600
        if angle > limit:
            hint = "; are latitude and longitude swapped?" if role == "lat" and angle <= 180 else ""
            raise self._table.error(row, f"the {what} {text} is beyond {limit}{hint}")
        negative = (
            degrees.startswith("-")
            or before + after in ("S", "W")
            or self._columns[role].unit == -1
        )
        return -angle if negative else angle

    def amount(self, row: Row, role: str, what: str, units: dict[str, float]) -> float:
        """In kilograms or seconds. A cell may have its own unit, or be a time on the clock."""
        text = self.text(row, role).lower()
        if units is SECONDS and (clock := re.fullmatch(r"(\d+):(\d\d):(\d\d)", text)):
            return float(np.dot([int(part) for part in clock.groups()], [3600, 60, 1]))
        number, unit = re.fullmatch(r"(?s)(.*?)\s*([a-z]*)", text).groups()  # type: ignore[union-attr]
        if not text:
            return 0.0
        if unit not in units:
            number, unit = text, ""
        value = self.number(number, row, what)
        if value < 0:
            raise self._table.error(row, f"{what} is negative: {text}")
        return value * (units[unit] if unit else self._columns[role].unit or 1)
