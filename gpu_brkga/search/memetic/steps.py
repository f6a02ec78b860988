"""The memetic search on the kernels.

A population is founded by improving fresh chromosomes over many steps, which count as one
generation. Then each elite heads a family, whose children cross with other chromosomes and are
improved; the best of a family is its next elite. Ever fewer families breed, and when the last has
stopped gaining, the population is founded anew. The incumbent lives on as a donor.
"""

import math

import numpy as np

from gpu_brkga.devices.device import Dispatch, run_once
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.population import WORST_COST, Array, Keys, keys_of
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.search.memetic.decomposition import Decompositions
from gpu_brkga.search.memetic.local_search import LocalSearch, Seed
from gpu_brkga.search.memetic.parameters import Parameters
from gpu_brkga.search.population import DevicePopulation, sort_keys
from gpu_brkga.search.routing import DeviceDecoder, DeviceProblem
from gpu_brkga.search.settings import Settings

# Beyond this many customers a descent from random keys is too slow, and founders start from the
# rough tour that the numbering follows.
_MOST_FOR_RANDOM_START = 1100
# The first founding skips ahead rather than take more than this share of the time that is left.
_LATEST_FOUNDING = 0.95


class MemeticSearch:
    def __init__(
        self,
        problem: DeviceProblem,
        parameters: Parameters,
        settings: Settings,
        breeding: Breeding,
        start: Keys | None,
        clock: Clock,
    ) -> None:
        assert settings.decoder and settings.effort
        customers, device = problem.customers, problem.device
        self._problem, self._parameters, self._clock = problem, parameters, clock
        self._breeding, self._effort, self._start = breeding, settings.effort, start
        self.population = DevicePopulation(device, breeding, customers)
        self._decoder = DeviceDecoder(problem, settings.decoder, breeding.new_count)
        self._decompositions = Decompositions(
            parameters, customers, problem.has_drone, problem.symmetric
        )
        self._local_search = LocalSearch(problem, self._decompositions, self._decoder.orders)
        self._parents = device.empty((breeding.population + 1, customers + 2), np.int32)
        self._scores = device.empty((breeding.population,), np.int64)
        self._elites = breeding.elite_count
        self._small = problem.has_drone and customers <= parameters.polished_whole
        # Elsewhere same-stop sorties gain too little to search for, and the split finds enough.
        self._needs_same_stop = problem.on_host.rules["same_stop"] and problem.on_host.barred.any()
        # When, and at which stage, this process took up the annealing; when its last stage began.
        self._annealing_began: tuple[float, int, float] | None = None
        # stage: the founding's next step. age: generations since then. idle: those with no gain.
        self.memory = {
            "stage": 0,
            "age": 0,
            "idle": 0,
            "leader": WORST_COST,
            "hurried": 0,
            "foundings": 0,
        }

    @staticmethod
    def kernels_for(has_drone: bool) -> list[str]:
        """What it dispatches, besides the population's and the decoder's kernels."""
        for_drone = ["anneal", "keep_gains", "polish"] if has_drone else []
        return [
            "select_survivors",
            "crossover",
            "locate",
            "lin_kernighan",
            "write_keys",
            *for_drone,
        ]

    def step(self, number: int) -> bool:
        memory = self.memory
        stages = self._shortenings + self._annealings
        if memory["stage"] < stages:
            stage = (
                memory["stage"] if memory["foundings"] else self._hurried(memory["stage"], stages)
            )
            memory["leader"] = self._found(number, stage)
            memory["hurried"] |= stage != memory["stage"]
            memory["stage"] = stage + 1
            return stage + 1 == stages
        families = self._families(memory["age"])
        earlier = self._families(memory["age"] - 1) if memory["age"] else 0
        leader = self._breed(number, families, earlier)
        memory["idle"] = 0 if leader < memory["leader"] or families > 1 else memory["idle"] + 1
        memory.update(age=memory["age"] + 1, leader=leader)
        if self._decompositions.cross.whole and memory["idle"] >= self._patience:
            memory.update(stage=0, age=0, idle=0, foundings=memory["foundings"] + 1)
        return True

    @property
    def _shortenings(self) -> int:
        steps = self._parameters.founding_steps * self._decompositions.shorten.movable
        return max(
            math.ceil(steps / self._parameters.steps_per_dispatch),
            1 if self._decompositions.shorten.whole else 4,
        )

    @property
    def _annealings(self) -> int:
        if not self._problem.has_drone:
            return 0
        moves = self._effort * self._decompositions.anneal.movable
        return 1 if self._small else math.ceil(moves / self._parameters.moves_per_dispatch)

    @property
    def _patience(self) -> int:
        """How many generations may gain nothing: at least as much work as a new founding."""
        parameters, customers = self._parameters, self._problem.customers
        reheat = parameters.region_for(customers) * parameters.region_moves
        founding = self._effort * customers if self._annealings > 1 else 0
        return max(self._generations_for(parameters.patience), founding // reheat)

    def _generations_for(self, children_per_region: float) -> int:
        parameters, problem = self._parameters, self._problem
        region = (
            parameters.region_for(problem.customers)
            if problem.has_drone
            else parameters.tour_region
        )
        regions = max(1, self._decompositions.cross.movable / region)
        return max(2, math.ceil(children_per_region * regions / self._breeding.new_count))

    def _families(self, age: int) -> int:
        most = min(self._elites, self._breeding.new_count)
        return max(1, most >> min(30, age // self._generations_for(self._parameters.race)))

    def _hurried(self, stage: int, stages: int) -> int:
        """The stage to do next: a later one if the annealing would else be cut off while hot."""
        if stage < self._shortenings or self._clock.limit is None:
            self._annealing_began = None
            return stage
        now = self._clock.seconds
        began, first, before = self._annealing_began or (now, stage, now)
        self._annealing_began = (began, first, now)
        # The share of the time that will be gone after a stage as long as the last.
        used = (2 * now - before - began) / max(
            _LATEST_FOUNDING * (self._clock.limit - began), 1e-9
        )
        # Hot stages are the slow ones, so the first may fall behind an even pace.
        return min(stages - 1, max(stage, first + int(used**1.5 * (stages - first)) - 1))

    def _found(self, number: int, stage: int) -> int:
        population, parameters, local_search = self.population, self._parameters, self._local_search
        start = self._start if number < self._shortenings else None
        keys, costs = population.redraft() if stage else population.breed(number, 0, 0)
        if stage == 0 and start is not None:
            # The first elite keeps the start as it is, while the founders rework it.
            population.assign(keys, start)
            self._decoder(keys[:1], costs[:1])
        elif stage == 0 and self._problem.customers > _MOST_FOR_RANDOM_START:
            population.assign(keys[self._elites :], keys_of(np.arange(self._problem.customers)))
        sort_keys(self._problem.device, keys[self._elites :], local_search.orders)
        seed = population.seed(number)
        if stage < self._shortenings:
            steps = min(
                parameters.steps_per_dispatch, parameters.founding_steps * self._problem.customers
            )
            if start is None or not self._problem.has_drone:
                local_search.lin_kernighan(seed, steps, sweep=True)
        elif self._small:
            local_search.polish(
                seed,
                parameters.polish_moves * self._problem.customers,
                (2 * parameters.polish_heat, 0),
            )
        else:
            done, count = stage - self._shortenings, self._annealings
            moves = math.ceil(self._effort * self._decompositions.anneal.movable / count)
            local_search.anneal(
                seed, moves, (self._heat(done / count), self._heat((done + 1) / count))
            )
        self._write_back(keys, costs)
        return population.commit()

    def _heat(self, done: float) -> float:
        parameters = self._parameters
        # A brief annealing could not cool a melted tour again.
        chill = parameters.founding_chill
        heat = max(
            chill, parameters.founding_heat * min(1, self._effort / parameters.melting_effort)
        )
        return heat * (chill / heat) ** done

    def _breed(self, number: int, families: int, earlier_families: int) -> int:
        population, parameters, local_search = self.population, self._parameters, self._local_search
        customers, seed = self._problem.customers, population.seed(number)
        self._crossover(seed, families, earlier_families)
        if not self._problem.has_drone:
            local_search.lin_kernighan(
                seed, min(parameters.steps_per_dispatch, 50 * customers), sweep=False
            )
        elif not self._small:
            region = parameters.region_for(customers)
            local_search.reheat(
                seed,
                region * parameters.region_moves,
                (parameters.region_heat, parameters.region_chill),
                region,
            )
        if self._small or self._needs_same_stop:
            moves = parameters.polish_moves * self._decompositions.polish.movable
            local_search.polish(seed, moves, (parameters.polish_heat, 0))
        keys, costs = population.breed(number, self._elites, 0)
        self._write_back(keys, costs)
        run_once(
            self._problem.device,
            Dispatch("select_survivors", self._elites, 0.01 * keys.shape[0]),
            {
                "costs": costs,
                "scores": self._scores,
                "population": keys.shape[0],
                "elites": self._elites,
                "families": families,
            },
        )
        return population.commit(self._scores)

    def _crossover(self, seed: Seed, families: int, earlier_families: int) -> None:
        """`earlier_families` bred the population's children, and is 0 if those are founders."""
        population, parameters, customers = (
            self.population,
            self._parameters,
            self._problem.customers,
        )
        breeding = self._breeding
        if not self._decompositions.cross.whole:
            siblings = others = 0
        elif earlier_families:
            siblings = min(parameters.siblings, math.ceil(breeding.new_count / earlier_families))
            others = parameters.donors
        else:
            siblings, others = 0, min(parameters.first_donors, breeding.population + 1)
        sort_keys(self._problem.device, population.keys, self._parents)
        self._local_search.crossover(
            seed,
            siblings + others,
            parents=self._parents,
            costs=population.costs,
            ranking=population.ranking,
            population=breeding.population,
            elites=self._elites,
            families=families,
            earlier_families=earlier_families,
            siblings=siblings,
            largest_component=customers + 1
            if families == 1
            else int(parameters.largest_component * customers),
        )

    def _write_back(self, keys: Array, costs: Array) -> None:
        self._local_search.write_keys(keys[self._elites :])
        self._decoder.price(self._local_search.orders, costs[self._elites :])
