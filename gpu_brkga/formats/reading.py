"""Reads an instance in any format, which its content decides."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from gpu_brkga.errors import InputError
from gpu_brkga.formats import agatz, ha, murray, ponza, tsplib
from gpu_brkga.formats.columns import find_header, roles_in
from gpu_brkga.formats.geojson_stops import read_points
from gpu_brkga.formats.json_text import looks_like_json
from gpu_brkga.formats.stops import StopList, read_stops
from gpu_brkga.formats.table import is_workbook, read_sheets
from gpu_brkga.formats.text import Source
from gpu_brkga.formats.time_matrix import read_times
from gpu_brkga.model.instance import Instance
from gpu_brkga.model.travel import MOST_NODES_BY_COORDINATES
from gpu_brkga.model.units import Quantity
from gpu_brkga.storage import PathLike

_KNOWN = (
    "a stop list (CSV, TSV, XLSX or GeoJSON, with lat and lon, or x and y), Ponza, "
    "Murray & Chu (a folder), Ha, Agatz and TSPLIB"
)
# Ha's files come before TSPLIB's, whose keywords they share.
_BENCHMARKS = (ha, tsplib, ponza, agatz)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PAIRS = {"lat": "longitude", "lon": "latitude", "x": "y", "y": "x"}


def read(
    path: PathLike,
    *,
    max_payload: Quantity | None = None,
    encoding: str | None = None,
    **options: Any,
) -> Instance:
    """Read an instance. The format is recognised from the content.

    Parameters
    ----------
    path
        A stop list, a Ponza, Ha, Agatz or TSPLIB file, or a Murray & Chu folder.
    max_payload
        Heavier parcels of a stop list go by truck: a number in its unit, or text such as ``"2kg"``.
    encoding
        The code page of text that is not Unicode. The default is Windows-1252.
    **options
        As for `Instance.with_options`; `truck_times` and `drone_times` may also be paths.

    Raises
    ------
    InputError
        With the file, the line and the cause.
    """
    path = Path(path)
    source = None if path.is_dir() else Source(path, encoding)
    found = _read_source(source, max_payload) if source else murray.read(path, encoding)
    if isinstance(found, Instance):
        if max_payload is not None:
            raise InputError("--max-payload needs a stop list with a weight column")
        found = as_stop_list(found)
    name = path.stem if source else path.resolve().name
    notes = (*(source.notes if source else ()), *found.instance.notes)
    return with_files(
        replace(found, instance=replace(found.instance, name=name, notes=notes)), encoding, options
    )


def as_stop_list(instance: Instance) -> StopList:
    return StopList(instance, [list(instance.labels)], list(range(len(instance.labels))))


def with_files(stops: StopList, encoding: str | None, options: dict[str, Any]) -> Instance:
    """Apply options in which times may be paths."""
    matrices = {
        name: read_times(Source(Path(options[name]), encoding), stops)
        for name in ("truck_times", "drone_times")
        if isinstance(options.get(name), str | os.PathLike)
    }
    return stops.instance.with_options(**{**options, **matrices})


def _read_source(source: Source, max_payload: Quantity | None) -> Instance | StopList:
    if not source.head.strip():
        raise source.error(None, "the file is empty")
    if source.start.startswith(_OLD_EXCEL):
        raise source.error(None, "this is an old or encrypted Excel file: save it as XLSX or CSV")
    if not is_workbook(source):
        for reader in _BENCHMARKS:
            if reader.recognises(source.head):
                return reader.read(source)
        if "\0" in source.head:
            raise source.error(None, f"unknown format; the known ones are {_KNOWN}")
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
    raise source.error(None, f"unknown format; {hint}the known ones are {_KNOWN}")
