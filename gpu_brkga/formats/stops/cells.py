"""The values in a stop list's cells: coordinates, angles, weights and durations."""

import re

from gpu_brkga.formats.stops.columns import MEASURES, Column
from gpu_brkga.formats.tables.numbers import Numbers
from gpu_brkga.formats.tables.table import UNCOMPUTED, Row, Table
from gpu_brkga.formats.tables.titles import folded
from gpu_brkga.model.problem.stops import STOP_ATTRIBUTES

_NUMERIC = (
    *("lat", "lon", *MEASURES, *(attribute.role for attribute in STOP_ATTRIBUTES)),
    *("capacity", "fixed_cost", "cost"),
)
_CURRENCY = re.compile(
    r"(?i)^(?:[$\u00a3\u20ac]|r\$|eur|usd|gbp) ?| ?(?:[$\u00a3\u20ac]|eur|usd|gbp)$"
)
YES = {
    *("1", "1.0", "1,0", "x", "y", "yes", "true", "t", "depot", "*", "\u2713"),
    *("sim", "si", "ja", "oui", "wahr", "vrai", "verdadeiro", "verdadero"),
}
NO = {
    *("0", "0.0", "0,0", "-", "n", "no", "false", "f"),
    *("nao", "nein", "non", "falsch", "faux", "falso"),
}
_DEGREES = re.compile(r"-?[0-9]{1,3}\.[0-9]+")
_ANGLE = re.compile(
    r"([NSEW]?)\s*([-+]?[\d.,]+)\s*(?:[\u00b0\u00ba]\s*(?:([\d.,]+)\s*['\u2032\u2019]\s*(?:([\d.,]+)\s*(?:[\"\u2033\u201d]|''))?)?)?\s*([NSEW]?)"
)


class Cells:
    """Reads cells by their column's role, and notes which roles were `used`."""

    def __init__(self, table: Table, columns: dict[str, Column], rows: list[Row]) -> None:
        self._table, self._columns = table, columns
        numeric = [column.at for role, column in columns.items() if role in _NUMERIC]
        self.number = Numbers(table, lambda: (row.cell(index) for row in rows for index in numeric))
        self.used: set[str] = set()

    def text(self, row: Row, role: str) -> str:
        self.used.add(role)
        text = row.cell(self._columns[role].at) if role in self._columns else ""
        if text == UNCOMPUTED:
            raise self._table.uncomputed(row, repr(self._columns[role].title))
        return text

    def mark(self, row: Row, role: str, what: str) -> bool | None:
        """Read a cell that says yes or no. Return None if it is empty."""
        text = folded(self.text(row, role))
        if text and text not in YES | NO:
            raise self._table.error(row, f"{what} must be yes, no or empty, not {text!r}")
        return text in YES if text else None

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
        """Read an angle in degrees, with any minutes, seconds, sign or compass letter."""
        text = self._required(row, role, what)
        is_plain = _DEGREES.fullmatch(text) and self._columns[role].unit != -1
        if is_plain and abs(plain := float(text)) <= limit:
            return plain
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

    def quantity(self, text: str, row: Row, role: str, what: str, units: dict[str, float]) -> float:
        """Return a cell in kilograms or seconds. It may name its own unit, or be like 0:01:30."""
        unit = self._columns[role].unit
        value = self.number.measure(text, row, what, units, unit)
        if value is None:
            value = self.number(text, row, what) * (unit or 1)
        return self._not_negative(value, text, row, what)

    def with_its_unit(self, text: str, row: Row, what: str) -> tuple[float, str]:
        """Return a cell's number, and any word that follows it."""
        match = re.fullmatch(r"(.*?\d) ?([a-df-z][a-z3 ]*)", folded(text))
        figure, unit = match.groups() if match else (text, "")
        return self._not_negative(self.number(figure, row, what), text, row, what), unit

    def money(self, text: str, row: Row, what: str) -> float:
        return self._not_negative(self.number(_CURRENCY.sub("", text), row, what), text, row, what)

    def _not_negative(self, value: float, text: str, row: Row, what: str) -> float:
        if value < 0:
            raise self._table.error(row, f"{what} is negative: {text}")
        return value
