"""Replays a plan in float64. Every reported figure and every verdict comes from here."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_brkga.errors import IllegalPlanError, InputError
from gpu_brkga.model.problem.arrays import first_where
from gpu_brkga.model.problem.instance import InstanceData, describe, end_of_day
from gpu_brkga.model.problem.rules import BATTERY_TOLERANCE
from gpu_brkga.model.problem.stops import PRIORITY, Load
from gpu_brkga.model.problem.travel import Floats
from gpu_brkga.model.solution.loads import along, tasks_of
from gpu_brkga.model.solution.plan import Plan, Route
from gpu_brkga.model.solution.schedule import Schedule, Timeline, schedule_of
from gpu_brkga.model.solution.structure import breaking, sortie_name, well_formed_routes
from gpu_brkga.model.validation.consistency import require_consistent

# How far a figure that a plan states may be from its replay, as a fraction.
_STATED_TOLERANCE = 1e-6
# A battery's use is a difference of two times, which is good to this fraction of them.
_CLOCK_ERROR = 1e-14


class Violation(NamedTuple):
    """A limit that a truck breaks, and the customers that it is broken for."""

    rule: str
    text: str
    customers: list[int]


def verified(instance: InstanceData, plan: Plan) -> Schedule:
    """Replay a plan, and raise IllegalPlanError if it is infeasible or misstates its figures."""
    schedule = replay(instance, plan)
    for name in dict.fromkeys(("makespan", instance.fleet.objective)):
        stated, true = getattr(plan, name), getattr(schedule, name)
        close = math.isclose(stated, true, rel_tol=_STATED_TOLERANCE, abs_tol=1e-9)
        if not (close or math.isnan(stated)):
            verb = "takes" if name == "makespan" else "costs"
            raise IllegalPlanError(f"{name}: the plan states {stated:.10g} but {verb} {true:.10g}")
    return schedule


def timed(instance: InstanceData, plan: Plan) -> Plan:
    """Return the plan with its true makespan and cost."""
    return as_replayed(plan, replay(instance, plan))


def as_replayed(plan: Plan, schedule: Schedule) -> Plan:
    return replace(plan, makespan=schedule.makespan, cost=schedule.cost)


def as_initial(instance: InstanceData, plan: Plan) -> Plan:
    """Return a plan to start from with its true figures. An infeasible one is bad input."""
    try:
        return timed(instance, plan)
    except IllegalPlanError as error:
        raise InputError(f"the initial plan is not feasible: {error}") from None


def objective_of(instance: InstanceData, plan: Plan) -> float:
    return getattr(plan, instance.fleet.objective)


def shortfall_of(instance: InstanceData, plan: Plan) -> float:
    """Return the sum of the priorities of the unserved customers that have no prize."""
    nodes = [node for node in plan.unserved if not instance.has_prize[node]]
    return math.fsum(instance.amounts(PRIORITY)[nodes]) if nodes else 0.0


class Rank(NamedTuple):
    """What the search minimises, in that order."""

    shortfall: float
    unserved_at_zero: int  # how many stops of priority 0 are left out
    objective: float


def rank_of(instance: InstanceData, plan: Plan) -> Rank:
    at_zero = (instance.amounts(PRIORITY) == 0) & ~instance.has_prize
    left = int(at_zero[plan.unserved].sum())
    return Rank(shortfall_of(instance, plan), left, objective_of(instance, plan))


def replay(instance: InstanceData, plan: Plan) -> Schedule:
    require_consistent(instance)
    schedule = schedule_of(instance, well_formed_routes(instance, plan), plan.unserved)
    for truck, timeline in enumerate(schedule.timelines):
        if violation := next(violations(instance, timeline), None):
            raise breaking(instance, plan.routes, truck)(violation.rule, violation.text)
    return schedule


def _past(values: Floats | float, limits: Floats | float) -> np.ndarray:
    return np.greater(values, limits * (1 + BATTERY_TOLERANCE))


def violations(instance: InstanceData, timeline: Timeline) -> Iterator[Violation]:
    route, vehicle, endurance = timeline.route, timeline.vehicle, instance.rules.endurance
    stops, show = route.truck_route, instance.time_text
    stop = first_where(np.isinf(timeline.arrivals))
    if stop is not None and math.isfinite(timeline.departures[stop - 1]):
        start, end = (describe(instance, node) for node in stops[stop - 1 : stop + 1])
        text = f"there is none from {start}, at stop {stop - 1}, to {end}"
        yield Violation("roads", text, [stops[stop] or stops[stop - 1]])
        return
    _, _, reached, _, _, ended, batteries = timeline.flight_times.T
    drained = np.isinf(batteries) | _past(batteries, endurance + _CLOCK_ERROR * ended)
    for index in np.flatnonzero(drained).tolist():
        sortie, battery = route.sorties[index], batteries[index]
        name = sortie_name(instance, sortie)
        if math.isinf(battery):
            yield Violation("flight", f"the drone has no way for {name}", [sortie.customer])
            return
        text = f"{name} needs {battery:.10g}, and the battery lasts {endurance:.10g}"
        yield Violation("endurance", text, [sortie.customer])

    closes, flown = instance.hours.closes, [sortie.customer for sortie in route.sorties]
    driven = slice(1, None if vehicle.end is None else -1)
    served, times = [*stops[driven], *flown], np.append(timeline.deliveries[driven], reached)
    for index in np.flatnonzero(_past(times, closes[served])).tolist():
        node, by_drone = served[index], index - len(served) + len(flown)
        where = (
            f"stop {index + 1}"
            if by_drone < 0
            else f"flown from stop {route.sorties[by_drone].launch_stop}"
        )
        text = (
            f"the delivery to {describe(instance, node)}, {where}, starts at "
            f"{show(times[index])}, and its window closes at {show(closes[node])}"
        )
        yield Violation("window", text, [node])
    if _past(timeline.finish, deadline := min(instance.shift, vehicle.closes)):
        own = vehicle.closes < instance.shift
        text = f"the work is done at {show(timeline.finish)}, at stop {len(stops) - 1}, and "
        text += f"its hours end at {show(deadline)}" if own else end_of_day(instance)
        late = [node for node, time in zip(served, times, strict=True) if time > deadline]
        late = late or [served[int(times.argmax())]] if served else []
        yield Violation("hours" if own else "shift", text, late)
    for load in instance.loads:
        if load.limit_of(vehicle) < math.inf:
            yield from _overload(route, load, load.limit_of(vehicle))


def _overload(route: Route, load: Load, limit: float) -> Iterator[Violation]:
    carried, tasks = along(route, load), tasks_of(route)
    if not _past(carried.max(), limit):
        return
    rule, worst, where = "volume" if load.is_volume else "capacity", int(carried.argmax()), ""
    if worst:
        stop = np.searchsorted(np.cumsum([len(own) for own in route.tasks]), worst)
        where, extra = f" at stop {stop}", [tasks[worst - 1]]
    else:
        in_turn = np.array(list(dict.fromkeys(tasks)))
        extra = in_turn[_past(load.dropped[in_turn].cumsum(), limit)].tolist()
    text = f"the load is {carried[worst]:.10g}{where}, and the {rule} is {limit:.10g}"
    yield Violation(rule, text, extra)
