"""Builds an instance's values from the points, the matrix or the stops that a program gives."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gpu_brkga.errors import InputError
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.model.problem.arrays import (
    as_floats,
    holds_timedeltas,
    index_of,
    is_blank,
    is_frame,
    titles_of,
)
from gpu_brkga.model.problem.assembly import PAPER_DEFAULTS, assemble, paper_times
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import Origin, as_warning
from gpu_brkga.model.problem.stops import STOP_ATTRIBUTES, Amounts
from gpu_brkga.model.problem.travel import (
    LARGEST_VALUE,
    METRICS,
    CoordinateTimes,
    Floats,
    Travel,
    require_size,
)
from gpu_brkga.model.problem.units import SI, Units
from gpu_brkga.options.applying import apply_options
from gpu_brkga.options.labelled import in_node_order
from gpu_brkga.options.times import matrix_times

Names = Sequence[str] | None
Access = Sequence[str | None] | None


def from_points(coordinates: Any, metric: str, access: Access, labels: Names) -> InstanceData:
    if metric not in METRICS:
        raise InputError(f"unknown metric {metric!r}; choose from {', '.join(METRICS)}")
    titles = [str(title).lower() for title in coordinates.columns] if is_frame(coordinates) else []
    if len(titles) > 2:
        raise InputError("coordinates must be two columns: give a whole stop list to read instead")
    if labels is None and titles:
        labels = index_of(coordinates)
    access = _by_label(access, labels)
    latitudes = ["lat" in title for title in titles]
    if metric == "haversine":
        points = _checked_points(coordinates, True, swapped=latitudes == [False, True])
        return _with_papers_defaults(points, True, len(points), access, labels)
    points = _checked_points(coordinates, False)
    truck = CoordinateTimes(points, METRICS[metric], pace=1.0, speed=1.0)
    drone = CoordinateTimes(points, METRICS["euclidean"], pace=0.5, speed=2.0)
    warning = as_warning('latitudes are taken as points on a plane: give metric="haversine"')
    origin = Origin(remarks=(warning,) if any(latitudes) else ())
    return assemble(truck, drone, access, labels, coordinates=points, origin=origin)


def from_matrix(times: Any, access: Access, labels: Names) -> InstanceData:
    if labels is None and is_frame(times):
        labels = index_of(times) or titles_of(times)
    access = _by_label(access, labels)
    truck = matrix_times(times, "truck", [] if labels is None else [list(map(str, labels))], 1.0)
    units = Units(time=1.0 if holds_timedeltas(times) else None)
    instance = assemble(truck, None, access, labels, units=units)
    return replace(instance, truck_travel=Travel(truck, table=truck))


def from_stop_values(stops: list[Any], *, has_times: bool) -> InstanceData:
    """Build an instance from public `Stop` values, which need no positions if `has_times`."""
    require_size(len(stops), matrix=False)
    for node, stop in enumerate(stops):
        if not hasattr(stop, "window"):
            raise InputError(f"stop {node} must be a Stop, not {type(stop).__name__}")
    geographic = any((stop.lat, stop.lon) != (None, None) for stop in stops)
    planar = any((stop.x, stop.y) != (None, None) for stop in stops)
    if geographic == planar and (planar or not has_times):
        raise InputError("the stops need either lat and lon, or x and y, or else `truck_times=`")
    positions = [(stop.lat, stop.lon) if geographic else (stop.x, stop.y) for stop in stops]
    points = _checked_points(positions, geographic) if geographic or planar else None
    labels = [str(node) if stop.name is None else stop.name for node, stop in enumerate(stops)]
    access = [None if is_blank(stop.access) else stop.access for stop in stops]
    instance = _with_papers_defaults(points, geographic, len(stops), access, labels)
    columns = {"windows": [stop.window for stop in stops], "needs": [stop.needs for stop in stops]}
    for attribute in STOP_ATTRIBUTES:
        own = [getattr(stop, attribute.role) for stop in stops]
        shared = [getattr(stop, attribute.shared_role, None) for stop in stops]
        columns[attribute.keyword] = [
            b if is_blank(a) else a for a, b in zip(own, shared, strict=True)
        ]
    given = {name: cells for name, cells in columns.items() if not all(map(is_blank, cells))}
    instance = apply_options(replace(instance, units=replace(SI, weight=1.0)), given, ReadOptions())
    amounts = {one: Amounts(its.values) for one, its in instance.stops.amounts.items()}
    return replace(instance, stops=replace(instance.stops, amounts=amounts))


def _by_label(access: Any, labels: Names) -> Access:
    if labels is not None:
        access = in_node_order(access, "`access=`", list(map(str, labels)), Origin())[0]
    return None if access is None else [None if is_blank(kind) else kind for kind in access]


def _with_papers_defaults(
    points: Floats | None, geographic: bool, nodes: int, access: Access, labels: Names
) -> InstanceData:
    truck, drone = paper_times(points, geographic, nodes)
    return assemble(
        truck,
        drone,
        access,
        labels,
        coordinates=points,
        geographic=geographic,
        **PAPER_DEFAULTS,
    )


def _checked_points(coordinates: Any, geographic: bool, *, swapped: bool = False) -> Floats:
    if hasattr(coordinates, "__len__"):
        require_size(len(coordinates), matrix=False)
    points = as_floats(coordinates, "coordinates")
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"coordinates must have the shape (nodes, 2), not {points.shape}")
    if swapped:
        points = points[:, ::-1].copy()
    sound = (abs(points) <= ((90, 360) if geographic else LARGEST_VALUE)).all(axis=1)
    if not sound.all():
        node = int(sound.argmin())
        kind = "a latitude and a longitude" if geographic else "two finite numbers"
        raise InputError(f"the coordinates of node {node}, {points[node].tolist()}, are not {kind}")
    return points
