"""Checks that an instance's options fit together."""

import math
from collections.abc import Iterator

import numpy as np

from gpu_brkga.errors import InputError, refusal_for
from gpu_brkga.model.problem.features import attributes_in_use
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.stops import DRONE_ONLY, DRONE_SERVICE, PICKUP, WEIGHT, Amounts
from gpu_brkga.model.problem.vehicles import MOST_SKILLS, MOST_TYPES


def require_consistent(instance: InstanceData) -> None:
    """Refuse an option that lacks another. A later call may give that, so it is checked on use."""
    if need := next(unmet_needs(instance), None):
        raise InputError(need)


def require_compatible(instance: InstanceData) -> None:
    """Refuse an unreadable column that the options use, or a drone-only stop that they ground."""
    if errors := list(_errors_in_use(instance)):
        raise refusal_for(errors)
    bits = instance.skill_bits(instance.needed_skills).bit_length()
    if len(instance.vehicle_kinds) > MOST_TYPES:
        count = len(instance.vehicle_kinds)
        raise InputError(
            f"there are {count:,} different vehicle types, and the limit is {MOST_TYPES:,}"
        )
    if bits > MOST_SKILLS:
        raise InputError(
            f"there are {len(instance.needed_skills):,} different needs ({without_needs(instance)} "
            f"ignores them), and the limit is {MOST_SKILLS:,}"
        )
    grounded = (instance.stops.access == DRONE_ONLY) & (instance.access != DRONE_ONLY)
    if grounded.any():
        raise refusal_for(
            _why_grounded(instance, node) for node in np.flatnonzero(grounded).tolist()
        )


def without_needs(instance: InstanceData) -> str:
    """Return the option that lets any vehicle serve any stop."""
    columns = ["needs=none"] if instance.stops.needs else []
    columns += [f"ignore={one.title}" for one in instance.restrictions if one.rows]
    return f"`column={columns[0] if len(columns) == 1 else columns!r}`"


def _errors_in_use(instance: InstanceData) -> Iterator[str]:
    """Yield the errors in those of the columns that the run needs."""
    for amounts in amounts_in_use(instance):
        yield from amounts.errors
    if instance.drone:
        yield from instance.stops.flight_errors
    needed = {
        "capacity": instance.weights is not None,
        "volume": instance.volumes is not None,
        "drones": not instance.grounded,
        **dict.fromkeys(("cost", "fixed_cost"), instance.objective == "cost"),
    }
    for role, errors in instance.table.errors.items() if instance.table else ():
        if needed.get(role, True):
            yield from errors


def _why_grounded(instance: InstanceData, node: int) -> str:
    cause = "lies in a no-fly zone" + (" or its margin" if instance.zone_margin else "")
    if instance.too_heavy[node]:
        cause = "its parcel is over the drone's payload"
    return f"{instance.origin.place(instance.labels, node)} is drone-only, but {cause}"


def amounts_in_use(instance: InstanceData) -> list[Amounts]:
    """List the stop attributes that bear on the plan, as they were given."""
    attributes = attributes_in_use(instance) + ([WEIGHT, PICKUP] if instance.usual_payload else [])
    return [instance.stops.given(attribute) for attribute in attributes]


def unmet_needs(instance: InstanceData) -> Iterator[str]:
    """Yield a message for each option that lacks another."""
    drone, usual = instance.drone_spec, instance.vehicle_options.over(instance.base_vehicle)
    limits = {
        "capacity": usual.capacity < math.inf,
        "max_payload": "max_payload" in instance.weight_limits,
    }
    for keyword, in_force in limits.items():
        if in_force and instance.weights is None:
            other = "" if instance.volumes is None else "; `volume=` limits the stops' volumes"
            yield f"`{keyword}=` needs weights: give a column, or `column='weight=TITLE'`{other}"
    if usual.volume < math.inf and instance.volumes is None:
        yield "`volume=` needs volumes: give a column, or `column='volume=TITLE'`"
    if instance.zone_margin is not None and instance.zones is None:
        yield "`no_fly_margin=` needs `no_fly=`"
    if instance.zones and instance.drone and instance.airspace is None:
        yield "`no_fly=` needs a drone whose times follow from the stops' coordinates"
    service = instance.stops.given(DRONE_SERVICE)
    most_drones = max(vehicle.drones for vehicle in instance.vehicle_types)
    needing_drone = {
        **{name: getattr(drone, name) for name in ("endurance", "launch_time", "recovery_time")},
        "drone_service": service.values if service.from_option else None,
        "vehicles" if instance.table else "drones": most_drones or None,
    }
    for keyword, value in needing_drone.items():
        if value is not None and instance.drone_travel.is_empty:
            yield f"`{keyword}=` needs a drone: give `drone_speed=` or `drone_times=`"
