"""Builds the task that a back end searches, and turns its keys back into plans."""

import math
from dataclasses import replace

import numpy as np

from gpu_brkga.backends.launch.improvement import Cuts
from gpu_brkga.backends.prepare.neighbours import find_neighbours
from gpu_brkga.backends.prepare.ticks import in_ticks
from gpu_brkga.backends.protocol import Backend
from gpu_brkga.backends.recipe import Recipe
from gpu_brkga.backends.task import RoutingTask
from gpu_brkga.engine.search import WORST_COST, Keys, keys_of
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.model.instance import Instance
from gpu_brkga.model.plan import Plan
from gpu_brkga.solver.settings import (
    Settings,
    affordable_founders,
    default_effort,
    default_elite,
    default_population,
    founding_budget,
)


def build_task(
    instance: Instance,
    nodes: np.ndarray,
    settings: Settings,
    initial: Plan | None,
    recipe: Recipe,
    clock: Clock,
) -> RoutingTask:
    """The task, with its population and effort still open."""
    assert settings.decoder
    greedy_only = not settings.improve and (settings.decoder == "greedy" or not instance.drone)
    problem = in_ticks(instance, nodes, clock.watch, greedy_only=greedy_only)
    task = RoutingTask(problem, settings.breeding, settings.decoder, recipe=recipe)
    if initial:
        task = replace(task, start=keys_of(np.argsort(nodes)[order_of(initial)] - 1))
    if settings.improve:
        task = replace(task, neighbours=find_neighbours(problem, clock.watch))
    return task


def fitted(
    task: RoutingTask,
    settings: Settings,
    backend: Backend,
    seconds: float | None,
    teams: int | None = None,
) -> tuple[RoutingTask, Settings]:
    """Size what is still open to the hardware and the time."""
    if not settings.improve:
        return task, settings
    problem, recipe, customers = task.problem, task.recipe, task.problem.customers
    stretches = Cuts(recipe, customers, problem.has_drone, problem.symmetric).cross.pieces
    budget = seconds and founding_budget(backend, recipe, seconds, customers, stretches)
    fewest = recipe.children_for(customers, problem.has_drone)
    if budget and problem.has_drone and stretches == 1 and customers > recipe.polished_whole:
        fewest = max(fewest, affordable_founders(recipe, budget, backend.teams, settings.effort))
    wanted = default_population(teams or backend.teams, fewest, stretches, settings.elite)
    # Children need more memory than elites, so an open share counts as none.
    shares = replace(task.breeding, elite=settings.elite or 1e-9)
    room = backend.capacity(replace(task, breeding=shares))
    settings = settings.filled(population=max(2, min(wanted, room)))
    settings = settings.filled(elite=default_elite(settings.breeding.population))
    breeding = settings.breeding
    working = min(backend.teams, breeding.new_count * stretches)
    effort = default_effort(recipe, budget and budget * working / breeding.new_count, customers)
    settings = settings.filled(effort=effort)
    return replace(task, breeding=breeding, effort=settings.effort or effort), settings


def order_of(plan: Plan) -> list[int]:
    """An order whose split includes the plan: same-stop sorties come first after their stop."""
    return [abs(entry) for entry in plan.tour]


def customers_of(nodes: np.ndarray, keys: Keys) -> list[int]:
    return nodes[1 + np.argsort(keys, kind="stable")].tolist()


def makespan_of(task: RoutingTask, cost: int) -> float:
    return math.inf if cost == WORST_COST else cost / task.problem.scale
