"""The kernels that change a fleet's plans: the crossover, and the ruin and recreate."""

import math
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from gpu_brkga.devices.device import Device, Dispatch, run_once, teams_for
from gpu_brkga.devices.signature import Constant
from gpu_brkga.engine.population import Array
from gpu_brkga.prepare.fleet_ticks import INFEASIBLE, FleetProblem
from gpu_brkga.search.device_problem import times_of
from gpu_brkga.search.fleet.layout import TRIAL_BYTES, Layout
from gpu_brkga.search.fleet.parameters import PRIORITY_PRICE
from gpu_brkga.search.fleet.penalties import Penalties
from gpu_brkga.search.fleet.plans import DeviceFleet, Plans
from gpu_brkga.search.memetic.local_search import Seed, for_pass
from gpu_brkga.search.sorting import KeySorter

# The structs of kernels/fleet/division.cuh.
_SEGMENT_BYTES, _CONTENTS_BYTES, _HOME_BYTES = 84, 12, 16


def annealing_kernel(problem: FleetProblem) -> str:
    kernel = "ruin_and_recreate_mixed" if problem.mixed else "ruin_and_recreate"
    return kernel if problem.timed else f"{kernel}_untimed"


def round_work(timed: bool) -> int:
    """Return a round's work, in the unit of `Dispatch.work`."""
    return 15 if timed else 3


def annealing_dispatch(device: Device, problem: FleetProblem, trials: int) -> Dispatch:
    """Return the shape of the annealing's blocks, whose warps take turns if there are too few."""
    kernel, times = annealing_kernel(problem), times_of(problem.travel)
    threads = min(device.lanes * trials, device.most_threads(kernel, times))
    shared_bytes = TRIAL_BYTES * trials
    return Dispatch(kernel, 0, 0, times, threads=threads, shared_bytes=shared_bytes, pausable=True)


def kernels_for(problem: FleetProblem) -> list[str]:
    per_plan = ["cross_routes", "decode_fleet", "cut_routes", "group_segments", "join"]
    return [*per_plan, "write_keys", annealing_kernel(problem)]


def _crossover_words(problem: FleetProblem) -> int:
    """Return the scratch memory of a child in kernels/fleet/child.cuh."""
    return 6 * (problem.count + 1) + 4 * problem.figures["trucks"]


class Annealing(NamedTuple):
    rounds: int  # in each subproblem
    temperature: tuple[float, float]  # at the start and at the end
    width: float  # see Parameters.start_width
    recording_share: float = 1.0
    focused: bool = False  # round where the crossover has been
    repairing: bool = False  # only until each subproblem is feasible
    siblings: bool = False  # whether the children are one plan, and take each other's best parts


class FleetOperators:
    """The crossover, the ruin and recreate and the repair of the `children`."""

    @staticmethod
    def bytes_for(problem: FleetProblem, layout: Layout, rows: int, device: Device) -> int:
        teams = device.teams
        blocks = teams_for(device, 32 * layout.trials)
        each = (_SEGMENT_BYTES + 12) * layout.most_segments + 4 * _crossover_words(problem)
        each += (_CONTENTS_BYTES + 16 + 8 * layout.largest_subproblem) * layout.subproblems
        each += (_HOME_BYTES + 8) * (problem.count + 1)
        working = 4 * layout.storage["words_each"] * min(rows * layout.subproblems, blocks)
        sorting = KeySorter.bytes_for(layout.most_segments, rows, teams)
        return rows * each + working + sorting + Plans.bytes_for(problem, rows, teams)

    def __init__(self, fleet: DeviceFleet, layout: Layout, rows: int) -> None:
        self._fleet, self._layout = fleet, layout
        self.children = Plans(fleet, rows)
        device, nodes, parameters = fleet.device, fleet.problem.count + 1, fleet.parameters
        segments, subproblems = layout.most_segments, layout.subproblems
        self._centres = device.empty((rows,), np.int32)
        self._crossover_scratch = device.empty((rows, _crossover_words(fleet.problem)), np.int32)
        self._division = Constant(
            segments=device.empty((rows, segments, _SEGMENT_BYTES), np.uint8),
            members=device.empty((rows, segments), np.int32),
            contents=device.empty((rows, subproblems, _CONTENTS_BYTES), np.uint8),
            segment_of=device.empty((rows, nodes), np.int32),
            homes=device.empty((rows, nodes, _HOME_BYTES), np.uint8),
            waiting=device.empty((rows, nodes), np.int32),
            results=device.empty((rows, 2 * subproblems * layout.largest_subproblem), np.int32),
            most_segments=segments,
            subproblems=subproblems,
            largest_subproblem=layout.largest_subproblem,
        )
        self._segment_keys = device.empty((rows, segments), np.float32)
        self._segment_orders = device.empty((rows, segments), np.int32)
        self._sort_segments = KeySorter(device, segments, rows)
        self._dispatch = annealing_dispatch(device, fleet.problem, layout.trials)
        blocks = min(device.blocks_at_once(self._dispatch), teams_for(device, 32 * layout.trials))
        self._slots = min(rows * subproblems, blocks)
        words = device.empty((self._slots, layout.storage["words_each"]), np.int32)
        self._storage = Constant(words=words, **layout.storage)
        self._params = Constant(asdict(parameters.ruin_recreate))
        self._learnt = device.empty((rows * subproblems, 8), np.uint8)
        self._costs = device.empty((rows * subproblems,), np.int64)
        self.least_penalties, self.penalties, self.most_penalties = (
            Penalties.of(fleet, factor)
            for factor in (
                parameters.least_penalty,
                parameters.first_penalty,
                parameters.most_penalty,
            )
        )

    def cross(self, seed: Seed, parents: Plans, ranking: Array, families: int, donors: int) -> None:
        fleet, children, parameters = self._fleet, self.children, self._fleet.parameters
        arguments = {
            "fleet": fleet.struct,
            "parents": parents.events,
            "parent_orders": parents.orders,
            "ranking": ranking,
            "orders": children.orders,
            "centres": self._centres,
            "scratch": self._crossover_scratch,
            "seed": seed,
            "population": parents.rows - 1,
            "families": families,
            "donors": donors,
            "most_routes": parameters.most_routes,
            "longest_path": parameters.longest_path,
            "crossover_rate": parameters.crossover_rate,
            "route_exchange_rate": parameters.route_exchange_rate,
        }
        work = 0.02 * fleet.problem.genes
        run_once(fleet.device, Dispatch("cross_routes", children.rows, work), arguments)
        children.decode(children.costs)

    def repair(self, seed: Seed) -> None:
        """Remove the violations that appear when a decomposed plan's segments are joined again."""
        parameters = self._fleet.parameters
        if self._layout.subproblems == 1:
            return
        for number in range(1, 1 + parameters.repair_passes):
            self.children.decode(self.children.costs)
            if self._fleet.device.download(self.children.costs).min() < INFEASIBLE:
                return
            annealing = Annealing(
                parameters.repair_rounds, (0, 0), parameters.end_width, repairing=True
            )
            self.ruin_and_recreate(for_pass(seed, number), annealing)

    def learnt_penalties(self) -> Penalties:
        """Return the penalties with which the last ruin and recreate ended."""
        return Penalties.usual(self._fleet.device.download(self._learnt).view(np.float32))

    def ruin_and_recreate(self, seed: Seed, annealing: Annealing) -> None:
        """Anneal the children, from their events, and leave the results in their orders."""
        fleet, layout, children = self._fleet, self._layout, self.children
        self._divide(seed, annealing.siblings)
        items = children.rows * layout.subproblems
        steps = math.ceil(annealing.rounds / layout.trials)
        work = round_work(fleet.problem.timed) * annealing.rounds + layout.largest_subproblem
        fleet.travel.run(
            self._dispatch._replace(items=items, work=work / layout.trials, slots=self._slots),
            fleet=fleet.struct,
            division=self._division,
            storage=self._storage,
            neighbourhoods=fleet.neighbourhoods,
            params=self._params,
            objective_weights=self._objective_weights(annealing.width),
            first_penalties=self.penalties._asdict(),
            least_penalties=self.least_penalties._asdict(),
            most_penalties=self.most_penalties._asdict(),
            last_penalties=self._learnt,
            costs=self._costs,
            events=children.events,
            centres=self._centres if annealing.focused else None,
            seed=seed,
            repairing=annealing.repairing,
            trials=layout.trials,
            steps=steps,
            penalty_interval=math.ceil(fleet.parameters.penalty_interval / layout.trials),
            records_from=int(steps * (1 - annealing.recording_share)),
            start_temperature=annealing.temperature[0] ** 0.5,
            end_temperature=annealing.temperature[1] ** 0.5,
        )
        fleet.run_per_plan(
            "join",
            children.rows,
            division=self._division,
            costs=self._costs,
            orders=children.orders,
            siblings=children.rows if annealing.siblings else 0,
        )

    def _divide(self, seed: Seed, siblings: bool) -> None:
        fleet, children, whole = self._fleet, self.children, self._layout.subproblems == 1
        fleet.run_per_plan(
            "cut_routes",
            children.rows,
            division=self._division,
            events=children.events,
            starts=children.starts,
            clocks=children.clocks,
            sites=fleet.sites,
            keys=self._segment_keys,
            seed=seed,
            siblings=siblings,
            longest=self._layout.longest_segment,
        )
        if not whole:
            self._sort_segments(self._segment_keys, self._segment_orders)
        fleet.run_per_plan(
            "group_segments",
            children.rows,
            division=self._division,
            orders=None if whole else self._segment_orders,
            near=fleet.near,
        )

    def _objective_weights(self, width: float) -> dict[str, float]:
        parameters, figures = self._fleet.parameters, self._fleet.problem.figures
        if figures["by_cost"]:
            travel, finish, width = 1.0, 0.0, 0.0
        elif figures["trucks"] == 1:
            travel, finish, width = parameters.lone_travel_weight, 1.0, 0.0
        else:
            travel, finish = parameters.travel_weight, parameters.finish_weight
        travel /= self._fleet.problem.dearest_rate
        return {"travel": travel, "finish": finish, "width": width, "priority": PRIORITY_PRICE}
