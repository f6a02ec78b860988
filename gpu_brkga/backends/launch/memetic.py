"""The memetic search on the kernels.

A population is founded by improving fresh chromosomes over many steps, which count as one
generation. Then each elite heads a family, whose children cross with other chromosomes and are
improved; the best of a family is its next elite. Ever fewer families breed, and when the last has
stopped gaining, the population is founded anew. The champion lives on as a donor.
"""

import math

import numpy as np

from gpu_brkga.backends.launch.device import Launch, run_once
from gpu_brkga.backends.launch.improvement import Cuts, Improver, Seed
from gpu_brkga.backends.launch.population import DevicePopulation, sort_keys
from gpu_brkga.backends.launch.routing import DeviceDecoder, DeviceProblem
from gpu_brkga.backends.task import RoutingTask
from gpu_brkga.engine.search import WORST_COST, Array, keys_of
from gpu_brkga.engine.stopping import Clock

# Beyond this many customers a descent from random keys is too slow, and founders start from the
# rough tour that the numbering follows.
_MOST_FOR_RANDOM_START = 1100
# The first founding skips ahead rather than take more than this share of the time that is left.
_LATEST_FOUNDING = 0.95


class MemeticSearch:
    def __init__(self, problem: DeviceProblem, task: RoutingTask, clock: Clock) -> None:
        breeding, customers, device = task.breeding, problem.customers, problem.device
        self._problem, self._task, self._recipe, self._clock = problem, task, task.recipe, clock
        self.population = DevicePopulation(device, breeding, customers)
        self._decoder = DeviceDecoder(problem, task.decoder, breeding.new_count)
        self._cuts = Cuts(task.recipe, customers, problem.has_drone, problem.symmetric)
        self._improver = Improver(problem, self._cuts, self._decoder.orders)
        self._parents = device.empty((breeding.population + 1, customers + 2), np.int32)
        self._scores = device.empty((breeding.population,), np.int64)
        self._elites = breeding.elite_count
        self._small = problem.has_drone and customers <= task.recipe.polished_whole
        # Elsewhere same-stop sorties gain too little to search for, and the split finds enough.
        self._needs_same_stop = task.problem.rules["same_stop"] and task.problem.barred.any()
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
        """What it launches, besides the population's and the decoder's kernels."""
        for_drone = ["anneal", "keep_gains", "polish"] if has_drone else []
        return ["crowd", "inherit", "locate", "shorten", "write_keys", *for_drone]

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
        if self._cuts.cross.whole and memory["idle"] >= self._patience:
            memory.update(stage=0, age=0, idle=0, foundings=memory["foundings"] + 1)
        return True

    @property
    def _shortenings(self) -> int:
        steps = self._recipe.founding_steps * self._cuts.shorten.movable
        return max(
            math.ceil(steps / self._recipe.steps_per_launch), 1 if self._cuts.shorten.whole else 4
        )

    @property
    def _annealings(self) -> int:
        if not self._problem.has_drone:
            return 0
        moves = self._task.effort * self._cuts.anneal.movable
        return 1 if self._small else math.ceil(moves / self._recipe.moves_per_launch)

    @property
    def _patience(self) -> int:
        """How many generations may gain nothing: at least as much work as a new founding."""
        recipe, customers = self._recipe, self._problem.customers
        reheat = recipe.region_for(customers) * recipe.region_moves
        founding = self._task.effort * customers if self._annealings > 1 else 0
        return max(self._generations_for(recipe.patience), founding // reheat)

    def _generations_for(self, children_per_region: float) -> int:
        recipe, problem = self._recipe, self._problem
        region = recipe.region_for(problem.customers) if problem.has_drone else recipe.tour_region
        regions = max(1, self._cuts.cross.movable / region)
        return max(2, math.ceil(children_per_region * regions / self._task.breeding.new_count))

    def _families(self, age: int) -> int:
        most = min(self._elites, self._task.breeding.new_count)
        return max(1, most >> min(30, age // self._generations_for(self._recipe.race)))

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
        population, recipe, improver = self.population, self._recipe, self._improver
        start = self._task.start if number < self._shortenings else None
        keys, costs = population.redraft() if stage else population.breed(number, 0, 0)
        if stage == 0 and start is not None:
            # The first elite keeps the start as it is, while the founders rework it.
            population.assign(keys, start)
            self._decoder(keys[:1], costs[:1])
        elif stage == 0 and self._problem.customers > _MOST_FOR_RANDOM_START:
            population.assign(keys[self._elites :], keys_of(np.arange(self._problem.customers)))
        sort_keys(self._problem.device, keys[self._elites :], improver.orders)
        seed = population.seed(number)
        if stage < self._shortenings:
            steps = min(recipe.steps_per_launch, recipe.founding_steps * self._problem.customers)
            if start is None or not self._problem.has_drone:
                improver.shorten(seed, steps, sweep=True)
        elif self._small:
            improver.polish(
                seed, recipe.polish_moves * self._problem.customers, (2 * recipe.polish_heat, 0)
            )
        else:
            done, count = stage - self._shortenings, self._annealings
            moves = math.ceil(self._task.effort * self._cuts.anneal.movable / count)
            improver.anneal(seed, moves, (self._heat(done / count), self._heat((done + 1) / count)))
        self._write_back(keys, costs)
        return population.commit()

    def _heat(self, done: float) -> float:
        recipe = self._recipe
        # A brief annealing could not cool a melted tour again.
        chill = recipe.founding_chill
        heat = max(chill, recipe.founding_heat * min(1, self._task.effort / recipe.melting_effort))
        return heat * (chill / heat) ** done

    def _breed(self, number: int, families: int, earlier_families: int) -> int:
        population, recipe, improver = self.population, self._recipe, self._improver
        customers, seed = self._problem.customers, population.seed(number)
        self._inherit(seed, families, earlier_families)
        if not self._problem.has_drone:
            improver.shorten(seed, min(recipe.steps_per_launch, 50 * customers), sweep=False)
        elif not self._small:
            region = recipe.region_for(customers)
            improver.reheat(
                seed,
                region * recipe.region_moves,
                (recipe.region_heat, recipe.region_chill),
                region,
            )
        if self._small or self._needs_same_stop:
            moves = recipe.polish_moves * self._cuts.polish.movable
            improver.polish(seed, moves, (recipe.polish_heat, 0))
        keys, costs = population.breed(number, self._elites, 0)
        self._write_back(keys, costs)
        run_once(
            self._problem.device,
            Launch("crowd", self._elites, 0.01 * keys.shape[0]),
            {
                "costs": costs,
                "scores": self._scores,
                "population": keys.shape[0],
                "elites": self._elites,
                "families": families,
            },
        )
        return population.commit(self._scores)

    def _inherit(self, seed: Seed, families: int, earlier_families: int) -> None:
        """`earlier_families` bred the population's children, and is 0 if those are founders."""
        population, recipe, customers = self.population, self._recipe, self._problem.customers
        breeding = self._task.breeding
        if earlier_families:
            siblings = min(recipe.siblings, math.ceil(breeding.new_count / earlier_families))
            others = recipe.donors
        else:
            siblings, others = 0, min(recipe.first_donors, breeding.population + 1)
        sort_keys(self._problem.device, population.keys, self._parents)
        self._improver.inherit(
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
            largest_group=customers + 1 if families == 1 else int(recipe.largest_group * customers),
        )

    def _write_back(self, keys: Array, costs: Array) -> None:
        self._improver.write_keys(keys[self._elites :])
        self._decoder.price(self._improver.orders, costs[self._elites :])
