"""GeoJSON, as RFC 7946 has it: longitude first, and lines cut at the 180th meridian."""

import json
import math
from itertools import pairwise
from typing import Any

from gpu_brkga.model.instance import ACCESS
from gpu_brkga.report.subject import Subject
from gpu_brkga.report.timetable import entries_of

Position = list[float]


def positions_of(subject: Subject) -> list[Position]:
    """Each node's longitude, from -180 to 180, and latitude."""
    assert subject.instance.coordinates is not None
    return [[math.remainder(lon, 360), lat] for lat, lon in subject.instance.coordinates.tolist()]


def geojson_text(subject: Subject) -> str:
    positions, names, plan = positions_of(subject), subject.names, subject.plan
    features = []
    for entry in entries_of(subject):
        if entry.action in ("start", "deliver"):
            point = {"type": "Point", "coordinates": positions[entry.node]}
            features.append(
                _feature(
                    point,
                    "customer" if entry.node else "depot",
                    name=names[entry.node],
                    node=entry.node,
                    access=ACCESS[subject.instance.access[entry.node]],
                    served_by=entry.vehicle,
                    arrival=entry.arrival,
                    departure=entry.departure,
                )
            )
    features.append(
        _feature(
            _line([positions[node] for node in plan.truck_route]),
            "truck route",
            makespan=subject.schedule.makespan,
        )
    )
    for flight in subject.schedule.flights:
        nodes = {
            role: getattr(flight.sortie, role) for role in ("launch", "customer", "rendezvous")
        }
        line = _line([positions[node] for node in nodes.values()])
        features.append(
            _feature(
                line,
                "sortie",
                **{role: names[node] for role, node in nodes.items()},
                takeoff=flight.takeoff,
                battery=flight.battery,
            )
        )
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _feature(geometry: dict[str, Any], kind: str, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}}


def _line(positions: list[Position]) -> dict[str, Any]:
    parts = [[positions[0]]]
    for start, end in pairwise(positions):
        if abs(end[0] - start[0]) > 180:
            edge = math.copysign(180, start[0])
            share = (edge - start[0]) / (end[0] + 2 * edge - start[0] or 1)
            latitude = start[1] + share * (end[1] - start[1])
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append(end)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
