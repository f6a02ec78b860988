"""The phases of the fleet search, on the kernels."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_brkga.devices.device import on_device
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.population import Keys
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.search.device_population import DevicePopulation
from gpu_brkga.search.fleet.layout import Layout
from gpu_brkga.search.fleet.operators import (
    MOST_KERNEL_STEPS,
    RECORDING_SHARE,
    Annealing,
    FleetOperators,
)
from gpu_brkga.search.fleet.penalties import Penalties
from gpu_brkga.search.fleet.plans import DeviceFleet, Plans
from gpu_brkga.search.fleet.shortening import Shortener
from gpu_brkga.search.memetic.local_search import Seed
from gpu_brkga.search.scheduler import Phases, ScheduledSearch

# The steps of an initialisation in a checkpoint of version 2: for up to 20 customers, and for more.
_FEW_CUSTOMERS, _FEW_STEPS, _USUAL_STEPS = 20, 3, 20
# The shares of an initialisation after which giant tours join it, and no overload is left.
_TOURS_JOIN_AT, _LENIENT_UNTIL = 0.7, 0.8


class Starts(NamedTuple):
    """What initial solutions begin from, besides random keys."""

    given: Keys | None  # the user's plan
    rough: Keys | None  # where random keys would never catch up, or come to the right vehicles
    # Plans from the search for one truck, for a seed, an effort and any plan to start from.
    from_tours: Callable[[int, int, Keys | None], list[Keys]] | None


class FleetSearch(ScheduledSearch):
    def __init__(
        self,
        fleet: DeviceFleet,
        layout: Layout,
        breeding: Breeding,
        effort: int,
        starts: Starts,
        clock: Clock,
    ) -> None:
        self._fleet, self._layout, self._parameters = fleet, layout, fleet.parameters
        self._breeding, self._effort, self._starts = breeding, effort, starts
        self._elites, self._count = breeding.elite_count, fleet.problem.count
        self._parents = Plans(fleet, breeding.population + 1)
        self._operators = FleetOperators(fleet, layout, breeding.new_count)
        self._whole = layout.subproblems == 1
        # Whether the children are siblings: one plan, which each of them reworks in its own way.
        self._siblings = not self._whole and self._parameters.crossover_rate > 0
        self._in_hand = -1  # the step for which the children's buffers already hold the right plans
        self._first_row = on_device(fleet.device, np.zeros(1, np.int32))
        rounds = math.ceil(effort * self._count / layout.subproblems)
        self._steps = max(
            self._parameters.steps_for(effort, self._whole),
            rounds // (MOST_KERNEL_STEPS * layout.trials),
        )
        self._rounds = math.ceil(rounds / self._steps)
        parameters, injections = self._parameters, []
        self._shortener = (
            Shortener(self._operators.children, self._steps, rounds / layout.trials)
            if parameters.shortenings
            else None
        )
        if starts.from_tours:
            injections.append(max(1, int(_TOURS_JOIN_AT * self._steps)) if self._whole else 1)
            if parameters.reanneal_temperature and self._whole:
                injections.append(self._steps - 1)
        phases = Phases(
            self._steps,
            1,
            parameters.initial_share_for(layout.subproblems),
            not self._whole,
            parameters.halving_interval * self._count,
            parameters.restart_after * self._count,
            injections=injections,
        )
        super().__init__(
            DevicePopulation(fleet.device, breeding, fleet.problem.genes), phases, clock
        )

    @property
    def memory(self) -> dict[str, int]:
        return {**super().memory, "steps": self._steps, **self._operators.penalties.stored()}

    @memory.setter
    def memory(self, stored: dict[str, int]) -> None:
        operators, state = self._operators, self.restore(stored)
        self._in_hand = -1
        if "steps" in stored:
            least, most = operators.least_penalties, operators.most_penalties
            operators.penalties, steps = Penalties.restored(stored, least, most), stored["steps"]
        else:
            steps = _FEW_STEPS if self._count <= _FEW_CUSTOMERS else _USUAL_STEPS
            steps = min(steps, self._effort)
        state.initial_steps = min(math.ceil(state.initial_steps * self._steps / steps), self._steps)

    def _cooled(self, done: float) -> tuple[float, float]:
        """Return the temperature, and the width of the makespan's soft maximum, when a share `done`
        of the initialisation is over."""
        parameters = self._parameters
        brevity = min(1, self._effort / parameters.melting_effort) ** 0.5
        hottest = max(parameters.start_temperature * brevity, parameters.end_temperature)
        temperature = hottest * (parameters.end_temperature / hottest) ** done
        width = parameters.start_width * (parameters.end_width / parameters.start_width) ** done
        # Rounded, since powers differ between libraries in their last bits.
        return round(temperature, 6), round(width, 6)

    def initialise(self, number: int, step: int) -> int:
        population, operators, elites = self.population, self._operators, self._elites
        seed = population.seed(number)
        in_hand, self._in_hand = self._in_hand == number, -1
        if step:
            if not in_hand:
                self._select(seed)
            keys, costs = population.redraft()
        else:
            keys, costs = population.breed(number, 0, 0)
            if self._starts.given is not None and number == 0:
                # The first elite keeps the start as it is, while the initial solutions rework it.
                population.assign(keys, self._starts.given)
                self._parents.read(keys[:1], costs[:1])
            elif self._starts.rough is not None:
                # Half of a population of whole plans starts from random keys, for its variety.
                spared = self._breeding.new_count // 2 if self._whole else 0
                population.assign(keys[elites + spared :], self._starts.rough)
            operators.children.read(keys[elites:])
        if self._shortener and step in self._shortener.due:
            self._shortener.shorten(seed)
        (hot, width), (cool, _) = (self._cooled(at / self._steps) for at in (step, step + 1))
        lenience = self._parameters.lenience * max(0, 1 - (step + 1) / self._steps / _LENIENT_UNTIL)
        recording_share = 1 if step + 1 == self._steps else RECORDING_SHARE
        operators.ruin_and_recreate(
            seed,
            Annealing(
                self._rounds,
                (hot, cool),
                width,
                recording_share,
                lenience,
                pruning=2 * step >= self._steps,
                siblings=self._siblings,
            ),
        )
        learnt = operators.learnt_penalties()
        if step + 1 == self._steps:
            operators.repair(seed)
        operators.children.write(keys[elites:], costs[elites:])
        best = population.commit()
        operators.penalties = learnt
        if self._siblings and step + 1 < self._steps:
            self._in_hand = number + 1
        return best

    def _select(self, seed: Seed) -> None:
        """Make the children copies of the best initial solutions or, in a decomposed search, of the
        best one."""
        population, parents = self.population, self._parents
        if self._whole:
            parents.read(population.keys)
            survivors = math.ceil(self._parameters.survivor_share * self._breeding.new_count)
            self._operators.cross(seed, parents, population.ranking, survivors, donors=0)
        else:
            costs = self._fleet.device.download(population.costs)
            best = self._elites + int(costs[self._elites :].argmin())
            parents.read(population.keys[best : best + 1])
            self._operators.cross(seed, parents, self._first_row, 1, donors=0)

    def inject(self, number: int, step: int, earlier: int) -> None:
        """Repair giant tours, and let the best replace worse solutions. The first injection makes
        new tours, and the second anneals the best plan as one."""
        assert self._starts.from_tours
        population, breeding, children = self.population, self._breeding, self._operators.children
        device, rows = self._fleet.device, breeding.new_count
        seed = (breeding.seed + number + (breeding.island << 20)) % 2**64
        ranking = device.download(population.ranking).tolist()
        standing = device.download(population.costs)
        leader = device.download(population.keys[ranking[0]]) if earlier else None
        newcomers = self._starts.from_tours(
            seed, self._effort // len(self._phases.injections), leader
        )
        worst = [row for row in ranking[::-1] if row >= self._elites]
        keys, costs = (array[self._elites :] for array in population.redraft())
        temperature, width = self._cooled(step / self._steps)
        repairing = Annealing(
            math.ceil(self._rounds * rows / max(rows, len(newcomers) / 2)),
            (temperature if self._whole else 0, 0),
            width,
        )
        repaired: list[tuple[int, Keys]] = []
        for first in range(0, len(newcomers), rows):
            batch = [newcomers[(first + row) % len(newcomers)] for row in range(rows)]
            device.upload(keys, np.stack(batch))
            children.read(keys)
            self._operators.ruin_and_recreate(population.seed(number), repairing)
            children.write(keys, costs)
            repaired += zip(device.download(costs).tolist(), device.download(keys), strict=True)
        repaired.sort(key=lambda pair: pair[0])
        keys, costs = population.redraft()
        for row, (cost, newcomer) in zip(worst[: math.ceil(rows / 2)], repaired, strict=False):
            if cost < standing[row]:
                population.assign(keys[row : row + 1], newcomer)
        children.read(keys[self._elites :], costs[self._elites :])
        population.commit()

    def breed(self, number: int, families: int, earlier_families: int) -> int:
        population, parameters, operators = self.population, self._parameters, self._operators
        seed, donors = population.seed(number), self._elites if self._whole else 0
        self._parents.read(population.keys)
        operators.cross(seed, self._parents, population.ranking, families, donors)
        rounds = min(parameters.child_rounds, parameters.child_rounds * self._count // 50)
        temperature = (parameters.child_temperature, 0)
        operators.ruin_and_recreate(
            seed,
            Annealing(
                rounds,
                temperature,
                parameters.end_width,
                focused=True,
                pruning=True,
                siblings=self._siblings,
            ),
        )
        learnt = operators.learnt_penalties()
        operators.repair(seed)
        keys, costs = population.breed(number, self._elites, 0)
        operators.children.write(keys[self._elites :], costs[self._elites :])
        best = population.commit_families(families)
        operators.penalties = learnt
        return best
