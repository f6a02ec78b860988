"""What an instance has beyond one truck and one drone under the paper's kind of rules."""

import math

import numpy as np

from gpu_brkga.model.instance import Instance
from gpu_brkga.model.reach import on_the_road


def fleet_features(instance: Instance) -> list[str]:
    """In words. A shift or a capacity is none: it only says if one truck's best plan will do."""
    fleet, hours, customers = instance.fleet, instance.hours, instance.customer_nodes
    windows = instance.windows is not None and (
        hours.opens[customers].any()
        or hours.closes[customers].min(initial=math.inf) < instance.shift
    )
    features = {
        "several trucks": fleet.trucks > 1,
        "several drones": fleet.drones > 1,
        "--objective cost": fleet.objective == "cost",
        "--end": fleet.end != 0,
        f"the {instance.rules.name} rules": not instance.rules.row.splits,
        "a drone profile": instance.profile is not None,
        "time windows": windows,
    }
    return [feature for feature, present in features.items() if present]


def needs_fleet_search(instance: Instance) -> bool:
    features = fleet_features(instance)
    return bool(features) and not (features == ["time windows"] and _windows_are_idle(instance))


def _windows_are_idle(instance: Instance) -> bool:
    """Whether all are open from the start until a truck alone would be done, in file order."""
    nodes, hours = np.arange(len(instance.access)), instance.hours
    if hours.opens[1:].any() or not on_the_road(instance).all():
        return False
    legs = instance.truck.between(nodes, np.roll(nodes, -1))
    return bool(legs.sum() + instance.truck_service.sum() <= hours.closes[1:].min())
