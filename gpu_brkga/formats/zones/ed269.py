"""Geozones in EUROCAE's ED-269 JSON: zones that are each a list of volumes."""

from typing import Any

from gpu_brkga.errors import Faults
from gpu_brkga.formats.zones.collector import Collector
from gpu_brkga.formats.zones.radius import radius_in
from gpu_brkga.formats.zones.terms import entries_of, terms_of


def recognises(document: Any) -> bool:
    return any(
        isinstance(zone, dict) and isinstance(zone.get("geometry"), list)
        for zone in _zones_in(document)
    )


def read(collector: Collector, document: Any) -> None:
    collector.expect_degrees()
    with Faults() as faults:
        for number, zone in enumerate(_zones_in(document), 1):
            faults.tried(_read_zone, collector, f"zone {number}", zone)


def _read_zone(collector: Collector, place: str, zone: Any) -> None:
    volumes = zone.get("geometry") if isinstance(zone, dict) else None
    if not (isinstance(volumes, list) and volumes):
        raise collector.error(f"{place} has no list of volumes as its geometry")
    for volume in volumes:
        _read_volume(collector, place, zone, volume)


def _zones_in(document: Any) -> list[Any]:
    if isinstance(document, dict):
        document = document.get("UASZoneList", document.get("features", [document]))
    return document if isinstance(document, list) else []


def _read_volume(collector: Collector, place: str, zone: dict[str, Any], volume: Any) -> None:
    outline = volume.get("horizontalProjection") if isinstance(volume, dict) else None
    if not isinstance(outline, dict):
        raise collector.error(f"{place} has a volume with no horizontalProjection")
    terms, kind = terms_of(place, zone, volume), str(outline.get("type")).lower()
    if kind == "polygon":
        collector.add_polygon(outline.get("coordinates"), terms)
    elif kind == "circle":
        # InterUSS's reader takes the radius in the limits' unit, but publishers mean metres.
        radius = radius_in(entries_of(zone, volume, outline))
        if radius is None:
            raise collector.error(f"{terms.name} has a circle with no radius")
        collector.add_circle(outline.get("center"), radius, terms)
    else:
        raise collector.error(f"{terms.name} has an outline that is no Polygon or Circle")
