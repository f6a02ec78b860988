"""Clarke and Wright's (1964) savings algorithm, over each customer's nearest neighbours."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpu_brkga.prepare.fleet_ticks import FleetProblem
from gpu_brkga.prepare.legs import legs_of
from gpu_brkga.prepare.ticks import Ints, Watch

# Pairs are screened so many at a time, which spares most of them the loop.
_PAIRS_AT_ONCE = 4096
_MOST_DEPOTS = 64


@dataclass
class _Route:
    stops: list[int]
    load: int
    duration: int


def savings_routes(
    problem: FleetProblem, nearest: Callable[[Ints], Ints], kind: int, shape: float, watch: Watch
) -> list[list[int]]:
    """Return routes for the trucks alone, within the loads and the hours of a vehicle type, one
    for each truck at most.

    `nearest` gives each of some customers' nearest among them. `shape` weighs the leg between two
    customers against their legs to the nearest depot. Customers are left out if the trucks are too
    few.
    """
    customers, vehicles, nodes = problem.customers, problem.vehicles, np.arange(problem.count + 1)
    day = int(vehicles["closes"][kind] - vehicles["opens"][kind])
    trucks = problem.type_of[~vehicles["station"][problem.type_of]]
    if not len(trucks):
        return []
    starts = list(dict.fromkeys(vehicles["start"][trucks].tolist()))[:_MOST_DEPOTS]
    depot = np.min(
        [_either_way(problem, np.full_like(nodes, one), nodes) for one in starts], axis=0
    )
    amounts, capacity = as_one_load(problem, kind)
    paths = _Paths(amounts, 2 * depot + customers["service"], capacity, day)
    ends = np.flatnonzero(customers["by_road"])[1:].astype(np.int32)
    # Ends whose neighbours are all taken get new neighbours among the other ends.
    while len(ends) > 1:
        ones, others = _pairs(ends, nearest(ends))
        legs = _either_way(problem, ones, others)
        saved = depot[ones] + depot[others] - legs
        ranking = np.argsort((shape - 1) * legs - saved, kind="stable")
        paths.join(ones[ranking], others[ranking], saved[ranking], watch)
        still_open = paths.open_ends(ends)
        ends = still_open if len(still_open) < 0.9 * len(ends) else ends[:0]
    heads = [
        node
        for node in np.flatnonzero(customers["by_road"] & ~paths.inner)[1:].tolist()
        if node <= paths.far_end[node]
    ]
    return _for_the_trucks([paths.route_from(head) for head in heads], len(trucks), capacity, day)


def as_one_load(problem: FleetProblem, kind: int) -> tuple[Ints, int]:
    """Return amounts and a capacity that stand for all of a vehicle type's loads: each customer has
    its greatest share of a limit."""
    limits = np.maximum(problem.loads.limits[kind], 1)
    capacity = int(limits.max())
    amounts = np.maximum(problem.loads.dropped, problem.loads.collected) * (capacity / limits)
    return amounts.max(axis=1).astype(np.int64), capacity


def _pairs(customers: Ints, near: Ints) -> tuple[Ints, Ints]:
    """Return each pair of neighbours once."""
    ones, others = np.repeat(customers, near.shape[1]), near.ravel()
    codes = np.sort(np.minimum(ones, others).astype(np.int64) << 32 | np.maximum(ones, others))
    codes = codes[np.append(True, codes[1:] != codes[:-1])]
    return (codes >> 32).astype(np.int32), codes.astype(np.int32)


class _Paths:
    """Routes that are still growing. Each is known at both its ends."""

    def __init__(self, loads: Ints, durations: Ints, capacity: int, day: int) -> None:
        self._loads, self._durations = loads.tolist(), durations.tolist()
        self._capacity, self._day = capacity, day
        self._links: list[list[int]] = [[] for _ in self._loads]
        self.far_end, self.inner = list(range(len(loads))), np.zeros(len(loads), bool)

    def join(self, ones: Ints, others: Ints, saved: Ints, watch: Watch) -> None:
        """Link each pair in turn, if both are ends and their routes fit together."""
        links, far_end, loads, durations = self._links, self.far_end, self._loads, self._durations
        for first in range(0, len(ones), _PAIRS_AT_ONCE):
            watch()
            part = slice(first, first + _PAIRS_AT_ONCE)
            are_ends = ~(self.inner[ones[part]] | self.inner[others[part]]) & (
                ones[part] != others[part]
            )
            pairs = (column[part][are_ends].tolist() for column in (ones, others, saved))
            for one, other, saving in zip(*pairs, strict=True):
                if len(links[one]) == 2 or len(links[other]) == 2 or far_end[one] == other:
                    continue
                load, duration = (
                    loads[one] + loads[other],
                    durations[one] + durations[other] - saving,
                )
                if load > self._capacity or duration > self._day:
                    continue
                head, tail = far_end[one], far_end[other]
                far_end[head], far_end[tail] = tail, head
                loads[head] = loads[tail] = load
                durations[head] = durations[tail] = duration
                for node, joined in ((one, other), (other, one)):
                    links[node].append(joined)
                    self.inner[node] = len(links[node]) == 2

    def open_ends(self, customers: Ints) -> Ints:
        """Return those that end a route with a tenth of its room left."""
        ends = customers[~self.inner[customers]]
        return ends[np.array(self._loads)[ends] <= 0.9 * self._capacity]

    def route_from(self, head: int) -> _Route:
        stops = [head, *self._links[head]]
        while len(self._links[stops[-1]]) == 2:
            stops.append(sum(self._links[stops[-1]]) - stops[-2])
        return _Route(stops, self._loads[head], self._durations[head])


def _for_the_trucks(
    routes: list[_Route], trucks: int, capacity: int, shift: int
) -> list[list[int]]:
    """Keep the longest routes, and append each of the others to the lightest, if it has room."""
    routes = sorted(routes, key=lambda route: len(route.stops), reverse=True)
    kept = routes[:trucks]
    lightest = [(route.load, number) for number, route in enumerate(kept)]
    heapq.heapify(lightest)
    for extra in routes[trucks:]:
        number = lightest[0][1]
        route = kept[number]
        if route.load + extra.load <= capacity and route.duration + extra.duration <= shift:
            route.stops += extra.stops
            route.load += extra.load
            route.duration += extra.duration
            heapq.heapreplace(lightest, (route.load, number))
    return [route.stops for route in kept]


def _either_way(problem: FleetProblem, ones: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return the mean of the truck's ticks in both directions."""
    there = legs_of(problem.travel, "truck", ones, others).astype(np.int64)
    if problem.travel.symmetric:
        return there
    return (there + legs_of(problem.travel, "truck", others, ones)) // 2
