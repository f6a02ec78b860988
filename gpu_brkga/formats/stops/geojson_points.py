"""GeoJSON points as a stop list's table. Their properties are its other columns."""

from typing import Any

import numpy as np

from gpu_brkga.errors import each_checked
from gpu_brkga.formats.stops.columns import is_coordinate
from gpu_brkga.formats.tables.crs import Datum, datum_of
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.tables.table import Row, Table, cell_text

_MOST_PROPERTIES = 500


def read_points(source: Source, document: Any, options: ReadOptions) -> Table:
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise source.error(None, "this JSON is not a GeoJSON FeatureCollection of points")
    if not features:
        raise source.error(None, "this GeoJSON is empty: it has no features")
    datum = datum_of(source, document.get("crs"))
    source.require_size(len(features), None, matrix=False)
    empty = Table(source, iter(()), row_word="feature")
    records = each_checked(
        lambda number: _record(empty, Row(number, []), features[number - 1], datum),
        range(1, len(features) + 1),
    )
    options.was_misread |= datum is not None
    titles = list(dict.fromkeys(title for _, properties in records for title in properties))
    titles = [title for title in titles if not is_coordinate(title)]
    if len(titles) > _MOST_PROPERTIES:
        raise source.error(
            None, f"{len(titles):,} properties is past the limit of {_MOST_PROPERTIES}"
        )
    rows = [
        Row(
            number,
            [cell_text(value).strip() for value in (*position, *map(properties.get, titles))],
        )
        for number, (position, properties) in enumerate(records, 1)
    ]
    return Table(
        source, iter([Row(0, ["longitude", "latitude", *titles]), *rows]), row_word="feature"
    )


def _record(
    table: Table, row: Row, feature: Any, datum: Datum | None
) -> tuple[list[Any], dict[str, Any]]:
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
    if datum:
        if not all(type(value) in (int, float) and abs(value) <= 400 for value in position[:2]):
            raise table.error(row, "its position is no longitude and latitude")
        position = datum.converted(table.source, np.array([position[:2]], float))[0][0].tolist()
    properties = feature.get("properties")
    identity = {"id": feature["id"]} if "id" in feature else {}
    return position[:2], {**identity, **(properties if isinstance(properties, dict) else {})}
