"""Cuts one long route into a route for each truck, to found a population from."""

import math
from bisect import bisect_right

import numpy as np

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.vehicles import VehicleSpec
from gpu_brkga.prepare.ticks import longest_leg
from gpu_brkga.search.fleet.activities import (
    ARRIVE,
    DELIVER,
    END,
    LAUNCH,
    Activities,
    Activity,
    Genome,
)

_HALVINGS = 20


def driven(customers: list[int]) -> Activities:
    return [*(Activity(node, kind) for node in customers for kind in (ARRIVE, DELIVER)), END]


class Cutter:
    """Cuts a giant tour into routes by load and by the truck's time, without any waits."""

    def __init__(
        self, instance: InstanceData, genome: Genome, vehicle: VehicleSpec, tour: Activities
    ) -> None:
        self._tour, self._capacity = tour, vehicle.capacity
        self._day = min(instance.shift, vehicle.closes) - vehicle.opens
        self._places = [
            at for at, activity in enumerate(tour) if activity.node and activity.kind == ARRIVE
        ]
        stops = genome.nodes[[tour[at].node for at in self._places]]
        longest, end = longest_leg(instance.truck), vehicle.end

        def drive(starts: np.ndarray | int, ends: np.ndarray | int) -> np.ndarray:
            return np.minimum(instance.truck.between(starts, ends), longest)

        service = instance.truck_service[stops]
        done = np.cumsum(drive(np.roll(stops, 1), stops) + service)
        # A route from stop i to stop j takes home[j] - away[i].
        self._away = (done - drive(vehicle.start, stops) - service).tolist()
        self._home = np.maximum.accumulate(
            done + (0 if end is None else drive(stops, end))
        ).tolist()
        weights = np.zeros(len(instance.access)) if instance.weights is None else instance.weights
        loads = np.cumsum(
            [weights[genome.nodes[node]] if kind in (ARRIVE, LAUNCH) else 0 for node, kind in tour]
        )
        self._loads = [0.0, *loads[[at - 1 for at in self._places[1:]] + [-1]].tolist()]

    def firsts(self, time: float, capacity: float) -> list[int]:
        """Return where each route starts, if each takes stops until its time or capacity is
        used."""
        firsts, first = [], 0
        while first < len(self._places):
            firsts.append(first)
            by_time = bisect_right(self._home, time + self._away[first])
            by_load = bisect_right(self._loads, capacity + self._loads[first]) - 1
            first = max(first + 1, min(by_time, by_load))
        return firsts

    @property
    def trucks_needed(self) -> int:
        return max(1, len(self.firsts(self._day, self._capacity)))

    def routes(self, trucks: int) -> list[Activities]:
        """Return at most that many routes, as even as may be. A sortie across a cut is left out."""
        if trucks == 1 or not self._places:
            return [self._tour]
        capacity = self._capacity
        low = 0.0
        high = 2 * self._home[-1] - 2 * min(self._away)
        while len(self.firsts(math.inf, capacity)) > trucks:
            capacity = 1.05 * capacity or self._loads[-1]
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if len(self.firsts(middle, capacity)) > trucks else (low, middle)
            )
        cuts = [self._places[first] for first in self.firsts(high, capacity)[1:trucks]]
        parts = [
            self._tour[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)
        ]
        return [_with_whole_sorties(part if part is parts[-1] else [*part, END]) for part in parts]


def on_time(instance: InstanceData, genome: Genome, truck: int, route: Activities) -> Activities:
    """Return a route with no sorties, less the stops that it would reach outside their windows."""
    own = [activity.node for activity in route if activity.node and activity.kind == ARRIVE]
    stops, hours = genome.nodes[own], instance.hours
    vehicle = genome.vehicle(truck)
    legs = instance.truck.between(np.append(vehicle.start, stops)[:-1], stops)
    clock = vehicle.opens + np.cumsum(legs + instance.truck_service[stops])
    fits = (hours.opens[stops] <= clock) & (clock <= hours.closes[stops])
    return driven([node for at, node in enumerate(own) if fits[at] or not at])


def _with_whole_sorties(route: Activities) -> Activities:
    nodes, counts = np.unique([activity.node for activity in route], return_counts=True)
    halves = set(nodes[counts == 1].tolist()) - {0}
    return [activity for activity in route if activity.node not in halves]
