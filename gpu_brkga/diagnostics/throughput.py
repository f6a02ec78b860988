"""Times the stages of a generation, one at a time."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from gpu_brkga.api.compiled_decoder import program_of
from gpu_brkga.api.instance import Instance
from gpu_brkga.devices.backend import Backend
from gpu_brkga.devices.device import Device, runs_kernels
from gpu_brkga.devices.selection import Notify
from gpu_brkga.diagnostics.tours import tour_length
from gpu_brkga.engine.evolution import Search
from gpu_brkga.engine.lookahead import Lookahead, lineage_of
from gpu_brkga.engine.population import Array
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.errors import BackendError
from gpu_brkga.model.problem.random_stops import random_stops
from gpu_brkga.search.custom.problem import CustomProblem
from gpu_brkga.search.custom.settings import CustomSettings
from gpu_brkga.search.device_problem import DeviceDecoder, DeviceProblem
from gpu_brkga.search.fleet.algorithm import FleetAlgorithm
from gpu_brkga.search.fleet.encoding import FleetEncoding
from gpu_brkga.search.fleet.plans import DeviceFleet
from gpu_brkga.search.fleet.sizing import annealing_of
from gpu_brkga.search.memetic.algorithm import MemeticAlgorithm
from gpu_brkga.search.memetic.decomposition import Decompositions
from gpu_brkga.search.memetic.local_search import on_rough_tours
from gpu_brkga.search.numpy.decoders import makespans, orders_of
from gpu_brkga.search.numpy.host_population import row_blocks
from gpu_brkga.search.plain.algorithm import PlainAlgorithm
from gpu_brkga.search.presets import algorithm_for, encoding_for, with_preset
from gpu_brkga.search.settings import Settings

STAGES = (
    "generation",
    "tour",  # a generation with no drone
    "compiled",  # the same by a CompiledDecoder
    "breed",
    "sort",
    "greedy",
    "split",
    "rank",
    "shorten",
    "anneal",
    "rebuild",  # ruin and recreate
)
_MOVES, _STEPS, _FLEET_STEPS = 32768, 2048, 256
_CUSTOMERS_A_TRUCK = 40
_GENERATIONS_TO_WARM, _READS = 4, 4


@dataclass(frozen=True)
class Stage:
    """A piece of work to time. `run` handles `items`, and waits for the device."""

    run: Callable[[], object]
    items: int
    unit: str = "chromosomes"


def uniform_instance(customers: int, *, drone: bool = True) -> Instance:
    """Return uniform random stops, with the drone twice as fast as the truck."""
    points = random_stops("uniform", customers, seed=1)[0]
    return Instance.from_coordinates(points, no_drone=not drone)


def stage_of(
    name: str, backend: Backend, customers: int, population: int, *, drone: bool = True
) -> Stage | None:
    """Return a stage that is set up and warm, or None if this back end has no such stage."""
    improving = name in ("shorten", "anneal")
    if not runs_kernels(backend) and (improving or name in ("rebuild", "compiled")):
        return None
    if runs_kernels(backend) and name == "rebuild":
        stage = _ruin_and_recreate(backend, customers, population)
    elif name == "compiled":
        stage = _compiled(backend, customers, population)
    else:
        instance = uniform_instance(customers, drone=drone and name != "tour")
        settings = with_preset(Settings("paper", improve=improving, seed=1, population=population))
        algorithm = algorithm_for(encoding_for(instance), settings, lambda: None)
        if isinstance(algorithm, MemeticAlgorithm) and runs_kernels(backend):
            stage = _improving(name, backend, algorithm, population)
        else:
            assert isinstance(algorithm, PlainAlgorithm)
            stage = _plain(name, backend, algorithm, settings)
    if runs_kernels(backend):
        stage = _waiting_for(backend, stage)
    stage.run()
    return stage


def measure(
    backend: Backend,
    customers: int,
    population: int,
    seconds: float,
    notify: Notify = lambda _: None,
) -> list[dict[str, Any]]:
    """Return a record for each stage that the back end has. `notify` hears of any skipped."""
    about = {
        "backend": backend.name,
        "hardware": backend.hardware,
        "customers": customers,
        "population": population,
    }
    records = []
    with backend.active():
        for name in STAGES:
            try:
                stage = stage_of(name, backend, customers, population)
            except BackendError as error:
                if name != "compiled":  # which alone needs a compiler on this machine
                    raise
                notify(f"Skipping the compiled decoder: {error}")
                continue
            if stage:
                rate = rate_of(stage, seconds)
                records.append({**about, "stage": name, "unit": stage.unit, "per_second": rate})
    return records


def rate_of(stage: Stage, seconds: float) -> float:
    """Return the items a second, from the median of runs that together take about `seconds`."""
    times: list[float] = []
    while not times or sum(times) < seconds:
        began = time.perf_counter()
        stage.run()
        times.append(time.perf_counter() - began)
    return stage.items / float(np.median(times))


def _waiting_for(device: Device, queued: Stage) -> Stage:
    def run_and_wait() -> None:
        queued.run()
        device.synchronize()

    return replace(queued, run=run_and_wait)


def _generations(search: Search) -> Stage:
    """Return whole generations, with the host's part in them."""
    lineage = lineage_of(search)
    for _ in range(_GENERATIONS_TO_WARM):
        lineage.advance()
    generations = max(1, _READS * lineage.window) if isinstance(lineage, Lookahead) else 1

    def evolve() -> None:
        for _ in range(generations):
            lineage.advance()

    return Stage(evolve, generations * search.population.breeding.new_count)


def _compiled(backend: Backend, customers: int, population: int) -> Stage:
    program = program_of(tour_length(customers))
    problem = CustomProblem(program, customers, True, np.empty((0, customers), np.float32))
    settings = CustomSettings(seed=1, population=population).with_defaults()
    _, (search,) = problem.open(settings, backend, Clock())
    return _generations(search)


def _plain(name: str, backend: Backend, algorithm: PlainAlgorithm, settings: Settings) -> Stage:
    search, _ = algorithm.open(settings, backend, Clock())
    if name in ("generation", "tour"):
        return _generations(search)
    breeding, steps = settings.breeding(), count(1)
    search.step(0)

    def breed() -> tuple[Array, Array]:
        return search.population.breed(next(steps), breeding.elite_count, breeding.offspring_count)

    if name == "breed":
        return Stage(breed, breeding.new_count)
    if name == "rank":
        # Ranking swaps the two buffers, so both get real costs first.
        search.step(next(steps))
        return Stage(search.population.commit, breeding.population)
    keys, costs = breed()
    if runs_kernels(backend):
        decoder = DeviceDecoder(DeviceProblem(backend, algorithm.problem, None), name, len(keys))
        decoder(keys, costs)
        if name == "sort":
            return Stage(lambda: decoder.sort(keys, decoder.orders), len(keys))
        return Stage(lambda: decoder.price(decoder.orders, costs), len(keys))
    blocks = list(row_blocks(0, len(keys), keys.shape[1], lambda: None))
    if name == "sort":
        return Stage(lambda: [orders_of(keys[block]) for block in blocks], len(keys))
    orders = orders_of(keys[blocks[0]])
    return Stage(lambda: makespans(algorithm.problem, name, orders, lambda: None), len(orders))


def _improving(name: str, device: Device, algorithm: MemeticAlgorithm, population: int) -> Stage:
    """Return the stage that anneals good tours, enough of them to keep every team busy."""
    customers, parameters = algorithm.problem.customers, algorithm.parameters
    parameters = parameters.fitted(customers, population)
    cuts = Decompositions(parameters, algorithm.problem)
    cut = cuts.anneal if name == "anneal" else cuts.shorten
    rows = max(1, min(population, 4 * device.teams // cut.pieces))
    problem = DeviceProblem(device, algorithm.problem, algorithm.neighbours)
    local_search, steps = on_rough_tours(problem, cuts, rows), count()

    def seed() -> dict[str, int]:
        return {"low": 1, "high": 0, "island": 0, "step": next(steps)}

    local_search.lin_kernighan(seed(), parameters.tour_steps_with_drone * cut.movable, sweep=True)
    pieces, cooling = rows * cut.pieces, (parameters.mean_temperature,) * 2
    if name == "shorten":
        shorten = partial(local_search.lin_kernighan, steps=_STEPS, sweep=False)
        return Stage(lambda: shorten(seed()), pieces * _STEPS, "steps")
    return Stage(lambda: local_search.anneal(seed(), _MOVES, cooling), pieces * _MOVES, "moves")


def _ruin_and_recreate(device: Device, customers: int, population: int) -> Stage:
    """Return the ruin and recreate, with two drones on each truck, laid out as a run is."""
    trucks = 1 + customers // _CUSTOMERS_A_TRUCK
    encoding = FleetEncoding.of(uniform_instance(customers).with_options(trucks=trucks, drones=2))
    algorithm = FleetAlgorithm.prepared(encoding, lambda: None, None, None)
    hardware, rough = algorithm.hardware_of(device), algorithm.rough_plans(lambda: None)[0]
    layout = algorithm.layout_for(Settings(), hardware)
    rows = max(1, min(population, hardware.blocks // layout.subproblems))
    fleet = DeviceFleet(device, algorithm.problem, algorithm.near, algorithm.parameters)
    anneal = annealing_of(fleet, layout, rough, rows)
    rounds = _FLEET_STEPS * layout.trials
    return Stage(partial(anneal, rounds), rows * layout.subproblems * rounds, "rounds")
