"""What the solver asks of a search algorithm."""

from typing import Protocol

from gpu_brkga.devices.backend import Backend
from gpu_brkga.engine.evolution import Search
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.prepare.ticks import TickProblem
from gpu_brkga.search.settings import Settings


class Algorithm(Protocol):
    """An algorithm that is prepared for one instance. It holds no device, so it can travel."""

    @property
    def problem(self) -> TickProblem: ...

    def sized(
        self, settings: Settings, backend: Backend, seconds: float | None, teams: int | None = None
    ) -> Settings:
        """Fit the settings that are still open to the hardware and the time.

        `teams` stands in for the back end's where the result must not depend on those.
        """

    def open(self, settings: Settings, backend: Backend, clock: Clock, island: int = 0) -> Search:
        """Compile and allocate all that the search needs, or raise BackendError."""
