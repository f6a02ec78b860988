"""Sets the fleet search up on a back end."""

import math
from dataclasses import dataclass, replace
from functools import partial

from gpu_brkga.devices.backend import Backend
from gpu_brkga.devices.device import Device, get_ready, runs_kernels
from gpu_brkga.devices.forecast import Workload
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.evolution import Search
from gpu_brkga.engine.population import Keys
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.prepare.fleet_neighbours import Neighbourhoods, neighbourhoods
from gpu_brkga.prepare.fleet_ticks import Feature, FleetProblem, fleet_in_ticks
from gpu_brkga.prepare.ticks import Watch
from gpu_brkga.search.algorithm import ALONE, Share
from gpu_brkga.search.device_population import DevicePopulation
from gpu_brkga.search.fleet import sizing
from gpu_brkga.search.fleet.encoding import FleetEncoding
from gpu_brkga.search.fleet.layout import ANNEALING, Layout
from gpu_brkga.search.fleet.operators import (
    KERNELS,
    FleetOperators,
    annealing_dispatch,
    round_work,
    variant_of,
)
from gpu_brkga.search.fleet.parameters import Parameters
from gpu_brkga.search.fleet.plans import DeviceFleet, Plans
from gpu_brkga.search.fleet.shortening import Shortener
from gpu_brkga.search.fleet.starts import best_of, rough_plans
from gpu_brkga.search.fleet.steps import FleetSearch, Starts
from gpu_brkga.search.fleet.tidying import tidied
from gpu_brkga.search.fleet.tours import MOST_TOURS, MOVES_PER_ROUND, Tours
from gpu_brkga.search.memory import largest_population, require_fit
from gpu_brkga.search.settings import Settings

# What `auto` expects before it has opened a GPU, and how much slower its warp is than a CPU thread.
_MODEST_GPU, _SLOWER_WARP = sizing.Hardware(40, 24), 16


@dataclass(frozen=True, eq=False, repr=False)
class FleetAlgorithm:
    """The `Algorithm` for fleets: a memetic search by ruin and recreate."""

    encoding: FleetEncoding
    problem: FleetProblem
    near: Neighbourhoods
    tours: Tours | None
    start: Keys | None
    parameters: Parameters

    @classmethod
    def prepared(
        cls,
        encoding: FleetEncoding,
        watch: Watch,
        start: Keys | None,
        parameters: Parameters | None,
    ) -> "FleetAlgorithm":
        instance, genome = encoding.instance, encoding.genome
        problem = fleet_in_ticks(instance, genome.nodes, genome.type_of, watch)
        parameters = parameters or Parameters.fitted(problem)
        near = neighbourhoods(instance, genome.nodes[1:], watch)
        # A giant tour has one depot, and must suit the trucks whatever the stations do.
        has_tours = len(instance.depots) == 1 and (all(genome.by_road) or not encoding.mixed)
        tours = (
            Tours.prepared(encoding, parameters, watch)
            if parameters.tour_share and has_tours
            else None
        )
        return cls(encoding, problem, near, tours, start, parameters)

    @property
    def genes(self) -> int:
        return self.problem.genes

    def objective_of(self, cost: int) -> float:
        return self.problem.objective_of(cost)

    def layout_for(
        self, settings: Settings, hardware: sizing.Hardware = sizing.TWO_THREADS
    ) -> Layout:
        return sizing.layout_for(
            self.problem, self.encoding.routes, self.parameters, settings, hardware
        )

    def _layout_on(
        self, hardware: sizing.Hardware, settings: Settings, *, has_time_limit: bool
    ) -> Layout:
        # A population and an effort that the user sets give the same plan on every device.
        portable = settings.population and (settings.effort or not has_time_limit)
        return self.layout_for(settings, sizing.TWO_THREADS if portable else hardware)

    def workload(self, settings: Settings, generations: float) -> Workload:
        """Return the work as it would be laid out for a modest GPU, with an item for each warp."""
        parameters, endless = self.parameters, generations == math.inf
        trials = sizing.trials_for(self.problem.count, _MODEST_GPU.trials)
        hardware = sizing.Hardware(_MODEST_GPU.blocks * _MODEST_GPU.trials // trials, trials)
        layout = self._layout_on(hardware, settings, has_time_limit=endless)
        if settings.population:
            plans = settings.breeding().new_count
        else:
            plans = max(1, hardware.blocks // layout.subproblems) if endless else 1
        effort = settings.effort or parameters.untimed_effort
        rounds = effort * self.problem.count / layout.subproblems if generations else 0
        rounds += max(generations - 1, 0) * parameters.child_rounds
        return Workload(
            self._kernels,
            variant_of(self.problem),
            plans * layout.subproblems * layout.trials,
            round_work(self.problem) * rounds / layout.trials,
            generations,
            _SLOWER_WARP,
        )

    @property
    def _kernels(self) -> list[str]:
        kernels = [*DevicePopulation.KERNELS, "select_survivors", *KERNELS, ANNEALING]
        return [*kernels, *Shortener.KERNELS] if self.parameters.shortenings else kernels

    def open(
        self, settings: Settings, backend: Backend, clock: Clock, share: Share = ALONE
    ) -> tuple[Search, Settings]:
        if not runs_kernels(backend):
            return self._on_numpy(settings, backend, clock, share)
        problem, free = self.problem, backend.free_bytes()
        # Children need more memory than elites, so an open share counts as none.
        shares = replace(settings.breeding(), elite=settings.elite or 1e-9)
        least = sizing.sized(
            problem.count, self.layout_for(settings), self.parameters, settings, 1, 2, None
        )
        self._require_fit(backend, least, free)
        get_ready(backend, self._kernels, variant_of(problem), clock)
        if self.tours:
            self.tours.algorithm.compile(backend, clock)
        hardware = self.hardware_of(backend, settings.trials)
        if share.teams and clock.limit is None:
            hardware = sizing.Hardware(share.teams, 1)
        layout = self._layout_on(hardware, settings, has_time_limit=clock.limit is not None)
        room = largest_population(partial(self._bytes_for, backend, layout, shares), free)
        fleet = DeviceFleet(backend, problem, self.near, self.parameters)

        rough = best_of(fleet, layout, self.rough_plans(clock.watch))

        def budget_for(rows: int) -> sizing.Budget:
            return sizing.measured_budget(
                fleet, layout, rough, rows, lambda: clock.left * share.time
            )

        fitted = sizing.sized(
            problem.count,
            layout,
            self.parameters,
            settings,
            hardware.blocks,
            room,
            None if clock.limit is None else budget_for,
        )
        self._require_fit(backend, fitted, free)
        assert fitted.effort
        breeding = fitted.breeding(share.island)
        from_tours = partial(self._from_tours, backend, clock, breeding) if self.tours else None
        chooses_vehicles = problem.has(Feature.VEHICLE_TYPES) and not problem.has(Feature.MAKESPAN)
        is_rough = (
            layout.subproblems > 1 or problem.count > self.parameters.most_whole or chooses_vehicles
        )
        starts = Starts(self.start, rough if is_rough else None, from_tours)
        return FleetSearch(fleet, layout, breeding, fitted.effort, starts, clock), fitted

    def rough_plans(self, watch: Watch) -> list[Keys]:
        return rough_plans(self.encoding, self.problem, self.near.near, watch)

    @property
    def tidying_share(self) -> float:
        applies = self.problem.has(Feature.MAKESPAN) and self.problem.figures["trucks"] > 1
        return self.parameters.tidying_share if applies else 0

    def tidied(self, keys: Keys, settings: Settings, backend: Backend, clock: Clock) -> Keys:
        if not runs_kernels(backend):
            return keys
        backend.watch = clock.watch
        fleet = DeviceFleet(backend, self.problem, self.near, self.parameters)
        return tidied(fleet, self.layout_for(settings), settings, keys)

    def hardware_of(self, device: Device, trials: int | None = None) -> sizing.Hardware:
        if trials is None:
            most = device.most_threads(ANNEALING, variant_of(self.problem)) // device.lanes
            trials = sizing.trials_for(self.problem.count, most)
        # The blocks share the chip's memory as their threads do, so the sizes have no bearing.
        dispatch = annealing_dispatch(device, Layout.of(self.problem, self.parameters, 1, trials))
        return sizing.Hardware(device.blocks_at_once(dispatch._replace(shared_bytes=0)), trials)

    def _require_fit(self, device: Device, settings: Settings, free: int) -> None:
        breeding, layout = settings.breeding(), self.layout_for(settings)
        require_fit(breeding.population, partial(self._bytes_for, device, layout, breeding), free)

    def _on_numpy(
        self, settings: Settings, backend: Backend, clock: Clock, share: Share
    ) -> tuple[Search, Settings]:
        from gpu_brkga.search.fleet.numpy_search import POPULATION, NumpyFleetSearch, require_small

        require_small(self.problem.count)
        settings = settings.filled(
            population=POPULATION, elite=0.5, effort=self.parameters.untimed_effort
        )
        breeding, genome = settings.breeding(share.island), self.encoding.genome
        require_fit(breeding.population, lambda rows: 16 * rows * self.genes, backend.free_bytes())
        return NumpyFleetSearch(
            genome, self.problem, self.near.near, breeding, self.start, clock
        ), settings

    def _from_tours(
        self,
        device: Device,
        clock: Clock,
        breeding: Breeding,
        seed: int,
        effort: int,
        start: Keys | None,
    ) -> list[Keys]:
        assert self.tours
        parameters, initial_solutions = self.parameters, min(breeding.new_count, MOST_TOURS)
        rounds = effort * initial_solutions * parameters.tour_share / (1 - parameters.tour_share)
        return self.tours.initial_solutions(
            device, clock, seed, rounds * MOVES_PER_ROUND, initial_solutions, start
        )

    def _bytes_for(self, backend: Device, layout: Layout, shares: Breeding, rows: int) -> int:
        problem, new = self.problem, replace(shares, population=rows).new_count
        shortening = Shortener.bytes_for(problem, self.parameters, new, backend.teams)
        return (
            DeviceFleet.bytes_for(problem)
            + DevicePopulation.bytes_for(rows, problem.genes)
            + Plans.bytes_for(problem, rows + 1, backend.teams)
            + FleetOperators.bytes_for(problem, layout, new, backend)
            + (shortening if self.parameters.shortenings else 0)
        )
