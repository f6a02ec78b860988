"""The tuned figures of the fleet search. docs/fleets.md explains each part."""

from dataclasses import dataclass, field

from gpu_brkga.prepare.fleet_ticks import FleetProblem


@dataclass(frozen=True, eq=False, repr=False)
class Tactics:
    """How a round ruins and recreates. Shares are of the rounds, unless they say otherwise."""

    most_removed: int = 14
    longest_string: int = 10
    stops: int = 10  # the nearest, at which insertions are priced
    reshaping: float = 0.2  # by a 2-opt or a swap of tails,
    reshape_slack: float = 1.0  # if that adds no more than about so many spacings
    opening: float = 0.05  # an unused truck gets the first customer
    same_route: float = 0.3  # several strings may come from one route
    sorties_only: float = 0.1
    # The shares of driven and of flown customers that must go back by truck, and how often all
    # those go first.
    stays_driven: float = 0.4
    grounded: float = 0.15
    stops_first: float = 0.5
    # The mean prices, beside the truck's time, of a drone's time and of pushing the truck later.
    rent: float = 0.15
    push_rent: float = 0.05
    blind: float = 0.1  # a quarter or half of the places are passed over


@dataclass(frozen=True, eq=False, repr=False)
class Parameters:
    """Temperatures are in spacings between neighbours. Effort is rounds per customer."""

    tactics: Tactics = field(default_factory=Tactics)

    # Under the makespan the annealing also counts the travel, and every truck's finish. Those
    # within a share of the latest count fully. That share narrows as it cools.
    travel_weight: float = 0.1
    finish_weight: float = 0.3
    first_width: float = 0.05
    last_width: float = 0.005
    # The least penalties, for a tick of lateness and, in spacings, for a usual parcel too many.
    fault_penalty: float = 1.0
    overload_penalty: float = 0.5
    local_heat: float = 0.5  # how far temperatures follow the spacing round each customer

    # A founding cools in steps, and after each the better founders take the others' places.
    first_heat: float = 1.0
    last_heat: float = 0.04
    melting_effort: int = 1000  # the least effort that starts at the full heat
    steps: int = 20
    surviving: float = 0.75
    keeping: float = 0.3  # a step ends on the best plan of this last share of its rounds
    founding_share: float = 0.7  # of a time limit
    effort_per_founder: float = 400.0  # for every founder that there is
    most_effort: int = 60  # times the customers
    untimed_effort: int = 300

    # The annealing for one truck: its share of a founding, the moves that it makes in the time of
    # a round, and the share of the steps after which its plans join.
    tour_share: float = 0.0
    moves_per_round: float = 8.0
    joining: float = 0.6

    # Each child: a crossover, then an annealing round what has changed.
    crossing: float = 0.7
    by_routes: float = 0.5
    most_routes: int = 4
    longest_run: int = 25
    child_rounds: int = 2000
    child_heat: float = 0.25
    # In children per customer: how soon the number of breeding families halves, and after how long
    # with no gain the population is founded anew.
    race: float = 0.5
    patience: float = 1.5

    # The most customers in a plan that one team rebuilds whole, and in a piece of a route. Routes
    # that wait for nothing need no labels, so there both are `untimed_ratio` times as many.
    most_whole: int = 400
    longest_piece: int = 240
    untimed_ratio: int = 2
    least_part: int = 200

    @classmethod
    def fitted(cls, problem: FleetProblem) -> "Parameters":
        return cls()
