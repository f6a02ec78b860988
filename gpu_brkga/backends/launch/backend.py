"""A back end that runs the kernels on some Device."""

from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial

import numpy as np

from gpu_brkga.backends.launch.device import Device
from gpu_brkga.backends.launch.improvement import Cuts
from gpu_brkga.backends.launch.memetic import MemeticSearch
from gpu_brkga.backends.launch.plain import PreparedSearch
from gpu_brkga.backends.launch.population import DevicePopulation, sort_keys
from gpu_brkga.backends.launch.routing import (
    LABEL_BYTES,
    SPLIT_PART,
    DeviceDecoder,
    DeviceProblem,
    times_of,
)
from gpu_brkga.backends.memory import largest_population, require_fit
from gpu_brkga.backends.prepare.ticks import Tables
from gpu_brkga.backends.task import RoutingTask
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.search import Array, Population, Search
from gpu_brkga.engine.stopping import Clock


class KernelBackend:
    def __init__(self, name: str, device: Device, moves_per_second: float) -> None:
        self.name, self.device, self.moves_per_second = name, device, moves_per_second
        self.hardware, self.teams, self.xp = device.hardware, device.teams, device.xp

    def active(self) -> AbstractContextManager[object]:
        return self.device.active()

    def capacity(self, task: RoutingTask) -> int:
        return largest_population(partial(self._bytes_for, task), self.device.free_bytes())

    def search(self, task: RoutingTask, clock: Clock) -> Search:
        require_fit(
            task.breeding.population, partial(self._bytes_for, task), self.device.free_bytes()
        )
        has_drone = task.problem.has_drone
        kernels = [*DevicePopulation.KERNELS, DeviceDecoder.kernel_for(task.decoder, has_drone)]
        if task.neighbours:
            kernels += MemeticSearch.kernels_for(has_drone)
        self._get_ready(kernels, times_of(task.problem), clock)
        problem = DeviceProblem(self.device, task.problem, task.neighbours)
        if task.neighbours:
            return MemeticSearch(problem, task, clock)
        population = DevicePopulation(self.device, task.breeding, problem.customers)
        decoder = DeviceDecoder(problem, task.decoder, task.breeding.population)
        return PreparedSearch(population, decoder, task.start)

    def population(self, breeding: Breeding, genes: int, clock: Clock) -> Population:
        require_fit(
            breeding.population,
            lambda rows: (rows + 1) * (12 * genes + 40),
            self.device.free_bytes(),
        )
        self._get_ready(list(DevicePopulation.KERNELS), "", clock)
        return DevicePopulation(self.device, breeding, genes)

    def argsort(self, keys: Array) -> Array:
        orders = self.device.empty(keys.shape, np.int32)
        sort_keys(self.device, keys, orders)
        return orders

    def _get_ready(self, kernels: list[str], times: str, clock: Clock) -> None:
        clock.reserve(-self.device.compile(kernels, times))
        self.device.watch = clock.watch

    def _bytes_for(self, task: RoutingTask, rows: int) -> int:
        problem = task.problem
        length = problem.customers + 2
        new = replace(task.breeding, population=rows).new_count if task.neighbours else rows
        total = 100 * length + (8 * length**2 if isinstance(problem.times, Tables) else 0)
        total += (rows + 1) * (8 * length + 40) + new * 4 * length
        if DeviceDecoder.kernel_for(task.decoder, problem.has_drone) == "decode_split":
            total += (new if length > SPLIT_PART else min(new, self.teams)) * length * LABEL_BYTES
        if task.neighbours:
            cuts = Cuts(task.recipe, problem.customers, problem.has_drone, problem.symmetric)
            total += (rows + 1 + 2 * new) * 4 * length + cuts.slots(
                new, self.teams
            ) * cuts.bytes_per_team
        return total
