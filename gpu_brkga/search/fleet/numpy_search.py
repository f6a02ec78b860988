"""A simple fleet search for small instances, on machines with no compiler.

Initial solutions are built by insertion. A child is an elite after a few rounds of ruin and
recreate, in which every position is priced by timing its whole route.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.population import Keys
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.errors import BackendError
from gpu_brkga.model.problem.vehicles import VehicleSpec
from gpu_brkga.prepare.fleet_ticks import Feature, FleetProblem
from gpu_brkga.prepare.ticks import Ints
from gpu_brkga.search.fleet.activities import (
    ARRIVE,
    DELIVER,
    END,
    LAUNCH,
    RECOVER,
    Activities,
    Activity,
    Genome,
)
from gpu_brkga.search.fleet.numpy_costs import Costs, Tally
from gpu_brkga.search.numpy.host_population import NumpyPopulation

MOST_CUSTOMERS = 200
POPULATION = 4
_DRONES_ALOFT = {LAUNCH: 1, RECOVER: -1}  # how an activity changes their number
# A child's rounds; the most customers removed; the neighbours tried; the longest sortie.
_ROUNDS, _MOST_REMOVED, _NEAR, _LONGEST_SORTIE = 4, 6, 8, 8
# The shares of customers kept on the truck and of positions skipped; the price of a violation.
_GROUNDED, _BLINK, _VIOLATION_PENALTY = 0.3, 0.1, 20
# In a mixed fleet, the share of the rounds in which two routes swap their vehicles.
_SWAPS = 0.3


def require_small(customers: int) -> None:
    if customers > MOST_CUSTOMERS:
        raise BackendError(
            f"the numpy back end routes fleets of at most {MOST_CUSTOMERS} customers, and this has "
            f"{customers:,}: install a C++ compiler, and then gpu-brkga again"
        )


class _Option(NamedTuple):
    price: float
    truck: int
    route: Activities
    tally: Tally


class NumpyFleetSearch:
    def __init__(
        self,
        genome: Genome,
        problem: FleetProblem,
        near: Ints,
        breeding: Breeding,
        start: Keys | None,
        clock: Clock,
    ) -> None:
        self.population = NumpyPopulation(breeding, genome.genes, lambda: None)
        self.memory: dict[str, int] = {}
        self._genome, self._problem, self._costs = genome, problem, Costs(problem)
        self._near, self._start, self._clock = near[:, :_NEAR].tolist(), start, clock

    def step(self, number: int) -> bool:
        breeding, genome = self.population.breeding, self._genome
        self._random = np.random.default_rng([breeding.seed, breeding.island, number])
        elites = breeding.elite_count if number else 0
        keys, costs = self.population.breed(number, elites, 0)
        for row in range(elites, len(keys)):
            if number or self._start is not None:
                routes = genome.decoded(keys[row % elites] if elites else self._start)  # type: ignore[arg-type]
            else:
                routes = self._recreated([[END] for _ in range(genome.trucks)])
            # The first ruin is kept even if it loses, so that a child can leave its parent's basin.
            for turn in range(_ROUNDS if number else 0):
                tried = self._recreated(self._ruined(routes))
                if (turn == 0 and row % 2) or self._costs.of(tried) <= self._costs.of(routes):
                    routes = tried
            keys[row], costs[row] = genome.keys_for(routes), self._costs.of(routes)
        self.population.commit()
        return True

    def _ruined(self, routes: list[Activities]) -> list[Activities]:
        genome = self._genome
        if len(genome.kinds) > 1 and self._random.random() < _SWAPS:
            used = [truck for truck, route in enumerate(routes) if len(route) > 1] or [0]
            one, other = self._random.choice(used), self._random.integers(genome.trucks)
            routes = list(routes)
            routes[one], routes[other] = routes[other], routes[one]
            routes = genome.decoded(genome.keys_for(routes))
        seed = 1 + int(self._random.integers(self._genome.count))
        gone = {seed, *self._near[seed][: self._random.integers(_MOST_REMOVED)]}
        for route in routes:
            stranded = False
            for node, kind in route:
                stranded = node in gone if kind == ARRIVE else stranded
                if stranded:
                    gone.add(node)
        return [[activity for activity in route if activity.node not in gone] for route in routes]

    def _recreated(self, routes: list[Activities]) -> list[Activities]:
        genome = self._genome
        absent = set(range(1, genome.count + 1)) - {node for route in routes for node, _ in route}
        tallies = [self._costs.tally(*numbered) for numbered in enumerate(routes)]
        shuffled = self._random.permutation(sorted(absent)).tolist()
        # The first customer of a cluster never pays for the detour, so prizes are overrated.
        optimism = (
            1 + self._random.exponential() if self._problem.has(Feature.OPTIONAL_STOPS) else 1
        )
        for node in sorted(shuffled, key=lambda node: not genome.by_road[node]):
            self._clock.watch()
            flies = genome.flyable[node] and (
                not genome.by_road[node] or self._random.random() > _GROUNDED
            )
            options = self._options(routes, tallies, node, flies)
            if not (options or flies) and genome.flyable[node]:
                options = self._options(routes, tallies, node, True)
            prize, priority = (
                self._problem.customers[name][node] for name in ("prize", "priority")
            )
            if prize >= 0:
                worth = math.inf if priority else optimism * prize / self._problem.dearest_rate
                options = [
                    option
                    for option in options
                    if option.price < worth
                    and option.tally.violation <= tallies[option.truck].violation
                ]
            seen = [option for option in options if self._random.random() > _BLINK] or options
            if seen:
                _, truck, routes[truck], tallies[truck] = min(seen, key=lambda option: option.price)
        return routes

    def _options(
        self, routes: list[Activities], tallies: list[Tally], node: int, flies: bool
    ) -> list[_Option]:
        """List a customer's places in the routes, and in an unused vehicle of each type."""
        genome, options = self._genome, []
        unused = {
            genome.type_of[at]: at for at in reversed(range(len(routes))) if routes[at] == [END]
        }
        for truck, route in enumerate(routes):
            if (len(route) > 1 or truck in unused.values()) and genome.has_skills(truck, node):
                for changed in self._places(genome.vehicle(truck), route, node, flies):
                    tally = self._costs.tally(truck, changed)
                    options.append(
                        _Option(self._price(tallies, truck, tally), truck, changed, tally)
                    )
        return options

    def _price(self, tallies: list[Tally], truck: int, new: Tally) -> float:
        old, rate = tallies[truck], self._problem.dearest_rate
        price = (
            _VIOLATION_PENALTY * (new.violation - old.violation) + (new.travel - old.travel) / rate
        )
        if self._problem.has(Feature.MAKESPAN):
            latest = max(tally.finish for tally in tallies)
            price += 2 * (new.finish - old.finish) + 6 * max(new.finish - latest, 0)
        return price

    def _places(
        self, vehicle: VehicleSpec, route: Activities, node: int, flies: bool
    ) -> Iterator[Activities]:
        """Yield the route with the customer inserted at each end, and beside each neighbour."""
        genome, near = self._genome, {0, *self._near[node]}
        stops = [0, *(activity.node for activity in route if activity.kind == ARRIVE)]
        stop = aloft = 0
        drives = genome.by_road[node] and not vehicle.station
        for gap, activity in enumerate([*route, END]):
            close = stops[stop] in near or (activity.kind == ARRIVE and activity.node in near)
            if close and drives and activity.kind == ARRIVE and gap < len(route):
                yield [*route[:gap], Activity(node, ARRIVE), Activity(node, DELIVER), *route[gap:]]
            if close and flies and aloft < vehicle.drones and self._takes_task(vehicle, route, gap):
                yield from self._sorties(vehicle, route, node, gap, aloft, stop == 0)
            if activity.kind == ARRIVE:
                stop += 1
            aloft += _DRONES_ALOFT.get(activity.kind, 0)

    def _takes_task(self, vehicle: VehicleSpec, route: Activities, gap: int) -> bool:
        if END in route[:gap]:
            return vehicle.end is not None
        if self._genome.turn == "last":
            return gap == 0 or route[gap - 1].kind != DELIVER
        return self._genome.turn == "any" or route[gap].kind != DELIVER

    def _sorties(
        self,
        vehicle: VehicleSpec,
        route: Activities,
        node: int,
        first: int,
        aloft: int,
        from_start: bool,
    ) -> Iterator[Activities]:
        genome, moved = self._genome, self._genome.same_stop or vehicle.station
        for gap in range(first, min(len(route), first + _LONGEST_SORTIE) + 1):
            spans = from_start and not genome.spans_route and END in route[:gap]
            if moved and not spans and self._takes_task(vehicle, route, gap):
                yield [
                    *route[:first],
                    Activity(node, LAUNCH),
                    *route[first:gap],
                    Activity(node, RECOVER),
                    *route[gap:],
                ]
            kind = route[gap].kind if gap < len(route) else ARRIVE
            moved, aloft = moved or kind == ARRIVE, aloft + _DRONES_ALOFT.get(kind, 0)
            if aloft >= vehicle.drones:
                return
