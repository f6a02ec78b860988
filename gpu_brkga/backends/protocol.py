"""What a back end offers."""

from contextlib import AbstractContextManager
from typing import Any, Protocol

from gpu_brkga.backends.task import RoutingTask
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.search import Array, Population, Search
from gpu_brkga.engine.stopping import Clock


class Backend(Protocol):
    name: str
    hardware: str  # what it runs on, for people
    teams: int  # how many chromosomes or stretches it works on at once
    moves_per_second: float  # per team; a planning figure that sizes the founding, not a promise
    xp: Any  # numpy or cupy

    def active(self) -> AbstractContextManager[object]:
        """The context in which everything else must be called."""

    def capacity(self, task: RoutingTask) -> int:
        """The largest population, with the task's shares, that the memory holds."""

    def search(self, task: RoutingTask, clock: Clock) -> Search: ...

    def population(self, breeding: Breeding, genes: int, clock: Clock) -> Population:
        """A population for a decoder of the user's own."""

    def argsort(self, keys: Array) -> Array: ...
