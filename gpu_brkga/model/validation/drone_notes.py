"""Warnings about what keeps the drone from flying: its payload, its battery and the zones."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import as_warning, listed
from gpu_brkga.model.problem.stops import PICKUP, TRUCK_ONLY, WEIGHT
from gpu_brkga.model.validation.reach import Nodes
from gpu_brkga.text import counted

_PAIRS_AT_ONCE, _MOST_PAIRS = 1 << 16, 1 << 23


def weight_notes(instance: InstanceData) -> Iterator[str]:
    given, stops = instance.stops.given(WEIGHT), instance.stops
    payload, profile = instance.drone_spec.payload, instance.profile
    unsettled = (stops.access != TRUCK_ONLY) & (instance.drone is not None)
    if payload is None and stops.marked_flyable is not None:
        unsettled &= ~stops.marked_flyable
    unsettled[instance.depots] = False
    if instance.usual_payload and (heavy := int((instance.too_heavy & unsettled).sum())):
        yield as_warning(
            f"no payload is given, so it is taken as {instance.usual_payload:g} kg, which keeps "
            f"{counted(heavy, 'parcel')} on the truck: give your drone's as `max_payload=`"
        )
    if (
        given.title
        and not (instance.units.weight or payload is not None or profile)
        and unsettled.any()
    ):
        yield as_warning(
            f"the amounts in {given.title!r} have no unit of mass, so the drone may take any "
            "parcel: give `max_payload=`, which may be inf"
        )
    if profile and (payload or 0) * (instance.units.weight or 1) > profile.payload:
        yield as_warning(f"the profile's payload, {profile.payload:g} kg, is below `max_payload=`")
    if profile and instance.weights is None and given.values is None:
        yield as_warning(
            "no stop has a weight, so the drone may take any parcel, and its battery is drained as "
            "by none: give a column of weights, or `column='weight=TITLE'`"
        )
    limits = instance.weight_limits or (["max_payload"] if instance.usual_payload else [])
    if not limits or given.values is None:
        return
    blank = np.isnan(given.values) & (instance.amounts(PICKUP) == 0)
    blank[instance.depots] = False
    if limits == ["max_payload"]:
        blank &= unsettled
    origin = instance.origin
    if rows := [origin.rows[at] if origin.rows else at for at in np.flatnonzero(blank).tolist()]:
        place = f"{origin.row_word if origin.rows else 'node'} {listed(rows)}"
        yield as_warning(
            f"no weight is given in {place}, so "
            f"those parcels count as nothing for `{limits[0]}=`: fill in the weights"
        )


def range_notes(instance: InstanceData) -> Iterator[str]:
    """Warn if no sortie is possible, and say whether the zones or the battery are the cause."""
    allowed = (instance.stops.access != TRUCK_ONLY) & ~instance.too_heavy
    if instance.drone is None or not allowed.any():
        return
    if _has_sortie(instance, np.flatnonzero(instance.flyable)):
        return
    if instance.airspace and _has_sortie(replace(instance, zones=None), np.flatnonzero(allowed)):
        inside = instance.airspace.inside
        yield as_warning(
            f"the no-fly zones, which cover {inside.sum():,} of the {len(inside):,} stops, leave "
            "no sortie that the drone can make, so it will not fly"
        )
    elif instance.rules.endurance < math.inf:
        hint = ", with a unit, as in 30min" if instance.units.time else ""
        yield as_warning(
            f"an endurance of {instance.units.duration_text(instance.rules.endurance)} is too "
            f"short for any sortie, so the drone will not fly: see `endurance=`{hint}"
        )


def _has_sortie(instance: InstanceData, customers: Nodes) -> bool:
    """Whether the drone may reach one of the customers. A search of too many pairs is given up."""
    drone, limit = instance.drone, instance.rules.flight_limit
    assert drone
    nodes = np.arange(len(drone))
    each = max(1, _PAIRS_AT_ONCE // len(nodes))
    for first in range(0, len(customers) if limit >= 0 else 0, each):
        block = customers[first : first + each, None]
        out, back = (
            legs.min(axis=1, where=block != nodes, initial=math.inf)
            for legs in (drone.between(nodes, block), drone.between(block, nodes))
        )
        shortest = (out + back + instance.drone_service[block[:, 0]]).min()
        if (shortest <= limit and shortest < math.inf) or first * len(nodes) > _MOST_PAIRS:
            return True
    return False
