"""Reads no-fly zones in any format, which the file's content decides."""

from collections.abc import Iterable
from typing import Any

from gpu_brkga.formats.tables.json_text import looks_like_json, parse_json
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.zones import ed269, esri, geojson, kml
from gpu_brkga.formats.zones.collector import MOST_BYTES, Collector
from gpu_brkga.formats.zones.terms import ended_on, entries_of
from gpu_brkga.model.problem.zones import Terms, ZoneFile


def read_zones(source: Source, longitude: float | None, options: ReadOptions) -> ZoneFile:
    """Read a file's zones. `longitude` is the depot's, or None if the stops are in x and y."""
    if source.size > MOST_BYTES:
        raise source.error(None, f"it is past the limit of {MOST_BYTES // 10**6} MB for zones")
    if not source.head.strip():
        raise source.error(None, "the file is empty")
    collector = Collector(source, longitude)
    if kml.recognises(source):
        kml.read(collector)
    elif looks_like_json(source):
        _read_json(collector, parse_json(source))
    else:
        raise source.error(
            None, "no-fly zones must be GeoJSON, ED-269, ED-318, Esri's JSON, KML or KMZ"
        )
    options.was_misread |= collector.was_misread
    return collector.zones()


def zones_of(source: Source, polygons: Iterable[Any], longitude: float | None) -> ZoneFile:
    """Check polygons that a program gave, as lists of rings. `source` names them in errors."""
    collector = Collector(source, longitude)
    for number, rings in enumerate(polygons, 1):
        collector.add_polygon(rings, Terms(f"zone {number}"))
    return collector.zones()


def _read_json(collector: Collector, document: Any) -> None:
    if isinstance(document, dict):
        if document.get("error"):
            raise collector.error(f"it is a service's error: {str(document['error'])[:200]}")
        about = (document, document.get("properties"), document.get("metadata"))
        collector.note_validity(ended_on(entries_of(*about)))
        if sign := _sign_of_more(document):
            collector.warn(
                f"{collector.name} says that it was cut short ({sign}), so flights may enter "
                "zones that it lacks: fetch the rest"
            )
    if not document:
        raise collector.error("it is empty: there are no zones in it")
    for reader in (ed269, esri):
        if reader.recognises(document):
            return reader.read(collector, document)
    return geojson.read(collector, document)


def _sign_of_more(document: dict[str, Any]) -> str:
    """Return the entry by which ArcGIS, WFS or OGC API says that this is one page of several."""
    for entries in (document, document.get("properties")):
        if isinstance(entries, dict) and entries.get("exceededTransferLimit"):
            return "exceededTransferLimit"
    features, links = document.get("features"), document.get("links")
    for key in ("numberMatched", "totalFeatures"):
        count = document.get(key)
        if isinstance(features, list) and isinstance(count, int) and count > len(features):
            return f"{key} is {count:,}, and it has {len(features):,}"
    for link in links if isinstance(links, list) else ():
        if isinstance(link, dict) and link.get("rel") == "next":
            return "it links to a next page"
    return ""
