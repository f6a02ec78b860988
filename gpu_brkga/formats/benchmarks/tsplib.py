"""TSPLIB (Reinelt, 1991): TSP, ATSP and CVRP, with its own rounding; and VRPLIB's further types."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_brkga.formats.benchmarks.keywords import KeywordFile
from gpu_brkga.formats.benchmarks.solomon import truncated_distances, with_windows
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.model.problem.assembly import assemble
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import Origin, as_warning
from gpu_brkga.model.problem.stops import PRIZE, WEIGHT, Amounts
from gpu_brkga.model.problem.travel import CoordinateTimes, Floats, MatrixTimes, Metric, Travel
from gpu_brkga.model.problem.vehicles import MOST_TRUCKS, VehicleRow, VehicleSpec, VehicleTable

_METRICS = {
    "EUC_2D": Metric("euclidean", rounding="nearest"),
    "CEIL_2D": Metric("euclidean", rounding="up"),
    "MAN_2D": Metric("manhattan", rounding="nearest"),
    "ATT": Metric("euclidean", 10**-0.5, "up", divisor=10),
    "GEO": Metric("sphere", 6378.388, "above"),
}
# Whether the weights fill the upper triangle, row by row, and whether with the diagonal. The
# matrix is symmetric, so one triangle by columns is the other by rows.
_TRIANGLES = {
    f"{side}_{diagonal}{axis}": ((side == "UPPER") == (axis == "ROW"), bool(diagonal))
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "DIAG_")
    for axis in ("ROW", "COL")
}
_KNOWN_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
# Those that we heed, or that change nothing.
_KEYWORDS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "OPTIMUM"),
)
_WITH_WINDOWS = ("VRPTW", "CVRPTW", "PCVRPTW")
_WITH_LOADS = ("CVRP", "ACVRP", "HFVRP", *_WITH_WINDOWS)
_WINDOW_NAMES = ("TIME_WINDOW_SECTION", "SERVICE_TIME", "SERVICE_TIME_SECTION")
_LOAD_NAMES = ("CAPACITY", "VEHICLES", "DEMAND_SECTION", "DEPOT_SECTION")
# By the field of a vehicle that each gives.
_VEHICLE_SECTIONS = {
    "capacity": "CAPACITY_SECTION",
    "fixed_cost": "VEHICLES_FIXED_COST_SECTION",
    "cost": "VEHICLES_UNIT_DISTANCE_COST_SECTION",
}
# For a file with no TYPE. The first that it has decides.
_TYPES_BY_SECTION = {
    "PRIZE_SECTION": "PCVRPTW",
    "TIME_WINDOW_SECTION": "VRPTW",
    **dict.fromkeys(_VEHICLE_SECTIONS.values(), "HFVRP"),
    "DEMAND_SECTION": "CVRP",
}
_TSPLIB_PI = 3.141592


def recognises(head: str) -> bool:
    return bool(
        re.search(r"(?im)^[ \t]*((DIMENSION|EDGE_WEIGHT_TYPE)\s*:|DIMENSION[ \t=]+\d+\s*$)", head)
    )


def read(source: Source) -> InstanceData:
    _size(KeywordFile(source, head_only=True))
    file = KeywordFile(source)
    nodes = _size(file)
    shown = (kind for name, kind in _TYPES_BY_SECTION.items() if name in file.sections)
    kind = file.value("TYPE", next(shown, "TSP"))[0]
    if kind in _WITH_WINDOWS:
        prizes = ("PRIZE_SECTION",) if kind == "PCVRPTW" else ()
        instance = _network(file, nodes, (*_LOAD_NAMES, *_WINDOW_NAMES, *prizes))
        instance = _with_windows(file, _with_loads(file, instance))
        return _with_prizes(file, instance) if prizes else instance
    if kind == "HFVRP":
        instance = _network(file, nodes, (*_LOAD_NAMES, *_VEHICLE_SECTIONS.values()))
        return _with_vehicles(file, _with_loads(file, instance))
    if kind in _WITH_LOADS:
        return _with_loads(file, _network(file, nodes, _LOAD_NAMES))
    return _network(file, nodes, ())


def _by_node(
    file: KeywordFile, instance: InstanceData, name: str, columns: int, what: str
) -> Floats:
    """Return a section's figures in the order of the instance's nodes."""
    labels, figures = file.node_rows(name, len(instance.labels), columns)
    rows = {label: at for at, label in enumerate(labels)}
    if rows.keys() != set(instance.labels) or figures.min() < 0:
        raise file.source.error(
            file.values[name][1], f"each node needs {what}, and none may be negative"
        )
    return figures[[rows[label] for label in instance.labels]]


def _with_windows(file: KeywordFile, instance: InstanceData) -> InstanceData:
    source, nodes = file.source, len(instance.labels)
    if file.value("EDGE_WEIGHT_TYPE")[0] == "EUC_2D" and instance.coordinates is not None:
        source.require_size(nodes, None, matrix=True)
        instance = replace(instance, truck_travel=Travel(truncated_distances(instance.coordinates)))
    if "SERVICE_TIME_SECTION" in file.sections:
        service = _by_node(file, instance, "SERVICE_TIME_SECTION", 1, "a service time")[:, 0]
    else:
        service = np.full(nodes, source.number(*file.value("SERVICE_TIME", "0"), "SERVICE_TIME", 0))
    windows = _by_node(file, instance, "TIME_WINDOW_SECTION", 2, "a window")
    return with_windows(source, instance, windows, service)


def _with_prizes(file: KeywordFile, instance: InstanceData) -> InstanceData:
    prizes = Amounts(_by_node(file, instance, "PRIZE_SECTION", 1, "a prize")[:, 0])
    amounts = {**instance.stops.amounts, PRIZE: prizes}
    return replace(instance, stops=replace(instance.stops, amounts=amounts))


def _with_vehicles(file: KeywordFile, instance: InstanceData) -> InstanceData:
    """Add an HFVRP file's vehicles, with a row for each. Its Euclidean distances are unrounded."""
    source = file.source
    count = source.integer(*file.value("VEHICLES"), "VEHICLES", 1, MOST_TRUCKS)
    numbers, rows = [str(number) for number in range(1, count + 1)], [VehicleRow()] * count
    for field, name in _VEHICLE_SECTIONS.items():
        if name not in file.sections:
            continue
        labels, figures = file.node_rows(name, count, 1, "vehicle")
        by_label: dict[str, Any] = dict(zip(labels, figures[:, 0].tolist(), strict=True))
        if by_label.keys() != set(numbers) or figures.min() < 0:
            raise source.error(
                file.values[name][1],
                f"{name} needs a figure of 0 or more for vehicles 1 to {count}",
            )
        rows = [
            replace(row, **{field: by_label[number]})
            for row, number in zip(rows, numbers, strict=True)
        ]
    travel = instance.truck_travel
    if file.value("EDGE_WEIGHT_TYPE")[0] == "EUC_2D" and instance.coordinates is not None:
        travel = Travel(CoordinateTimes(instance.coordinates, Metric("euclidean")))
    table = VehicleTable(tuple(rows), source.path.name)
    return replace(instance, truck_travel=travel, vehicle_table=table)


def _with_loads(file: KeywordFile, instance: InstanceData) -> InstanceData:
    """Add a CVRP file's demands and trucks, of which there are any number unless it says."""
    source, demands = file.source, _by_node(file, instance, "DEMAND_SECTION", 1, "a demand")
    for line, text in file.sections.get("DEPOT_SECTION", []):
        if set(text.split()) - {instance.labels[0], "-1"}:
            raise source.error(line, "the first node must be the only depot")
    trucks = math.inf
    if "VEHICLES" in file.values:
        trucks = source.integer(*file.value("VEHICLES"), "VEHICLES", 1, MOST_TRUCKS)
    capacity = math.inf
    if "CAPACITY" in file.values or "CAPACITY_SECTION" not in file.sections:
        capacity = source.number(*file.value("CAPACITY"), "CAPACITY", least=0)
    weights = np.append(0.0, demands[1:, 0])
    stops = replace(instance.stops, amounts={WEIGHT: Amounts(weights)})
    vehicle = VehicleSpec(trucks, drones=0, capacity=capacity)
    return replace(instance, stops=stops, base_vehicle=vehicle, objective="cost")


def _network(file: KeywordFile, nodes: int, also_known: tuple[str, ...]) -> InstanceData:
    source = file.source
    for name in file.sections:
        if name not in (*_KNOWN_SECTIONS, *also_known):
            raise source.error(
                file.values[name][1],
                f"{name} is not supported, and ignoring it would change the problem",
            )
    origin = Origin(
        remarks=tuple(
            as_warning(f"{name} (line {line}) is ignored, though it may change the problem")
            for name, (_, line) in file.values.items()
            if name not in (*_KNOWN_SECTIONS, *_KEYWORDS, *also_known)
        )[:10]
    )
    kind, line = file.value("EDGE_WEIGHT_TYPE")
    if kind == "EXPLICIT":
        drawn = next((name for name in _KNOWN_SECTIONS[::2] if name in file.sections), None)
        points = file.node_rows(drawn, nodes, 2)[1] if drawn else None
        return assemble(
            replace(MatrixTimes.taking(_weights(file, nodes), source.path.name), speed=1.0),
            None,
            None,
            range(1, nodes + 1),
            coordinates=points,
            origin=origin,
        )
    if kind not in _METRICS:
        raise source.error(
            line, f"EDGE_WEIGHT_TYPE {kind} is not one of {', '.join(_METRICS)}, EXPLICIT"
        )
    labels, points = file.node_rows("NODE_COORD_SECTION", nodes, 2)
    if kind == "GEO":
        # Degrees and minutes, as DDD.MM.
        points = (np.trunc(points) + np.fmod(points, 1) * 5 / 3) * (_TSPLIB_PI / np.pi)
    times = CoordinateTimes(points, _METRICS[kind])
    on_earth = kind == "GEO" and bool(abs(points[:, 0]).max() <= 90)
    return assemble(
        times, None, None, labels, coordinates=points, geographic=on_earth, origin=origin
    )


def _size(file: KeywordFile) -> int:
    kind, line = file.value("TYPE", "TSP")
    if kind not in ("TSP", "ATSP", *_WITH_LOADS):
        raise file.source.error(
            line, f"TYPE {kind} is not supported; TSP, ATSP, CVRP, HFVRP, VRPTW and PCVRPTW are"
        )
    word, line = file.value("DIMENSION")
    nodes = file.source.integer(word, line, "DIMENSION", 1)
    file.source.require_size(nodes, line, matrix=file.value("EDGE_WEIGHT_TYPE")[0] == "EXPLICIT")
    return nodes


def _weights(file: KeywordFile, nodes: int) -> Floats:
    source, (layout, line) = file.source, file.value("EDGE_WEIGHT_FORMAT")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise source.error(
            line, f"EDGE_WEIGHT_FORMAT {layout} is not one of FULL_MATRIX, {', '.join(_TRIANGLES)}"
        )
    upper, diagonal = _TRIANGLES.get(layout, (False, True))
    needed = nodes**2 if layout == "FULL_MATRIX" else nodes * (nodes + (1 if diagonal else -1)) // 2
    parts, count, line = [np.zeros(0)], 0, file.values.get("EDGE_WEIGHT_SECTION", ("", 0))[1]
    for line, text in file.section("EDGE_WEIGHT_SECTION"):
        parts.append(source.times(text.split(), line, "a weight"))
        count += len(parts[-1])
        if count > needed:
            break
    if count != needed:
        found = "more" if count > needed else count
        raise source.error(
            line, f"{layout} needs {needed} weights for {nodes} nodes, and the file has {found}"
        )
    if layout == "FULL_MATRIX":
        matrix = np.concatenate(parts).reshape(nodes, nodes)
    else:
        matrix = np.zeros((nodes, nodes))
        triangle = np.tri(nodes, k=0 if diagonal else -1, dtype=bool)
        matrix[triangle.T if upper else triangle] = np.concatenate(parts)
        matrix = matrix + matrix.T
    np.fill_diagonal(matrix, 0)
    return matrix
