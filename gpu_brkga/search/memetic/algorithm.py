"""Sets the memetic search up on a back end."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gpu_brkga.devices.backend import Backend
from gpu_brkga.devices.device import get_ready, runs_kernels
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.evolution import Search
from gpu_brkga.engine.population import Keys
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.errors import InputError
from gpu_brkga.model.instance import Instance
from gpu_brkga.prepare.neighbours import Neighbours, find_neighbours
from gpu_brkga.prepare.ticks import TickProblem, Watch, in_ticks
from gpu_brkga.search.memetic import sizing
from gpu_brkga.search.memetic.decomposition import Decompositions
from gpu_brkga.search.memetic.parameters import Parameters
from gpu_brkga.search.memetic.steps import MemeticSearch
from gpu_brkga.search.memory import largest_population, require_fit
from gpu_brkga.search.population import DevicePopulation
from gpu_brkga.search.routing import DeviceDecoder, DeviceProblem, times_of
from gpu_brkga.search.settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class MemeticAlgorithm:
    """See `Algorithm`."""

    problem: TickProblem
    neighbours: Neighbours
    decoder: str
    start: Keys | None
    parameters: Parameters

    @staticmethod
    def with_defaults(settings: Settings) -> Settings:
        for name in ("mutants", "bias"):
            if getattr(settings, name) is not None:
                raise InputError(
                    f"--{name} belongs to the plain search: add --no-improve or --preset paper"
                )
        return settings

    @classmethod
    def prepared(
        cls,
        instance: Instance,
        nodes: np.ndarray,
        settings: Settings,
        watch: Watch,
        start: Keys | None,
        parameters: Parameters | None,
    ) -> "MemeticAlgorithm":
        assert settings.decoder
        problem = in_ticks(instance, nodes, watch)
        neighbours = find_neighbours(problem, watch)
        return cls(problem, neighbours, settings.decoder, start, parameters or Parameters())

    def sized(
        self, settings: Settings, backend: Backend, seconds: float | None, teams: int | None = None
    ) -> Settings:
        # Children need more memory than elites, so an open share counts as none.
        shares = replace(settings.breeding(), elite=settings.elite or 1e-9)
        room = largest_population(partial(self._bytes_for, backend, shares), backend.free_bytes())
        return sizing.sized(
            self.problem, self.parameters, settings, backend, seconds, teams or backend.teams, room
        )

    def open(self, settings: Settings, backend: Backend, clock: Clock, island: int = 0) -> Search:
        problem, breeding = self.problem, settings.breeding(island)
        bytes_for = partial(self._bytes_for, backend, breeding)
        require_fit(breeding.population, bytes_for, backend.free_bytes())
        if not runs_kernels(backend):
            from gpu_brkga.search.numpy.memetic import NumpyMemeticSearch

            return NumpyMemeticSearch(
                problem, self.neighbours, breeding, self.decoder, self.start, clock.watch
            )
        kernels = [
            *DevicePopulation.KERNELS,
            DeviceDecoder.kernel_for(self.decoder, problem.has_drone),
            *MemeticSearch.kernels_for(problem.has_drone),
        ]
        get_ready(backend, kernels, times_of(problem), clock)
        on_device = DeviceProblem(backend, problem, self.neighbours)
        return MemeticSearch(on_device, self.parameters, settings, breeding, self.start, clock)

    def _bytes_for(self, backend: Backend, shares: Breeding, rows: int) -> int:
        problem, length = self.problem, self.problem.customers + 2
        if not runs_kernels(backend):
            from gpu_brkga.search.numpy.memetic import BYTES_PER_GENE

            return (rows + 1) * length * BYTES_PER_GENE
        new = replace(shares, population=rows).new_count
        stretches = Decompositions(
            self.parameters, problem.customers, problem.has_drone, problem.symmetric
        )
        return (
            DeviceProblem.bytes_for(problem)
            + DevicePopulation.bytes_for(rows, problem.customers)
            + DeviceDecoder.bytes_for(problem, self.decoder, new, backend.teams)
            + (rows + 1 + 2 * new) * 4 * length
            + stretches.slots(new, backend.teams) * stretches.bytes_per_team
        )
