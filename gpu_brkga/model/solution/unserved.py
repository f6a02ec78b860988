"""Says why each of a plan's unserved customers was left. A reason that is not proved says so."""

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.stops import PRIZE
from gpu_brkga.model.problem.travel import Floats
from gpu_brkga.model.solution.loads import along
from gpu_brkga.model.solution.plan import Plan, Route
from gpu_brkga.model.solution.schedule import vehicle_of
from gpu_brkga.model.validation.obstacles import has_skills, obstacles
from gpu_brkga.model.validation.reach import Nodes, on_the_road

# Beyond this many pairs of a customer and a leg, detours are not worked out.
_MOST_PAIRS = 20_000_000


def reasons_for(instance: InstanceData, plan: Plan) -> dict[int, str]:
    """Return a reason for each unserved customer, by node."""
    nodes = np.array(plan.unserved, dtype=np.intp)
    if not len(nodes):
        return {}
    certain, prizes = obstacles(instance, nodes), instance.amounts(PRIZE)
    has_room, detours = np.zeros(len(nodes), bool), np.full(len(nodes), np.inf)
    routes = [*plan.routes, *_unused_routes(instance, plan)]
    legs = sum(len(route.truck_route) for route in routes)
    priced = instance.has_prize[nodes].any() and legs * len(nodes) <= _MOST_PAIRS
    for number, route in enumerate(routes):
        fits = _has_room(instance, route, nodes)
        has_room |= fits
        if priced:
            fixed = vehicle_of(instance, route).fixed_cost if number >= len(plan.routes) else 0
            detours[fits] = np.minimum(
                detours[fits], fixed + _detours(instance, route, nodes[fits])
            )
    reasons = {}
    for node, room, detour in zip(plan.unserved, has_room, detours.tolist(), strict=True):
        prize = prizes[node]
        if node in certain:
            reasons[node] = certain[node]
        elif not room:
            reasons[node] = "in this plan, every vehicle that could serve it is full"
        elif not instance.has_prize[node]:
            reasons[node] = _guess(instance, node)
        elif prize <= detour < np.inf:
            reasons[node] = f"its prize is {prize:g}, and a detour to it costs {detour:.4g} or more"
        else:
            reasons[node] = f"probably, its prize of {prize:g} does not pay for fitting it in"
    return reasons


def _guess(instance: InstanceData, node: int) -> str:
    """Return the likely reason for a stop that a vehicle has room for."""
    if instance.hours.closes[node] < instance.shift:
        return "probably, no vehicle with room for it has time in its window"
    closings = (
        instance.shift,
        instance.hours.closes.min(),
        *(kind.closes for kind in instance.vehicle_kinds),
    )
    if min(closings) < np.inf:
        return "probably, no vehicle with room for it has time left"
    if not on_the_road(instance)[node]:
        return "probably, no vehicle with room for it has a drone that is free to reach it"
    return "the search found no place for it, though a vehicle has room: a longer one may"


def _unused_routes(instance: InstanceData, plan: Plan) -> list[Route]:
    """Return an empty route for each kind of which a vehicle is left."""
    used = np.bincount([route.vehicle for route in plan.routes], minlength=1).tolist()
    routes = []
    for kind, rows in instance.vehicle_kinds.items():
        count = sum(instance.vehicle_types[row - 1].count for row in rows)
        if count > sum(used[row] for row in rows if row < len(used)):
            stops = [kind.start] if kind.end is None else [kind.start, kind.end]
            routes.append(Route(stops, [], [[] for _ in stops], rows[0]))
    return routes


def _has_room(instance: InstanceData, route: Route, nodes: Nodes) -> NDArray[np.bool_]:
    """Return which customers a route's vehicle could also take, if it had the time."""
    vehicle = vehicle_of(instance, route)
    fits = has_skills(instance, vehicle, nodes)
    if vehicle.station:
        fits &= instance.flyable[nodes]
    for load in instance.loads:
        carried, limit = along(route, load), load.limit_of(vehicle) * (1 + 1e-9)
        # The parcel must leave before the load is too great for it, and the pickup join after.
        room_before = limit - np.maximum.accumulate(carried)
        room_after = limit - np.maximum.accumulate(carried[::-1])[::-1]
        latest = np.searchsorted(-room_before, -load.dropped[nodes], side="right") - 1
        fits &= (latest >= 0) & (room_after[latest] >= load.collected[nodes])
    return fits


def _detours(instance: InstanceData, route: Route, nodes: Nodes) -> Floats:
    """Return what the cheapest detour from a route to each customer costs, by road or by drone."""
    vehicle, stops = vehicle_of(instance, route), np.array(route.truck_route)[:, None]
    costs = np.full(len(nodes), np.inf)
    with np.errstate(invalid="ignore"):
        if not vehicle.station:
            toward, away = (
                instance.truck.between(stops, nodes),
                instance.truck.between(nodes, stops),
            )
            longer = toward[:-1] + away[1:] - instance.truck.between(stops[:-1], stops[1:])
            if vehicle.end is None:
                longer = np.vstack([longer, toward[-1:]])
            costs = vehicle.cost * longer.min(axis=0)
        if instance.drone and vehicle.drones:
            out, back = instance.drone.between(stops, nodes), instance.drone.between(nodes, stops)
            flights = instance.drone_spec.cost * (out.min(axis=0) + back.min(axis=0))
            costs = np.where(instance.flyable[nodes], np.fmin(costs, flights), costs)
    return np.where(np.isnan(costs), np.inf, costs)
