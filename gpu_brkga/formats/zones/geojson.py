"""Zones in GeoJSON (RFC 7946), with the circles and layers that EUROCAE's ED-318 adds to it."""

from typing import Any

from gpu_brkga.errors import Faults
from gpu_brkga.formats.zones.collector import Collector
from gpu_brkga.formats.zones.radius import Radius, radius_in
from gpu_brkga.formats.zones.terms import entries_of, terms_of

_MEMBERS = {"featurecollection": "features", "geometrycollection": "geometries"}
_DEEPEST = 8


def read(collector: Collector, document: Any) -> None:
    if isinstance(document, list):
        document = {"type": "FeatureCollection", "features": document}
    _read_entry(collector, document, "the file", {}, 0)


def _read_entry(
    collector: Collector, entry: Any, place: str, attributes: dict[str, Any], depth: int
) -> None:
    """Add a collection, a feature or a geometry, with the attributes of what it is part of."""
    if depth == _DEEPEST:
        raise collector.error(f"{place} is nested past the limit of {_DEEPEST} levels")
    kind = str(entry.get("type")).lower() if isinstance(entry, dict) else ""
    members = entry.get(_MEMBERS.get(kind, "coordinates")) if kind else None
    if kind:
        collector.take_system(entry.get("crs"))
    if kind and isinstance(entry.get("layer"), dict):
        # A layer is whole in itself, and ED-318 has it in metres unless it says.
        layer = {"lower": 0, "uom": "m", **entry["layer"]}
        attributes = entries_of(attributes, {"lowerLimit": {**layer, "value": layer["lower"]}})
    if kind == "feature":
        if entry.get("geometry") is None:
            raise collector.error(f"{place} has no geometry")
        attributes = entries_of(attributes, entry.get("properties"))
        _read_entry(collector, entry["geometry"], place, attributes, depth + 1)
    elif kind in _MEMBERS and isinstance(members, list):
        datum = collector.datum
        with Faults() as faults:
            for number, member in enumerate(members, 1):
                its_place, collector.datum = place if depth else f"feature {number}", datum
                faults.tried(_read_entry, collector, member, its_place, attributes, depth + 1)
    elif kind in ("polygon", "multipolygon") and isinstance(members, list):
        terms = terms_of(place, attributes)
        for rings in [members] if kind == "polygon" else members or [[]]:
            collector.add_polygon(rings, terms)
    elif kind in ("point", "circle") and (radius := _radius_of(entry, attributes)):
        collector.add_circle(members, radius, terms_of(place, attributes))
    elif "point" in kind or "line" in kind:
        raise collector.error(
            f"{place} is a {str(entry['type'])[:40]}, and a zone must be a polygon, "
            "or a point with a radius"
        )
    else:
        raise collector.error(f"{place} is not a GeoJSON polygon, feature or collection")


def _radius_of(geometry: dict[str, Any], attributes: dict[str, Any]) -> Radius | None:
    return radius_in(entries_of(attributes, geometry, geometry.get("extent")))
