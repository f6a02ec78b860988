"""The steps of a founding: Lin-Kernighan search, then an annealing that cools step by step."""

import math
from collections.abc import Iterator

import numpy as np

from gpu_brkga.engine.stopping import Clock
from gpu_brkga.search.memetic.decomposition import Decompositions
from gpu_brkga.search.memetic.local_search import Heat, LocalSearch, Seed, for_pass
from gpu_brkga.search.memetic.parameters import Parameters

# A step is what an interrupt can lose. It ends with a decoding, which must not weigh.
_FEWEST_ANNEALINGS, _EFFORT_PER_STEP = 12, 400
# A long order's margins move after each pass of about this effort.
_EFFORT_PER_PASS = 20
# The first founding skips ahead rather than take more than this share of the time that is left.
_LATEST = 0.97


class Founding:
    def __init__(
        self, parameters: Parameters, decompositions: Decompositions, has_drone: bool, effort: int
    ) -> None:
        self._parameters, self._decompositions, self._effort = parameters, decompositions, effort
        self._customers, self._has_drone = decompositions.cross.customers, has_drone
        self.polishes = has_drone and self._customers <= parameters.polished_whole
        self.shortenings = (
            1 if decompositions.shorten.whole and has_drone else 3 if has_drone else 4
        )
        self._annealings = int(has_drone)
        if has_drone and not self.polishes:
            self._annealings = max(min(_FEWEST_ANNEALINGS, effort), effort // _EFFORT_PER_STEP)
        self.steps = self.shortenings + self._annealings
        # When, and at which step, this process took up the annealing; when its last step began.
        self._began: tuple[float, int, float] | None = None

    def improve(self, local_search: LocalSearch, seed: Seed, step: int) -> None:
        parameters, decompositions = self._parameters, self._decompositions
        if step < self.shortenings:
            each = parameters.starting_steps if self._has_drone else parameters.founding_steps
            steps = math.ceil(each * decompositions.shorten.movable / self.shortenings)
            local_search.lin_kernighan(seed, steps, sweep=True)
        elif self.polishes:
            moves = parameters.polish_moves * self._customers
            local_search.polish(seed, moves, (2 * parameters.polish_heat, 0))
        else:
            for number, (moves, heat) in enumerate(self._passes(step - self.shortenings)):
                local_search.anneal(for_pass(seed, number), moves, heat)

    def hurried(self, step: int, clock: Clock) -> int:
        """The step to do next: a later one if the annealing would else be cut off while hot."""
        if step < self.shortenings or clock.limit is None:
            self._began = None
            return step
        now = clock.seconds
        began, first, before = self._began or (now, step, now)
        self._began = (began, first, now)
        # The share of the time that will be gone after a step as long as the last.
        used = (2 * now - before - began) / max(_LATEST * (clock.limit - began), 1e-9)
        # Hot steps are the slow ones, so the first may fall behind an even pace.
        return min(self.steps - 1, max(step, first + int(used**2 * (self.steps - first)) - 1))

    def step_after_version_1(self, stage: int) -> int:
        """The step that goes on from a stage in a checkpoint of format version 1."""
        customers = self._customers
        tour = -(-customers // -(-customers // 5000))
        shortenings = max(math.ceil(20 * tour / 8192), 1 if customers <= 5000 else 4)
        if stage < shortenings:
            return min(stage, self.shortenings - 1)
        stretch = -(-customers // -(-customers // 1000))
        annealings = 1 if self.polishes else math.ceil(self._effort * stretch / 16384)
        done = min(1, (stage - shortenings) / annealings)
        return self.shortenings + int(done * self._annealings)

    def _passes(self, annealing: int) -> Iterator[tuple[int, Heat]]:
        decomposition, effort = self._decompositions.anneal, self._effort / self._annealings
        count = 1 if decomposition.whole else min(10, math.ceil(effort / _EFFORT_PER_PASS))
        for number in range(count):
            start, end = (
                (annealing + at / count) / self._annealings for at in (number, number + 1)
            )
            yield (
                math.ceil(effort * decomposition.movable / count),
                (self._heat(start), self._heat(end)),
            )

    def _heat(self, done: float) -> float:
        parameters = self._parameters
        # A brief annealing could not cool a melted tour again.
        scale = min(1, self._effort / parameters.melting_effort) ** 0.5
        heats = [parameters.founding_heat, parameters.founding_chill, 0]
        return scale * float(np.interp(done, [0, 1 - parameters.freezing_share, 1], heats))
