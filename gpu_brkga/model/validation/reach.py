"""Where the vehicles can go, and how soon."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.errors import InputError
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.rules import BATTERY_TOLERANCE
from gpu_brkga.model.problem.stops import DRONE_ONLY, TRUCK_ONLY
from gpu_brkga.model.problem.travel import (
    MOST_NODES_BY_MATRIX,
    CoordinateTimes,
    Floats,
    MatrixTimes,
)
from gpu_brkga.model.problem.vehicles import VehicleSpec

Nodes = NDArray[np.intp]

# Beyond this many pairs, a k-d tree is worth its import.
_MOST_PAIRS = 2_000_000


def require_roads(instance: InstanceData) -> None:
    """Raise InputError if a truck has no way from its start to its end."""
    option = "`vehicles=`" if instance.table else "`end=`"
    for start, end in _ways(instance):
        by_road = _between(instance, start, end)
        if not (by_road[start] and by_road[start if end is None else end]):
            barred = end is None or instance.access[start] == DRONE_ONLY
            raise InputError(
                f"{option}: no truck can reach {instance.labels[start if barred else end or 0]!r}"
            )


def unreachable(instance: InstanceData, customers: Nodes) -> Iterator[tuple[int, str]]:
    """Yield those of the customers that neither a truck nor a drone can serve, each with why."""
    launch_sites = on_the_road(instance).copy()
    stranded = customers[~launch_sites[customers]]
    launch_sites[[kind.start for kind in instance.vehicle_kinds]] = True
    stops = np.flatnonzero(launch_sites)
    for customer, nearby in zip(stranded.tolist(), _nearby(instance, stranded, stops), strict=True):
        barred = instance.access[customer] == DRONE_ONLY
        why = "is drone-only" if barred else "has no road from the depot and back"
        if instance.drone is None:
            cause = "there is no drone"
        elif instance.access[customer] == TRUCK_ONLY:
            cause = "the drone may not serve it"
        elif (flight := _shortest_flight(instance, customer, nearby)) == np.inf:
            zones = " round the no-fly zones" if instance.airspace else ""
            cause = f"the drone has no way there and back{zones}"
        elif (battery := _least_battery(instance, customer, flight)) > instance.rules.endurance * (
            1 + BATTERY_TOLERANCE / 2
        ):
            cause = (
                f"out of the drone's reach: the shortest sortie"
                f"{' that avoids the no-fly zones' if instance.airspace else ''} needs "
                f"{battery:.6g}, and the endurance is "
                f"{instance.rules.endurance:.6g}"
            )
        else:
            continue
        yield customer, f"{why}, and {cause}"


def sortie_fits(instance: InstanceData, station: int, customers: Nodes) -> NDArray[np.bool_]:
    """Return whether the battery lasts from a station to each customer and back."""
    rules, drone = instance.rules, instance.drone or instance.truck
    out, back = drone.between(station, customers), drone.between(customers, station)
    hover = instance.drone_service[customers]
    with np.errstate(invalid="ignore"):
        battery = out + hover + back + rules.handling - rules.exempt(hover)
        battery = battery + instance.surcharge(customers, out, back)
    return np.isfinite(battery) & (battery <= rules.endurance * (1 + BATTERY_TOLERANCE))


def _least_battery(instance: InstanceData, customer: int, flight: float) -> float:
    rules, hover = instance.rules, instance.drone_service[customer]
    ways = ((flight - hover, 0), (0, flight - hover))
    surcharge = min(instance.surcharge(customer, out, back) for out, back in ways)
    return flight + rules.handling - rules.exempt(hover) + surcharge


def on_the_road(instance: InstanceData) -> NDArray[np.bool_]:
    """Return which nodes a truck can reach and return from."""
    reached = np.zeros(len(instance.labels), dtype=bool)
    for start, end in _ways(instance):
        reached |= _between(instance, start, end)
        if reached[instance.access != DRONE_ONLY].all():
            break
    return reached


def _ways(instance: InstanceData) -> list[tuple[int, int | None]]:
    return list(
        dict.fromkeys((one.start, one.end) for one in instance.vehicle_kinds if not one.station)
    )


def _between(instance: InstanceData, start: int, end: int | None) -> NDArray[np.bool_]:
    allowed, truck = instance.access != DRONE_ONLY, instance.truck
    return truck.connected(allowed, start, end) if isinstance(truck, MatrixTimes) else allowed


def direct_times(
    instance: InstanceData, vehicle: VehicleSpec, source: int, *, backward: bool
) -> Floats:
    """Return the direct time between `source` and each node, by the vehicle or its drone."""
    nodes = np.arange(len(instance.labels))
    ends = (nodes, source) if backward else (source, nodes)
    drone = instance.drone if instance.drone and vehicle.drones else instance.truck
    flights = drone.between(*ends)
    return flights if vehicle.station else np.minimum(instance.truck.between(*ends), flights)


def least_times(
    instance: InstanceData, vehicle: VehicleSpec, source: int, *, backward: bool
) -> Floats:
    """Return a lower bound on the time between `source` and each node, by any detour."""
    truck, drone = instance.truck, instance.drone if vehicle.drones else None
    nodes, ways = np.arange(len(instance.labels)), [times for times in (truck, drone) if times]
    rounded = any(isinstance(times, MatrixTimes) or times.metric.rounding for times in ways)
    if vehicle.station or not rounded:
        return direct_times(instance, vehicle, source, backward=backward)
    if len(nodes) > MOST_NODES_BY_MATRIX:
        return np.zeros(len(nodes))
    # A detour may be quicker than the direct leg, so this is Dijkstra's algorithm.
    flyable, by_road = instance.flyable, on_the_road(instance)
    least, settled = np.full(len(nodes), math.inf), np.zeros(len(nodes), dtype=bool)
    least[source] = 0
    for _ in nodes:
        node = int(np.where(settled, math.inf, least).argmin())
        settled[node], ends = True, (nodes, node) if backward else (node, nodes)
        if by_road[node]:
            np.minimum(least, least[node] + truck.between(*ends), out=least, where=by_road)
        if drone:
            allowed = flyable | flyable[node]
            np.minimum(least, least[node] + drone.between(*ends), out=least, where=allowed)
    return least


def _nearby(instance: InstanceData, customers: Nodes, stops: Nodes) -> list[Nodes]:
    """Return, for each customer, some stops that include those of its shortest sortie."""
    drone = instance.drone
    if (
        not isinstance(drone, CoordinateTimes)
        or len(customers) * len(stops) <= _MOST_PAIRS
        or len(stops) < 2
    ):
        return [stops] * len(customers)
    from scipy.spatial import KDTree

    norm = 1 if drone.metric.shape == "manhattan" else 2
    _, nearest = KDTree(drone.cartesian[stops]).query(drone.cartesian[customers], k=2, p=norm)
    return list(stops[nearest])


def _shortest_flight(instance: InstanceData, customer: int, stops: Nodes) -> float:
    assert instance.drone
    out, back = instance.drone.between(stops, customer), instance.drone.between(customer, stops)
    launches, landings = np.argsort(out)[:2], np.argsort(back)[:2]
    return instance.drone_service[customer] + min(
        out[launch] + back[landing]
        for launch in launches
        for landing in landings
        if launch != landing or stops[launch] in instance.depots or instance.rules.same_stop
    )
