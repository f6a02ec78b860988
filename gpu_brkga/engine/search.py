"""What the engine asks of a back end, and the plain BRKGA built on that."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.engine.breeding import KEY_BITS, Breeding

# A NumPy or a CuPy array, according to the back end.
Array = Any
Keys = NDArray[np.float32]
# Fills in the costs of some rows of keys.
Decode = Callable[[Array, Array], None]

WORST_COST = 2**63 - 1


class Abandoned(Exception):
    """Raised inside a step to end it early. The population stays as it was before the step."""


@dataclass(frozen=True, eq=False, repr=False)
class Generation:
    """A population on the host. The keys have one more row, the champion's: the best ever."""

    keys: Keys
    costs: NDArray[np.int64]
    ranking: NDArray[np.int32]
    champion_cost: int

    @classmethod
    def blank(cls, rows: int, genes: int) -> "Generation":
        """The population before the first step."""
        keys, costs = np.zeros((rows + 1, genes), dtype=np.float32), np.full(rows, WORST_COST)
        return cls(keys, costs, np.arange(rows, dtype=np.int32), WORST_COST)


class Population(Protocol):
    """Chromosomes where the back end keeps them. A step fills a draft, then commits it."""

    breeding: Breeding
    champion_cost: int

    def breed(self, step: int, elites: int, offspring: int) -> tuple[Array, Array]:
        """Draft the best `elites`, then offspring, then mutants. Return the keys and the costs."""

    def assign(self, rows: Array, keys: Keys) -> None:
        """Set rows of the draft to the same keys from the host."""

    def commit(self) -> int:
        """Rank the draft and make it the population. Return the leader's cost."""

    def champion(self) -> Keys: ...

    def save(self) -> Generation: ...

    def load(self, generation: Generation) -> None: ...


class Search(Protocol):
    """Makes generations in steps of bounded work. `memory` and the population are all its state."""

    memory: dict[str, int]

    @property
    def population(self) -> Population: ...

    def step(self, number: int) -> bool:
        """Do the step of that number. Return whether it completed a generation."""


class PlainSearch:
    """Algorithm 1 of the paper. Elites keep their costs and are not decoded again."""

    def __init__(self, population: Population, decode: Decode, start: Keys | None = None) -> None:
        self.population = population
        self.memory: dict[str, int] = {}
        self._decode = decode
        self._start = start

    def step(self, number: int) -> bool:
        if number:
            self._renew(number)
        else:
            keys, costs = self.population.breed(number, 0, 0)
            if self._start is not None:
                self.population.assign(keys[:1], self._start)
            self._decode(keys, costs)
        self.population.commit()
        return True

    def _renew(self, number: int) -> None:
        """Draft the next generation, with its costs."""
        breeding = self.population.breeding
        keys, costs = self.population.breed(number, breeding.elite_count, breeding.offspring_count)
        self._decode(keys[breeding.elite_count :], costs[breeding.elite_count :])


def keys_of(orders: NDArray[np.integer]) -> Keys:
    """Evenly spaced keys whose argsort along the last axis is `orders`."""
    genes = orders.shape[-1]
    keys = np.empty(orders.shape, dtype=np.float32)
    spaced = np.arange(genes) * ((1 << KEY_BITS) // genes) / (1 << KEY_BITS)
    np.put_along_axis(keys, orders, spaced, axis=-1)
    return keys
