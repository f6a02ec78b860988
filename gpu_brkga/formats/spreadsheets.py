"""Planners' files: stops, vehicles and times in text tables, workbooks, JSON or data frames."""

from dataclasses import replace
from typing import Any

from gpu_brkga.errors import InputError, causes_of
from gpu_brkga.formats.known import unknown_format
from gpu_brkga.formats.stops.finding import find_stops, has_coordinates, what_is_lacking
from gpu_brkga.formats.stops.geojson_points import read_points
from gpu_brkga.formats.stops.reader import stops_called
from gpu_brkga.formats.tables.json_text import looks_like_json, parse_json
from gpu_brkga.formats.tables.opening import frame_table, records_table, tables_of
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.tables.table import Table
from gpu_brkga.formats.times.forms import choose_table, names_in, times_in_json, times_in_table
from gpu_brkga.formats.times.leg_rows import find_leg_header
from gpu_brkga.formats.times.services import read_answer
from gpu_brkga.formats.vehicles.columns import find_vehicle_sheet, lists_places
from gpu_brkga.formats.vehicles.reader import read_vehicles
from gpu_brkga.model.problem.arrays import is_frame
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.travel import MatrixTimes
from gpu_brkga.model.problem.vehicles import VehicleTable


def read_instance(given: Source | Any, options: ReadOptions) -> InstanceData:
    """Read a stop list, or else a table of the truck's times, from a file or a frame."""
    if isinstance(given, Source) and looks_like_json(given):
        document = parse_json(given)
        if not document:
            raise given.error(None, "this JSON is empty")
        if not (isinstance(document, dict) and document.keys() & {"type", "features"}):
            answer = read_answer(given, document)
            alone = stops_called([str(node) for node in range(len(answer.matrix))], options)
            times = times_in_json(given, answer, alone, "truck", options)
            return _driving(alone, times)
        tables = [read_points(given, document, options)]
    else:
        tables = _tables(given)
    # The coordinates in a table of legs are those of its ends.
    lists = [table for table in tables if not _has_legs(table, options)]
    vehicles = find_vehicle_sheet([one for one in tables if not lists_places(one)], options)
    options.has_vehicles |= vehicles is not None
    if instance := find_stops(lists, options, vehicles):
        if is_frame(given) and hasattr(given, "index"):
            # Its rows are numbered by their places in it.
            index = [str(given.index[row]) for row in instance.origin.rows]
            instance = replace(instance, origin=replace(instance.origin, frame_index=index))
        return _with_sheet(instance, vehicles, options) if vehicles else instance
    table, _ = choose_table(tables, "truck", options, has_coordinates)
    if table and not options.has_truck_times and (names := names_in(table, options)):
        alone = stops_called(names, options)
        return _driving(alone, read_times(given, alone, "truck", options))
    raise unknown_format(tables[0].source if tables else given, what_is_lacking(tables, options))


def _with_sheet(instance: InstanceData, sheet: Table, options: ReadOptions) -> InstanceData:
    """Add a workbook's vehicles. An option may yet override them, so an error is only noted."""
    options.take_sheet(sheet, [])
    try:
        table = read_vehicles(sheet, instance, options)
    except InputError as error:
        table = VehicleTable((), sheet.name, errors={"": causes_of(error)})
    errors = {
        role: (*causes[:-1], f"{causes[-1]}; `trucks=1` does without that sheet")
        for role, causes in table.errors.items()
        if causes
    }
    return replace(instance, vehicle_table=replace(table, errors=errors))


def read_vehicle_table(given: Any, instance: InstanceData, options: ReadOptions) -> VehicleTable:
    """Read vehicle types from a file, a frame or a list of mappings."""
    if (
        isinstance(given, Source)
        and not given.is_zip
        and (given.is_binary or looks_like_json(given))
    ):
        raise given.error(None, "this is no table of vehicles: save it as CSV or XLSX")
    tables = [records_table(given, "`vehicles=`")] if isinstance(given, list) else _tables(given)
    table = find_vehicle_sheet(tables, options) or next(
        iter(options.named_sheets(tables) or tables), None
    )
    if table is None or lists_places(table):
        name = given.path if isinstance(given, Source) else "`vehicles=`"
        raise InputError(
            f"{name}: this is no table of vehicles, whose `start` and `end` name stops and which "
            "has no coordinates"
        )
    options.take_sheet(table, tables)
    vehicles = read_vehicles(table, instance, options)
    return replace(vehicles, remarks=(*table.source.notes, *vehicles.remarks))


def read_times(
    given: Source | Any, instance: InstanceData, vehicle: str, options: ReadOptions
) -> MatrixTimes:
    """Read a vehicle's travel times, in node order and in the instance's time unit."""
    if isinstance(given, Source) and looks_like_json(given):
        return times_in_json(
            given, read_answer(given, parse_json(given)), instance, vehicle, options
        )
    table, warnings = choose_table(
        _tables(given), vehicle, options, lambda table: _lists_stops(table, options)
    )
    if table is None:
        raise given.error(None, "no sheet has a table of times")
    return times_in_table(table, instance, vehicle, options, warnings)


def is_table_of_legs(frame: Any, options: ReadOptions) -> bool:
    return find_leg_header(frame_table(frame.head(1)), options) is not None


def _tables(given: Source | Any) -> list[Table]:
    return tables_of(given) if isinstance(given, Source) else [frame_table(given)]


def _has_legs(table: Table, options: ReadOptions) -> bool:
    """Whether a table lists legs, and is no stop list whose "from" and "to" are hours."""
    header = find_leg_header(table, options)
    titles = table.rows[header.at].cells if header else []
    return sum("lat" in title.lower() for title in titles) > 1 or bool(
        header and not has_coordinates(table)
    )


def _lists_stops(table: Table, options: ReadOptions) -> bool:
    return (
        table.name == options.stops_from
        or find_vehicle_sheet([table], options) is table
        or (has_coordinates(table) and not _has_legs(table, options))
    )


def _driving(instance: InstanceData, times: MatrixTimes) -> InstanceData:
    return replace(instance, truck_travel=replace(instance.truck_travel, table=times))
