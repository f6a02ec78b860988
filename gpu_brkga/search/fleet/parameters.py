"""The tuned parameters of the fleet search, as `ranged(default, least, most)`.

docs/fleet-search.md describes the search. A round is one ruin and recreate, and effort is rounds
per customer. A spacing is the usual time between neighbouring stops, and the unit of temperature.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from gpu_brkga.prepare.fleet_ticks import LABELLED, MIXED, Feature, FleetProblem
from gpu_brkga.prepare.legs import legs_of
from gpu_brkga.search.tuning import Tuned, ranged

_FEW_CUSTOMERS, _LONG_ROUTE = 20, 35
# A whole plan's initialisation has a step for so much effort. A decomposed one has at most so many.
_EFFORT_PER_STEP, _MOST_DECOMPOSITIONS = 500, 400


@dataclass(frozen=True, eq=False, repr=False)
class RoundParameters(Tuned):
    """The struct of kernels/fleet/moves/setting.cuh. A rate is a share of the rounds."""

    # The most customers that a round removes, and the most in one string.
    most_removed: int = ranged(22, 1, 32)
    longest_string: int = ranged(14, 1, 32)
    # A round prices the legs beside at least so many stops near its removed customers.
    neighbours: int = ranged(18, 1, 48)
    # How often several strings may come from one route.
    same_route_rate: float = ranged(0.5, 0, 1)
    # How often a round begins with a 2-opt or 2-opt*, puts an unused truck to work, or swaps a
    # route's vehicle for one of another type.
    two_opt_rate: float = ranged(0.35, 0, 1)
    new_route_rate: float = ranged(0.05, 0, 1)
    vehicle_swap_rate: float = ranged(0.15, 0, 1)
    # The share of the driven customers that must go back by truck. Of the flown, a quarter of it.
    driven_stay_rate: float = ranged(0.3, 0, 1)
    # How often insertion skips a quarter or half of the positions. Otherwise it skips 1 in 64.
    blink_rate: float = ranged(0.02, 0, 1)
    # How many more landings a sortie tries once the drone would arrive before the truck.
    extra_landings: int = ranged(2, 0)
    # The means of random prices that keep insertion from wasting a drone: for a unit of its time
    # aloft, for a unit of delay to the truck, and in spacings for each leg driven meanwhile.
    airtime_price: float = ranged(0.1, 0)
    delay_price: float = ranged(0.05, 0)
    leg_price: float = ranged(0.0, 0)
    # A penalty seeks the level at which this share of the steps end with its violation.
    violated_share: float = ranged(0.0, 0, 1)


@dataclass(frozen=True, eq=False, repr=False)
class Parameters(Tuned):
    round: RoundParameters = field(default_factory=RoundParameters)

    # Under the makespan, what the annealing also counts of the travel and of every truck's finish.
    travel_weight: float = ranged(0.05, 0)
    finish_weight: float = ranged(0.03, 0, 1)
    # Finishes within this share of the latest count fully. It narrows as the annealing cools.
    start_width: float = ranged(0.05, 1e-4, 1)
    end_width: float = ranged(0.003, 1e-4, 1)
    # The share of a run that, after the search, minimises the driving within the makespan.
    tidying_share: float = ranged(0.04, 0, 0.5)
    # The first penalty: for a unit of time warp and, in spacings, for a mean parcel of overload.
    first_penalty: float = ranged(100.0, 1e-6)
    # The parcels of overload, for each customer, that the first step may end with.
    lenience: float = ranged(0.0, 0, 1)

    # The initial annealing cools geometrically between these, in at least this many steps.
    start_temperature: float = ranged(4.5, 1e-6)
    end_temperature: float = ranged(0.045, 1e-6)
    steps: int = ranged(20, 1)
    # In a decomposed plan each step is a new decomposition, with about this effort.
    effort_per_decomposition: int = ranged(4, 1)
    # With less effort than this it starts cooler, since it could not cool a melted plan again.
    melting_effort: int = ranged(2000, 1)
    # After each step, this share of the solutions survives, and copies of them replace the rest.
    survivor_share: float = ranged(0.92, 1e-6, 1)
    # The initialisation's share of a time limit, for whole plans and for decomposed ones.
    initial_share: float = ranged(0.7, 0, 1)
    decomposed_initial_share: float = ranged(0.96, 0, 1)
    # That time is shared out so that each of n initial solutions gets n times this effort.
    effort_per_solution: float = ranged(150.0, 1)
    # A cap on the effort, for each customer; and the effort when there is no time limit.
    most_effort: int = ranged(60, 1)
    untimed_effort: int = ranged(300, 1)

    # The share of the initialisation in which the search for one truck makes giant tours, and its
    # generations.
    tour_share: float = ranged(0.0, 0, 0.99)
    tour_generations: int = ranged(2, 1)
    # Unless this is 0, that search anneals the best plan from it before the last step.
    reanneal_temperature: float = ranged(0.0, 0, 10)

    # How many times Lin-Kernighan search shortens the routes, its steps for each round, and the
    # most legs that it takes on at once.
    shortenings: int = ranged(0, 0)
    shortening_per_round: float = ranged(0.5, 0)
    longest_piece: int = ranged(1500, 8, 10_000)

    # The share of the children that have a donor, and the share of those that take whole routes.
    crossover_rate: float = ranged(0.9, 0, 1)
    route_exchange_rate: float = ranged(0.5, 0, 1)
    # A child is then annealed where it changed, for this many rounds from this temperature.
    child_rounds: int = ranged(200, 1)
    child_temperature: float = ranged(0.2, 0)
    # In children per customer: how soon the number of families halves, and how long the last one
    # may go with no gain before a restart.
    halving_interval: float = ranged(1.5, 0)
    restart_after: float = ranged(3.0, 0)

    # The most customers in a plan that is not decomposed, and in a segment of a route.
    most_whole: int = ranged(400, 1, 2000)
    longest_segment: int = ranged(240, 8, 2000)
    # About the fewest customers in a subproblem, and the most.
    least_subproblem: int = ranged(100, 1, 2000)
    most_subproblem: int = ranged(1500, 1)

    @property
    def mean_temperature(self) -> float:
        return (self.start_temperature * self.end_temperature) ** 0.5

    def steps_for(self, effort: int, whole: bool) -> int:
        """Return the steps of an initialisation."""
        if whole:
            more = effort // _EFFORT_PER_STEP
        else:
            more = min(effort // self.effort_per_decomposition, _MOST_DECOMPOSITIONS)
        return max(min(self.steps, effort), more)

    def initial_share_for(self, subproblems: int) -> float:
        return self.initial_share if subproblems == 1 else self.decomposed_initial_share

    @classmethod
    def fitted(cls, problem: FleetProblem, rules: "Rules | None" = None) -> "Parameters":
        """Return the parameters for a problem. benchmarks/fleets.py shows what each rule gives."""
        changes: dict[str, Any] = {}
        for applies, rule in (rules or RULES).values():
            if applies(problem):
                changes.update(rule)
        return cls().changed(**changes)

    def changed(self, **changes: Any) -> "Parameters":
        """Return a copy with other values, for its own fields or for those of a round."""
        of_round = {field.name for field in fields(RoundParameters)} & changes.keys()
        moves = replace(self.round, **{name: changes.pop(name) for name in of_round})
        return replace(self, round=moves, **changes)


def _has_one_truck_and_drone(problem: FleetProblem) -> bool:
    alone = problem.figures["trucks"] == problem.vehicles["drones"].max() == 1
    return alone and problem.has(Feature.MAKESPAN) and not problem.has(MIXED)


def _has_long_routes(problem: FleetProblem) -> bool:
    few_trucks = problem.count > max(Parameters.most_whole, _LONG_ROUTE * problem.figures["trucks"])
    return few_trucks and not problem.has(LABELLED)


def has_wide_wedges(problem: FleetProblem) -> bool:
    """Whether routes are long, and drive less to and from the depot than among their customers."""
    if not _has_long_routes(problem) or problem.has(Feature.MAKESPAN):
        return False
    nodes, loads = np.arange(problem.count + 1), problem.loads
    shares = (loads.dropped / np.maximum(loads.limits.max(axis=0), 1)).max(axis=1)
    shift_may_drop_stops = problem.has(Feature.CLOSING) and problem.figures["priority_bits"]
    if shift_may_drop_stops or shares.sum() > problem.figures["trucks"]:
        return False  # since some stops may have to stay unserved
    haul = 2 * (legs_of(problem.travel, "truck", np.zeros_like(nodes), nodes) * shares).sum()
    return shares.sum() > 3 and haul < legs_of(problem.travel, "truck", nodes[:-1], nodes[1:]).sum()


Rules = dict[str, tuple[Callable[[FleetProblem], bool], dict[str, Any]]]
# When the defaults change, and how. A later rule overrides an earlier one.
RULES: Rules = {
    # A drone's time and the truck's waits are free, but each leg that it is aloft for is not.
    "cost": (
        lambda problem: not problem.has(Feature.MAKESPAN),
        {"airtime_price": 0.01, "delay_price": 0.01, "leg_price": 0.1},
    ),
    # Flights cost little, so their choices differ by a small part of a spacing.
    "drones at a cost": (
        lambda problem: not problem.has(Feature.MAKESPAN) and problem.has(Feature.DRONES),
        {"end_temperature": 0.018, "child_temperature": 0.12},
    ),
    # Greedy insertion seldom times many sorties as well as they were.
    "drones under the makespan": (
        lambda problem: problem.has(Feature.DRONES) and problem.has(Feature.MAKESPAN),
        {"most_removed": 17},
    ),
    # There is no savings plan to start from. One truck would reach tight windows at other times.
    "giant tours": (
        lambda problem: problem.has(Feature.MAKESPAN) and not problem.tight_windows,
        {"tour_share": 0.08},
    ),
    # A ruin is too small to change their course. Sorties, windows and pickups forbid most changes.
    "long routes": (
        _has_long_routes,
        {"shortenings": 6, "melting_effort": 300},
    ),
    # A full route can lose stops at its tip and gain others at its base only by way of an overload.
    # Where the depot is far, overloads gather in the furthest routes, and are dear to undo.
    "wide wedges": (has_wide_wedges, {"lenience": 0.01, "first_penalty": 3.0}),
    "one truck": (lambda problem: problem.figures["trucks"] == 1, {"travel_weight": 0.3}),
    # A customer fits in few of the places near it, and few 2-opts are on time.
    "windows": (
        lambda problem: problem.has(Feature.WINDOWS),
        {"neighbours": 26, "two_opt_rate": 0.5},
    ),
    # Infeasible plans are short cuts. In a large plan, those through an overload are hard to leave.
    "soft penalties": (
        lambda problem: problem.count <= Parameters.most_whole or problem.has(Feature.WINDOWS),
        {"violated_share": 0.2, "first_penalty": 3.0},
    ),
    # A station cannot be cut into segments. Its round trips are many spacings long, and only the
    # balance between it and the trucks counts. Its customers lie everywhere, so it has no border.
    "stations": (
        lambda problem: problem.has_stations and problem.has(Feature.MAKESPAN),
        {"most_whole": 2000, "travel_weight": 0.01, "finish_weight": 0.01}
        | {"start_temperature": 10.0, "end_temperature": 0.1}
        | {"most_removed": 22},
    ),
    # The annealing of orders is then the stronger search.
    "one truck and drone": (
        lambda problem: _has_one_truck_and_drone(problem) and problem.count > _FEW_CUSTOMERS,
        {"tour_share": 0.3, "tour_generations": 4, "reanneal_temperature": 0.45},
    ),
    # Many brief initialisations find more than a few long ones. Long sorties may be the best.
    "few customers": (
        lambda problem: problem.count <= _FEW_CUSTOMERS,
        {"most_effort": 14, "steps": 3, "survivor_share": 1.0, "restart_after": 1.5}
        | {"end_temperature": 0.01, "child_temperature": 0.08, "tour_share": 0.0}
        | {"most_removed": 12, "new_route_rate": 0.4, "extra_landings": 8, "leg_price": 0.3}
        | {"airtime_price": 0.02, "delay_price": 0.01},
    ),
}
