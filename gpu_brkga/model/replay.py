"""Replays a plan in float64. Every reported makespan and every verdict comes from here."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpu_brkga.errors import IllegalPlanError, InputError
from gpu_brkga.model.instance import DRONE_ONLY, TRUCK_ONLY, Instance, describe
from gpu_brkga.model.plan import Plan, Sortie
from gpu_brkga.model.rules import BATTERY_TOLERANCE
from gpu_brkga.model.travel import Floats

# How far the makespan that a plan states may be from its replay, as a fraction.
_STATED_TOLERANCE = 1e-6


class Flight(NamedTuple):
    """The clock times of a sortie, and the endurance that it uses."""

    sortie: Sortie
    start: float  # the launch begins
    takeoff: float
    arrival: float  # at the customer, before service
    departure: float
    back: float  # at the rendezvous, before any wait
    end: float  # the recovery is over
    battery: float


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """The truck's clock times at each stop of its route, and the drone's on each sortie."""

    arrivals: list[float]  # before service
    departures: list[float]
    waits: list[float]  # for the drone
    _sorties: list[Sortie]
    _flight_times: Floats

    @cached_property
    def flights(self) -> list[Flight]:
        rows = zip(self._sorties, self._flight_times.tolist(), strict=True)
        return [Flight(sortie, *times) for sortie, times in rows]

    @property
    def makespan(self) -> float:
        return self.departures[-1]


def check(instance: Instance, plan: Plan) -> float:
    """Return a plan's makespan.

    Raises
    ------
    IllegalPlanError
        Naming the rule and the stop, if the plan breaks a rule or states another makespan.
    """
    makespan = replay(instance, plan).makespan
    stated = makespan if math.isnan(plan.makespan) else plan.makespan
    if not math.isclose(stated, makespan, rel_tol=_STATED_TOLERANCE, abs_tol=1e-9):
        raise IllegalPlanError(f"makespan: the plan states {stated:.10g} but takes {makespan:.10g}")
    return makespan


def timed(instance: Instance, plan: Plan) -> Plan:
    """Return the plan with its true makespan."""
    return replace(plan, makespan=replay(instance, plan).makespan)


def as_initial(instance: Instance, plan: Plan) -> Plan:
    """As `timed`, for a plan to start from: an illegal one is bad input."""
    try:
        return timed(instance, plan)
    except IllegalPlanError as error:
        raise InputError(f"the initial plan is not legal: {error}") from None


def replay(instance: Instance, plan: Plan) -> Schedule:
    _check_coverage(instance, plan)
    _check_sorties(instance, plan)
    route, rules = np.array(plan.truck_route), instance.rules
    legs = instance.truck.between(route[:-1], route[1:])
    if np.isinf(legs).any():
        stop = int(np.isinf(legs).argmax())
        start, end = (describe(instance, node) for node in plan.truck_route[stop : stop + 2])
        raise IllegalPlanError(f"roads: there is none from {start}, at stop {stop}, to {end}")
    service = instance.truck_service[route]
    # When the truck would leave each stop if the drone never held it up.
    driven = np.concatenate([[0.0], np.cumsum(legs + service[1:])])
    first, last, customers = (
        np.array([getattr(sortie, name) for sortie in plan.sorties], dtype=np.intp)
        for name in ("launch_stop", "rendezvous_stop", "customer")
    )
    drone = instance.drone or instance.truck
    out, hover = drone.between(route[first], customers), instance.drone_service[customers]
    flight = out + hover + drone.between(customers, route[last])
    # Summed for each sortie alone: a difference of two long totals would lose digits.
    spans = np.add.reduceat(
        np.append(legs + service[1:], 0), np.column_stack([first, last]).ravel()
    )
    drive = spans[::2] * (last > first)
    batteries = rules.battery(drive, flight)
    _check_batteries(instance, plan, batteries)

    launch, late = (
        rules.launch_time - rules.free_launch * (first == 0),
        np.maximum(flight - drive, 0),
    )

    def by_stop(stops: np.ndarray, times: Floats) -> Floats:
        return np.bincount(stops, times, len(route)).astype(np.float64)

    departures = driven + np.cumsum(
        by_stop(first, launch) + by_stop(last, late + rules.recovery_time)
    )
    held = np.cumsum(launch + late + rules.recovery_time)
    takeoff = driven[first] + held - late - rules.recovery_time
    times = [takeoff - launch, takeoff, takeoff + out, takeoff + out + hover, takeoff + flight]
    return Schedule(
        np.concatenate([[0.0], departures[:-1] + legs]).tolist(),
        departures.tolist(),
        by_stop(last, late).tolist(),
        plan.sorties,
        np.column_stack([*times, driven[last] + held, batteries]),
    )


def _check_batteries(instance: Instance, plan: Plan, batteries: Floats) -> None:
    endurance = instance.rules.endurance
    broken = np.isinf(batteries) | (batteries > endurance * (1 + BATTERY_TOLERANCE))
    for index in np.flatnonzero(broken)[:1].tolist():
        name, battery = _name(instance, plan.sorties[index]), batteries[index]
        if math.isinf(battery):
            raise IllegalPlanError(f"flight: the drone has no way for {name}")
        raise IllegalPlanError(
            f"endurance: {name} needs {battery:.10g}, and the battery lasts {endurance:.10g}"
        )


def _name(instance: Instance, sortie: Sortie) -> str:
    return f"the sortie from stop {sortie.launch_stop} to {describe(instance, sortie.customer)}"


def _check_coverage(instance: Instance, plan: Plan) -> None:
    route = plan.truck_route
    if len(route) < 2 or route[0] != 0 or route[-1] != 0:
        raise IllegalPlanError("depot: the truck's route must start and end at node 0")
    served = [*route[1:-1], *(sortie.customer for sortie in plan.sorties)]
    customers = instance.customers
    for node in served:
        if not 1 <= node <= customers:
            raise IllegalPlanError(f"coverage: node {node} is not one of the {customers} customers")
    visits = np.bincount([0, *served], minlength=customers + 1)
    for node in np.flatnonzero(visits != 1)[:1].tolist():
        how = f"served {visits[node]} times" if visits[node] else "never served"
        raise IllegalPlanError(f"coverage: {describe(instance, node)} is {how}")
    for stop in np.flatnonzero(instance.access[route] == DRONE_ONLY)[:1].tolist():
        raise IllegalPlanError(
            f"access: {describe(instance, route[stop])} is drone-only, "
            f"but is the truck's stop {stop}"
        )


def _check_sorties(instance: Instance, plan: Plan) -> None:
    route, aboard_from, access = plan.truck_route, 0, instance.access.tolist()
    for sortie in plan.sorties:
        first, last = sortie.launch_stop, sortie.rendezvous_stop
        if instance.drone is None:
            broken = "drone: {} is flown, but there is no drone"
        elif access[sortie.customer] == TRUCK_ONLY:
            broken = "access: {} serves a truck-only customer"
        elif not (0 <= first < len(route) and 0 <= last < len(route)):
            broken = "route: {} names a stop that the truck's route does not have"
        elif (route[first], route[last]) != (sortie.launch, sortie.rendezvous):
            broken = "route: {} names other nodes than the truck visits at its stops"
        elif last < first:
            broken = f"order: {{}} lands at stop {last}, before it launches"
        elif first < aboard_from:
            broken = f"order: {{}} launches before the drone is back, at stop {aboard_from}"
        elif first == last and not instance.rules.same_stop:
            broken = "same stop: {} lands where it launched, which only agatz rules allow"
        else:
            aboard_from = last
            continue
        raise IllegalPlanError(broken.format(_name(instance, sortie)))
