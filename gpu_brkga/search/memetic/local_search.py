"""The kernels that improve orders in place, and the scratch memory that they share."""

from typing import Any

import numpy as np

from gpu_brkga.devices.device import Dispatch, run_once
from gpu_brkga.engine.population import Array
from gpu_brkga.search.memetic.decomposition import Decomposition, Decompositions
from gpu_brkga.search.routing import LABEL_BYTES, DeviceProblem

# Positions times donors, which bounds the work of one dispatch of the crossover.
_CROSSED_PER_DISPATCH = 3000
_TEMPERATURE_UNIT = 65536

Seed = dict[str, int]


class LocalSearch:
    """Works on `orders`, the new chromosomes of a step."""

    def __init__(
        self, problem: DeviceProblem, decompositions: Decompositions, orders: Array
    ) -> None:
        self._problem, self._decompositions, self.orders = problem, decompositions, orders
        device = problem.device
        self._rows, length = orders.shape
        self._copies = device.empty((self._rows, length), np.int32)
        self._homes = device.empty((self._rows, length - 1), np.int32)
        self._slots = decompositions.slots(self._rows, device.teams)
        self._workspace = {
            "labels": device.empty((self._slots, decompositions.labels, LABEL_BYTES), np.uint8),
            "numbers": device.empty((self._slots, decompositions.numbers), np.int32),
            "labels_each": decompositions.labels,
            "numbers_each": decompositions.numbers,
        }

    def crossover(self, seed: Seed, donors: int, **parentage: Any) -> None:
        """`parentage` is the rest of `CrossoverArgs` in kernels/memetic/crossover.cu."""
        customers = self._problem.customers
        whole = Decomposition(customers, customers, 1)
        at_once = max(1, _CROSSED_PER_DISPATCH // customers)
        for first in range(0, max(1, donors), at_once):
            end = min(donors, first + at_once)
            self._run(
                "crossover",
                {"homes": self._homes, **whole.at(0)},
                customers * (0.01 + 2 * (end - first)),
                orders=self.orders,
                seed=seed,
                first_donor=first,
                end_donor=end,
                **parentage,
            )

    def lin_kernighan(self, seed: Seed, steps: int, sweep: bool) -> None:
        decomposition = self._cut(self._decompositions.shorten, seed)
        self._run(
            "lin_kernighan",
            decomposition,
            1.0 * steps,
            orders=self.orders,
            seed=seed,
            steps=steps,
            sweep=sweep,
        )

    def anneal(self, seed: Seed, moves: int, heat: tuple[float, float]) -> None:
        """Anneal all customers, keeping whatever comes of it."""
        cut = self._decompositions.anneal
        self._anneal(self._cut(cut, seed), self.orders, seed, moves, heat, cut.movable)

    def reheat(self, seed: Seed, moves: int, heat: tuple[float, float], region: int) -> None:
        """Anneal a region of each stretch, and keep the components that gain."""
        cut = self._decompositions.anneal
        decomposition = self._cut(cut, seed)
        self._anneal(decomposition, self._copies, seed, moves, heat, region)
        self._run(
            "keep_gains", decomposition, 1.0 * cut.length, reheated=self._copies, orders=self.orders
        )

    def polish(self, seed: Seed, moves: int, heat: tuple[float, float]) -> None:
        decomposition = self._cut(self._decompositions.polish, seed)
        self._run(
            "polish",
            decomposition,
            2.0 * moves,
            orders=self.orders,
            seed=seed,
            cooling=_cooling(moves, heat),
        )

    def write_keys(self, keys: Array) -> None:
        genes = self._problem.customers
        dispatch = Dispatch("write_keys", self._rows, 0.002 * genes)
        run_once(
            self._problem.device, dispatch, {"orders": self.orders, "keys": keys, "genes": genes}
        )

    def _anneal(
        self,
        decomposition: dict[str, Any],
        results: Array,
        seed: Seed,
        moves: int,
        heat: tuple[float, float],
        region: int,
    ) -> None:
        self._run(
            "anneal",
            decomposition,
            0.5 * moves,
            orders=self.orders,
            results=results,
            seed=seed,
            cooling=_cooling(moves, heat),
            region=region,
        )

    def _cut(self, cut: Decomposition, seed: Seed) -> dict[str, Any]:
        decomposition = {"homes": self._homes, **cut.at(seed["step"])}
        if not cut.whole:
            run_once(
                self._problem.device,
                Dispatch("locate", self._rows * decomposition["count"], 0.002 * cut.length),
                {
                    "orders": self.orders,
                    "copies": self._copies,
                    "decomposition": decomposition,
                    "nodes": cut.customers + 1,
                },
            )
        return decomposition

    def _run(
        self, kernel: str, decomposition: dict[str, Any], work: float, **arguments: Any
    ) -> None:
        items = self._rows * decomposition["count"]
        arguments.update(decomposition=decomposition, workspace=self._workspace)
        self._problem.device.run(self._problem.pack(kernel, items, work, self._slots, **arguments))


def _cooling(moves: int, heat: tuple[float, float]) -> dict[str, int]:
    start, end = (round(temperature * _TEMPERATURE_UNIT) for temperature in heat)
    return {"moves": moves, "from": start, "to": end}
