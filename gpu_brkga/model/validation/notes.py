"""An instance's notes: what was understood of it, and warnings about it."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from gpu_brkga.model.problem.clock import clock_text
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import as_warning, is_warning, listed
from gpu_brkga.model.problem.travel import METRICS, CoordinateTimes, MatrixTimes
from gpu_brkga.model.problem.units import SI
from gpu_brkga.model.problem.vehicles import Fleet
from gpu_brkga.model.validation.column_notes import stop_column_notes
from gpu_brkga.model.validation.consistency import amounts_in_use, unmet_needs
from gpu_brkga.model.validation.drone_notes import range_notes, weight_notes
from gpu_brkga.model.validation.time_warnings import warnings_about
from gpu_brkga.model.validation.vehicle_notes import truck_rate_unit, vehicle_notes
from gpu_brkga.model.validation.zone_notes import zone_notes
from gpu_brkga.text import counted

_FASTEST_KMH = {"truck": 105, "drone": 160}
# A stray stop is this many times as far from the middle as the usual one, and this many metres.
_STRAY_RATIO, _STRAY_METRES = 30, 100_000


def notes_for(instance: InstanceData) -> tuple[str, ...]:
    """Return the account of the instance, and then the warnings."""
    notes = [*instance.origin.remarks, *stop_column_notes(instance)]
    notes += [*_times(instance), *zone_notes(instance)]
    notes.append(_vehicles(instance))
    for review in (_fleet, vehicle_notes, _day, weight_notes, _strays, _speeds, range_notes):
        notes += review(instance)
    notes += [warning for amounts in amounts_in_use(instance) for warning in amounts.warnings]
    notes += map(as_warning, unmet_needs(instance))
    return tuple(sorted(dict.fromkeys(notes), key=is_warning))


def _times(instance: InstanceData) -> Iterator[str]:
    place = partial(instance.origin.place, instance.labels)
    for vehicle in ("truck", "drone") if instance.drone else ("truck",):
        times = getattr(instance, vehicle)
        if isinstance(times, MatrixTimes):
            yield from times.remarks
        if times is getattr(instance, f"{vehicle}_travel").table:
            yield from warnings_about(times.matrix, vehicle, straight_lines(instance), place)


def straight_lines(instance: InstanceData) -> CoordinateTimes | None:
    """Return the metres between stops, if they are on a map and times are in seconds."""
    if instance.coordinates is None or instance.units != SI:
        return None
    metric = METRICS["haversine" if instance.geographic else "euclidean"]
    return CoordinateTimes(instance.coordinates, metric)


def _kmh(instance: InstanceData, vehicle: str) -> float | None:
    times = getattr(instance, vehicle)
    known = times and times.speed and instance.units.speed
    return 3.6 * times.speed * instance.units.speed if known else None


def _vehicles(instance: InstanceData) -> str:
    def pace(vehicle: str) -> str:
        speed, kmh = getattr(instance, vehicle).speed, _kmh(instance, vehicle)
        return f"at {kmh:.3g} km/h" if kmh else f"at speed {speed:g}" if speed else "by its times"

    rules = instance.rules
    if instance.drone is None:
        return f"Truck {pace('truck')}; no drone"
    return (
        f"Truck {pace('truck')}; drone {pace('drone')}, "
        f"endurance {instance.units.duration_text(rules.endurance)}, "
        f"launch {instance.units.duration_text(rules.launch_time)}, "
        f"recovery {instance.units.duration_text(rules.recovery_time)}"
    )


def _fleet(instance: InstanceData) -> Iterator[str]:
    fleet = instance.fleet
    volume = instance.vehicle_types[0].volume
    if fleet == Fleet() and volume == math.inf and not instance.names_vehicles:
        return
    trucks = "Any number of trucks" if fleet.trucks == math.inf else f"Trucks: {fleet.trucks:,}"
    end = "anywhere" if fleet.end is None else f"at {instance.labels[fleet.end]!r}"
    parts = [f"{trucks}; drones on each: {fleet.drones}" if instance.drone else trucks]
    if fleet.capacity < math.inf:
        parts.append(f"capacity {fleet.capacity:g} {instance.units.weight_symbol}".strip())
    if volume < math.inf:
        parts.append(f"volume {volume:g} {instance.units.volume}".strip())
    if fleet.end != 0:
        parts.append(f"routes end {end}")
    if instance.table:
        count = "any number" if fleet.trucks == math.inf else f"{fleet.trucks:,}"
        parts = [f"Vehicles: {count}, from {instance.table.source}"]
    if fleet.shift < math.inf:
        parts.append(f"shift {instance.units.duration_text(fleet.shift)}")
    if optional := int(instance.optional.sum()):
        parts.append(counted(optional, "optional stop"))
    if instance.objective == "cost" and instance.units.time:
        units, given = instance.units, instance.rate_units
        if not instance.table:
            parts.append(
                f"driving costs {units.rate_text(fleet.truck_cost, truck_rate_unit(instance))}"
            )
        if instance.drone:
            unit = given.get("drone_cost") or truck_rate_unit(instance)
            parts.append(f"flying costs {units.rate_text(fleet.drone_cost, unit)}")
    yield "; ".join([*parts, f"least {fleet.objective}"])


def _day(instance: InstanceData) -> Iterator[str]:
    windows, start = instance.windows, instance.day_start
    if start is not None and instance.start is None and not instance.depot_opens:
        yield as_warning(
            f"the day is taken to start at the earliest opening, {clock_text(start)}: give `start=`"
        )
    if windows is None or (windows.by_clock and start is None):
        return
    count = (np.isfinite(windows.opens) | np.isfinite(windows.closes))[1:].sum()
    when = "" if start is None else f"; the day starts at {clock_text(start)}"
    yield f"Windows: {count:,}, {'by the clock' if windows.by_clock else 'from the start'}{when}"
    if (opens := instance.hours.opens[0]) > 0:
        fix = "see `start=`" if windows.by_clock else "count all windows from its opening"
        yield as_warning(
            f"the trucks leave at {instance.time_text(0)}, before the depot opens at "
            f"{instance.time_text(opens)}: {fix}"
        )
    for depot in instance.depots[1:]:
        opens, closes = instance.hours.opens[depot], instance.hours.closes[depot]
        if closes < instance.shift or (instance.table and opens > 0):
            role, fix = "the end", "see `shift=`"
            if instance.table:
                role, fix = "a depot", "give its vehicles those hours"
            yield as_warning(
                f"the window of {instance.labels[depot]!r}, {role}, does not count: {fix}"
            )


def _speeds(instance: InstanceData) -> Iterator[str]:
    for vehicle, fastest in _FASTEST_KMH.items():
        if (kmh := _kmh(instance, vehicle) or 0) > fastest:
            bare = "m/s" if instance.units.speed == 1 else "the file's unit"
            yield as_warning(
                f"the {vehicle} goes at {kmh:.4g} km/h. A bare number is in {bare}: "
                f"give a unit, as in `{vehicle}_speed='50km/h'`"
            )


def _strays(instance: InstanceData) -> Iterator[str]:
    straight = straight_lines(instance)
    if straight is None or len(straight) < 4:
        return
    points, half = straight.points, len(straight) // 2
    middle = np.partition(straight.cartesian, half, axis=0)[half]
    centre = int(abs(straight.cartesian - middle).sum(axis=1).argmin())
    metres = straight.between(centre, np.arange(len(points)))
    reach = max(_STRAY_RATIO * np.partition(metres, half)[half], _STRAY_METRES)
    far = np.flatnonzero(metres > reach)
    swapped = CoordinateTimes(np.vstack([points[centre], points[far, ::-1]]), straight.metric)
    at_zero = ~points[far].any(axis=1)
    mirrored = ~at_zero & (swapped.between(0, np.arange(1, len(far) + 1)) <= reach)
    others = far[~at_zero & ~mirrored]
    for nodes, warning in (
        (far[at_zero], "at 0, 0, which often stands for an address that was not found"),
        (far[mirrored], "far from the other stops, but near them with the two coordinates swapped"),
        # Many far stops are another town.
        (others if len(others) <= 3 else others[:0], "far from all the other stops"),
    ):
        if len(nodes):
            names = [instance.origin.place(instance.labels, node) for node in nodes.tolist()]
            yield as_warning(
                f"{listed(names)} {'is' if len(names) == 1 else 'are'} {warning} "
                f"({metres[nodes[0]] / 1000:,.0f} km away): check the coordinates"
            )
