"""How a plan is shared out among blocks and their warps, and the memory that each needs."""

import math
from dataclasses import dataclass

import numpy as np

from gpu_brkga.devices.signature import constant_of, struct_of
from gpu_brkga.prepare.fleet_neighbours import NEIGHBOURS
from gpu_brkga.prepare.fleet_ticks import LABELLED, Feature, FleetProblem
from gpu_brkga.search.fleet.parameters import Parameters

ANNEALING = "anneal_fleet"
# Sizes count customers, and a segment's ends count as this many.
ENDS = 3
# The kernels number a subproblem's activities in 15 bits.
LARGEST_SUBPROBLEM = 4000
# More than the kernel loses by aligning its arrays.
_PADDING = 128


def dtype_of(struct: str) -> np.dtype:
    """Return the layout of one of the structs in kernels/fleet."""
    return struct_of(ANNEALING, struct).dtype


def bytes_of(struct: str) -> int:
    return dtype_of(struct).itemsize


@dataclass(frozen=True)
class Layout:
    problem: FleetProblem
    trials: int  # the rounds that a subproblem tries at once
    subproblems: int
    longest_segment: int
    most_segments: int
    largest_subproblem: int

    @classmethod
    def of(
        cls, problem: FleetProblem, parameters: Parameters, subproblems: int, trials: int
    ) -> "Layout":
        count, trucks = problem.count, problem.figures["trucks"]
        if subproblems == 1:
            return cls(problem, trials, 1, count, trucks, count + ENDS * trucks)
        longest = parameters.longest_segment
        segments = trucks + count // (longest // 4)
        even = math.ceil((count + ENDS * segments) / subproblems)
        return cls(problem, trials, subproblems, longest, segments, even + longest + 2 * ENDS)

    def solution_bytes(self, customers: int, routes: int) -> int:
        """Return the size of a `Solution` in kernels/fleet/route/solution.cuh."""
        problem, loads, fields = self.problem, self.problem.loads.count, dtype_of("Activity").fields
        assert fields
        each = fields["release" if problem.has(LABELLED) else "time"][1]
        each = bytes_of("Activity") if problem.has(Feature.DRONES) else each
        each += loads * bytes_of("LoadLabels") * problem.has(Feature.PICKUPS)
        activities = (customers + 2 * routes) << problem.has(Feature.DRONES)
        return activities * each + routes * (bytes_of("Route") + 8 * loads) + 32

    def subproblem_bytes(self, customers: int, routes: int) -> int:
        """Return at least the bytes of `map_for` in kernels/fleet/annealing/loading.cuh."""
        stops, solution = customers + 2 * routes, self.solution_bytes(customers, routes)
        activities = stops << self.problem.has(Feature.DRONES)
        return (
            constant_of(ANNEALING, "kHeaderBytes")
            + stops * (bytes_of("Stop") + self.problem.loads.count * bytes_of("Parcels"))
            + customers * 2 * NEIGHBOURS
            + routes * (bytes_of("Duty") + 4)
            + activities * (bytes_of("Position") + 4)
            + solution
            + self.trials * (bytes_of("Trial") + solution)
            + _PADDING
        )

    @property
    def slot(self) -> dict[str, int]:
        """The offsets and the size of one of the `Slots` in kernels/fleet/anneal_fleet.cu."""
        size = self.largest_subproblem
        routes = min(self.most_segments, size // ENDS)
        extremes = [(size, 0), (size - ENDS * routes, routes)]
        best_at = _lines(max(self.subproblem_bytes(*sizes) for sizes in extremes))
        list_at = best_at + _lines(max(self.solution_bytes(*sizes) for sizes in extremes))
        return {"best_at": best_at, "list_at": list_at, "bytes_each": list_at + _lines(4 * size)}

    def bytes_on_chip(self, available: int) -> int:
        """Return what a block should ask for: none, unless a usual subproblem fits."""
        customers, routes = (
            math.ceil(count / self.subproblems)
            for count in (self.problem.count, self.problem.figures["trucks"])
        )
        fits = self.subproblem_bytes(customers, routes) <= available
        return min(available, self.slot["best_at"]) // 16 * 16 if fits else 0


def _lines(size: int) -> int:
    """Round bytes up to whole cache lines."""
    return 128 * math.ceil(size / 128)
