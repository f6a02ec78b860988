"""What was understood of a table of vehicles, and warnings about what a run leaves unused."""

import math
from collections.abc import Iterator

import numpy as np

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import as_warning, listed
from gpu_brkga.model.problem.stops import (
    PICKUP,
    PICKUP_VOLUME,
    PRIORITY,
    PRIZE,
    VOLUME,
    StopAttribute,
)
from gpu_brkga.model.problem.vehicles import VehicleSpec
from gpu_brkga.model.validation.column_notes import vehicle_column_notes
from gpu_brkga.text import counted

_MOST_DESCRIBED = 12
# The options that fill a table's blanks, by the field that they give.
_OPTIONS = {
    "drones": "drones",
    "capacity": "capacity",
    "volume": "volume",
    "end": "end",
    "cost": "truck_cost",
}


def vehicle_notes(instance: InstanceData) -> Iterator[str]:
    if instance.table:
        yield from vehicle_column_notes(instance)
        yield from instance.table.remarks
        yield from _account(instance)
        yield from map(as_warning, _about_the_table(instance))
    elif instance.vehicle_table:
        yield as_warning(f"`trucks=` overrides the vehicles in {instance.vehicle_table.source}")
    for node in sorted(set(instance.origin.marked_depots) - set(instance.depots)):
        yield as_warning(
            f"{instance.origin.place(instance.labels, node)} is marked as a depot, but no vehicle "
            "starts or ends there, so it is served as a customer"
        )
    yield from map(as_warning, _about_the_rates(instance))
    yield from map(as_warning, _about_the_stops(instance))


def truck_rate_unit(instance: InstanceData) -> float | None:
    """Return the seconds for which the user states costs, if any cost says."""
    given, table = instance.rate_units, instance.table
    return (table and table.rate_unit) or given.get("truck_cost") or given.get("drone_cost")


def _account(instance: InstanceData) -> Iterator[str]:
    kinds = list(instance.vehicle_kinds.items())
    for kind, rows in kinds[:_MOST_DESCRIBED]:
        types = [instance.vehicle_types[row - 1] for row in rows]
        names = listed(
            [one.name or f"Vehicle {row}" for one, row in zip(types, rows, strict=True)], 3
        )
        yield f"{names}: {_in_words(instance, kind, sum(one.count for one in types))}"
    if len(kinds) > _MOST_DESCRIBED:
        yield f"And {counted(len(kinds) - _MOST_DESCRIBED, 'more vehicle type')}"


def _in_words(instance: InstanceData, vehicle: VehicleSpec, count: float) -> str:
    noun, start = "station" if vehicle.station else "truck", repr(instance.labels[vehicle.start])
    text = f"any number of {noun}s" if count == math.inf else counted(count, noun)
    if vehicle.station or vehicle.end == vehicle.start:
        parts = [f"{text} at {start}"]
    else:
        end = "anywhere" if vehicle.end is None else repr(instance.labels[vehicle.end])
        parts = [f"{text} from {start} to {end}"]
    if instance.drone:
        parts.append(counted(vehicle.drones, "drone") if vehicle.drones else "no drone")
    if vehicle.opens:
        parts.append(f"leaves at {instance.time_text(vehicle.opens)}")
    if vehicle.closes < math.inf:
        parts.append(f"done by {instance.time_text(vehicle.closes)}")
    if vehicle.capacity < math.inf:
        parts.append(f"capacity {vehicle.capacity:g} {instance.units.weight_symbol}".strip())
    if vehicle.volume < math.inf:
        parts.append(f"volume {vehicle.volume:g} {instance.units.volume}".strip())
    if instance.objective == "cost":
        parts.append(f"fixed cost {vehicle.fixed_cost:g}")
        rate = instance.units.rate_text(vehicle.cost, truck_rate_unit(instance))
        parts += [] if vehicle.station else [f"cost {rate}"]
    if skills := vehicle.skills.difference(*(one.rows for one in instance.restrictions)):
        parts.append(f"skills {', '.join(sorted(skills))}")
    return "; ".join(parts)


def _about_the_table(instance: InstanceData) -> Iterator[str]:
    assert instance.table
    rows, source = instance.table.rows, instance.table.source
    for field, keyword in _OPTIONS.items():
        given = getattr(instance.vehicle_options, field) is not None and not instance.grounded
        if given and all(getattr(row, field) is not None for row in rows):
            yield f"`{keyword}=` changes nothing, since every row of {source} gives its own"
    unread = instance.table.errors.keys() & {"cost", "fixed_cost"}
    if instance.objective != "cost" and (unread or any(row.fixed_cost or row.cost for row in rows)):
        yield f"the costs in {source} count only with `objective='cost'`"
    kinds = instance.vehicle_kinds
    yield from _blank_limits(instance)
    if instance.weights is None and any(kind.capacity < math.inf for kind in kinds):
        yield "no stop has a weight, so the capacities limit nothing: see `column='weight=TITLE'`"
    if instance.volumes is None and any(kind.volume < math.inf for kind in kinds):
        yield "no stop has a volume, so the volumes limit nothing: see `column='volume=TITLE'`"
    numbered = list(enumerate(instance.vehicle_types, 1))
    idle = [
        one.name or number
        for number, one in numbered
        if one.station and not ((one.drones and instance.drone) or instance.grounded)
    ]
    if idle:
        yield f"a station with no drone can serve nobody: {listed(idle)}"
    late = [
        one.name or number
        for number, one in numbered
        if one.opens > min(one.closes, instance.shift)
    ]
    if late:
        yield f"the hours of {listed(late)} lie outside the day: see `start=` and `shift=`"
    depots = np.array(instance.depots[1:], dtype=np.intp)
    loaded = np.zeros(len(depots), bool)
    for load in instance.loads:
        loaded |= (load.dropped + load.collected)[depots] > 0
    if loaded.any():
        names = [instance.origin.place(instance.labels, node) for node in depots[loaded].tolist()]
        yield f"vehicles start or end at {listed(names)}, so the parcels there are not served"


def _blank_limits(instance: InstanceData) -> Iterator[str]:
    """Warn of trucks that have no limit on a load, where other rows have one."""
    assert instance.table
    pairs = list(zip(instance.table.rows, instance.vehicle_types, strict=True))
    for load in instance.loads:
        limit = "volume" if load.is_volume else "capacity"
        trucks = [
            (one.name or f"vehicle {number}", getattr(row, limit), load.limit_of(one))
            for number, (row, one) in enumerate(pairs, 1)
            if one.count and not one.station
        ]
        blank = [name for name, cell, own in trucks if cell is None and own == math.inf]
        is_flagged = getattr(instance.vehicle_options, limit) is not None
        others_have_one = any(own < math.inf for *_, own in trucks)
        # A VehicleType has no columns, and its blanks are meant.
        if blank and others_have_one and instance.table.columns and not is_flagged:
            yield (
                f"{instance.table.source} gives no {limit} for {listed(blank)}, so the plan may "
                f"load any amount there: fill it in, write any, or give `{limit}=` for the blanks"
            )


def _about_the_rates(instance: InstanceData) -> Iterator[str]:
    """Warn if the rates seem to be for different units of time."""
    rates = [kind.cost for kind in instance.vehicle_kinds if not kind.station]
    if not (instance.objective == "cost" and instance.drone and rates):
        return
    rows, unit = instance.table.rows if instance.table else (), truck_rate_unit(instance)
    is_given = instance.vehicle_options.cost is not None or any(row.cost for row in rows)
    flying, driving = instance.drone_spec.cost, max(rates)
    both = (
        f"flying costs {instance.units.rate_text(flying, unit)}, and driving at most "
        f"{instance.units.rate_text(driving, unit)}"
    )
    # Two bare numbers that the user gave are in one unit.
    is_meant = instance.rate_units.get("drone_cost") or (
        "drone_cost" in instance.rate_units and not unit
    )
    if is_given and flying > driving and not is_meant:
        yield f"{both}: see `drone_cost=`"
    elif instance.rate_units.get("drone_cost") and not is_given:
        yield f"{both}, by default: see `truck_cost=`"


def _about_the_stops(instance: InstanceData) -> Iterator[str]:
    def named(*attributes: StopAttribute) -> str:
        given = [(one, instance.stops.given(one)) for one in attributes]
        return " and ".join(
            repr(amounts.title) if amounts.title else f"`{attribute.keyword}=`"
            for attribute, amounts in given
            if amounts.errors or (amounts.values is not None and np.nansum(amounts.values[1:]))
        )

    kinds = instance.vehicle_kinds
    if (titles := named(VOLUME, PICKUP_VOLUME)) and all(one.volume == math.inf for one in kinds):
        yield (
            f"the volumes in {titles} count only with `volume=`, or a vehicle's volume: give that, "
            "or `column='volume=none'`"
        )
    if all(one.capacity == math.inf for one in kinds):
        if titles := named(PICKUP):
            yield f"the pickups in {titles} load a truck only with `capacity=`"
        elif instance.stops.collected is not None:
            yield "the stops that are marked as pickups load a truck only with `capacity=`"
    if (titles := named(PRIZE)) and instance.objective != "cost":
        yield f"the prizes in {titles} are ignored: they count only with `objective='cost'`"
    if (titles := named(PRIORITY)) and not instance.allow_unserved:
        yield (
            f"the priorities in {titles} count only with `allow_unserved=True`, and never decide "
            "the order: give that, or `column='priority=none'`"
        )
