"""Sets the plain BRKGA up on a back end."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from gpu_brkga.devices.backend import Backend
from gpu_brkga.devices.device import get_ready, runs_kernels
from gpu_brkga.engine.evolution import Search
from gpu_brkga.engine.population import Keys
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.errors import InputError
from gpu_brkga.model.instance import Instance
from gpu_brkga.prepare.ticks import TickProblem, Watch, in_ticks
from gpu_brkga.search.memory import require_fit
from gpu_brkga.search.plain.parameters import PAPER_BREEDING
from gpu_brkga.search.plain.steps import PackedSearch, PlainSearch
from gpu_brkga.search.population import DevicePopulation
from gpu_brkga.search.routing import DeviceDecoder, DeviceProblem, times_of
from gpu_brkga.search.settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class PlainAlgorithm:
    """See `Algorithm`."""

    problem: TickProblem
    decoder: str
    start: Keys | None

    @staticmethod
    def with_defaults(settings: Settings) -> Settings:
        if settings.effort is not None:
            raise InputError("--effort belongs to the local search, which is off: add --improve")
        return settings.filled(**PAPER_BREEDING)

    @classmethod
    def prepared(
        cls,
        instance: Instance,
        nodes: np.ndarray,
        settings: Settings,
        watch: Watch,
        start: Keys | None,
        parameters: object,
    ) -> "PlainAlgorithm":
        assert settings.decoder
        greedy_only = settings.decoder == "greedy" or not instance.drone
        problem = in_ticks(instance, nodes, watch, greedy_only=greedy_only)
        return cls(problem, settings.decoder, start)

    def sized(
        self, settings: Settings, backend: Backend, seconds: float | None, teams: int | None = None
    ) -> Settings:
        """The paper's population suits any hardware and any time."""
        return settings

    def open(self, settings: Settings, backend: Backend, clock: Clock, island: int = 0) -> Search:
        problem, breeding = self.problem, settings.breeding(island)
        require_fit(breeding.population, partial(self._bytes_for, backend), backend.free_bytes())
        if not runs_kernels(backend):
            from gpu_brkga.search.numpy.decoders import decode
            from gpu_brkga.search.numpy.population import NumpyPopulation

            return PlainSearch(
                NumpyPopulation(breeding, problem.customers, clock.watch),
                partial(decode, problem, self.decoder, clock.watch),
                self.start,
            )
        decoding = DeviceDecoder.kernel_for(self.decoder, problem.has_drone)
        get_ready(backend, [*DevicePopulation.KERNELS, decoding], times_of(problem), clock)
        return PackedSearch(
            DevicePopulation(backend, breeding, problem.customers),
            DeviceDecoder(DeviceProblem(backend, problem, None), self.decoder, breeding.population),
            self.start,
        )

    def _bytes_for(self, backend: Backend, rows: int) -> int:
        problem = self.problem
        if not runs_kernels(backend):
            return (rows + 1) * (problem.customers + 2) * 16
        return (
            DeviceProblem.bytes_for(problem)
            + DevicePopulation.bytes_for(rows, problem.customers)
            + DeviceDecoder.bytes_for(problem, self.decoder, rows, backend.teams)
        )
