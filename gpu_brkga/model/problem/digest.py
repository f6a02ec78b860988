"""The digest by which plans, checkpoints and experiments are matched with their instances."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import astuple, replace
from typing import Any

import numpy as np

from gpu_brkga.model.problem.features import attributes_in_use
from gpu_brkga.model.problem.instance import Data, InstanceData, with_drones
from gpu_brkga.model.problem.stops import MIXED_ATTRIBUTES, PRIORITY, PRIZE
from gpu_brkga.model.problem.travel import CoordinateTimes
from gpu_brkga.model.problem.vehicles import Fleet, VehicleSpec


def fingerprint(instance: InstanceData) -> str:
    """Return a digest of all that decides a plan's feasibility and objective."""
    return _digest(instance, instance)


def with_earlier_zones(instance: Data) -> Data | None:
    """Return the instance with its zones as version 0.1.0 took them, if that may differ.

    Those zones cover today's, so a stored plan or checkpoint can safely go on with them.
    """
    zones = instance.zones
    if zones and (instance.zone_margin or len(zones.binding(0.0)) < len(zones.areas)):
        return replace(instance, zones=replace(zones, as_first_released=True))
    return None


def earlier_fingerprints(instance: InstanceData) -> Iterator[str]:
    """Yield the other digests that version 0.1.0 may have stored for this instance.

    If the drone was removed after reading, they kept its service times, and perhaps its zones.
    """
    if instance.drone is None:
        for zones in (None, (with_earlier_zones(instance) or instance).zones):
            yield _digest(instance, with_drones(replace(instance, zones=zones), 1))


def _digest(instance: InstanceData, flown: InstanceData) -> str:
    """Return the instance's digest, with the access and drone service times of `flown`."""
    rules, fleet = instance.rules, instance.fleet
    figures = [rules.launch_time, rules.recovery_time, rules.endurance]
    digest = hashlib.sha256(f"{rules.name} {[float(figure) for figure in figures]}".encode())
    arrays: list[Any] = [flown.access, instance.truck_service, flown.drone_service]
    for times in (instance.truck, instance.drone):
        if isinstance(times, CoordinateTimes):
            digest.update(f"{times.metric.shape} {times.metric.rounding}".encode())
            arrays += [times.points, [times.pace, times.metric.scale]]
        else:
            arrays += [times.digested, [times.pace]] if times else [[math.inf]]
    # The rest counts only where it is used, which keeps the digests of stored files.
    if fleet != Fleet():
        words = [str(float(one) if isinstance(one, int) else one) for one in astuple(fleet)]
        digest.update(repr(words).encode())
    if instance.profile:
        digest.update(repr(instance.profile).encode())
    if instance.profile or "capacity" in instance.weight_limits:
        arrays.append(instance.kilograms)
    if instance.windows:
        arrays += [instance.hours.opens, instance.hours.closes]
    arrays += _of_mixed_fleets(instance)
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def _of_mixed_fleets(instance: InstanceData) -> Iterator[Any]:
    """Yield arrays for those of the vehicles' and the stops' further figures that are in use."""

    def named(value: object) -> list[int]:
        return list(repr(value).encode())

    for attribute in attributes_in_use(instance):
        amounts = instance.amounts(attribute)
        if attribute in MIXED_ATTRIBUTES and (amounts.any() or attribute == PRIORITY):
            yield from (named(attribute.keyword), amounts)
    if instance.optional.any():
        yield from (named(PRIZE.keyword), instance.has_prize, instance.optional)
    if instance.needed_skills:
        yield from (named(list(instance.needed_skills)), instance.needs)
    first, *others = instance.vehicle_types
    plain = VehicleSpec(1, first.drones, first.capacity, first.end, first.cost)
    if others or first.kind != plain:
        for vehicle in instance.vehicle_types:
            skills = instance.skill_bits(vehicle.skills)
            figures = {**vars(vehicle), "name": 0, "skills": skills}.values()
            yield [-1.0 if figure is None else float(figure) for figure in figures]
