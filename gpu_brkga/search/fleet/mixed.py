"""How many vehicles of each type a mixed fleet's chromosome holds, and their first routes."""

import math

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.travel import Floats
from gpu_brkga.model.problem.vehicles import VehicleSpec
from gpu_brkga.prepare.ticks import longest_leg
from gpu_brkga.search.fleet.activities import ARRIVE, END, LAUNCH, Activities, Genome

# A type has this many times as many vehicles as would just do all the work, and a few more.
# Windows, islands and the makespan may need far more: then the types share twice the customers.
_SPARE_RATIO, _SPARE_VEHICLES, _SHARED_RATIO = 1.6, 3, 2
_FEW_CUSTOMERS = 16


def counts_for(instance: InstanceData, tour: NDArray[np.intp], by_road: bool) -> list[int]:
    """Return the number of each kind. `tour` runs from the depot through all the customers."""
    kinds, customers = instance.vehicle_kinds, max(instance.customers, 1)
    legs = np.minimum(instance.truck.between(tour[:-1], tour[1:]), longest_leg(instance.truck))
    work = float(legs.sum() + instance.truck_service.sum())
    predictable = by_road and instance.objective == "cost" and instance.windows is None
    counts = []
    for kind, rows in kinds.items():
        count = min(sum(instance.vehicle_types[row - 1].count for row in rows), customers)
        if count > _SPARE_VEHICLES and customers > _FEW_CUSTOMERS:
            enough = (
                math.ceil(_SPARE_RATIO * _needed(instance, kind, tour[1:], work)) + _SPARE_VEHICLES
            )
            if kind.station or not predictable:
                enough = max(enough, _SHARED_RATIO * customers // len(kinds))
            count = min(count, enough)
        counts.append(int(count))
    return counts


def _needed(
    instance: InstanceData, kind: VehicleSpec, nodes: NDArray[np.intp], work: float
) -> float:
    """Estimate how many such vehicles would serve all these customers."""
    needed, day = 1.0, min(kind.closes, instance.shift) - kind.opens
    for load in instance.loads:
        limit, amounts = load.limit_of(kind), np.maximum(load.dropped, load.collected)[nodes]
        fitting = amounts[amounts <= limit]
        needed = max(needed, fitting.sum() / (limit or 1), (fitting > limit / 2).sum())
    if 0 < day < math.inf:
        outward = instance.truck.between(kind.start, nodes)
        commute = 2 * np.minimum(outward, day / 2).mean()
        needed = max(needed, work / max(day - commute, day / 10))
    return min(needed, len(nodes))


def usual_truck(instance: InstanceData, genome: Genome) -> int:
    """Return the type of truck that can carry the most in all, for which rough routes are made."""
    counts = np.bincount(genome.type_of)
    heaviest = 1 if instance.weights is None else 1 + instance.weights.sum()
    room = [
        -1 if kind.station else count * min(kind.capacity, heaviest)
        for kind, count in zip(genome.kinds, counts.tolist(), strict=True)
    ]
    return int(np.argmax(room))


class Dispatcher:
    """Gives rough routes to the trucks that suit them best."""

    def __init__(self, instance: InstanceData, genome: Genome) -> None:
        self._instance, self._genome, kinds = instance, genome, genome.kinds
        self._longest = longest_leg(instance.truck)
        self._starts = np.array([kind.start for kind in kinds])
        self._ends = np.array([-1 if kind.end is None else kind.end for kind in kinds])
        self._days = np.array([min(kind.closes, instance.shift) - kind.opens for kind in kinds])
        self._limits = [
            np.array([load.limit_of(kind) for kind in kinds]) for load in instance.loads
        ]
        self._lacking = ~np.array(genome.skills)
        self._fixed_costs = np.array([kind.fixed_cost for kind in kinds])
        self._rates = np.array([kind.cost for kind in kinds])

    def routes(self, rough: list[Activities]) -> list[Activities]:
        """Return a route for every vehicle. Customers that theirs cannot take are left out."""
        genome = self._genome
        free: list[list[int]] = [[] for _ in genome.kinds]
        for truck, kind in reversed(list(enumerate(genome.type_of))):
            if not genome.kinds[kind].station:
                free[kind].append(truck)
        left, routes = np.array(list(map(len, free))), [[END] for _ in genome.type_of]
        for route in sorted(rough, key=len, reverse=True):
            if len(route) == 1 or not left.any():
                break
            own = np.array([node for node, kind in route if node and kind in (ARRIVE, LAUNCH)])
            driven = np.array(
                [kind == ARRIVE for node, kind in route if node and kind in (ARRIVE, LAUNCH)]
            )
            types = np.flatnonzero(left)
            kept, costs = self._tried(genome.nodes[own], driven, types)
            best = np.lexsort((costs, -kept.sum(axis=1)))[0]
            served, kind = {0, *own[kept[best]].tolist()}, types[best]
            routes[free[kind].pop()] = [activity for activity in route if activity.node in served]
            left[kind] -= 1
        return routes

    def _tried(
        self, nodes: NDArray[np.intp], driven: NDArray[np.bool_], types: NDArray[np.intp]
    ) -> tuple[NDArray[np.bool_], Floats]:
        """Return, for each type, which of a route's customers it could keep, and their cost."""
        instance, ends = self._instance, self._ends[types, None]
        kept = instance.needs[nodes] & self._lacking[types, None] == 0
        for load, limits in zip(instance.loads, self._limits, strict=True):
            amounts = np.maximum(load.dropped, load.collected)[nodes]
            kept &= (amounts * kept).cumsum(axis=1) <= limits[types, None]
        stops = nodes[driven] if driven.any() else nodes[:1]
        legs = np.zeros(len(nodes))
        legs[np.flatnonzero(driven)[1:]] = self._drive(stops[:-1], stops[1:])
        driving = self._drive(self._starts[types, None], stops[:1]) + legs.cumsum()
        driving += np.where(ends < 0, 0, self._drive(nodes, np.maximum(ends, 0)))
        finishes = driving + (instance.truck_service[nodes] * driven).cumsum()
        kept &= np.maximum.accumulate(finishes, axis=1) <= self._days[types, None]
        if instance.objective != "cost":
            return kept, finishes[:, -1]
        return kept, self._fixed_costs[types] + self._rates[types] * driving[:, -1]

    def _drive(self, starts: np.ndarray, ends: np.ndarray) -> Floats:
        return np.minimum(self._instance.truck.between(starts, ends), self._longest)
