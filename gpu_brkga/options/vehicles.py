"""The options that describe vehicles: the flags for all of them, and a table of their types."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from gpu_brkga.errors import InputError
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.source import Source, is_file
from gpu_brkga.model.problem.arrays import is_blank, is_frame
from gpu_brkga.model.problem.clock import DAY, clock_text
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import listed
from gpu_brkga.model.problem.skills import skills_in
from gpu_brkga.model.problem.stops import stop_called
from gpu_brkga.model.problem.vehicles import (
    ANYWHERE,
    MOST_DRONES,
    MOST_TRUCKS,
    VehicleRow,
    VehicleTable,
)
from gpu_brkga.options.by_stop import windows_from, words_from
from gpu_brkga.options.parsers import (
    Parser,
    cost,
    rate,
    rate_unit_of,
    volume_limit,
    weight_limit,
    whole_number,
)

_EXPECTED = "`vehicles=` takes a path, a data frame, or a list of VehicleType or of mappings"


def table_from(instance: InstanceData, given: Any, reading: ReadOptions) -> VehicleTable:
    """Read vehicle types from a path, a data frame, or a list of values or of mappings."""
    from gpu_brkga.formats.spreadsheets import read_vehicle_table

    if is_file(given):
        table = read_vehicle_table(Source.of(given, reading.encoding), instance, reading)
    elif is_frame(given):
        table = read_vehicle_table(given, instance, reading)
    else:
        rows = list(given) if isinstance(given, list | tuple) else [given]
        if rows and all(isinstance(row, Mapping) for row in rows):
            table = read_vehicle_table(rows, instance, reading)
        elif rows and all(hasattr(row, "fixed_cost") for row in rows):
            table = _from_values(instance, rows)
        else:
            raise InputError(_EXPECTED)
    return replace(table, from_option=True)


def _from_values(instance: InstanceData, types: list[Any]) -> VehicleTable:
    rows = []
    for number, vehicle in enumerate(types, 1):
        fields = {
            field: parse(instance, value, f"`vehicles=`: the {name} of type {number}")
            for name, (field, parse) in _FIELDS.items()
            if not is_blank(value := getattr(vehicle, name))
        }
        rows.append(row := VehicleRow(**fields))
        if row.station and row.end not in (None, ANYWHERE, row.start or 0):
            raise InputError(f"`vehicles=`: type {number} is a station, so it has no end")
    if all(row.count == 0 for row in rows):
        raise InputError("`vehicles=`: every count is 0, so there is no vehicle")
    hours = [None, *(_hours(instance, vehicle.hours) for vehicle in types)]
    windows = None
    if any(one is not None for one in hours):
        windows = windows_from(instance, hours, "`vehicles=`", "type")
    rate_unit = next(filter(None, (rate_unit_of(vehicle.cost) for vehicle in types)), None)
    return VehicleTable(tuple(rows), "`vehicles=`", windows, rate_unit=rate_unit)


def _hours(instance: InstanceData, given: Any) -> Any:
    """Take a pair such as (8, 17) as times of day, where it would otherwise be a few seconds."""
    if is_blank(given):
        return None
    ends = [end for end in np.array(given, object).flat if not is_blank(end) and end != math.inf]
    are_hours = ends and all(isinstance(end, Real) and 0 <= float(end) <= 24 for end in ends)
    if instance.units.time != 1 or not are_hours or not any(ends):
        return given
    if len(ends) != 2 or not ends[0]:
        raise InputError(
            f"`vehicles=`: the hours {given!r} would be seconds from the start: write times of day "
            "such as '08:00-17:00', or give timedeltas"
        )
    return "-".join(clock_text(3600 * end % DAY) for end in ends)


def _count(_: InstanceData, given: Any, option: str, least: int = 0) -> float:
    if str(given).strip().lower() in ("any", "inf"):
        return math.inf
    return whole_number(given, option, least, MOST_TRUCKS, "or any")


def _trucks(instance: InstanceData, given: Any, option: str) -> float:
    return _count(instance, given, option, least=1)


def _drones(_: InstanceData, given: Any, option: str) -> int:
    return whole_number(given, option, 0, MOST_DRONES, "for each truck")


def _stop(instance: InstanceData, given: Any, option: str, others: str = "") -> int:
    if isinstance(given, Integral):
        if not 0 <= int(given) < len(instance.labels):
            raise InputError(f"{option}: there is no node {given}")
        return int(given)
    wanted, lists = str(given).strip(), instance.origin.names_of_stops(instance.labels)
    if (found := stop_called(option, wanted, lists, str.casefold)) is not None:
        return found
    if wanted.lower() == "depot":
        return 0
    examples = listed(instance.labels, 8)
    raise InputError(f"{option}: no stop is called {wanted!r}; give {others}such as {examples}")


def _end(instance: InstanceData, given: Any, option: str) -> int:
    if str(given).strip().lower() == "anywhere":
        return ANYWHERE
    return _stop(instance, given, option, "anywhere, or ")


def _is_station(_: InstanceData, given: Any, option: str) -> bool:
    if given not in ("truck", "station"):
        raise InputError(f"{option} must be truck or station, not {given!r}")
    return bool(given == "station")


# By keyword, or by field of a `VehicleType`: the field of a row that it sets, and its parser.
VEHICLE_OPTIONS: dict[str, tuple[str, Parser]] = {
    "trucks": ("count", _trucks),
    "drones": ("drones", _drones),
    "capacity": ("capacity", weight_limit),
    "volume": ("volume", volume_limit),
    "end": ("end", _end),
    "truck_cost": ("cost", rate),
}
_FIELDS: dict[str, tuple[str, Parser]] = {
    **{name: VEHICLE_OPTIONS[name] for name in ("drones", "capacity", "volume", "end")},
    "name": ("name", lambda _, given, __: str(given)),
    "count": ("count", _count),
    "kind": ("station", _is_station),
    "start": ("start", _stop),
    "cost": ("cost", rate),
    "fixed_cost": ("fixed_cost", cost),
    "skills": ("skills", lambda _, given, option: skills_in(words_from(given, option))),
}
