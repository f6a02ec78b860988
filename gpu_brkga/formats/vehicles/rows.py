"""Reads the cells of each row in a table of vehicles."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from gpu_brkga.errors import SCREENFUL, InputError
from gpu_brkga.formats.stops.cells import NO, YES, Cells
from gpu_brkga.formats.stops.sheet import Sheet
from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.formats.tables.table import Row
from gpu_brkga.formats.tables.titles import (
    folded,
    money_error,
    phrase_of,
    stated_unit,
    volume_unit_in,
)
from gpu_brkga.formats.vehicles.columns import PER_USE, option_for, rate_unit_in
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import listed
from gpu_brkga.model.problem.skills import skills_in
from gpu_brkga.model.problem.stops import stop_called
from gpu_brkga.model.problem.travel import METRICS, CoordinateTimes
from gpu_brkga.model.problem.units import KILOGRAMS, SECONDS, SI, split_rate
from gpu_brkga.model.problem.vehicles import ANYWHERE, MOST_DRONES, MOST_TRUCKS, VehicleRow

_TRUCKS = {"truck", "van", "lorry", "car", "vehicle", "bike", "cargo bike", "lkw", "camion"}
STATIONS = {"station", "drone station", "drone hub", "drone dock", "droneport", "drone port"}
_UNLIMITED = {"any", "unlimited", "inf", "infinite", "no limit", "\u221e"}
BLANK = {"", "-", "--", "\u2013", "n/a", "na", "null"}
# A position within this many metres of a stop is that stop.
_SAME_PLACE = 30


class RowReader:
    """A cell that cannot be read counts as blank, and its error is kept by its role in `errors`."""

    def __init__(self, sheet: Sheet, instance: InstanceData) -> None:
        self._sheet, self._cells, self._instance = sheet, sheet.cells, instance
        self._nodes: dict[object, int] = {}
        self.errors: dict[str, list[str]] = defaultdict(list)
        self.rate_unit: float | None = None  # in seconds, of the first cost that names one

    def read(self, row: Row) -> VehicleRow:
        def cell(role: str, parse: Callable[[Row, str, str], Any]) -> Any:
            try:
                self._sheet.need(role)
                text = self._cells.text(row, role)
                return None if folded(text) in BLANK else parse(row, role, text)
            except InputError as error:
                self._note(role, error)
                return None

        def place(role: str) -> Any:
            named = cell(role, self._stop)
            return cell(f"{role}_lat", self._stop_at) if named is None else named

        vehicle = VehicleRow(
            name=self._cells.text(row, "name") or None,
            count=cell("count", self._count),
            station=cell("kind", self._is_station),
            start=place("start"),
            end=place("end"),
            capacity=cell("capacity", self._capacity),
            volume=cell("volume", self._volume),
            drones=cell("drones", self._drones),
            fixed_cost=cell("fixed_cost", self._fixed_cost),
            cost=cell("cost", self._rate),
            skills=cell("skills", lambda _, __, text: skills_in(text)) or frozenset(),
        )
        if vehicle.station and vehicle.end not in (None, ANYWHERE, vehicle.start or 0):
            cause = "a station never drives, so it has no other end than its start"
            self._note("end", self._error(row, cause))
        return vehicle

    def _note(self, role: str, error: InputError) -> None:
        if len(self.errors[role]) <= SCREENFUL:
            self.errors[role].append(str(error))

    def _error(self, row: Row, cause: str) -> InputError:
        return self._sheet.table.error(row, cause)

    def _whole(self, row: Row, text: str, what: str, most: int, remark: str = "") -> int:
        value = self._cells.number(text, row, what) if is_number(text) else -1
        if value % 1 or not 0 <= value <= most:
            raise self._error(
                row, f"{what} must be a whole number from 0 to {most:,}{remark}, not {text!r}"
            )
        return int(value)

    def _count(self, row: Row, _: str, text: str) -> float:
        if folded(text) in _UNLIMITED:
            return math.inf
        if folded(text) in ("yes", "no"):
            return int(folded(text) == "yes")
        return self._whole(row, text, "the count", MOST_TRUCKS, ", or any")

    def _drones(self, row: Row, _: str, text: str) -> int:
        if folded(text) in YES | NO | {"none"}:
            return int(folded(text) in YES)
        return self._whole(row, text, "the number of drones", MOST_DRONES)

    def _is_station(self, row: Row, role: str, text: str) -> bool:
        kind = phrase_of(text)
        if kind not in _TRUCKS | STATIONS and self._sheet.columns[role].likely:
            raise self._error(row, f"the kind must be truck or station, not {text!r}")
        return kind in STATIONS

    def _stop(self, row: Row, role: str, text: str) -> int:
        if role == "end" and folded(text) == "anywhere":
            return ANYWHERE
        if text not in self._nodes:
            instance = self._instance
            lists = instance.origin.names_of_stops(instance.labels)
            try:
                found = stop_called(f"the {role}", text, lists, folded)
            except InputError as error:
                raise self._error(row, str(error)) from None
            if found is None and folded(text) != "depot":
                raise self._error(
                    row,
                    f"the {role} {text!r} is no stop: add it to the stops, or give one such as "
                    f"{listed(instance.labels, 6)}",
                )
            self._nodes[text] = found or 0
        return self._nodes[text]

    def _stop_at(self, row: Row, role: str, text: str) -> int:
        """Return the stop at a row's latitude and longitude."""
        which = role.removesuffix("_lat")
        columns, points = self._sheet.columns, self._instance.coordinates
        pair = {"lat": columns[role], "lon": columns[f"{which}_lon"]}
        cells = Cells(self._sheet.table, pair, [row])
        point = cells.angle(row, "lat", "latitude", 90), cells.angle(row, "lon", "longitude", 180)
        if point not in self._nodes:
            metres = np.array([math.inf])
            if self._instance.geographic and points is not None:
                ruler = CoordinateTimes(np.vstack([points, point]), METRICS["haversine"])
                metres = ruler.between(len(points), np.arange(len(points)))
            if metres.min() > _SAME_PLACE:
                raise self._error(
                    row,
                    f"no stop lies at {pair['lat'].title!r} and {pair['lon'].title!r}: add the "
                    f"{which} to the stops, at {point[0]:g}, {point[1]:g}",
                )
            self._nodes[point] = 0 if metres[0] <= _SAME_PLACE else int(metres.argmin())
        return self._nodes[point]

    def _capacity(self, row: Row, role: str, text: str) -> float:
        if folded(text) in _UNLIMITED:
            return math.inf
        units = self._instance.units
        amount = self._cells.quantity(text, row, role, "the capacity", KILOGRAMS)
        if is_number(text) and self._sheet.columns[role].unit is None:
            return amount
        if not (units.weight or units == SI):
            raise self._error(row, "this instance has no units, so give the capacity with none")
        return amount / (units.weight or 1)

    def _volume(self, row: Row, role: str, text: str) -> float:
        if folded(text) in _UNLIMITED:
            return math.inf
        amount, unit = self._cells.with_its_unit(text, row, "the volume")
        title = self._sheet.columns[role].title
        unit = unit or volume_unit_in(title) or stated_unit(title)
        if (converted := self._instance.units.volume_of(amount, unit)) is None:
            own = self._instance.units.volume
            raise self._error(row, f"the volume is in {unit!r}, and the stops' are in {own!r}")
        return converted

    def _fixed_cost(self, row: Row, role: str, text: str) -> float:
        amount, per = self._money(row, role, text)
        if per and per not in PER_USE:
            raise self._unit_error(
                role, f"is for each {per}, and a fixed cost is for one day's use"
            )
        return amount

    def _rate(self, row: Row, role: str, text: str) -> float:
        (amount, per), own_unit = self._money(row, role, text), self._instance.units.time
        if per and per not in SECONDS:
            raise self._unit_error(
                role, f"is for each {per}, and a cost is for driving time, as 'cost per hour' is"
            )
        if not (per and own_unit):
            return amount
        self.rate_unit = self.rate_unit or SECONDS[per]
        return amount * (own_unit / SECONDS[per])

    def _money(self, row: Row, role: str, text: str) -> tuple[float, str]:
        """Return a cell's amount, and what that is for, by the cell or else by its title."""
        title, (amount, per) = self._sheet.columns[role].title, split_rate(text)
        if cause := money_error(title):
            raise self._error(self._sheet.header, cause)
        what = f"the {role.replace('_', ' ')}"
        return self._cells.money(amount, row, what), per or rate_unit_in(title)

    def _unit_error(self, role: str, cause: str) -> InputError:
        fix = f"convert it, or give `column='{option_for(role)}=none'`"
        return self._error(
            self._sheet.header, f"{self._sheet.columns[role].title!r} {cause}: {fix}"
        )
