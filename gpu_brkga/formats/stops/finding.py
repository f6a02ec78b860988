"""Finds the stop list in a text table, a workbook or GeoJSON."""

from gpu_brkga.formats.known import unknown_format
from gpu_brkga.formats.stops.columns import find_header, roles_in
from gpu_brkga.formats.stops.geojson_points import read_points
from gpu_brkga.formats.stops.reader import read_stops
from gpu_brkga.formats.stops.stop_list import StopList
from gpu_brkga.formats.tables.json_text import looks_like_json
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.tables.table import read_sheets
from gpu_brkga.model.travel import MOST_NODES_BY_COORDINATES
from gpu_brkga.model.units import Quantity

_PAIRS = {"lat": "longitude", "lon": "latitude", "x": "y", "y": "x"}


def find_stops(source: Source, max_payload: Quantity | None) -> StopList:
    """The stops of the first table that has a header."""
    # Reading stops soon after the limit, however long the file is.
    tables = (
        [read_points(source)]
        if looks_like_json(source)
        else read_sheets(source, MOST_NODES_BY_COORDINATES + 100)
    )
    hint = ""
    for table in tables:
        if header := find_header(table):
            return read_stops(table, *header, max_payload)
        for row in table.rows[:10]:
            for role in roles_in(row) & _PAIRS.keys():
                hint = hint or f"row {row.number} has a {role} column but none for {_PAIRS[role]}; "
    raise unknown_format(source, hint)
