"""The kernels that improve orders in place, and the scratch memory that they share."""

from typing import Any, NamedTuple

import numpy as np

from gpu_brkga.backends.launch.device import Launch, run_once
from gpu_brkga.backends.launch.routing import LABEL_BYTES, DeviceProblem
from gpu_brkga.backends.recipe import Recipe
from gpu_brkga.engine.search import Array

# Scratch per position, as each kernel's header states it.
_SHORTEN_NUMBERS, _JOURNAL, _OTHER_NUMBERS = 21, 1024, 6
# Positions times donors, which bounds the work of one launch of the crossover.
_CROSSED_PER_LAUNCH = 3000
_TEMPERATURE_UNIT = 65536
_GOLDEN = 0.6180339887498949

Seed = dict[str, int]


class Cut(NamedTuple):
    """A way to cut orders into stretches. See kernels/routing/stretch.cuh."""

    customers: int
    longest: int  # the most customers that move in one stretch
    margin: int

    @property
    def whole(self) -> bool:
        return self.customers <= self.longest

    @property
    def pieces(self) -> int:
        """How many full stretches an order is worth."""
        return 1 if self.whole else -(-self.customers // self.longest)

    @property
    def movable(self) -> int:
        return -(-self.customers // self.pieces)

    @property
    def length(self) -> int:
        return self.customers + 2 if self.whole else self.movable + 2 * self.margin

    def at(self, turn: int) -> dict[str, int]:
        """The cutting for a turn. Successive turns put their margins far apart."""
        if self.whole:
            return {"count": 1, "period": self.customers + 2, "margin": 1, "shift": 0}
        period = self.movable + self.margin
        shift = int(turn * _GOLDEN % 1 * period)
        count = (self.customers + 1 + shift) // period + 1
        return {"count": count, "period": period, "margin": self.margin, "shift": shift}


class Cuts:
    """The cut that each kernel works in, and the scratch that one team needs for any of them."""

    def __init__(self, recipe: Recipe, customers: int, has_drone: bool, symmetric: bool) -> None:
        self.shorten = Cut(customers, recipe.longest_tour_stretch, 1)
        self.anneal = Cut(customers, recipe.longest_stretch, 8)
        self.polish = Cut(customers, 24 if customers <= 24 else 18, 4)
        self.cross = self.anneal if has_drone else self.shorten
        self.labels = self.anneal.length * (4 if symmetric else 8) if has_drone else 1
        self.numbers = max(
            self.shorten.length * _SHORTEN_NUMBERS + _JOURNAL,
            max(self.anneal.length, self.polish.length) * _OTHER_NUMBERS,
        )

    def slots(self, rows: int, teams: int) -> int:
        """How many teams can be kept busy."""
        cut = self.cross
        return min(teams, rows * (1 if cut.whole else cut.pieces + 1))

    @property
    def bytes_per_team(self) -> int:
        return self.labels * LABEL_BYTES + self.numbers * 4


class Improver:
    """Works on `orders`, the new chromosomes of a step."""

    def __init__(self, problem: DeviceProblem, cuts: Cuts, orders: Array) -> None:
        self._problem, self._cuts, self.orders = problem, cuts, orders
        device = problem.device
        self._rows, length = orders.shape
        self._copies = device.empty((self._rows, length), np.int32)
        self._homes = device.empty((self._rows, length - 1), np.int32)
        self._slots = cuts.slots(self._rows, device.teams)
        self._workspace = {
            "labels": device.empty((self._slots, cuts.labels, LABEL_BYTES), np.uint8),
            "numbers": device.empty((self._slots, cuts.numbers), np.int32),
            "labels_each": cuts.labels,
            "numbers_each": cuts.numbers,
        }

    def inherit(self, seed: Seed, donors: int, **parentage: Any) -> None:
        """`parentage` is the rest of `InheritArgs` in kernels/inherit.cu."""
        customers = self._problem.customers
        whole = Cut(customers, customers, 1)
        donors *= self._cuts.cross.whole
        at_once = max(1, _CROSSED_PER_LAUNCH // customers)
        for first in range(0, max(1, donors), at_once):
            end = min(donors, first + at_once)
            self._run(
                "inherit",
                {"homes": self._homes, **whole.at(0)},
                customers * (0.01 + 2 * (end - first)),
                orders=self.orders,
                seed=seed,
                first_donor=first,
                end_donor=end,
                **parentage,
            )

    def shorten(self, seed: Seed, steps: int, sweep: bool) -> None:
        cutting = self._cut(self._cuts.shorten, seed)
        self._run(
            "shorten", cutting, 1.0 * steps, orders=self.orders, seed=seed, steps=steps, sweep=sweep
        )

    def anneal(self, seed: Seed, moves: int, heat: tuple[float, float]) -> None:
        """Anneal all customers, keeping whatever comes of it."""
        cut = self._cuts.anneal
        self._anneal(self._cut(cut, seed), self.orders, seed, moves, heat, cut.movable)

    def reheat(self, seed: Seed, moves: int, heat: tuple[float, float], region: int) -> None:
        """Anneal a region of each stretch, and keep the linked groups that gain."""
        cut = self._cuts.anneal
        cutting = self._cut(cut, seed)
        self._anneal(cutting, self._copies, seed, moves, heat, region)
        self._run(
            "keep_gains", cutting, 1.0 * cut.length, reheated=self._copies, orders=self.orders
        )

    def polish(self, seed: Seed, moves: int, heat: tuple[float, float]) -> None:
        cutting = self._cut(self._cuts.polish, seed)
        self._run(
            "polish",
            cutting,
            2.0 * moves,
            orders=self.orders,
            seed=seed,
            cooling=_cooling(moves, heat),
        )

    def write_keys(self, keys: Array) -> None:
        genes = self._problem.customers
        launch = Launch("write_keys", self._rows, 0.002 * genes)
        run_once(
            self._problem.device, launch, {"orders": self.orders, "keys": keys, "genes": genes}
        )

    def _anneal(
        self,
        cutting: dict[str, Any],
        results: Array,
        seed: Seed,
        moves: int,
        heat: tuple[float, float],
        region: int,
    ) -> None:
        self._run(
            "anneal",
            cutting,
            0.5 * moves,
            orders=self.orders,
            results=results,
            seed=seed,
            cooling=_cooling(moves, heat),
            region=region,
        )

    def _cut(self, cut: Cut, seed: Seed) -> dict[str, Any]:
        cutting = {"homes": self._homes, **cut.at(seed["step"])}
        if not cut.whole:
            run_once(
                self._problem.device,
                Launch("locate", self._rows * cutting["count"], 0.002 * cut.length),
                {
                    "orders": self.orders,
                    "copies": self._copies,
                    "cutting": cutting,
                    "nodes": cut.customers + 1,
                },
            )
        return cutting

    def _run(self, kernel: str, cutting: dict[str, Any], work: float, **arguments: Any) -> None:
        tasks = self._rows * cutting["count"]
        arguments.update(cutting=cutting, workspace=self._workspace)
        self._problem.device.run(
            self._problem.prepare(kernel, tasks, work, self._slots, **arguments)
        )


def _cooling(moves: int, heat: tuple[float, float]) -> dict[str, int]:
    start, end = (round(temperature * _TEMPERATURE_UNIT) for temperature in heat)
    return {"moves": moves, "from": start, "to": end}
