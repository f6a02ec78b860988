"""The cost of routes in plain Python, tick for tick as in kernels/fleet/decode_fleet.cu."""

from typing import Any, NamedTuple

import numpy as np

from gpu_brkga.prepare.fleet_ticks import (
    HORIZON,
    INFEASIBLE,
    TIE_BITS,
    Columns,
    Feature,
    FleetProblem,
)
from gpu_brkga.prepare.legs import legs_of
from gpu_brkga.search.fleet.activities import ARRIVE, DELIVER, LAUNCH, RECOVER, Activities


class Tally(NamedTuple):
    finish: int = 0
    travel: int = 0
    violation: int = 0


class Costs:
    def __init__(self, problem: FleetProblem) -> None:
        self._fleet, nodes = problem.figures, np.arange(len(problem.travel.nodes))
        self._drive, self._fly = (
            np.minimum(legs_of(problem.travel, vehicle, nodes[:, None], nodes), HORIZON).tolist()
            for vehicle in ("truck", "drone")
        )
        self._customers, types, loads = (
            _records(problem.customers),
            _records(problem.vehicles),
            problem.loads,
        )
        self._vehicles = [types[kind] for kind in problem.type_of]
        self._dropped, self._collected = loads.dropped.tolist(), loads.collected.tolist()
        self._limits = loads.limits[problem.type_of].tolist()
        self._by_makespan = problem.has(Feature.MAKESPAN)

    def tally(self, truck: int, route: Activities) -> Tally:
        """Return a route's finish, its travel cost, and its time warp plus its overload."""
        if len(route) == 1:
            return Tally()
        fleet, vehicle, aloft = self._fleet, self._vehicles[truck], {}
        clock, travel, place = vehicle["opens"], vehicle["fixed_cost"], vehicle["start"]
        violation, stop, at_end = self._overload(truck, route), 0, False
        for node, kind in route:
            customer = self._customers[node]
            opens, closes, lasts = customer["opens"], customer["closes"], 0
            if kind == ARRIVE:
                goal = node or vehicle["end"]
                leg = self._drive[place][goal] if goal >= 0 else 0
                clock, travel = clock + leg, travel + vehicle["rate"] * leg
                place, stop, at_end, opens, closes = goal, stop + 1, not node, 0, HORIZON - 1
            elif kind == DELIVER:
                lasts = customer["service"]
            elif kind == LAUNCH:
                out = self._fly[place][node]
                clock += fleet["launch" if stop else "first_launch"]
                opens, closes = opens - out, closes - out
                aloft[node] = (min(max(clock, opens), closes), out)
            else:
                (takeoff, out), back = aloft[node], self._fly[node][place]
                opens, closes = (takeoff + time for time in self._span(node, out, back, at_end))
                lasts, travel = fleet["recovery"], travel + fleet["drone_rate"] * (out + back)
            clock = max(clock, opens)
            violation += max(clock - closes, 0)
            clock = min(clock, closes) + lasts
        violation += max(clock - vehicle["closes"], 0)
        return Tally(min(max(clock, 0), vehicle["closes"]), travel, violation)

    def _overload(self, truck: int, route: Activities) -> int:
        overload = 0
        for load, limit in enumerate(self._limits[truck]):
            at_start = change = rise = 0
            for node, kind in route:
                if kind in (DELIVER, LAUNCH):
                    parcel = self._dropped[node][load]
                    at_start, change = at_start + parcel, change - parcel
                if kind in (DELIVER, RECOVER):
                    change += self._collected[node][load]
                    rise = max(rise, change)
            overload += max(at_start + rise - limit, 0)
        return overload

    def _span(self, node: int, out: int, back: int, at_end: bool) -> tuple[int, int]:
        customer, single = self._customers[node], np.float32
        ready, allowance = min(out + customer["hover"] + back, HORIZON), customer["allowance"]
        drain, return_drain = customer["drain"], customer["return_drain"]
        if drain or return_drain:
            drained = single(drain) * single(out) + single(return_drain) * single(back)
            allowance -= int(min(max(float(drained), -HORIZON), HORIZON))
        limit = min(max(allowance, -1), HORIZON - 1)
        waits_drain = self._fleet["waits_drain_at_end" if at_end else "waits_drain"]
        return ready, limit if waits_drain or ready > limit else HORIZON - 1

    def of(self, routes: list[Activities]) -> int:
        fleet, served = self._fleet, {node for route in routes for node, _ in route}
        absent = [one for node, one in enumerate(self._customers) if node and node not in served]
        left_out = sum(customer["prize"] < 0 for customer in absent)
        tallies = (self.tally(*numbered) for numbered in enumerate(routes))
        finishes, travels, violation = zip(*tallies, strict=True)
        if left_out or any(violation):
            return INFEASIBLE + min(sum(violation) + 4 * HORIZON * left_out, INFEASIBLE)
        if not self._by_makespan:
            objective = sum(travels) + sum(customer["prize"] for customer in absent)
        else:
            tie = sum(travels) // fleet["travel_per_tie"]
            objective = (max(finishes) << TIE_BITS) + min(tie, (1 << TIE_BITS) - 1)
        priority, bits = sum(customer["priority"] for customer in absent), fleet["priority_bits"]
        return priority * (INFEASIBLE >> bits) + (objective >> bits)


def _records(columns: Columns) -> list[dict[str, Any]]:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]
