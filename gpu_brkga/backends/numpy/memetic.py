"""A simple memetic search, for machines with no compiler.

Founders and mutants are shortened as truck tours. Every other child is an elite, shaken by a random
move if the instance is small. With a drone, all then descend by moves that are priced by a split.
"""

from collections.abc import Callable

import numpy as np

from gpu_brkga.backends.numpy.decoders import makespans, orders_of
from gpu_brkga.backends.numpy.local_search import LocalSearch
from gpu_brkga.backends.numpy.population import NumpyPopulation
from gpu_brkga.backends.task import RoutingTask
from gpu_brkga.engine.search import keys_of

# Beyond this many customers, a start from random keys cannot catch up.
_MOST_FOR_MUTANTS = 30


class NumpyMemeticSearch:
    def __init__(self, task: RoutingTask, watch: Callable[[], None]) -> None:
        self.population = NumpyPopulation(task.breeding, task.problem.customers, watch)
        self.memory: dict[str, int] = {}
        self._task, self._watch = task, watch

    def step(self, number: int) -> bool:
        task, breeding, problem = self._task, self._task.breeding, self._task.problem
        assert task.neighbours
        random = np.random.default_rng([breeding.seed, breeding.island, number])
        search = LocalSearch(problem, task.neighbours.near, random, self._watch)
        small = problem.customers <= _MOST_FOR_MUTANTS
        elites = breeding.elite_count if number else 0
        keys, costs = self.population.breed(number, elites, 0)
        new = keys[elites:]
        heirs = slice(None, None, 2 if small else 1)
        if number:
            new[heirs] = keys[random.integers(elites, size=len(new[heirs]))]
        elif task.start is not None:
            new[:] = task.start
        elif not small:
            new[heirs] = keys_of(np.arange(problem.customers))
        orders = orders_of(new)
        if number and (small or not problem.has_drone):
            orders[heirs] = search.shaken(search.shaken(orders[heirs]))
        if not problem.has_drone or (number == 0 and task.start is None):
            orders = search.shortened(orders)
        else:
            orders = search.descended(orders)
        new[:] = keys_of(orders[:, 1:-1] - 1)
        costs[elites:] = makespans(problem, task.decoder, orders, self._watch)
        self.population.commit()
        return True
