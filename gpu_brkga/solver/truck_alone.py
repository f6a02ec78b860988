"""The trucks' best plan with no drones, against which a plan's saving is told.

A short search would flatter the drones. So it starts from their own plan, with every flight put
back on its truck, and it runs twice. What the longer run gains on the shorter is taken as a measure
of what a full one would gain on both.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gpu_brkga.devices.selection import Choice
from gpu_brkga.engine.stopping import Clock, Stopping
from gpu_brkga.errors import IllegalPlanError, InputError, NoPlanError
from gpu_brkga.model.problem.features import ONE_TRUCK, unsupported
from gpu_brkga.model.problem.instance import InstanceData, with_drones
from gpu_brkga.model.solution.plan import Plan, Route
from gpu_brkga.model.solution.replay import Rank, rank_of, timed
from gpu_brkga.model.solution.schedule import vehicle_of
from gpu_brkga.model.validation.feasibility import require_feasible
from gpu_brkga.search.settings import Settings
from gpu_brkga.solver.request import Request
from gpu_brkga.solver.result import SearchResult
from gpu_brkga.solver.solving import solve_request

_GENERATIONS, _FLEET_GENERATIONS, _LEAST_EFFORT = 4, 20, 200
# With no time limit, a fleet's search is this share of the run with drones, if that is more.
_UNTIMED_SHARE = 0.5
_FIRST_SHARE = 0.25
# A full search has over ten times the second run's time, and so gains more on it than that did.
_FURTHER_GAIN = 2
# Beyond a few customers, both runs may end on one local optimum that a full search would leave.
_FEW, _LEAST_FLEET_MARGIN, _LEAST_TOUR_MARGIN = 30, 0.01, 0.003


class TrucksAlone(NamedTuple):
    rank: Rank
    margin: float  # the share of its objective that a full search may yet save


def truck_can_serve_all(instance: InstanceData) -> bool:
    try:
        require_feasible(with_drones(instance, 0))
    except InputError:
        return False
    return True


def seconds_for(instance: InstanceData, time_limit: float | None) -> float | None:
    """Return the part of a time limit that is kept for solving with no drones."""
    if not (time_limit and instance.drone):
        return None
    if unsupported(instance, ONE_TRUCK):
        return min(0.08 * time_limit, 0.05 + instance.customers / 400)
    return min(0.1 * time_limit, 0.05 + instance.customers / 2000, 2 + instance.customers / 20_000)


def truck_alone(
    instance: InstanceData,
    solved: SearchResult,
    choice: Choice,
    seconds: float | None,
    clock: Clock,
) -> TrucksAlone | None:
    """Search for a plan with no drones, from one that has them. Return None if too little was found
    to tell how good it is."""
    alone, ranks = with_drones(instance, 0), []
    request = Request(choice=choice, start=_grounded(instance, solved.plan), fingerprinted=False)
    with suppress(IllegalPlanError):
        request = replace(request, initial=request.start and timed(alone, request.start))
    for seed, share in enumerate((_FIRST_SHARE, 1 - _FIRST_SHARE)):
        settings, stopping = _sized(alone, solved.run, share, seconds)
        request = replace(request, settings=replace(settings, seed=seed), stopping=stopping)
        try:
            result = solve_request(alone, request, clock.successor())
        except NoPlanError:
            return None
        request = replace(request, initial=result.plan)
        ranks.append(rank_of(alone, result.plan))
    first, last = ranks
    if not result.history:
        return None
    gain = abs(first.objective / last.objective - 1) if last.objective else 0.0
    least = _LEAST_FLEET_MARGIN if unsupported(alone, ONE_TRUCK) else _LEAST_TOUR_MARGIN
    return TrucksAlone(last, max(_FURTHER_GAIN * gain, least if alone.customers > _FEW else 0))


def _sized(
    alone: InstanceData, run: dict[str, Any], share: float, seconds: float | None
) -> tuple[Settings, Stopping]:
    """Return the settings and the limits of a run with that share of the work."""
    limit = seconds and share * seconds
    if unsupported(alone, ONE_TRUCK):
        if seconds:
            return Settings(), Stopping(limit)
        effort = max(_LEAST_EFFORT, _UNTIMED_SHARE * run.get("effort", 0))
        generations = max(_FLEET_GENERATIONS, _UNTIMED_SHARE * run["generations"])
        return Settings(effort=round(share * effort)), Stopping(None, round(share * generations))
    # The initialisation alone solves a tiny tour, and takes long enough on a large one.
    generations = round(share * _GENERATIONS) if 15 < alone.customers < 2000 else 1
    return Settings(population=4), Stopping(limit, generations)


def _grounded(instance: InstanceData, plan: Plan) -> Plan:
    """Return the plan with each flown customer on the least detour of its truck during the flight.
    A station's customers are left for the search to place."""
    routes = []
    for route in plan.routes:
        vehicle, stops = vehicle_of(instance, route), np.array(route.truck_route)
        if vehicle.station:
            continue
        visits, drive = [[node] for node in route.truck_route], instance.truck.between
        for sortie in route.sorties:
            first = max(min(sortie.launch_stop, len(stops) - 2), 0)
            legs = stops[first : max(sortie.rendezvous_stop, first + 1) + 1]
            if len(legs) > 2:
                starts, ends = legs[:-1], legs[1:]
                detours = drive(starts, sortie.customer) + drive(sortie.customer, ends)
                first += int((detours - drive(starts, ends)).argmin())
            visits[first].append(sortie.customer)
        nodes = [node for visit in visits for node in visit]
        tasks = [[], *([node] for node in nodes[1:])]
        if vehicle.end is not None:
            tasks[-1] = []
        routes.append(Route(nodes, [], tasks, route.vehicle))
    return Plan(routes=routes, unserved=plan.unserved)
