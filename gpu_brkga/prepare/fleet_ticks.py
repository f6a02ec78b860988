"""A fleet's instance in integer ticks, as kernels/fleet/fleet.cuh describes it.

Durations round up and limits round down, so that what is feasible in ticks is feasible in float64.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.model.problem.features import HOMOGENEOUS, unsupported
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.rules import TURNS
from gpu_brkga.model.problem.travel import CoordinateTimes
from gpu_brkga.model.validation.reach import on_the_road
from gpu_brkga.prepare.fleet_loads import NOISE, whole_loads
from gpu_brkga.prepare.fleet_stakes import money_of, whole_priorities
from gpu_brkga.prepare.ticks import (
    MOST_NODES_TABULATED,
    Points,
    Tables,
    TickProblem,
    Watch,
    is_symmetric,
    longest_leg,
    points_of,
    table_of,
)

HORIZON = 1 << 28
TIE_BITS = 24
COST_BITS = 53
INFEASIBLE = 1 << COST_BITS
CUSTOMER = np.dtype(
    [(name, np.int32) for name in ("opens", "closes", "service", "weight", "hover", "allowance")]
    + [("drain", np.float32), ("by_road", np.int32)]
)
REQUEST = np.dtype(
    [("prize", np.int64)]
    + [(name, np.int32) for name in ("priority", "volume", "pickup", "pickup_volume")]
    + [("needs", np.uint32), ("return_drain", np.float32)]
)
VEHICLE = np.dtype(
    [("fixed_cost", np.int64)]
    + [(name, np.int32) for name in ("rate", "start", "end", "opens", "closes")]
    + [(name, np.int32) for name in ("capacity", "volume", "drones", "station")]
    + [("skills", np.uint32)]
)
# Times in hundredths, thirds or halves are whole ticks.
_ROUND_SCALE = 300
# No sensible route takes more than this many rough tours.
_MOST_TOURS = 16
# The most that all prizes and fixed costs may come to. Ticks grow this many times to make them fit,
# and beyond that each is capped.
_MOST_MONEY, _COARSEST = 1 << 50, 1024


@dataclass(frozen=True, eq=False, repr=False)
class FleetProblem:
    travel: TickProblem  # its times have no service in them, and its last nodes are depots
    customers: NDArray[Any]  # of CUSTOMER, by node
    requests: NDArray[Any]  # of REQUEST, by node
    vehicles: NDArray[Any]  # of VEHICLE, by type
    type_of: NDArray[np.int32]  # by truck
    figures: dict[str, Any]  # the rest of the kernels' `Fleet`
    cost_scale: float  # the kernels' units in one of the objective
    tight_windows: bool  # whether they decide the shape of the routes
    mixed: bool  # whether it needs the kernels for mixed fleets

    @property
    def count(self) -> int:
        return self.figures["count"]

    @property
    def timed(self) -> bool:
        """Whether routes need labels: a truck may wait for a window or a drone, or it collects."""
        return any(self.figures[name] for name in ("drones", "has_windows", "labelled_loads"))

    @property
    def has_optional(self) -> bool:
        return bool((self.requests["prize"] >= 0).any())

    @property
    def has_stations(self) -> bool:
        return bool(self.vehicles["station"].any())

    @property
    def dearest_rate(self) -> int:
        return max(int(self.vehicles["rate"].max()), self.figures["drone_rate"], 1)

    def objective_of(self, cost: int) -> float:
        """Return a plan's makespan or cost, without the priorities that rank before it."""
        bits = self.figures["priority_bits"]
        own = cost % (INFEASIBLE >> bits) << bits if cost < INFEASIBLE else cost
        return own / self.cost_scale

    @property
    def genes(self) -> int:
        return 2 * (self.count + self.figures["trucks"])


class _Ticks(NamedTuple):
    scale: float

    def up(self, times: Any) -> Any:
        return np.ceil(np.minimum(times * self.scale, HORIZON) - NOISE).astype(np.int32)

    def down(self, times: Any) -> Any:
        return np.floor(np.clip(times * self.scale + NOISE, -1, HORIZON - 1)).astype(np.int32)


def fleet_in_ticks(
    instance: InstanceData, served: NDArray[np.intp], type_of: Sequence[int], watch: Watch
) -> FleetProblem:
    """Convert an instance to the kernels' integers. `served` are the depot and the customers, and
    `type_of` is each truck's place among the instance's kinds of vehicle."""
    rules, kinds, trucks = instance.rules, list(instance.vehicle_kinds), len(type_of)
    nodes = np.append(served, instance.depots[1:]).astype(np.intp)
    has_drone, by_cost = bool(instance.flyable[served].any()), instance.objective == "cost"
    # The greatest rate is as large as keeps every sum within a cost.
    unit = min(1 << 16, (1 << 24) // (trucks * (1 + instance.fleet.drones)))
    rates = np.array([0 if kind.station else kind.cost if by_cost else 1 for kind in kinds])
    drone_cost = instance.drone_spec.cost if by_cost else 0.1
    rate = unit / (max(rates.max(), drone_cost) or 1)
    prizes, fixed_costs = money_of(instance)
    prizes = prizes[served]
    money = rate * float(prizes.sum() + fixed_costs[list(type_of)].sum())

    longest = _longest(instance)
    tour = float(np.minimum(instance.truck.between(nodes, np.roll(nodes, -1)), longest).sum())
    ticks = _Ticks(_scale_for(instance, len(nodes), longest, tour, money))
    scale, up = ticks.scale, ticks.up
    money_scale = rate * scale
    if money * scale > _MOST_MONEY:
        most = _MOST_MONEY / money_scale / (len(served) + trucks)
        prizes, fixed_costs = np.minimum(prizes, most), np.minimum(fixed_costs, most)
    weight, volume = whole_loads(instance, served)
    customers, requests = _customers(instance, served, ticks), _requests(instance, served)
    customers["weight"], requests["pickup"] = weight.dropped, weight.collected
    requests["volume"], requests["pickup_volume"] = volume.dropped, volume.collected
    requests["prize"] = np.where(instance.optional[served], np.rint(prizes * money_scale), -1)
    vehicles = _vehicles(instance, nodes, ticks)
    vehicles["capacity"], vehicles["volume"] = weight.limits, volume.limits
    vehicles["rate"] = np.rint(rates * rate)
    vehicles["fixed_cost"] = np.rint(fixed_costs * money_scale)
    if not has_drone:
        vehicles["drones"] = 0

    figures = {
        "count": instance.customers,
        "trucks": trucks,
        "types": len(kinds),
        "drones": int(vehicles["drones"].max()),
        "launch": int(up(rules.launch_time)),
        "first_launch": int(up(rules.launch_time - rules.free_launch)),
        "recovery": int(up(rules.recovery_time)),
        "turn": TURNS.index(rules.row.turn if has_drone else "first"),
        "same_stop": int(rules.same_stop),
        "spans": int(rules.row.spans_route),
        "waits_drain": int(rules.row.covers_wait and rules.endurance < math.inf),
        "waits_drain_at_end": int(rules.row.covers_wait_at_end and rules.endurance < math.inf),
        "return_drain": float(requests["return_drain"][0]),
        "has_windows": int(customers["opens"].any() or customers["closes"].min() < HORIZON - 1),
        "by_cost": int(by_cost),
        "labelled_loads": 2 if volume.collected.any() else int(weight.collected.any()),
        "priority_bits": int(requests["priority"].sum()).bit_length(),
        "drone_rate": round(drone_cost * rate),
    }
    times = _times(instance, nodes, has_drone, scale, up, watch)
    unused = np.zeros(len(nodes), np.int32)
    no_rules = dict.fromkeys(
        ("drive_limit", "flight_limit", "overhead", "free_launch", "same_stop"), 0
    )
    symmetric = isinstance(times, Points) or all(
        is_symmetric(table, watch) for table in (times.truck, times.drone)
    )
    travel = TickProblem(nodes, scale, times, unused, unused > 0, no_rules, has_drone, symmetric)
    cost_scale = scale * (rate if by_cost else 1 << TIE_BITS)
    return FleetProblem(
        travel,
        customers,
        requests,
        vehicles,
        np.array(type_of, np.int32),
        figures,
        cost_scale,
        _tight(instance, tour, trucks),
        bool(unsupported(instance, HOMOGENEOUS)),
    )


def _customers(instance: InstanceData, served: NDArray[np.intp], ticks: _Ticks) -> NDArray[Any]:
    """Return the customers, but for their weights."""
    rules, hours, customers = instance.rules, instance.hours, np.zeros(len(served), CUSTOMER)
    customers["closes"] = ticks.down(hours.closes[served])
    customers["opens"] = np.minimum(ticks.up(hours.opens[served]), customers["closes"])
    customers["service"] = ticks.up(instance.truck_service[served])
    hover = instance.drone_service[served]
    customers["hover"] = np.where(instance.flyable[served], ticks.up(hover), -1)
    customers["by_road"] = on_the_road(instance)[served]
    allowance = rules.endurance - rules.handling - instance.surcharge(served, 0, 0)
    customers["allowance"] = ticks.down(allowance + rules.exempt(hover))
    if instance.profile:
        customers["drain"] = instance.profile.surcharge(instance.kilograms[served])[1]
        # The kernels work the surcharge out in float32.
        customers["allowance"] -= 4 + (customers["allowance"] >> 20)
    customers[0] = np.zeros((), CUSTOMER)
    customers["closes"][0], customers["hover"][0], customers["by_road"][0] = HORIZON - 1, -1, 1
    return customers


def _requests(instance: InstanceData, served: NDArray[np.intp]) -> NDArray[Any]:
    """Return the requests, but for their loads and prizes."""
    requests = np.zeros(len(served), REQUEST)
    requests["priority"] = whole_priorities(instance, served)
    requests["needs"] = instance.needs[served]
    if instance.profile:
        requests["return_drain"] = instance.profile.surcharge(instance.pickup_kilograms[served])[1]
    return requests


def _vehicles(instance: InstanceData, nodes: NDArray[np.intp], ticks: _Ticks) -> NDArray[Any]:
    """Return the vehicle types, but for their loads and costs."""
    kinds, first = instance.vehicle_kinds, instance.customers + 1
    own = {None: -1, 0: 0} | {node: at for at, node in enumerate(nodes[first:].tolist(), first)}
    vehicles = np.zeros(len(kinds), VEHICLE)
    for vehicle, kind in zip(vehicles, kinds, strict=True):
        vehicle["start"], vehicle["end"] = own[kind.start], own[kind.end]
        vehicle["opens"] = ticks.up(kind.opens)
        vehicle["closes"] = ticks.down(min(kind.closes, instance.shift))
        vehicle["drones"], vehicle["station"] = kind.drones, kind.station
        vehicle["skills"] = instance.skill_bits(kind.skills)
    return vehicles


def _tight(instance: InstanceData, tour: float, trucks: int) -> bool:
    """Whether over a tenth of the windows rule out a quarter of the time on the road."""
    if instance.windows is None:
        return False
    # Drones and a better order spare about half of the rough tour.
    day = (tour + instance.truck_service.sum()) / 2 / trucks
    open_for = np.minimum(instance.hours.closes, day) - instance.hours.opens
    return bool((open_for[instance.customer_nodes] < 0.75 * day).mean() > 0.1)


def _longest(instance: InstanceData) -> float:
    return max(longest_leg(times) for times in (instance.truck, instance.drone) if times)


def _scale_for(
    instance: InstanceData, nodes: int, longest: float, tour: float, money: float
) -> float:
    """Return the ticks in a unit of time, such that any sensible route ends within the horizon."""
    kinds, legs = instance.vehicle_kinds, nodes * longest * 2
    if on_the_road(instance).all() and not any(kind.station for kind in kinds):
        legs = min(legs, _MOST_TOURS * tour + 4 * longest)
    serving = instance.truck_service.sum() + instance.drone_service.sum()
    opening = max(instance.hours.opens.max(), *(kind.opens for kind in kinds))
    closing = min(instance.shift, max(kind.closes for kind in kinds))
    bound = opening + legs + serving + instance.rules.overhead * nodes
    bound = min(bound, max(closing, longest / 2)) * 1.01
    bound = max(bound, min(HORIZON * money / _MOST_MONEY, _COARSEST * bound))
    if not bound:
        return 1.0
    exponent = min(math.floor(math.log2(HORIZON / _ROUND_SCALE / bound)), 100)
    return _ROUND_SCALE * 2.0**exponent if exponent >= 0 else 2.0 ** (exponent + 8)


def _times(
    instance: InstanceData,
    nodes: NDArray[np.intp],
    has_drone: bool,
    scale: float,
    up: Any,
    watch: Watch,
) -> Tables | Points:
    truck = instance.truck
    drone = instance.drone if instance.drone and has_drone else truck
    if (
        len(nodes) > MOST_NODES_TABULATED
        and isinstance(truck, CoordinateTimes)
        and isinstance(drone, CoordinateTimes)
    ):
        # Float32 may be short by this much.
        error = _longest(instance) * scale * 2.0**-21
        return points_of(truck, drone, nodes, np.zeros(len(nodes), np.int32), scale, 1 + error)
    legs = table_of(truck, nodes, up, watch)
    return Tables(legs, table_of(drone, nodes, up, watch) if has_drone else legs)
