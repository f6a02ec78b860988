"""Finds the customers that no vehicle could serve, even with no other work."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import listed
from gpu_brkga.model.problem.stops import TRUCK_ONLY
from gpu_brkga.model.problem.travel import Floats
from gpu_brkga.model.problem.vehicles import VehicleSpec
from gpu_brkga.model.validation.reach import (
    Nodes,
    direct_times,
    least_times,
    on_the_road,
    sortie_fits,
    unreachable,
)

_SLACK = 1 + 1e-9
# What a vehicle must manage, in the order in which it is checked.
_SKILLS, _WEIGHT, _VOLUME, _WAY, _WINDOW, _HOURS, _ALL = range(7)


class _Best(NamedTuple):
    """By node, the first check that no vehicle passes, and the nearest figure to passing it."""

    checks: NDArray[np.intp]
    figures: Floats


def obstacles(instance: InstanceData, customers: Nodes) -> dict[int, str]:
    """Say, for each of these customers that no plan can serve, why."""
    best = _best_of(instance, customers, detours=False)
    late = customers[np.isin(best.checks[customers], (_WINDOW, _HOURS))]
    if len(late):
        # Only now are the detours worth their quadratic search.
        again = _best_of(instance, late, detours=True)
        best.checks[late], best.figures[late] = again.checks[late], again.figures[late]
    found = {
        node: _in_words(instance, node, best.checks[node], best.figures[node])
        for node in customers[best.checks[customers] < _ALL].tolist()
    }
    return found | {node: f"it {cause}" for node, cause in unreachable(instance, customers)}


def has_skills(instance: InstanceData, vehicle: VehicleSpec, nodes: Nodes) -> NDArray[np.bool_]:
    """Return whether a vehicle has all that each of the nodes needs."""
    lacking = instance.skill_bits(instance.needed_skills) & ~instance.skill_bits(vehicle.skills)
    return instance.needs[nodes] & lacking == 0


def _best_of(instance: InstanceData, customers: Nodes, *, detours: bool) -> _Best:
    nodes = len(instance.labels)
    best = _Best(np.full(nodes, -1), np.zeros(nodes))
    for vehicle in instance.vehicle_kinds:
        unsettled = customers[best.checks[customers] < _ALL]
        checks, figures = np.full(len(unsettled), _ALL), np.zeros(len(unsettled))
        for check, passes, figure in _checks(instance, vehicle, unsettled, detours):
            fails = ~passes & (checks == _ALL)
            checks[fails], figures[fails] = check, np.broadcast_to(figure, len(fails))[fails]
        known = best.checks[unsettled]
        better = (checks > known) | ((checks == known) & (figures < best.figures[unsettled]))
        best.checks[unsettled[better]] = checks[better]
        best.figures[unsettled[better]] = figures[better]
    return best


def _checks(
    instance: InstanceData, vehicle: VehicleSpec, nodes: Nodes, detours: bool
) -> Iterator[tuple[int, NDArray[np.bool_], Floats | float]]:
    """Yield each check, the nodes that pass it, and a figure that is less for a nearer miss."""
    yield _SKILLS, has_skills(instance, vehicle, nodes), 0
    for load in instance.loads:
        limit, larger = load.limit_of(vehicle), np.maximum(load.dropped, load.collected)[nodes]
        yield _VOLUME if load.is_volume else _WEIGHT, larger <= limit * _SLACK, -limit
    flies = (instance.access[nodes] != TRUCK_ONLY) & bool(instance.drone and vehicle.drones)
    if vehicle.station:
        yield _WAY, flies & sortie_fits(instance, vehicle.start, nodes), 0
    else:
        yield _WAY, flies | on_the_road(instance)[nodes], 0
    closes, hours = min(vehicle.closes, instance.shift), instance.hours
    if closes == math.inf and instance.windows is None:
        return
    times = least_times if detours else direct_times
    earliest = vehicle.opens + times(instance, vehicle, vehicle.start, backward=False)[nodes]
    yield _WINDOW, earliest <= hours.closes[nodes] * _SLACK, earliest
    service = instance.truck_service[nodes]
    service = np.where(flies, np.minimum(service, instance.drone_service[nodes]), service)
    done = np.maximum(earliest, hours.opens[nodes]) + service
    if (end := vehicle.start if vehicle.station else vehicle.end) is not None:
        done += times(instance, vehicle, end, backward=True)[nodes]
    yield _HOURS, done <= closes * _SLACK, done


def _in_words(instance: InstanceData, node: int, check: int, figure: float) -> str:
    needs = instance.stop_needs[node] if instance.stop_needs else frozenset()
    who = "vehicle with its skills" if needs else "vehicle"
    if check == _SKILLS:
        missing = needs.difference(*(vehicle.skills for vehicle in instance.vehicle_kinds))
        skills = listed([repr(skill) for skill in sorted(missing or needs)])
        return f"it needs {skills}, which no vehicle has{'' if missing else ' together'}"
    if check in (_WEIGHT, _VOLUME):
        load = next(load for load in instance.loads if load.is_volume == (check == _VOLUME))
        what = "parcel" if load.dropped[node] >= load.collected[node] else "pickup"
        amount = max(load.dropped[node], load.collected[node])
        size = f"has a volume of {amount:g}" if load.is_volume else f"weighs {amount:g}"
        return f"its {what} {size}, and no {who} that could take it holds more than {-figure:g}"
    if check == _WAY:
        return f"no {who} and room for it can reach it, by road or by drone"
    if check == _WINDOW:
        closes, earliest = map(instance.time_text, (instance.hours.closes[node], figure))
        return f"its window closes at {closes}, and no {who} can be there before {earliest}"
    return f"serving it alone takes until {instance.time_text(figure)}, past the working hours"
