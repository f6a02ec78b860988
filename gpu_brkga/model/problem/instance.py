"""One routing problem: the values that were given, and all that follows from them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import or_
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.model.problem.airspace import Airspace, airspace_of
from gpu_brkga.model.problem.clock import Windows, clock_text
from gpu_brkga.model.problem.drone import DroneProfile, DroneSpec
from gpu_brkga.model.problem.origin import Origin
from gpu_brkga.model.problem.rules import Rules
from gpu_brkga.model.problem.skills import (
    Needs,
    Restriction,
    codes_for,
    needs_by_node,
    with_implied_skills,
)
from gpu_brkga.model.problem.stops import (
    DRONE_SERVICE,
    PICKUP,
    PICKUP_VOLUME,
    PRIZE,
    TRUCK_ONLY,
    TRUCK_SERVICE,
    VOLUME,
    WEIGHT,
    Amounts,
    Load,
    StopAttribute,
    Stops,
)
from gpu_brkga.model.problem.travel import (
    CoordinateTimes,
    Floats,
    MatrixTimes,
    Times,
    Travel,
)
from gpu_brkga.model.problem.units import Units
from gpu_brkga.model.problem.vehicles import (
    Fleet,
    VehicleRow,
    VehicleSpec,
    VehicleTable,
    rows_by_kind,
)
from gpu_brkga.model.problem.zones import Zones


@dataclass(frozen=True, eq=False, repr=False)
class InstanceData:
    """A routing problem. Its fields hold only what a file or an option gave, and the rest is
    derived on demand, so that the order of the options cannot matter."""

    stops: Stops
    truck_travel: Travel
    drone_travel: Travel
    base_vehicle: VehicleSpec = field(default_factory=VehicleSpec)  # the format's own
    vehicle_options: VehicleRow = field(default_factory=VehicleRow)
    vehicle_table: VehicleTable | None = None
    restrictions: tuple[Restriction, ...] = ()  # between the stops' columns and that table
    # By keyword: the seconds that a cost was given for, if it named a unit of time.
    rate_units: Mapping[str, float | None] = field(default_factory=dict)
    grounded: bool = False  # whether no vehicle has a drone, whatever a table says
    allow_unserved: bool = False
    drone_spec: DroneSpec = field(default_factory=DroneSpec)
    base_rules: Rules = field(default_factory=Rules)  # with the format's own launch time and so on
    objective: str = "makespan"
    shift_length: float = math.inf
    start: float | None = None  # in seconds after midnight
    zones: Zones | None = None
    zone_margin: float | None = None
    units: Units = field(default_factory=Units)
    name: str = "instance"
    origin: Origin = field(default_factory=Origin)

    @property
    def labels(self) -> tuple[str, ...]:
        """Each node's own name."""
        return self.stops.labels

    @property
    def coordinates(self) -> Floats | None:
        """Each node's (x, y), or (latitude, longitude) if `geographic`. None if there are none."""
        return self.stops.coordinates

    @property
    def geographic(self) -> bool:
        """Whether the coordinates are latitudes and longitudes."""
        return self.stops.geographic

    @property
    def windows(self) -> Windows | None:
        """The time windows as they were given. `hours` has them as times from the start."""
        return self.stops.windows

    @cached_property
    def truck(self) -> Times:
        """The truck's travel times."""
        assert self.truck_travel.base
        return self.truck_travel.times(self.truck_travel.base)

    @cached_property
    def _straight_flights(self) -> Times | None:
        travel, profile = self.drone_travel, self.drone_spec.profile
        if travel.is_empty or not any(vehicle.drones for vehicle in self.vehicle_kinds):
            return None
        base = travel.base or self.truck_travel.base
        assert base
        return travel.times(profile.flying_over(base) if profile else base)

    @cached_property
    def airspace(self) -> Airspace | None:
        """The ways round the no-fly zones, if there are zones and a drone that can avoid them."""
        times = self._straight_flights
        if self.zones and isinstance(times, CoordinateTimes) and not times.metric.rounding:
            profile = self.drone_spec.profile
            altitude = profile.altitude if profile else None
            return airspace_of(self.zones, self.zone_margin or 0.0, altitude, times)
        return None

    @cached_property
    def drone(self) -> Times | None:
        """The drone's travel times, round any zones. None if there is no drone."""
        times = self._straight_flights
        if times and self.airspace:
            return MatrixTimes(self.airspace.lengths, times.pace, times.speed, lag=times.lag)
        return times

    @property
    def profile(self) -> DroneProfile | None:
        """The drone's profile of flight and power, if there is one."""
        return self.drone_spec.profile if self.drone else None

    @cached_property
    def rules(self) -> Rules:
        """The rule set's `name`, `launch_time`, `recovery_time` and `endurance`."""
        rules = self.base_rules
        for source in (self.drone_spec.profile, self.drone_spec):
            for name in ("launch_time", "recovery_time", "endurance"):
                if (time := getattr(source, name, None)) is not None:
                    rules = replace(rules, **{name: time})
        return rules

    @property
    def table(self) -> VehicleTable | None:
        """The table of vehicle types, unless there is none or `trucks` overrides it."""
        return self.vehicle_table if self.vehicle_options.count is None else None

    @cached_property
    def vehicle_types(self) -> tuple[VehicleSpec, ...]:
        """The type of each row of the table, or else the one that the options give."""
        usual, table = self.vehicle_options.over(self.base_vehicle), self.table
        if table is None or not table.rows:
            return (usual,)
        hours = table.hours and self._from_start(table.hours)
        types = table.types(usual, self.vehicle_options.end is not None, hours)
        types = with_implied_skills(types, self.restrictions)
        return tuple(replace(one, drones=0) for one in types) if self.grounded else types

    @cached_property
    def vehicle_kinds(self) -> dict[VehicleSpec, list[int]]:
        """The types that differ in more than their names and counts, each with its rows."""
        return rows_by_kind(self.vehicle_types)

    @cached_property
    def depots(self) -> list[int]:
        """Node 0, every other node where a vehicle starts or ends, and any from a sheet of depots,
        in order."""
        ends = (node or 0 for one in self.vehicle_types for node in (one.start, one.end))
        return sorted({0, *ends, *self.stops.depots})

    @cached_property
    def fleet(self) -> Fleet:
        """The fleet's options, from `trucks` and `capacity` to `objective`, as attributes."""
        kinds = list(self.vehicle_kinds)
        return Fleet(
            sum(vehicle.count for vehicle in self.vehicle_types),
            max(kind.drones for kind in kinds) if self.drone else 1,
            max(kind.capacity for kind in kinds),
            self.shift_length,
            kinds[0].end,
            self.objective,
            kinds[0].cost,
            self.drone_spec.cost,
        )

    def amounts(self, attribute: StopAttribute) -> Floats:
        """Return each node's amount: its own, or else the drone's usual one, or the default."""
        own, collected = self._stated(attribute), self.stops.collected
        if collected is not None and attribute in (WEIGHT, VOLUME):
            return np.where(collected, 0.0, own)
        if collected is not None and attribute in (PICKUP, PICKUP_VOLUME):
            # A row may give its amount in both columns.
            stated = self._stated(WEIGHT if attribute == PICKUP else VOLUME)
            return np.where(collected & (own == 0), stated, own)
        return own

    def _stated(self, attribute: StopAttribute) -> Floats:
        values, spec, usual = self.stops.given(attribute).values, self.drone_spec, None
        if attribute == TRUCK_SERVICE and spec.profile:
            usual = spec.profile.truck_service
        elif attribute == DRONE_SERVICE:
            usual = spec.profile.drone_service if spec.profile else spec.service_time
            values = values if self.drone else None
        if values is None:
            values = np.full(len(self.labels), attribute.default if usual is None else usual)
        return np.append(0.0, np.nan_to_num(values[1:], nan=attribute.default))

    @cached_property
    def truck_service(self) -> Floats:
        """The truck's service time at each node."""
        return self.amounts(TRUCK_SERVICE)

    @cached_property
    def drone_service(self) -> Floats:
        """The drone's service time at each node. With no drone, the stops' own do not count."""
        return self.amounts(DRONE_SERVICE)

    @cached_property
    def weights(self) -> Floats | None:
        """The weight of each node's parcel. None if no stop has one or a pickup, and nothing
        depends on it."""
        given = [self.stops.given(one).values for one in (WEIGHT, PICKUP)]
        if any(
            one is not None and (self.weight_limits or not np.isnan(one[1:]).all()) for one in given
        ):
            return self.amounts(WEIGHT)
        return None

    @cached_property
    def volumes(self) -> Floats | None:
        """The volume of each node's parcel. None if the stops give no volumes."""
        given = any(self.stops.given(one).values is not None for one in (VOLUME, PICKUP_VOLUME))
        return self.amounts(VOLUME) if given else None

    @cached_property
    def loads(self) -> list[Load]:
        """The weights and the volumes, as far as the stops have them."""
        both = ((False, self.weights, PICKUP), (True, self.volumes, PICKUP_VOLUME))
        return [
            Load(is_volume, dropped, self.amounts(pickup))
            for is_volume, dropped, pickup in both
            if dropped is not None
        ]

    @cached_property
    def kilograms(self) -> Floats:
        """The weight of each node's parcel in kilograms."""
        return self.amounts(WEIGHT) * (self.units.weight or 1)

    @cached_property
    def pickup_kilograms(self) -> Floats:
        """The weight of each node's pickup in kilograms."""
        return self.amounts(PICKUP) * (self.units.weight or 1)

    @cached_property
    def has_prize(self) -> NDArray[np.bool_]:
        """Whether each node has a prize that counts."""
        prizes = self.stops.given(PRIZE).values
        if prizes is None or self.objective != "cost":
            return np.zeros(len(self.labels), dtype=bool)
        has_prize = ~np.isnan(prizes)
        has_prize[self.depots] = False
        return has_prize

    @cached_property
    def optional(self) -> NDArray[np.bool_]:
        """Whether each node is a customer that may be left unserved."""
        optional = self.has_prize | self.allow_unserved
        optional[self.depots] = False
        return optional

    @cached_property
    def stop_needs(self) -> Needs:
        """The skills that each node needs, with those that stand for the restrictions."""
        rows = self.table.rows if self.table else ()
        listed = frozenset[str]().union(*(row.skills or () for row in rows))
        return needs_by_node(self.stops.needs, listed, self.restrictions)

    @cached_property
    def needed_skills(self) -> dict[str, int]:
        """The skills that any stop needs, in order, each with the bits that stand for it."""
        needed = sorted(frozenset[str]().union(*set(self.stop_needs[1:])))
        return codes_for(needed, self.restrictions)

    def skill_bits(self, skills: Iterable[str]) -> int:
        """Return the bits of those of these skills that are among the `needed_skills`."""
        return reduce(or_, (self.needed_skills.get(skill, 0) for skill in skills), 0)

    @cached_property
    def needs(self) -> NDArray[np.int64]:
        """The `skill_bits` of each node's needs."""
        bits = {needs: self.skill_bits(needs) for needs in set(self.stop_needs)}
        return np.array([bits[needs] for needs in self.stop_needs] or [0] * len(self.labels))

    @property
    def weight_limits(self) -> list[str]:
        """The keywords of the options in force that limit weights."""
        limits = {
            "capacity": any(vehicle.capacity < math.inf for vehicle in self.vehicle_types),
            "max_payload": self.drone_spec.payload not in (None, math.inf),
            "drone_profile": self.drone_spec.profile is not None,
        }
        return [keyword for keyword, in_force in limits.items() if in_force]

    @property
    def usual_payload(self) -> float | None:
        """The format's own payload in kilograms, if there is a drone with no other, and the stops
        have weights that are masses."""
        spec, given = self.drone_spec, [self.stops.given(one) for one in (WEIGHT, PICKUP)]
        are_masses = any(
            one.from_option or (self.units.weight and (one.errors or one.values is not None))
            for one in given
        )
        has_none = spec.payload is None and spec.profile is None and self._straight_flights
        return spec.usual_payload if are_masses and has_none else None

    @cached_property
    def too_heavy(self) -> NDArray[np.bool_]:
        """Whether each node's parcel or pickup is over an option's payload, or the profile's, or
        else the usual one."""
        payload, profile = self.drone_spec.payload, self.drone_spec.profile
        heavier = np.maximum(self.amounts(WEIGHT), self.amounts(PICKUP))
        heavy = heavier > (math.inf if payload is None else payload * (1 + 1e-12))
        if profile:
            # Murray and Raj's pounds must not be too heavy for the same payload in kilograms.
            heavy |= heavier * (self.units.weight or 1) > profile.payload * (1 + 1e-6)
        if self.usual_payload and self.stops.marked_flyable is not None:
            over = heavier * (self.units.weight or 1) > self.usual_payload * (1 + 1e-6)
            heavy |= over & ~self.stops.marked_flyable
        return heavy

    @cached_property
    def access(self) -> NDArray[np.uint8]:
        """Who may serve each node, as an index into ACCESS, with payload and zones counted."""
        grounded = self.too_heavy | self.airspace.inside if self.airspace else self.too_heavy
        return np.where(grounded, TRUCK_ONLY, self.stops.access).astype(np.uint8)

    @cached_property
    def flyable(self) -> NDArray[np.bool_]:
        """Whether there is a drone, and it may serve each node."""
        return (self.access != TRUCK_ONLY) & (self.drone is not None)

    @property
    def customers(self) -> int:
        """How many customers there are."""
        return len(self.customer_nodes)

    @cached_property
    def customer_nodes(self) -> NDArray[np.intp]:
        """The nodes that need a delivery: all but the depots."""
        return np.delete(np.arange(len(self.labels)), self.depots)

    @cached_property
    def day_start(self) -> float | None:
        """The time of day at which time 0 falls, in seconds, if it is known."""
        if self.start is not None:
            return self.start
        hours = None if self.depot_opens or not self.table else self.table.hours
        openings = (windows.usual_start for windows in (self.windows, hours) if windows)
        return min((opening for opening in openings if opening is not None), default=None)

    @property
    def depot_opens(self) -> bool:
        """Whether the depot's opening is given by the clock."""
        return bool(self.windows and self.windows.by_clock and self.windows.opens[0] > -math.inf)

    @cached_property
    def hours(self) -> Windows:
        """Every node's window, as times from the start."""
        if self.windows is None:
            nodes = len(self.labels)
            return Windows(np.broadcast_to(0.0, nodes), np.broadcast_to(math.inf, nodes))
        return self._from_start(self.windows)

    def _from_start(self, windows: Windows) -> Windows:
        times, unit = windows.from_start(self.day_start), self.units.time or 1
        return Windows(times.opens / unit, times.closes / unit) if windows.by_clock else times

    @property
    def shift(self) -> float:
        """By when every truck must be done: the shift's end, or the depot's closing."""
        return min(self.shift_length, float(self.hours.closes[0]))

    @property
    def depot_closes_first(self) -> bool:
        """Whether it is the depot's closing that ends the day, and not the length of a shift."""
        return self.shift < self.shift_length

    @property
    def is_single(self) -> bool:
        """Whether its plans fit a version 1 file: one round trip of one truck and at most one
        drone, for the least makespan, under rules that the split knows."""
        fleet = self.fleet
        usual = (fleet.trucks, fleet.drones, fleet.end, fleet.objective) == (1, 1, 0, "makespan")
        return usual and self.rules.row.splits and not self.names_vehicles

    @property
    def names_vehicles(self) -> bool:
        """Whether its plans need a version 3 file, with vehicle numbers and unserved customers."""
        return bool(self.table or self.allow_unserved or self.optional.any())

    def surcharge(self, customers: Any, out: Any, back: Any) -> Any:
        """Return the endurance that sorties use beyond their duration, since flight takes another
        power than hovering. `out` and `back` are the times of their legs."""
        if self.profile is None:
            return 0.0
        fixed, rate = self.profile.surcharge(self.kilograms[customers])
        fixed_back, rate_back = self.profile.surcharge(self.pickup_kilograms[customers])
        return fixed + fixed_back + rate * out + rate_back * back

    def time_text(self, time: float) -> str:
        """Return a time from the start as messages show it: by the clock, if the start is known."""
        if self.day_start is None or not math.isfinite(time):
            return f"{time:.10g}"
        return clock_text(self.day_start + time * (self.units.time or 1), exact=True)


Data = TypeVar("Data", bound=InstanceData)


def with_drones(instance: Data, count: int) -> Data:
    """Return the instance with that many drones on a vehicle. A table keeps its own, unless there
    are to be none."""
    options = replace(instance.vehicle_options, drones=count)
    return replace(instance, vehicle_options=options, grounded=count == 0)


def one_truck_relaxation(instance: InstanceData, rules: Rules) -> InstanceData:
    """Return the instance for one truck and one drone, with no windows, loads or shift."""
    services = {TRUCK_SERVICE: instance.truck_service, DRONE_SERVICE: instance.drone_service}
    amounts = {attribute: Amounts(times) for attribute, times in services.items()}
    stops = Stops(instance.labels, instance.access, amounts=amounts)
    travel = Travel(instance.truck), Travel(instance.drone)
    carried = any(kind.drones and not kind.station for kind in instance.vehicle_kinds)
    vehicle = VehicleSpec(drones=1 if instance.drone and carried else 0)
    return InstanceData(stops, *travel, vehicle, base_rules=rules)


def end_of_day(instance: InstanceData) -> str:
    """Say what ends the day and when, such as "the shift ends at 16:00:00"."""
    time, origin = instance.time_text(instance.shift), instance.origin
    if not instance.depot_closes_first:
        return f"the shift ends at {time}"
    place = f" ({origin.row_word} {origin.rows[0]})" if origin.rows else ""
    return f"the depot{place} closes at {time}"


def describe(instance: InstanceData, node: int) -> str:
    """Return a node as messages name it, such as "customer 3 ('Bakery')"."""
    if node == 0:
        return "the depot"
    label = instance.labels[node]
    return f"customer {node}" if label == str(node) else f"customer {node} ({label!r})"
