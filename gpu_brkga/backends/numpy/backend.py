"""The numpy back end."""

from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

import numpy as np

from gpu_brkga.backends.host import free_memory
from gpu_brkga.backends.memory import largest_population, require_fit
from gpu_brkga.backends.numpy.decoders import LONGEST_SORTIE, decode
from gpu_brkga.backends.numpy.memetic import NumpyMemeticSearch
from gpu_brkga.backends.numpy.population import NumpyPopulation, argsort
from gpu_brkga.backends.task import RoutingTask
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.search import Array, PlainSearch, Population, Search
from gpu_brkga.engine.stopping import Clock


class NumpyBackend:
    name, hardware, teams, moves_per_second = "numpy", "1 thread", 1, 2e4
    xp: Any = np

    def active(self) -> AbstractContextManager[object]:
        return nullcontext()

    def capacity(self, task: RoutingTask) -> int:
        return largest_population(partial(_bytes_for, task), free_memory())

    def search(self, task: RoutingTask, clock: Clock) -> Search:
        require_fit(task.breeding.population, partial(_bytes_for, task), free_memory())
        if task.neighbours:
            return NumpyMemeticSearch(task, clock.watch)
        population = NumpyPopulation(task.breeding, task.problem.customers, clock.watch)
        return PlainSearch(
            population, partial(decode, task.problem, task.decoder, clock.watch), task.start
        )

    def population(self, breeding: Breeding, genes: int, clock: Clock) -> Population:
        require_fit(breeding.population, lambda rows: (rows + 1) * (28 * genes + 40), free_memory())
        return NumpyPopulation(breeding, genes, clock.watch)

    def argsort(self, keys: Array) -> Array:
        return argsort(keys)


def _bytes_for(task: RoutingTask, rows: int) -> int:
    """The memetic search holds the split's tables for all its trial orders at once."""
    per_gene = 16 + (40 * LONGEST_SORTIE if task.neighbours else 0)
    return (rows + 1) * (task.problem.customers + 2) * per_gene
