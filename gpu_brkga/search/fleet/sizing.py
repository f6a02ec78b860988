"""Sizes the decomposition, the population and the effort to the hardware and the time limit."""

import math
from collections.abc import Callable
from typing import NamedTuple

from gpu_brkga.engine.population import Keys
from gpu_brkga.prepare.fleet_ticks import FleetProblem
from gpu_brkga.search.fleet.copies import Copies
from gpu_brkga.search.fleet.layout import ENDS, LARGEST_SUBPROBLEM, Layout
from gpu_brkga.search.fleet.operators import RECORDING_SHARE, Annealing
from gpu_brkga.search.fleet.parameters import Parameters
from gpu_brkga.search.fleet.plans import DeviceFleet
from gpu_brkga.search.memetic.sizing import with_population
from gpu_brkga.search.settings import Settings
from gpu_brkga.search.speed import seconds_for, work_per_second

# Initial solutions with no time limit, and the most with one; and the least effort for each.
_UNTIMED_INITIAL_SOLUTIONS, _MOST_INITIAL_SOLUTIONS, _LEAST_EFFORT = 4, 32, 2
# Rounds that are tried at once clash the more, the smaller a subproblem is. It also loses quality
# with fewer segments than this.
_CUSTOMERS_PER_TRIAL, _LEAST_SEGMENTS = 6, 4


class Hardware(NamedTuple):
    """How many subproblems a device improves at once, and the rounds that each tries at once."""

    blocks: int
    trials: int


# What a run is laid out for, if the device must not decide its result.
TWO_THREADS = Hardware(2, 1)


def trials_for(customers: int, warps: int) -> int:
    """Return the rounds to try at once, so that whole blocks fill a multiprocessor's `warps`."""
    wanted = max(1, customers // _CUSTOMERS_PER_TRIAL)
    return max(trials for trials in range(1, min(wanted, warps) + 1) if warps % trials == 0)


def layout_for(
    problem: FleetProblem,
    routes: int,
    parameters: Parameters,
    settings: Settings,
    hardware: Hardware,
) -> Layout:
    """Return the decomposition for a problem that will use about `routes` trucks."""
    customers, trials = problem.count, settings.trials or hardware.trials
    longest = parameters.longest_segment
    subproblems = settings.subproblems
    if subproblems is None and customers <= parameters.most_whole:
        subproblems = 1
    elif subproblems is None:
        segment = min(customers / routes, longest / 2)
        most = max(1, int(customers / max(parameters.least_subproblem, _LEAST_SEGMENTS * segment)))
        waves = math.ceil(customers / parameters.most_subproblem / hardware.blocks)
        blocks = max(2, waves * hardware.blocks)
        # Siblings have equal shares of the blocks, so that hardly any is idle.
        subproblems = blocks // max(1, round(blocks / most))
    # Fewer would be too large for the kernels.
    size = customers + ENDS * problem.figures["trucks"]
    if subproblems > 1 or size > LARGEST_SUBPROBLEM:
        size += ENDS * (customers // (longest // 4))
        subproblems = max(
            subproblems, 2, math.ceil(size / (LARGEST_SUBPROBLEM - longest - 2 * ENDS))
        )
    return Layout.of(problem, parameters, min(subproblems, size), trials)


class Budget(NamedTuple):
    """The seconds that a search has, and those that its blocks take."""

    seconds: float
    per_round: float
    per_step: float  # besides its rounds


def sized(
    customers: int,
    layout: Layout,
    parameters: Parameters,
    settings: Settings,
    blocks: int,
    room: int,
    budget_for: Callable[[int], Budget] | None,
) -> Settings:
    """Fill in all that is open, with at most `room` chromosomes. `budget_for` times so many plans
    that are improved at once."""
    at_once = max(1, blocks // layout.subproblems)
    whole, effort = layout.subproblems == 1, parameters.untimed_effort
    initial_solutions = max(at_once, _UNTIMED_INITIAL_SOLUTIONS) if whole else at_once
    affordable = None  # the effort for each of the plans whose speed was measured
    if budget_for and not (settings.population and settings.effort):
        measured_plans = min(at_once, settings.population or room, room)
        budget = budget_for(measured_plans)
        share = parameters.initial_share_for(layout.subproblems) * (1 - parameters.tour_share)
        seconds, per_effort = (
            share * budget.seconds,
            budget.per_round * customers / layout.subproblems,
        )
        steps = parameters.steps_for(max(1, int(seconds / per_effort)), whole)
        affordable = max(seconds - steps * budget.per_step, seconds / 4) / per_effort
        each = math.sqrt(affordable / at_once / parameters.effort_per_solution)
        each = min(each, _MOST_INITIAL_SOLUTIONS / at_once, affordable / (settings.effort or 1))
        initial_solutions = at_once * max(1, round(each)) if whole else at_once
    settings = with_population(settings, initial_solutions, room)
    if affordable is not None:
        measured_waves, waves = (
            math.ceil(plans * layout.subproblems / blocks)
            for plans in (measured_plans, settings.breeding().new_count)
        )
        effort = min(parameters.most_effort * customers, int(affordable * measured_waves / waves))
    return settings.filled(
        effort=max(_LEAST_EFFORT, effort), subproblems=layout.subproblems, trials=layout.trials
    )


def measured_budget(
    fleet: DeviceFleet, layout: Layout, start: Keys, rows: int, seconds: Callable[[], float]
) -> Budget:
    """Time the annealing of so many plans. `seconds` says how many are left."""
    anneal = annealing_of(fleet, layout, start, rows)
    overhead = seconds_for(fleet.device, anneal, 0)
    rate = work_per_second(fleet.device, anneal, 64, seconds(), overhead)
    return Budget(max(seconds(), 0), 1 / rate, overhead)


def annealing_of(
    fleet: DeviceFleet, layout: Layout, start: Keys, rows: int
) -> Callable[[int], None]:
    """Return a function that anneals copies of a plan for some rounds, for timing it."""
    copies, parameters = Copies(fleet, layout, [start] * rows), fleet.parameters
    temperature = (parameters.mean_temperature, parameters.mean_temperature)

    def anneal(rounds: int) -> None:
        copies.anneal(Annealing(rounds, temperature, parameters.start_width, RECORDING_SHARE))

    anneal(0)  # which inserts the customers that the start leaves out
    return anneal
