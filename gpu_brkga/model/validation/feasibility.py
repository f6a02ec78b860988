"""Refuses, before any search, an instance that plainly has no plan."""

import math

import numpy as np

from gpu_brkga.errors import SCREENFUL, InputError, refusal_for
from gpu_brkga.model.problem.instance import InstanceData, describe, end_of_day
from gpu_brkga.model.problem.stops import Load
from gpu_brkga.model.validation.consistency import require_consistent, without_needs
from gpu_brkga.model.validation.obstacles import obstacles
from gpu_brkga.model.validation.reach import Nodes, require_roads

_SLACK = 1 + 1e-9
PARTIAL_PLAN = "`allow_unserved=True` gives the best plan that leaves some stops out"


def require_feasible(instance: InstanceData) -> None:
    require_consistent(instance)
    require_roads(instance)
    if instance.shift < 0:
        raise InputError(f"{end_of_day(instance)}, before the start: see `start=`")
    required = instance.customer_nodes[~instance.optional[instance.customer_nodes]]
    if found := obstacles(instance, required):
        raise refusal_for(_refusals(instance, found))
    for load in instance.loads:
        _require_room(instance, load, required)


def _refusals(instance: InstanceData, found: dict[int, str]) -> list[str]:
    """Return a line for each of the first customers that cannot be served."""
    origin, lines = instance.origin, []
    for node in sorted(found)[:SCREENFUL]:
        place = f", {origin.row_word} {origin.rows[node]}," if origin.rows else ""
        text = f"{describe(instance, node)}{place} cannot be served: {found[node]}"
        if found[node].endswith("working hours") and not instance.table:
            text = f"{text}, as {end_of_day(instance)}"
        if found[node].startswith("it needs"):
            text = f"{text} (see `vehicles=`; {without_needs(instance)} ignores the needs)"
        lines.append(text)
    others = f" Nor can {len(found) - len(lines):,} more." if len(found) > len(lines) else ""
    return [*lines[:-1], f"{lines[-1]}.{others} {PARTIAL_PLAN}"]


def _require_room(instance: InstanceData, load: Load, required: Nodes) -> None:
    vehicles = [vehicle for vehicle in instance.vehicle_types if load.limit_of(vehicle)]
    room = sum(vehicle.count * load.limit_of(vehicle) for vehicle in vehicles if vehicle.count)
    for what, amounts in (("parcels", load.dropped), ("pickups", load.collected)):
        total = float(np.sum(amounts[required]))
        if total <= room * _SLACK:
            continue
        size = f"have a volume of {total:g}" if load.is_volume else f"weigh {total:g}"
        fix = "more vehicles"
        if not instance.table:
            fix = f"at least `trucks={math.ceil(total / load.limit_of(vehicles[0]) / _SLACK)}`"
        raise InputError(
            f"the {what} {size} in all, and the fleet's capacity is {room:g}: that needs {fix}. "
            f"{PARTIAL_PLAN}"
        )
