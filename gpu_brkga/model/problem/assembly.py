"""Makes an instance from what a reader has found."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gpu_brkga.errors import InputError
from gpu_brkga.model.problem.clock import Windows
from gpu_brkga.model.problem.drone import DroneSpec
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.rules import (
    PAPER_DRONE_SPEED,
    PAPER_PAYLOAD,
    PAPER_RULES,
    PAPER_TRUCK_SPEED,
)
from gpu_brkga.model.problem.stops import Amounts, StopAttribute, Stops, access_codes, flyable_marks
from gpu_brkga.model.problem.travel import (
    METRICS,
    CoordinateTimes,
    Floats,
    MatrixTimes,
    Times,
    Travel,
    require_size,
)
from gpu_brkga.model.problem.units import SI
from gpu_brkga.model.problem.vehicles import VehicleSpec


def assemble(
    truck: Times,
    drone: Times | None,
    access: Sequence[str | None] | None = None,
    labels: Sequence[object] | None = None,
    *,
    coordinates: Floats | None = None,
    geographic: bool = False,
    windows: Windows | None = None,
    amounts: dict[StopAttribute, Amounts] | None = None,
    **fields: Any,
) -> InstanceData:
    """Build an instance from times that are known to be sound. `fields` are its other ones."""
    nodes = len(truck)
    names = tuple(map(str, range(nodes) if labels is None else labels))
    if len(names) != nodes:
        raise InputError(f"labels has {len(names)} entries, but there are {nodes} nodes")
    codes = access_codes(access, nodes)
    stops = Stops(
        names, codes, coordinates, geographic, windows, amounts or {}, flyable_marks(access, nodes)
    )
    fields.setdefault("base_vehicle", VehicleSpec(drones=1 if drone else 0))
    return InstanceData(stops, Travel(truck), Travel(drone), **fields)


# The rules, the units and the drone of a stop list.
PAPER_DEFAULTS: dict[str, Any] = {
    "base_rules": PAPER_RULES,
    "units": SI,
    "drone_spec": DroneSpec(usual_payload=PAPER_PAYLOAD),
}


def paper_times(points: Floats | None, geographic: bool, count: int) -> tuple[Times, Times | None]:
    """Return the times of the paper's truck and drone between `count` stops."""
    if points is None:
        # A file of times takes this one's place.
        require_size(count, matrix=True)
        return MatrixTimes(np.broadcast_to(0.0, (count, count))), None
    metric = METRICS["haversine" if geographic else "euclidean"]
    truck, drone = (
        CoordinateTimes(points, metric, 1 / speed, speed)
        for speed in (PAPER_TRUCK_SPEED, PAPER_DRONE_SPEED)
    )
    return truck, drone
