"""The tuned parameters of the fleet search, as `ranged(default, least, most)`.

docs/fleet-search.md describes the search. A round is one ruin and recreate, and effort is rounds
per customer. A spacing is the usual time between neighbouring stops, and the unit of temperature.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any

from gpu_brkga.prepare.fleet_ticks import FleetProblem
from gpu_brkga.search.tuning import Tuned, ranged

_FEW_CUSTOMERS, _LONG_ROUTE = 20, 64
# A unit of priority outweighs any objective, and a hard penalty outweighs any priority.
PRIORITY_PRICE, HARD_PENALTY = 1e17, 1e25


@dataclass(frozen=True, eq=False, repr=False)
class RuinRecreateParams(Tuned):
    """The struct of kernels/fleet/parameters.cuh. A rate is a share of the rounds, unless its
    comment says otherwise."""

    # The most customers that a round removes, and the most in one string.
    most_removed: int = ranged(22, 1, 40)
    longest_string: int = ranged(14, 1, 40)
    # How often several strings may come from one route, and how often they hold only sorties.
    same_route_rate: float = ranged(0.5, 0, 1)
    sorties_only_rate: float = ranged(0.05, 0, 1)
    # How often a round starts at an unassigned customer, or else at the centre of a crossover.
    focus_rate: float = ranged(0.35, 0, 1)
    # How often it starts in a route that is late or overloaded, if there is one.
    repair_rate: float = ranged(0.1, 0, 1)
    # How often it otherwise starts at a customer with a neighbour in another route.
    border_rate: float = ranged(0.4, 0, 1)
    # How often a round begins with a 2-opt or 2-opt*, and the share of those that go on to a ruin.
    two_opt_rate: float = ranged(0.5, 0, 1)
    two_opt_ruin_rate: float = ranged(0.8, 0, 1)
    # The move is the first of so many tries that adds at most about so many spacings of driving,
    # mean parcels of overload, and spacings of lateness.
    two_opt_tries: int = ranged(8, 1)
    two_opt_slack: float = ranged(1.0, 0)
    two_opt_overload: float = ranged(2.0, 0)
    two_opt_lateness: float = ranged(20.0, 0)
    # How often an unused truck is put to work, and the share of those that give it a route's tail.
    new_route_rate: float = ranged(0.05, 0, 1)
    split_rate: float = ranged(0.5, 0, 1)
    # In a mixed fleet, how often a route swaps its vehicle for another, how often it is given up,
    # and how often a station's tasks are scheduled anew after a ruin.
    vehicle_swap_rate: float = ranged(0.15, 0, 1)
    dissolve_rate: float = ranged(0.02, 0, 1)
    reschedule_rate: float = ranged(0.75, 0, 1)
    # The most unserved customers that a round tries, and by what share it overrates their worth, on
    # average.
    most_revived: int = ranged(0, 0, 32)
    optimism: float = ranged(1.0, 0)

    # The weights of the orders of insertion. The last two count only with time windows.
    order_by_chance: int = ranged(4, 1)
    order_by_weight: int = ranged(4, 0)
    order_far_first: int = ranged(2, 0)
    order_near_first: int = ranged(1, 0)
    order_by_width: int = ranged(2, 0)
    order_by_deadline: int = ranged(1, 0)
    # How often the optional customers that are worth the most go first instead.
    order_by_worth_rate: float = ranged(0.3, 0, 1)
    # The shares of the driven and of the flown customers that may only go back by truck, and how
    # often those are inserted before the others.
    driven_stay_rate: float = ranged(0.3, 0, 1)
    flown_to_truck_rate: float = ranged(0.08, 0, 1)
    stops_first_rate: float = ranged(0.9, 0, 1)
    # An insertion is priced in the routes of so many nearest customers, and in a few others.
    neighbours: int = ranged(14, 1, 32)
    other_routes: int = ranged(3, 0, 4)
    # How many more landings a sortie tries once the drone would arrive before the truck.
    extra_landings: int = ranged(2, 0)
    # How often insertion skips a quarter or half of the positions. Otherwise it skips 1 in 64.
    blink_rate: float = ranged(0.02, 0, 1)
    # The means of random prices that keep insertion from wasting a drone: for a unit of its time
    # aloft, for a unit of delay to the truck, and in spacings for each leg driven meanwhile.
    airtime_price: float = ranged(0.1, 0)
    delay_price: float = ranged(0.05, 0)
    leg_price: float = ranged(0.0, 0)

    # A penalty seeks the level at which this share of the steps end with its violation. Each time,
    # it changes by `penalty_step` times the difference of the shares.
    violated_share: float = ranged(0.0, 0, 1)
    penalty_step: float = ranged(0.05, 0, 1)


@dataclass(frozen=True, eq=False, repr=False)
class Parameters(Tuned):
    ruin_recreate: RuinRecreateParams = field(default_factory=RuinRecreateParams)

    # Under the makespan, what the annealing also counts of the travel and of every truck's finish.
    travel_weight: float = ranged(0.05, 0)
    lone_travel_weight: float = ranged(0.3, 0)  # with one truck
    finish_weight: float = ranged(0.03, 0, 1)
    # Finishes within this share of the latest count fully. It narrows as the annealing cools.
    start_width: float = ranged(0.05, 1e-4, 1)
    end_width: float = ranged(0.003, 1e-4, 1)
    # The least, the first and the most penalties: for a unit of time warp and, in spacings, for a
    # mean parcel of overload. They adapt after every so many rounds.
    least_penalty: float = ranged(0.1, 1e-6)
    first_penalty: float = ranged(100.0, 1e-6)
    most_penalty: float = ranged(1e6, 1e-6)
    penalty_interval: int = ranged(64, 4)
    # A sortie launches from a depot, or from at most this many times as far away as the furthest of
    # its customer's 32 neighbours.
    launch_reach: float = ranged(1.5, 0, 4)
    # In the savings start, the weight of a leg between customers against their legs to the depot.
    savings_shape: float = ranged(1.4, 0)
    # Temperatures follow the local spacing to this power, so 0 makes them the same everywhere.
    local_temperature: float = ranged(0.5, 0, 1)

    # The initial annealing cools geometrically between these, in this many steps.
    start_temperature: float = ranged(4.5, 1e-6)
    end_temperature: float = ranged(0.045, 1e-6)
    steps: int = ranged(20, 1)
    # With much effort it has more steps: one for each `effort_per_step`. In a decomposed plan each
    # step is a new decomposition, and the next two set their number.
    effort_per_step: int = ranged(500, 1)
    effort_per_decomposition: int = ranged(4, 1)
    most_decompositions: int = ranged(400, 1)
    # With less effort than this it starts cooler, since it could not cool a melted plan again.
    melting_effort: int = ranged(2000, 1)
    # After each step, this share of the solutions survives, and copies of them replace the rest.
    survivor_share: float = ranged(0.92, 1e-6, 1)
    # A step ends on the best plan from this last share of its rounds.
    recording_share: float = ranged(0.3, 0, 1)
    # The initialisation's share of a time limit, for whole plans and for decomposed ones.
    initial_share: float = ranged(0.7, 0, 1)
    decomposed_initial_share: float = ranged(0.93, 0, 1)
    # That time is shared out so that each of n initial solutions gets n times this effort.
    effort_per_solution: float = ranged(150.0, 1)
    # A cap on the effort, for each customer; and the effort when there is no time limit.
    most_effort: int = ranged(60, 1)
    untimed_effort: int = ranged(300, 1)

    # The share of the initialisation in which the search for one truck makes giant tours, its
    # generations, and the moves that it makes in the time of one round.
    tour_share: float = ranged(0.0, 0, 0.99)
    tour_generations: int = ranged(2, 1)
    moves_per_round: float = ranged(12.0, 0)
    # The share of the steps after which those tours join the population.
    tours_join_at: float = ranged(0.7, 0, 0.99)
    # Unless this is 0, that search anneals the best plan from it before the last step.
    reanneal_temperature: float = ranged(0.0, 0, 10)

    # How many times Lin-Kernighan search shortens the routes, in this last share of the steps.
    shortenings: int = ranged(0, 0)
    shortening_share: float = ranged(0.5, 0, 1)
    # Its steps for each round, and the most that it takes at a time for each stop.
    shortening_per_round: float = ranged(0.5, 0)
    most_shortening: int = ranged(20, 1, 1000)
    # The most legs that it takes on at once, and the most links between the cuts of a kick.
    longest_piece: int = ranged(1500, 8, 10_000)
    kick_hops: int = ranged(16, 1, 20)

    # The share of the children that have a donor, and the share of those that take whole routes.
    crossover_rate: float = ranged(0.9, 0, 1)
    route_exchange_rate: float = ranged(0.5, 0, 1)
    # The most routes that a child takes; or else about the most customers of one route.
    most_routes: int = ranged(6, 1)
    longest_path: int = ranged(25, 1, 500)
    # A child is then annealed where it changed, for this many rounds from this temperature.
    child_rounds: int = ranged(200, 1)
    child_temperature: float = ranged(0.2, 0)
    # In children per customer: how soon the number of families halves, and how long the last one
    # may go with no gain before a restart.
    halving_interval: float = ranged(1.5, 0)
    restart_after: float = ranged(3.0, 0)

    # The most customers in a plan that is not decomposed, and in a segment of a route. With no
    # drones or windows a round is quicker, and a segment has `untimed_ratio` times as many.
    most_whole: int = ranged(400, 1, 2000)
    longest_segment: int = ranged(240, 8, 2000)
    untimed_ratio: int = ranged(2, 1, 4)
    # About the fewest customers and segments in a subproblem, and the most customers.
    least_subproblem: int = ranged(100, 1, 2000)
    least_segments: int = ranged(4, 1)
    most_subproblem: int = ranged(1500, 1)
    # Subproblems with fewer segments than this fill at most half of a GPU, and siblings the rest.
    ample_segments: int = ranged(8, 1)
    # Rounds that are tried at once clash the more, the smaller the plan is.
    customers_per_trial: int = ranged(25, 1)
    # The most passes that repair a plan which is infeasible once its segments are joined, and the
    # most rounds of each.
    repair_passes: int = ranged(4, 0)
    repair_rounds: int = ranged(400, 1)

    @property
    def mean_temperature(self) -> float:
        return (self.start_temperature * self.end_temperature) ** 0.5

    def steps_for(self, effort: int, whole: bool) -> int:
        """Return the steps of an initialisation."""
        if whole:
            more = effort // self.effort_per_step
        else:
            more = min(effort // self.effort_per_decomposition, self.most_decompositions)
        return max(min(self.steps, effort), more)

    def longest_segment_for(self, timed: bool) -> int:
        return self.longest_segment * (1 if timed else self.untimed_ratio)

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
        of_round = {field.name for field in fields(RuinRecreateParams)} & changes.keys()
        moves = replace(self.ruin_recreate, **{name: changes.pop(name) for name in of_round})
        return replace(self, ruin_recreate=moves, **changes)


def _has_one_truck_and_drone(problem: FleetProblem) -> bool:
    figures = problem.figures
    return figures["trucks"] == figures["drones"] == 1 and not (figures["by_cost"] or problem.mixed)


def _has_long_routes(problem: FleetProblem) -> bool:
    return problem.count > max(Parameters.most_whole, _LONG_ROUTE * problem.figures["trucks"])


Rules = dict[str, tuple[Callable[[FleetProblem], bool], dict[str, Any]]]
# When the defaults change, and how. A later rule overrides an earlier one.
RULES: Rules = {
    # A drone's time and the truck's waits are free, but each leg that it is aloft for is not.
    "cost": (
        lambda problem: problem.figures["by_cost"],
        {"airtime_price": 0.01, "delay_price": 0.01, "leg_price": 0.1, "other_routes": 1},
    ),
    # Flights cost little, so their choices differ by a small part of a spacing.
    "drones at a cost": (
        lambda problem: problem.figures["by_cost"] and problem.figures["drones"],
        {"end_temperature": 0.018, "child_temperature": 0.12},
    ),
    # Greedy insertion seldom times many sorties as well as they were.
    "drones under the makespan": (
        lambda problem: problem.figures["drones"] and not problem.figures["by_cost"],
        {"most_removed": 17},
    ),
    # There is no savings plan to start from. One truck would reach tight windows at other times.
    "giant tours": (
        lambda problem: not (problem.figures["by_cost"] or problem.tight_windows),
        {"tour_share": 0.08},
    ),
    # A ruin is too small to change their course. Sorties, windows and pickups forbid most changes.
    "long routes": (
        lambda problem: _has_long_routes(problem) and not problem.timed,
        {"shortenings": 6},
    ),
    # Infeasible plans are short cuts, but a large plan would seldom be free of all violations.
    "soft penalties": (
        lambda problem: problem.count <= Parameters.most_whole,
        {"violated_share": 0.2, "first_penalty": 3.0},
    ),
    "optional stops": (lambda problem: problem.has_optional, {"most_revived": 12}),
    # Fixed costs and prizes may dwarf a spacing, and a brief annealing must catch up with them.
    "mixed fleets": (lambda problem: problem.mixed, {"most_penalty": 1e12}),
    "few customers of a mixed fleet": (
        lambda problem: problem.mixed and problem.count <= _FEW_CUSTOMERS,
        {"penalty_interval": 8},
    ),
    # Every stop is then optional, and none is worth a violation.
    "priorities": (
        lambda problem: problem.figures["priority_bits"],
        dict.fromkeys(("least_penalty", "first_penalty", "most_penalty"), HARD_PENALTY),
    ),
    # A station cannot be cut into segments. Its round trips are many spacings long, and only the
    # balance between it and the trucks counts. Its customers lie everywhere, so it has no border.
    "stations": (
        lambda problem: problem.has_stations and not problem.figures["by_cost"],
        {"most_whole": 2000, "travel_weight": 0.01, "finish_weight": 0.01}
        | {"start_temperature": 10.0, "end_temperature": 0.1}
        | {"most_removed": 22, "border_rate": 0.0},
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
