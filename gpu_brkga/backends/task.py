"""What a back end is asked to search."""

from dataclasses import dataclass, field

from gpu_brkga.backends.prepare.neighbours import Neighbours
from gpu_brkga.backends.prepare.ticks import TickProblem
from gpu_brkga.backends.recipe import Recipe
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.search import Keys


@dataclass(frozen=True, eq=False, repr=False)
class RoutingTask:
    problem: TickProblem
    breeding: Breeding
    decoder: str
    neighbours: Neighbours | None = None  # with them the search is memetic, without them plain
    effort: int = 0  # moves per customer in the annealing that founds a population
    start: Keys | None = None
    recipe: Recipe = field(default_factory=Recipe)
