"""Applies keywords to an instance. Each is checked alone, and sets one of the instance's values."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from gpu_brkga.errors import InputError
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.source import path_of
from gpu_brkga.model.problem.clock import start_of
from gpu_brkga.model.problem.instance import Data, InstanceData, with_drones
from gpu_brkga.model.problem.stops import STOP_ATTRIBUTES
from gpu_brkga.model.problem.units import METRES, SI, convert
from gpu_brkga.model.problem.vehicles import OBJECTIVES
from gpu_brkga.model.validation.consistency import require_compatible
from gpu_brkga.options.by_stop import amounts_from, needs_from, windows_from
from gpu_brkga.options.flight import profile_from, zones_from
from gpu_brkga.options.labelled import in_node_order
from gpu_brkga.options.parsers import Parser, not_negative, rate, rate_unit_of, weight_limit
from gpu_brkga.options.times import travel_from
from gpu_brkga.options.vehicles import VEHICLE_OPTIONS, table_from

_WIDEST_MARGIN = 100_000
_FILES = ("truck_times", "drone_times", "drone_profile", "no_fly", "vehicles")
_BY_STOP = {"windows", "needs", *(attribute.keyword for attribute in STOP_ATTRIBUTES)}
_RATES = {"truck_cost", "drone_cost"}
_NEEDING_A_DRONE = (
    *("endurance", "launch_time", "recovery_time"),
    *("drone_speed", "drone_times", "drone_service", "drones"),
)


def apply_options(instance: Data, keywords: Mapping[str, Any], reading: ReadOptions) -> Data:
    """Return the instance with these options. One that is None changes nothing."""
    given = {name: value for name, value in keywords.items() if value is not None}
    instance, remarks = _with_or_without_drones(instance, given), list(instance.origin.remarks)
    for name in _BY_STOP & given.keys():
        given[name], warning = in_node_order(
            given[name], f"`{name}=`", instance.labels, instance.origin
        )
        remarks += filter(None, [warning])

    def parsed(options: Mapping[str, tuple[str, Parser]]) -> dict[str, Any]:
        return {
            field: parse(instance, given[name], f"`{name}=`")
            for name, (field, parse) in options.items()
            if name in given
        }

    stops, drone = instance.stops, replace(instance.drone_spec, **parsed(_DRONE_OPTIONS))
    for attribute in STOP_ATTRIBUTES:
        if attribute.keyword in given:
            amounts = amounts_from(instance, attribute, given[attribute.keyword])
            stops = replace(stops, amounts={**stops.amounts, attribute: amounts})
    if "windows" in given:
        stops = replace(stops, windows=windows_from(instance, given["windows"]))
    if "needs" in given:
        stops = replace(stops, needs=needs_from(instance, given["needs"]), needs_title="")
    table = instance.vehicle_table
    vehicle = replace(instance.vehicle_options, **parsed(VEHICLE_OPTIONS))
    if "vehicles" in given:
        table = table_from(replace(instance, stops=stops), given["vehicles"], reading)
    if table and table.from_option and vehicle.count is not None:
        raise InputError("`trucks=` contradicts `vehicles=`: give each type its count")
    if "drone_profile" in given:
        drone = replace(drone, profile=profile_from(instance, given["drone_profile"], reading))
    changed = replace(
        instance,
        stops=stops,
        truck_travel=travel_from(instance, "truck", given, reading),
        drone_travel=travel_from(instance, "drone", given, reading),
        vehicle_options=vehicle,
        vehicle_table=table,
        drone_spec=drone,
        base_rules=replace(
            instance.base_rules, name=given.get("rules") or instance.base_rules.name
        ),
        restrictions=(),
        rate_units={
            **instance.rate_units,
            **{name: rate_unit_of(given[name]) for name in _RATES & given.keys()},
        },
        **parsed(_INSTANCE_OPTIONS),
    )
    if "no_fly" in given:
        changed = replace(changed, zones=zones_from(changed, given["no_fly"], reading))
    origin = replace(
        instance.origin,
        files=(*instance.origin.files, *_paths_in(given)),
        remarks=tuple(remarks),
        later_columns=(*instance.origin.later_columns, *reading.later_columns),
        was_misread=instance.origin.was_misread or reading.was_misread,
    )
    changed = replace(changed, origin=origin)
    if changed.table and origin.columns:
        from gpu_brkga.formats.vehicles.restrictions import restrictions_in

        changed = replace(changed, restrictions=restrictions_in(changed))
    reading.reject_unused()
    require_compatible(changed)
    return changed


def _paths_in(given: Mapping[str, Any]) -> list[Path]:
    values = [given.get(name) for name in _FILES]
    if isinstance(zones := given.get("no_fly"), list | tuple):
        values += zones
    return [path.absolute() for path in map(path_of, values) if path]


def _with_or_without_drones(instance: Data, given: Mapping[str, Any]) -> Data:
    """Apply the options that take the drones away, or that give an instance some."""
    # Beside a table, `drones=0` only fills the blanks.
    has_table = "vehicles" in given or instance.table
    if given.get("no_drone") or (str(given.get("drones")) == "0" and not has_table):
        for name in _NEEDING_A_DRONE:
            if name in given and (name, str(given[name])) != ("drones", "0"):
                raise InputError(f"`no_drone=True` contradicts `{name}=`")
    if given.get("no_drone"):
        return with_drones(instance, 0)
    usual = instance.vehicle_options.over(instance.base_vehicle)
    if given.keys() & {"drone_speed", "drone_times"} and not usual.drones:
        return with_drones(instance, 1)
    return replace(instance, grounded=False) if "drones" in given else instance


def _time_limit(instance: InstanceData, given: Any, option: str) -> float:
    return not_negative(instance.units.duration_of(given, option), option)


def _duration(instance: InstanceData, given: Any, option: str) -> float:
    return not_negative(instance.units.duration_of(given, option), option, finite=True)


def _yes_or_no(_: InstanceData, given: Any, option: str) -> bool:
    if given not in (True, False):
        raise InputError(f"{option} must be True or False, not {given!r}")
    return bool(given)


def _objective(_: InstanceData, given: Any, option: str) -> str:
    if given not in OBJECTIVES:
        raise InputError(f"unknown objective {given!r}; choose from {', '.join(OBJECTIVES)}")
    return str(given)


def _start(instance: InstanceData, given: Any, option: str) -> float:
    if instance.units.time is None:
        raise InputError(f"{option}: this instance has no units, so it has no clock")
    return start_of(given)


def _margin(instance: InstanceData, given: Any, option: str) -> float:
    in_metres = instance.geographic or instance.units == SI
    width = convert(given, option, METRES, 1.0 if in_metres else None)
    if not 0 <= width <= _WIDEST_MARGIN:
        raise InputError(f"{option} must be from 0 to {_WIDEST_MARGIN:,}, not {given}")
    return width


# By keyword: the field that it sets, and its parser.
_DRONE_OPTIONS: dict[str, tuple[str, Parser]] = {
    "endurance": ("endurance", _time_limit),
    "launch_time": ("launch_time", _duration),
    "recovery_time": ("recovery_time", _duration),
    "max_payload": ("payload", weight_limit),
    "drone_cost": ("cost", rate),
}
_INSTANCE_OPTIONS: dict[str, tuple[str, Parser]] = {
    "objective": ("objective", _objective),
    "allow_unserved": ("allow_unserved", _yes_or_no),
    "shift": ("shift_length", _time_limit),
    "start": ("start", _start),
    "no_fly_margin": ("zone_margin", _margin),
}
