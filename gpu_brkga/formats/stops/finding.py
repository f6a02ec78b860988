"""Finds the stop list among the tables of a file."""

from dataclasses import replace

from gpu_brkga.errors import InputError
from gpu_brkga.formats.stops.columns import find_header, roles_in
from gpu_brkga.formats.stops.depot_sheet import lists_depots
from gpu_brkga.formats.stops.reader import read_stops
from gpu_brkga.formats.stops.unused import sheet_warning
from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.formats.tables.read_options import OFF, ReadOptions
from gpu_brkga.formats.tables.table import Table
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import as_warning, listed

_PAIRS = {"lat": "longitude", "lon": "latitude", "x": "y", "y": "x"}


def has_coordinates(table: Table) -> bool:
    return find_header(table, ReadOptions()) is not None


def find_stops(
    tables: list[Table], options: ReadOptions, vehicles: Table | None
) -> InstanceData | None:
    """Return the stops of the sheet that was named, or else of the first that has a header. The
    sheet of `vehicles` is read elsewhere."""
    all_sheets, tables = tables, [table for table in tables if table is not vehicles]
    for placeless in (False, True) if options.has_truck_times else (False,):
        fitting = [table for table in tables if _has_header(table, options, placeless)]
        if not fitting:
            continue
        depots = _depot_sheet(fitting, options)
        fitting = [table for table in fitting if table is not depots]
        named = options.named_sheets(fitting)
        table = (named or fitting)[0]
        header = find_header(table, options, placeless=placeless)
        assert header
        options.take_sheet(table, all_sheets)
        options.stops_from = table.name
        instance = read_stops(table, header, options, depots)
        if named:
            return instance
        warnings = [
            sheet_warning(other, instance.labels)
            for other in tables
            if other is not table and (placeless or not has_coordinates(other))
        ]
        others = [repr(other.sheet) for other in fitting[1:] if not other.hidden]
        if others and not placeless:
            warnings.append(
                f"the stops are those of sheet {table.sheet!r}, and not of {listed(others)}: "
                "choose with `sheet=`"
            )
        remarks = (*instance.origin.remarks, *map(as_warning, filter(None, warnings)))
        return replace(instance, origin=replace(instance.origin, remarks=remarks))
    return None


def _depot_sheet(tables: list[Table], options: ReadOptions) -> Table | None:
    """Return the sheet of depots, if another has the orders. `column='depot=none'` does without."""
    depots = next((one for one in tables if lists_depots(one) and has_coordinates(one)), None)
    is_off = options.columns.get("depot", "on").lower() in OFF
    if depots is None or len(tables) < 2 or is_off or options.named_sheets(tables) == [depots]:
        return None
    options.take_sheet(depots, [])
    return depots


def _has_header(table: Table, options: ReadOptions, placeless: bool) -> bool:
    """Whether a table has a stop list's header, even if that lacks a named column."""
    try:
        return find_header(table, options, placeless=placeless) is not None
    except InputError:
        return True


def what_is_lacking(tables: list[Table], options: ReadOptions) -> str:
    """Return a hint at why none of the tables is a stop list."""
    rows = [row for table in tables for row in table.rows[:10]]
    wordy = [row for row in rows if sum(not is_number(cell) for cell in row.cells if cell) > 1]
    if not wordy:
        return "no row has titles; "
    row = max(wordy, key=lambda row: (len(roles_in(row)), len(row.cells)))
    halves = sorted(roles_in(row) & _PAIRS.keys())
    named = [f"{title!r} for the {role} column" for role, title in options.columns.items()]
    half = ""
    if halves:
        half = f"row {row.number} has a {halves[0]} column but none for {_PAIRS[halves[0]]}; "
    titles = listed([repr(cell[:40]) for cell in row.cells if cell], 12)
    wanted = listed([*named, "lat and lon, or x and y"])
    return (
        f"{half}the titles in row {row.number} are {titles}; wanted are {wanted}, "
        "which `column=['lat=TITLE', 'lon=TITLE']` can name; "
    )
