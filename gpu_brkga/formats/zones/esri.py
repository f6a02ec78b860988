"""Zones in Esri's JSON, as an ArcGIS service answers a query."""

from typing import Any

import numpy as np

from gpu_brkga.errors import Faults
from gpu_brkga.extras import require_extra
from gpu_brkga.formats.zones.collector import Collector
from gpu_brkga.formats.zones.terms import terms_of
from gpu_brkga.model.problem.sight import cross
from gpu_brkga.model.problem.zones import Rings

_SIGNS = {"geometryType", "spatialReference", "attributes", "rings", "curveRings"}
# Finding which rings lie in which takes time in the square of their number, at worst.
_MOST_RINGS = 1_000


def recognises(document: Any) -> bool:
    if not isinstance(document, dict) or "type" in document:
        return False
    entries = [document, *_features_in(document)[:1]]
    return any(isinstance(entry, dict) and entry.keys() & _SIGNS for entry in entries)


def read(collector: Collector, document: dict[str, Any]) -> None:
    collector.take_system(document.get("spatialReference"))
    datum = collector.datum
    with Faults() as faults:
        for number, feature in enumerate(_features_in(document), 1):
            collector.datum = datum
            faults.tried(_read_feature, collector, f"feature {number}", feature)


def _read_feature(collector: Collector, place: str, feature: Any) -> None:
    geometry = feature.get("geometry", feature) if isinstance(feature, dict) else None
    if not isinstance(geometry, dict):
        raise collector.error(f"{place} has no geometry")
    collector.take_system(geometry.get("spatialReference"))
    terms, rings = terms_of(place, feature.get("attributes")), geometry.get("rings")
    if "curveRings" in geometry:
        raise collector.error(f"{terms.name} has curves: ask with returnTrueCurves=false")
    if not (isinstance(rings, list) and rings):
        raise collector.error(f"{terms.name} has no rings: ask with returnGeometry=true")
    if len(rings) > _MOST_RINGS:
        raise collector.error(f"{terms.name} is past the limit of {_MOST_RINGS:,} rings")
    for polygon in _polygons_of([collector.ring(ring, terms) for ring in rings]):
        collector.add_rings(polygon, terms)


def _features_in(document: dict[str, Any]) -> list[Any]:
    features = document.get("features")
    return features if isinstance(features, list) else [document]


def _polygons_of(rings: Rings) -> list[Rings]:
    """Group rings into outlines with their holes.

    Esri lists them in any order, outlines clockwise and holes counterclockwise. A ring is taken as
    a hole only if the smallest ring round it is an outline that turns the other way.
    """
    if len(rings) == 1 or min(map(len, rings)) < 3:
        return [[ring] for ring in rings]
    require_extra("zones", "`no_fly=`")
    import shapely

    areas = [cross(ring - ring[0], np.roll(ring, -1, axis=0) - ring[0]).sum() for ring in rings]
    shapes = [shapely.Polygon(ring) for ring in rings]
    shapely.prepare(shapes)
    tree = shapely.STRtree(shapes)
    polygons: dict[int, Rings] = {}
    for at in sorted(range(len(rings)), key=lambda at: -abs(areas[at])):
        around = [
            one
            for one in tree.query(shapes[at])
            if abs(areas[one]) > abs(areas[at])
            and shapely.intersects_xy(shapes[one], *rings[at].T).all()
        ]
        parent = min(around, key=lambda one: abs(areas[one]), default=None)
        if parent in polygons and areas[parent] * areas[at] <= 0:
            polygons[parent].append(rings[at])
        else:
            polygons[at] = [rings[at]]
    return list(polygons.values())
