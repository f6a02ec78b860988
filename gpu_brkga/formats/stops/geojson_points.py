"""GeoJSON points as a stop list's table. Their properties are its other columns."""

from typing import Any

from gpu_brkga.formats.stops.columns import roles_in
from gpu_brkga.formats.tables.json_text import parse_json
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.tables.table import Row, Table, cell_text

_COORDINATES = {"lat", "lon", "x", "y"}


def read_points(source: Source) -> Table:
    document = parse_json(source)
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise source.error(None, "this JSON is not a GeoJSON FeatureCollection of points")
    system = str(document.get("crs") or "CRS84")
    if "CRS84" not in system and "4326" not in system:
        raise source.error(
            None, "it has a projected crs: export it in WGS 84 longitude and latitude"
        )
    source.require_size(max(1, len(features)), None, matrix=False)
    empty = Table(source, [], row_word="feature")
    records = [
        _record(empty, Row(number, []), feature) for number, feature in enumerate(features, 1)
    ]
    titles = list(dict.fromkeys(title for _, properties in records for title in properties))
    titles = [title for title in titles if not roles_in(Row(0, [title])) & _COORDINATES]
    rows = [
        Row(
            number,
            [cell_text(value).strip() for value in (*position, *map(properties.get, titles))],
        )
        for number, (position, properties) in enumerate(records, 1)
    ]
    return Table(source, [Row(0, ["longitude", "latitude", *titles]), *rows], row_word="feature")


def _record(table: Table, row: Row, feature: Any) -> tuple[list[Any], dict[str, Any]]:
    geometry = feature.get("geometry") if isinstance(feature, dict) else None
    if not isinstance(geometry, dict):
        raise table.error(row, "the coordinates are missing")
    kind, position = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind, position = "Point", position[0]
    if str(kind).lower() != "point":
        raise table.error(row, f"it is a {kind}, and every stop must be a Point")
    if not isinstance(position, list) or len(position) < 2:
        raise table.error(row, "a coordinate is missing")
    properties = feature.get("properties")
    identity = {"id": feature["id"]} if "id" in feature else {}
    return position[:2], {**identity, **(properties if isinstance(properties, dict) else {})}
