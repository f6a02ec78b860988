"""The Lin-Kernighan search on the long routes of a fleet's plans."""

import math

import numpy as np

from gpu_brkga.devices.device import Dispatch, run_once
from gpu_brkga.prepare.fleet_ticks import FleetProblem
from gpu_brkga.search.fleet.parameters import Parameters
from gpu_brkga.search.fleet.plans import Plans
from gpu_brkga.search.memetic.local_search import Seed

# The scratch memory of kernels/fleet/shorten_routes.cu: for each stop of a piece, and besides.
_NUMBERS_PER_STOP, _OTHER_NUMBERS = 22, 1024 + 256
_GENES_LOCATED_BY_A_TEAM = 2048
# The most steps at a time for each stop, and the most links between the cuts of a kick.
_MOST_STEPS, _KICK_HOPS = 20, 16


class Shortener:
    """Shortens some plans, before those steps of an initialisation that are `due`."""

    KERNELS = ("locate", "shorten_routes")

    @staticmethod
    def bytes_for(problem: FleetProblem, parameters: Parameters, rows: int, teams: int) -> int:
        _, pieces, numbers = _pieces_of(problem, parameters)
        return 8 * rows * (problem.genes + 2) + 4 * numbers * min(rows * pieces, teams)

    def __init__(self, plans: Plans, initial_steps: int, rounds: float) -> None:
        """Plan for an initialisation in which a warp or a thread does so many `rounds` in all."""
        fleet, rows, parameters = plans.fleet, plans.rows, plans.fleet.parameters
        device, genes = fleet.device, fleet.problem.genes
        self._plans = plans
        self._longest, self._pieces, numbers = _pieces_of(fleet.problem, parameters)
        self.due = _late(initial_steps, parameters)
        affordable = parameters.shortening_per_round * rounds / (len(self.due) * self._longest)
        self._steps = min(math.ceil(affordable), _MOST_STEPS)
        self._positions = device.empty((rows, genes + 1), np.int32)
        self._copies = device.empty((rows, genes + 2), np.int32)
        self._scratch = device.empty((min(rows * self._pieces, device.teams), numbers), np.int32)

    def shorten(self, seed: Seed) -> None:
        """Shorten the routes in the plans' orders, and decode those again."""
        plans, fleet, (slots, numbers) = self._plans, self._plans.fleet, self._scratch.shape
        self._locate()
        items, work = plans.rows * self._pieces, 1.0 * self._steps * self._longest
        fleet.travel.run(
            Dispatch("shorten_routes", items, work, slots=slots, pausable=True),
            fleet=fleet.struct,
            orders=plans.orders,
            positions=self._positions,
            starts=plans.starts,
            near=fleet.near,
            workspace={"numbers": self._scratch, "numbers_each": numbers},
            seed=seed,
            pieces=self._pieces,
            longest=self._longest,
            steps=self._steps,
            kick_hops=_KICK_HOPS,
        )
        plans.decode(plans.costs)

    def _locate(self) -> None:
        plans, period = self._plans, _GENES_LOCATED_BY_A_TEAM
        genes = plans.fleet.problem.genes
        periods = {"count": genes // period + 1, "period": period, "margin": 0, "offset": 0}
        arguments = {
            "orders": plans.orders,
            "copies": self._copies,
            "decomposition": {"homes": self._positions, **periods},
            "nodes": genes + 1,
        }
        dispatch = Dispatch("locate", plans.rows * periods["count"], 0.002 * period)
        run_once(plans.fleet.device, dispatch, arguments)


def _late(steps: int, parameters: Parameters) -> set[int]:
    """Return the last step, and others at even intervals in the second half. What the first
    steps gained would melt again."""
    interval = (steps - 1) / 2 / max(parameters.shortenings - 1, 1)
    return {steps - 1 - int(back * interval) for back in range(parameters.shortenings)}


def _pieces_of(problem: FleetProblem, parameters: Parameters) -> tuple[int, int, int]:
    """Return the most legs in a piece, the pieces of a plan, and the scratch memory of one."""
    longest = min(parameters.longest_piece, problem.count)
    pieces = 2 * problem.figures["trucks"] + problem.count // longest
    return longest, pieces, (_NUMBERS_PER_STOP * longest + _OTHER_NUMBERS) // 8 * 8
