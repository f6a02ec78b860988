"""A fleet's instance in integer ticks, as kernels/fleet/problem.cuh describes it.

Durations round up and limits round down, so that what is feasible in ticks is feasible in float64.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntFlag, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.rules import TURNS
from gpu_brkga.model.problem.travel import CoordinateTimes
from gpu_brkga.model.validation.reach import on_the_road
from gpu_brkga.prepare.fleet_loads import NOISE, WholeLoads, whole_loads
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
# Times in hundredths, thirds or halves are whole ticks.
_ROUND_SCALE = 300
# No sensible route takes more than this many rough tours. With more stops than this, so many tours
# would leave a leg too few ticks.
_MOST_TOURS, _MANY_STOPS, _TOURS_OF_MANY = 16, 250_000, 2
# The most that all prizes and fixed costs may come to. Ticks grow this many times to make them fit,
# and beyond that each is capped.
_MOST_MONEY, _COARSEST = 1 << 50, 1024


class Feature(IntFlag):
    """What an instance uses, as in kernels/fleet/features.cuh."""

    POINTS = auto()
    WINDOWS = auto()
    DRONES = auto()
    PICKUPS = auto()
    MAKESPAN = auto()
    CLOSING = auto()
    VEHICLE_TYPES = auto()
    OPTIONAL_STOPS = auto()
    SEVERAL_LOADS = auto()


LABELLED = Feature.WINDOWS | Feature.DRONES | Feature.PICKUPS
MIXED = Feature.PICKUPS | Feature.VEHICLE_TYPES | Feature.OPTIONAL_STOPS | Feature.SEVERAL_LOADS
# The members of one of the kernels' structs, with an array for each.
Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False, repr=False)
class FleetProblem:
    travel: TickProblem  # its times have no service in them, and its last nodes are depots
    customers: Columns  # by node
    loads: WholeLoads
    vehicles: Columns  # by type
    type_of: NDArray[np.int32]  # by truck
    features: Feature
    figures: dict[str, Any]  # the rest of the kernels' `Fleet`
    cost_scale: float  # the kernels' units in one of the objective
    tight_windows: bool  # whether they decide the shape of the routes

    @property
    def count(self) -> int:
        return self.figures["count"]

    def has(self, features: Feature) -> bool:
        """Whether it has any of those features."""
        return bool(self.features & features)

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
    loads, customers = whole_loads(instance, served), _customers(instance, served, ticks)
    prizes = np.where(instance.optional[served], np.rint(prizes * money_scale), -1)
    customers["prize"] = prizes.astype(np.int64)
    vehicles = _vehicles(instance, nodes, ticks)
    vehicles["rate"] = np.rint(rates * rate).astype(np.int64)
    vehicles["fixed_cost"] = np.rint(fixed_costs * money_scale).astype(np.int64)
    vehicles["drones"] *= has_drone

    figures = {
        "count": instance.customers,
        "trucks": trucks,
        "loads": loads.count,
        # The mean driving is less than the makespan, which then fits in the bits of a tie.
        "travel_per_tie": unit * trucks * (HORIZON >> TIE_BITS),
        "launch": int(up(rules.launch_time)),
        "first_launch": int(up(rules.launch_time - rules.free_launch)),
        "recovery": int(up(rules.recovery_time)),
        "turn": TURNS.index(rules.row.turn if has_drone else "first"),
        "same_stop": int(rules.same_stop),
        "spans": int(rules.row.spans_route),
        "waits_drain": int(rules.row.covers_wait and rules.endurance < math.inf),
        "waits_drain_at_end": int(rules.row.covers_wait_at_end and rules.endurance < math.inf),
        "priority_bits": int(customers["priority"].sum()).bit_length(),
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
    uses = {
        Feature.POINTS: isinstance(times, Points),
        Feature.WINDOWS: customers["opens"].any() or customers["closes"].min() < HORIZON - 1,
        Feature.DRONES: vehicles["drones"].any(),
        Feature.PICKUPS: loads.collected.any(),
        Feature.MAKESPAN: not by_cost,
        # Where driving is free, only the clock shows that a leg does not exist.
        Feature.CLOSING: vehicles["closes"].min() < HORIZON - 1 or not vehicles["rate"].all(),
        Feature.VEHICLE_TYPES: len(kinds) > 1
        or any(vehicles[name].any() for name in ("fixed_cost", "station"))
        or vehicles["end"].min() < 0
        or customers["needs"].any(),
        Feature.OPTIONAL_STOPS: (prizes >= 0).any(),
        Feature.SEVERAL_LOADS: loads.count > 1,
    }
    return FleetProblem(
        travel,
        customers,
        loads,
        vehicles,
        np.array(type_of, np.int32),
        Feature(sum(feature for feature, used in uses.items() if used)),
        figures,
        cost_scale,
        _tight(instance, tour, trucks),
    )


def _customers(instance: InstanceData, served: NDArray[np.intp], ticks: _Ticks) -> Columns:
    """Return the customers, but for their prizes."""
    rules, hours, hover = instance.rules, instance.hours, instance.drone_service[served]
    closes = ticks.down(hours.closes[served])
    allowance = rules.endurance - rules.handling - instance.surcharge(served, 0, 0)
    allowance = ticks.down(np.full(len(served), allowance + rules.exempt(hover)))
    drain = return_drain = np.zeros(len(served))
    if instance.profile:
        drain = instance.profile.surcharge(instance.kilograms[served])[1]
        return_drain = instance.profile.surcharge(instance.pickup_kilograms[served])[1]
        # The kernels work the surcharge out in float32.
        allowance -= 4 + (allowance >> 20)
    customers = {
        "priority": whole_priorities(instance, served),
        "opens": np.minimum(ticks.up(hours.opens[served]), closes),
        "closes": closes,
        "service": ticks.up(instance.truck_service[served]),
        "by_road": on_the_road(instance)[served],
        "needs": instance.needs[served],
        "hover": np.where(instance.flyable[served], ticks.up(hover), -1),
        "allowance": allowance,
        "drain": drain.astype(np.float32),
        "return_drain": return_drain.astype(np.float32),
    }
    depot = {"closes": HORIZON - 1, "hover": -1, "by_road": 1}
    for name, column in customers.items():
        column[0] = depot.get(name, 0)
    return customers


def _vehicles(instance: InstanceData, nodes: NDArray[np.intp], ticks: _Ticks) -> Columns:
    """Return the vehicle types, but for their costs."""
    kinds, first = instance.vehicle_kinds, instance.customers + 1
    own = {None: -1, 0: 0} | {node: at for at, node in enumerate(nodes[first:].tolist(), first)}
    return {
        "start": np.array([own[kind.start] for kind in kinds]),
        "end": np.array([own[kind.end] for kind in kinds]),
        "opens": ticks.up(np.array([kind.opens for kind in kinds])),
        "closes": ticks.down(np.array([min(kind.closes, instance.shift) for kind in kinds])),
        "drones": np.array([kind.drones for kind in kinds]),
        "station": np.array([kind.station for kind in kinds]),
        "skills": np.array([instance.skill_bits(kind.skills) for kind in kinds]),
    }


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
        tours = _MOST_TOURS if nodes <= _MANY_STOPS else _TOURS_OF_MANY
        legs = min(legs, tours * tour + 4 * longest)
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
