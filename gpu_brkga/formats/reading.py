"""Reads an instance in any format, which its content decides.

The readers of tables are imported when one is met, which shortens every other command's start.
"""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from gpu_brkga.errors import InputError
from gpu_brkga.formats.benchmarks import agatz, ha, ponza, tsplib
from gpu_brkga.formats.known import unknown_format
from gpu_brkga.formats.stops.stop_list import StopList, as_stop_list
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.model.instance import Instance
from gpu_brkga.model.units import Quantity
from gpu_brkga.storage import PathLike

# Ha's files come before TSPLIB's, whose keywords they share.
_BENCHMARKS = (ha, tsplib, ponza, agatz)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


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
    found = _read_source(source, max_payload) if source else _read_folder(path, encoding)
    if isinstance(found, Instance):
        if max_payload is not None:
            raise InputError("--max-payload needs a stop list with a weight column")
        found = as_stop_list(found)
    name = path.stem if source else path.resolve().name
    notes = (*(source.notes if source else ()), *found.instance.notes)
    return with_files(
        found._replace(instance=replace(found.instance, name=name, notes=notes)), encoding, options
    )


def with_files(stops: StopList, encoding: str | None, options: dict[str, Any]) -> Instance:
    """Apply options in which times may be paths."""
    matrices = {
        name: _read_times(Source(Path(options[name]), encoding), stops)
        for name in ("truck_times", "drone_times")
        if isinstance(options.get(name), str | os.PathLike)
    }
    return stops.instance.with_options(**{**options, **matrices})


def _read_source(source: Source, max_payload: Quantity | None) -> Instance | StopList:
    if not source.head.strip():
        raise source.error(None, "the file is empty")
    if source.start.startswith(_OLD_EXCEL):
        raise source.error(None, "this is an old or encrypted Excel file: save it as XLSX or CSV")
    if not source.is_workbook:
        for reader in _BENCHMARKS:
            if reader.recognises(source.head):
                return reader.read(source)
        if "\0" in source.head:
            raise unknown_format(source)
    from gpu_brkga.formats.stops.finding import find_stops

    return find_stops(source, max_payload)


def _read_folder(path: Path, encoding: str | None) -> Instance:
    from gpu_brkga.formats.benchmarks import murray

    return murray.read(path, encoding)


def _read_times(source: Source, stops: StopList) -> Any:
    from gpu_brkga.formats.stops.travel_times import read_times

    return read_times(source, stops)
