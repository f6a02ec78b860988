"""Times the stages of a generation, one at a time."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from gpu_brkga.backends.launch.backend import KernelBackend
from gpu_brkga.backends.launch.improvement import Cuts, Improver
from gpu_brkga.backends.launch.population import sort_keys
from gpu_brkga.backends.launch.routing import DeviceDecoder, DeviceProblem
from gpu_brkga.backends.numpy.decoders import makespans, orders_of
from gpu_brkga.backends.numpy.population import row_blocks
from gpu_brkga.backends.prepare.numbering import rough_tour
from gpu_brkga.backends.protocol import Backend
from gpu_brkga.backends.recipe import Recipe
from gpu_brkga.backends.task import RoutingTask
from gpu_brkga.engine.search import Array
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.model.generation import random_stops
from gpu_brkga.model.instance import Instance
from gpu_brkga.solver.preparation import build_task
from gpu_brkga.solver.settings import Settings, with_preset

STAGES = ("generation", "breed", "sort", "greedy", "split", "rank", "shorten", "anneal")
_MOVES, _STEPS = 32768, 2048


@dataclass(frozen=True)
class Stage:
    """`run` handles `items`, and returns when the device has finished."""

    run: Callable[[], object]
    items: int
    unit: str = "chromosomes"


def uniform_task(
    customers: int, population: int, *, drone: bool = True, improve: bool = False
) -> RoutingTask:
    """The paper's preset on a uniform instance, with the drone twice as fast as the truck."""
    instance = Instance.from_coordinates(
        random_stops("uniform", customers, seed=1)[0], no_drone=not drone
    )
    settings = with_preset(Settings("paper", improve=improve, seed=1, population=population))
    return build_task(instance, rough_tour(instance), settings, None, Recipe(), Clock())


def stage_of(
    name: str, backend: Backend, customers: int, population: int, *, drone: bool = True
) -> Stage | None:
    """Set a stage up and warm it up. None if this back end has no such stage."""
    improving = name in ("shorten", "anneal")
    if improving and not isinstance(backend, KernelBackend):
        return None
    task = uniform_task(customers, population, drone=drone, improve=improving)
    if isinstance(backend, KernelBackend):
        queued = _improving(name, backend, task) if improving else _plain(name, backend, task)

        def run_and_wait() -> None:
            queued.run()
            backend.device.synchronize()

        stage = replace(queued, run=run_and_wait)
    else:
        stage = _plain(name, backend, task)
    stage.run()
    return stage


def measure(
    backend: Backend, customers: int, population: int, seconds: float
) -> list[dict[str, Any]]:
    """A record for each stage that the back end has."""
    about = {
        "backend": backend.name,
        "hardware": backend.hardware,
        "customers": customers,
        "population": population,
    }
    with backend.active():
        stages = ((name, stage_of(name, backend, customers, population)) for name in STAGES)
        return [
            {**about, "stage": name, "unit": stage.unit, "per_second": rate_of(stage, seconds)}
            for name, stage in stages
            if stage
        ]


def rate_of(stage: Stage, seconds: float) -> float:
    """Items a second, from the median of runs that together take about `seconds`."""
    times: list[float] = []
    while not times or sum(times) < seconds:
        began = time.perf_counter()
        stage.run()
        times.append(time.perf_counter() - began)
    return stage.items / float(np.median(times))


def _plain(name: str, backend: Backend, task: RoutingTask) -> Stage:
    search, breeding, steps = backend.search(task, Clock()), task.breeding, count(1)
    search.step(0)
    if name == "generation":
        return Stage(lambda: search.step(next(steps)), breeding.new_count)

    def breed() -> tuple[Array, Array]:
        return search.population.breed(next(steps), breeding.elite_count, breeding.offspring_count)

    if name == "breed":
        return Stage(breed, breeding.new_count)
    if name == "rank":
        # Ranking swaps the two buffers, so both get real costs first.
        search.step(next(steps))
        return Stage(search.population.commit, breeding.population)
    keys, costs = breed()
    if isinstance(backend, KernelBackend):
        decoder = DeviceDecoder(DeviceProblem(backend.device, task.problem, None), name, len(keys))
        decoder(keys, costs)
        if name == "sort":
            return Stage(lambda: sort_keys(backend.device, keys, decoder.orders), len(keys))
        return Stage(lambda: decoder.price(decoder.orders, costs), len(keys))
    blocks = list(row_blocks(0, len(keys), keys.shape[1], lambda: None))
    if name == "sort":
        return Stage(lambda: [orders_of(keys[block]) for block in blocks], len(keys))
    orders = orders_of(keys[blocks[0]])
    return Stage(lambda: makespans(task.problem, name, orders, lambda: None), len(orders))


def _improving(name: str, backend: KernelBackend, task: RoutingTask) -> Stage:
    """On good tours, and on no more of them than keep every team busy a few times over."""
    device, customers, recipe = backend.device, task.problem.customers, task.recipe
    cuts = Cuts(recipe, customers, True, True)
    cut = cuts.anneal if name == "anneal" else cuts.shorten
    rows = max(1, min(task.breeding.population, 4 * device.teams // cut.pieces))
    problem = DeviceProblem(device, task.problem, task.neighbours)
    improver = Improver(problem, cuts, device.empty((rows, customers + 2), np.int32))
    device.upload(
        improver.orders,
        np.tile(np.arange(customers + 2, dtype=np.int32) % (customers + 1), (rows, 1)),
    )
    steps = count()

    def seed() -> dict[str, int]:
        return {"low": 1, "high": 0, "island": 0, "step": next(steps)}

    improver.shorten(seed(), recipe.steps_per_launch, sweep=True)
    if name == "shorten":
        return Stage(
            lambda: improver.shorten(seed(), _STEPS, sweep=False),
            rows * cut.pieces * _STEPS,
            "steps",
        )
    heat = (recipe.founding_heat * recipe.founding_chill) ** 0.5
    return Stage(
        lambda: improver.anneal(seed(), _MOVES, (heat, heat)), rows * cut.pieces * _MOVES, "moves"
    )
