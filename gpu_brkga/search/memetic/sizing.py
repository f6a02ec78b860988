"""Sizes the population and the effort to the hardware and the time limit."""

import math

from gpu_brkga.devices.backend import Backend
from gpu_brkga.engine.breeding import MOST_CHROMOSOMES
from gpu_brkga.prepare.ticks import TickProblem
from gpu_brkga.search.memetic.decomposition import Decompositions
from gpu_brkga.search.memetic.parameters import Parameters
from gpu_brkga.search.settings import Settings

# A wide population gains more from many children of few families than from many families.
_MOST_ELITES = 8
_UNTIMED_EFFORT = 1000
# Of one team, by back end. They are planning figures, not promises.
_MOVES_PER_SECOND = {"cuda": 1e5, "cpu": 1e6, "numpy": 2e4}


def default_time_limit(customers: int) -> float:
    return min(120.0, max(1.0, round(min(customers / 25, 6 * customers**0.26))))


def sized(
    problem: TickProblem,
    parameters: Parameters,
    settings: Settings,
    backend: Backend,
    seconds: float | None,
    teams: int,
    room: int,
) -> Settings:
    """`room` is the largest population that the memory holds."""
    customers = problem.customers
    stretches = Decompositions(
        parameters, customers, problem.has_drone, problem.symmetric
    ).cross.pieces
    budget = seconds and founding_budget(backend, parameters, seconds, customers, stretches)
    fewest = parameters.children_for(customers, problem.has_drone)
    if budget and problem.has_drone and stretches == 1 and customers > parameters.polished_whole:
        fewest = max(
            fewest, affordable_founders(parameters, budget, backend.teams, settings.effort)
        )
    wanted = default_population(teams, fewest, stretches, settings.elite)
    settings = settings.filled(population=max(2, min(wanted, room)))
    settings = settings.filled(elite=default_elite(settings.breeding().population))
    children = settings.breeding().new_count
    working = min(backend.teams, children * stretches)
    return settings.filled(
        effort=default_effort(parameters, budget and budget * working / children, customers)
    )


def default_population(teams: int, fewest: int, stretches: int, elite: float | None) -> int:
    """Enough new chromosomes to keep every team at work, and their elites."""
    children = max(fewest, teams) if stretches == 1 else max(1, teams // (2 * stretches))
    if elite is None:
        return children + min(children, _MOST_ELITES)
    return min(max(2, round(children / (1 - elite))), MOST_CHROMOSOMES)


def default_elite(population: int) -> float:
    return min(0.5, _MOST_ELITES / population)


def founding_budget(
    backend: Backend, parameters: Parameters, seconds: float, customers: int, stretches: int
) -> float:
    """The moves per customer that one team makes in the founding's share of the time."""
    # An accepted move shifts the labels of its whole stretch.
    moves = seconds * _MOVES_PER_SECOND[backend.name] / (0.9 + customers / stretches / 600)
    share = parameters.founding_share if stretches == 1 else parameters.long_founding_share
    return share * moves / customers


def affordable_founders(
    parameters: Parameters, budget: float, teams: int, effort: int | None
) -> int:
    """How many share the teams' budgets best, the same number for each team."""
    each = math.sqrt(budget / teams / parameters.effort_per_founder)
    # A founder that cannot melt its tour and cool it again adds no variety.
    each = min(
        each, parameters.most_founders / teams, budget / (effort or 2 * parameters.melting_effort)
    )
    return teams * round(each)


def default_effort(parameters: Parameters, affordable: float | None, customers: int) -> int:
    """A founder's moves per customer. With no time limit, nothing says what is `affordable`."""
    if affordable is None:
        return _UNTIMED_EFFORT
    most = max(parameters.most_effort_for(customers), parameters.melting_effort)
    return max(20, min(most, math.ceil(affordable)))
