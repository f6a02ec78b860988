"""The kernels that change a fleet's plans: the crossover, and the ruin and recreate."""

import math
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from gpu_brkga.devices.device import Device, Dispatch, run_once, teams_for
from gpu_brkga.devices.signature import Arguments, Constant
from gpu_brkga.engine.population import Array
from gpu_brkga.prepare.fleet_ticks import INFEASIBLE, LABELLED, Feature, FleetProblem
from gpu_brkga.search.device_problem import times_of
from gpu_brkga.search.fleet.layout import ANNEALING, Layout, bytes_of
from gpu_brkga.search.fleet.penalties import HARD, PRIORITY_PRICE, Penalties
from gpu_brkga.search.fleet.plans import DeviceFleet, Plans
from gpu_brkga.search.memetic.local_search import Seed, for_pass
from gpu_brkga.search.sorting import KeySorter

KERNELS = ["cross_routes", "decode_fleet", "cut_routes", "group_segments", "join", "write_keys"]
# The most routes that a child takes from its donor; or else about the most customers of one route.
_MOST_ROUTES, _LONGEST_PATH = 6, 25
# The most rounds between two changes of the penalties, and the most passes of a repair.
_PENALTY_INTERVAL, _REPAIR_PASSES = 64, 4
# A step of an initialisation ends on the best plan from this last share of its rounds.
RECORDING_SHARE = 0.3
# In one annealing. A GPU can pause only 256 times in it, and a claim counts its steps in 17 bits.
MOST_KERNEL_STEPS = 20_000


def variant_of(problem: FleetProblem) -> str:
    return f"{times_of(problem.travel)} {problem.features.value}"


def round_work(problem: FleetProblem) -> int:
    """Return a round's work, in the unit of `Dispatch.work`."""
    return 8 if problem.has(LABELLED) else 2


def annealing_dispatch(device: Device, layout: Layout) -> Dispatch:
    """Return the shape of the annealing's blocks, whose warps take turns if there are too few."""
    variant = variant_of(layout.problem)
    most = device.most_threads(ANNEALING, variant)
    threads = min(device.lanes * layout.trials, most)
    # As many blocks share a multiprocessor as make up the largest one, and each has some overhead.
    shared_bytes = layout.bytes_on_chip(device.shared_bytes // (most // threads) - 2048)
    return Dispatch(ANNEALING, 0, 0, variant, None, threads, shared_bytes, pausable=True)


def _crossover_words(problem: FleetProblem) -> int:
    """Return the scratch memory of a child in kernels/fleet/crossover/child.cuh."""
    return 6 * (problem.count + 1) + 4 * problem.figures["trucks"]


class Annealing(NamedTuple):
    rounds: int  # in each subproblem
    temperature: tuple[float, float]  # at the start and at the end
    width: float  # see Parameters.start_width
    recording_share: float = 1.0
    lenience: float = 0.0  # see Parameters.lenience
    focused: bool = False  # round where the crossover has been
    repairing: bool = False  # only until each subproblem is feasible
    pruning: bool = False  # whether routes that cost more than their prizes are given up first
    tidying: bool = False  # for the least travel within each plan's makespan
    siblings: bool = False  # whether the children are one plan, and take each other's best parts


class FleetOperators:
    """The crossover, the ruin and recreate and the repair of the `children`."""

    @staticmethod
    def bytes_for(problem: FleetProblem, layout: Layout, rows: int, device: Device) -> int:
        teams = device.teams
        blocks = teams_for(device, 32 * layout.trials)
        each = (
            bytes_of("Segment") + bytes_of("Room") * problem.loads.count + 12
        ) * layout.most_segments
        each += (bytes_of("Contents") + 16 + 8 * layout.largest_subproblem) * layout.subproblems
        each += (bytes_of("Membership") + 8) * (problem.count + 1) + 4 * _crossover_words(problem)
        working = layout.slot["bytes_each"] * min(rows * layout.subproblems, blocks)
        sorting = KeySorter.bytes_for(layout.most_segments, rows, teams)
        return rows * each + working + sorting + Plans.bytes_for(problem, rows, teams)

    def __init__(self, fleet: DeviceFleet, layout: Layout, rows: int) -> None:
        self._fleet, self._layout = fleet, layout
        self.children = Plans(fleet, rows)
        device, nodes, parameters = fleet.device, fleet.problem.count + 1, fleet.parameters
        segments, subproblems = layout.most_segments, layout.subproblems
        self._centres = device.empty((rows,), np.int32)
        self._crossover_scratch = device.empty((rows, _crossover_words(fleet.problem)), np.int32)
        self._decomposition = Constant(
            segments=device.empty((rows, segments, bytes_of("Segment")), np.uint8),
            rooms=device.empty(
                (rows, segments, fleet.problem.loads.count, bytes_of("Room")), np.uint8
            ),
            members=device.empty((rows, segments), np.int32),
            contents=device.empty((rows, subproblems, bytes_of("Contents")), np.uint8),
            segment_of=device.empty((rows, nodes), np.int32),
            memberships=device.empty((rows, nodes, bytes_of("Membership")), np.uint8),
            unassigned=device.empty((rows, nodes), np.int32),
            results=device.empty((rows, 2 * subproblems * layout.largest_subproblem), np.int32),
            most_segments=segments,
            subproblems=subproblems,
            largest_subproblem=layout.largest_subproblem,
        )
        self._segment_keys = device.empty((rows, segments), np.float32)
        self._segment_orders = device.empty((rows, segments), np.int32)
        self._sort_segments = KeySorter(device, segments, rows)
        self._dispatch = annealing_dispatch(device, layout)
        blocks = min(device.blocks_at_once(self._dispatch), teams_for(device, 32 * layout.trials))
        self._slots = min(rows * subproblems, blocks)
        memory = device.empty((self._slots, layout.slot["bytes_each"]), np.uint8)
        self._memory = Constant(
            memory=memory, bytes_on_chip=self._dispatch.shared_bytes, **layout.slot
        )
        self._round_parameters = Constant(asdict(parameters.round))
        self._learnt = device.empty((rows * subproblems, len(Penalties._fields)), np.float32)
        self._costs = device.empty((rows * subproblems,), np.int64)
        self.least_penalties, self.penalties, self.most_penalties = Penalties.ranges(fleet)

    def cross(self, seed: Seed, parents: Plans, ranking: Array, families: int, donors: int) -> None:
        fleet, children, parameters = self._fleet, self.children, self._fleet.parameters
        arguments = {
            "fleet": fleet.struct,
            "parents": parents.activities,
            "parent_orders": parents.orders,
            "ranking": ranking,
            "orders": children.orders,
            "centres": self._centres,
            "scratch": self._crossover_scratch,
            "seed": seed,
            "population": parents.rows - 1,
            "families": families,
            "donors": donors,
            "most_routes": _MOST_ROUTES,
            "longest_path": _LONGEST_PATH,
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
        for number in range(1, 1 + _REPAIR_PASSES):
            self.children.decode(self.children.costs)
            if self._fleet.device.download(self.children.costs).min() < INFEASIBLE:
                return
            annealing = Annealing(
                parameters.child_rounds * 2, (0, 0), parameters.end_width, repairing=True
            )
            self.ruin_and_recreate(for_pass(seed, number), annealing)

    def learnt_penalties(self) -> Penalties:
        """Return the penalties with which the last ruin and recreate ended."""
        learnt = self._fleet.device.download(self._learnt)
        return Penalties.usual(np.minimum(learnt, self.most_penalties, dtype=np.float32))

    def ruin_and_recreate(self, seed: Seed, annealing: Annealing) -> None:
        """Anneal the children, from their activities, and leave the results in their orders."""
        fleet, layout, children = self._fleet, self._layout, self.children
        self._decompose(seed, annealing)
        items = children.rows * layout.subproblems
        steps = math.ceil(annealing.rounds / layout.trials)
        unrecorded = int(steps * (1 - annealing.recording_share))
        work = round_work(fleet.problem) * annealing.rounds + layout.largest_subproblem
        fleet.travel.run(
            self._dispatch._replace(items=items, work=work / layout.trials, slots=self._slots),
            fleet=fleet.struct,
            decomposition=self._decomposition,
            slots=self._memory,
            neighbourhoods=fleet.neighbourhoods,
            parameters=self._round_parameters,
            **self._objective(annealing),
            last_penalties=self._learnt,
            costs=self._costs,
            activities=children.activities,
            centres=self._centres if annealing.focused else None,
            seed=seed,
            repairing=annealing.repairing,
            lenience=annealing.lenience,
            trials=layout.trials,
            steps=steps,
            penalty_interval=math.ceil(min(_PENALTY_INTERVAL, fleet.problem.count) / layout.trials),
            records_from=steps - 1 if annealing.lenience else unrecorded,
            start_temperature=annealing.temperature[0] ** 0.5,
            end_temperature=annealing.temperature[1] ** 0.5,
        )
        fleet.run_per_plan(
            "join",
            children.rows,
            decomposition=self._decomposition,
            costs=self._costs,
            orders=children.orders,
            siblings=children.rows if annealing.siblings else 0,
        )

    def _decompose(self, seed: Seed, annealing: Annealing) -> None:
        fleet, children, whole = self._fleet, self.children, self._layout.subproblems == 1
        has_prizes = fleet.problem.customers["prize"].max() > 0
        fleet.run_per_plan(
            "cut_routes",
            children.rows,
            decomposition=self._decomposition,
            activities=children.activities,
            starts=children.starts,
            clocks=children.clocks,
            route_costs=children.route_costs if annealing.pruning and has_prizes else None,
            sites=fleet.sites,
            keys=self._segment_keys,
            seed=seed,
            siblings=annealing.siblings,
            keeps_makespan=annealing.tidying,
            longest=self._layout.longest_segment,
        )
        if not whole:
            self._sort_segments(self._segment_keys, self._segment_orders)
        fleet.run_per_plan(
            "group_segments",
            children.rows,
            decomposition=self._decomposition,
            orders=None if whole else self._segment_orders,
            near=fleet.near,
        )

    def _objective(self, annealing: Annealing) -> Arguments:
        parameters, figures = self._fleet.parameters, self._fleet.problem.figures
        width = annealing.width
        if annealing.tidying or not self._fleet.problem.has(Feature.MAKESPAN):
            travel, finish, width = 1.0, 0.0, 0.0
        elif figures["trucks"] == 1:
            travel, finish, width = parameters.travel_weight, 1.0, 0.0
        else:
            travel, finish = parameters.travel_weight, parameters.finish_weight
        travel /= self._fleet.problem.dearest_rate
        least, first, most = self.least_penalties, self.penalties, self.most_penalties
        if figures["priority_bits"] and not annealing.lenience:
            least = first = most = HARD
        weights = {"travel": travel, "finish": finish, "threshold": 0, "curve": 0}
        return {
            "weights": dict(weights, priority=PRIORITY_PRICE, penalties=first),
            "least_penalties": least,
            "most_penalties": most,
            "width": width,
        }
