"""Stop lists: a table with a row for each place."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gpu_brkga.errors import Faults, refusal_for
from gpu_brkga.formats.stops.access import access_of
from gpu_brkga.formats.stops.columns import MEASURES, WINDOW_ROLES, Header
from gpu_brkga.formats.stops.defaults import question_counting, question_first_row
from gpu_brkga.formats.stops.demands import amounts_in, collected_in, needs_in
from gpu_brkga.formats.stops.depot_sheet import join_depots
from gpu_brkga.formats.stops.loads import adopt_loads, are_masses
from gpu_brkga.formats.stops.names import (
    BY_DEFAULT,
    aliases_of,
    chosen_depot,
    depot_like,
    find_depot,
    is_named_like_a_depot,
    labels_of,
)
from gpu_brkga.formats.stops.sheet import Sheet
from gpu_brkga.formats.stops.unused import unread_columns, unused_columns
from gpu_brkga.formats.stops.windows import windows_in
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.table import Row, Table
from gpu_brkga.formats.tables.titles import words_of
from gpu_brkga.model.problem.assembly import PAPER_DEFAULTS, assemble, paper_times
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import Columns, Origin
from gpu_brkga.model.problem.stops import STOP_ATTRIBUTES
from gpu_brkga.model.problem.travel import (
    Floats,
)
from gpu_brkga.model.problem.units import KILOGRAMS, SECONDS, SI, symbol_of

_FOR_DRIVERS = {
    *("address", "street", "city", "town", "postcode", "zip", "phone", "telephone"),
    *("note", "notes", "instructions", "comment", "comments", "remarks"),
}


def read_stops(
    table: Table, header: Header, options: ReadOptions, depots: Table | None = None
) -> InstanceData:
    """Read a stop list, with any sheet of its depots. A refusal has the errors of all columns."""
    sheet = Sheet(table, header)
    with sheet.faults as faults:
        adopt_loads(sheet, options)
        if depots:
            join_depots(sheet, depots, options)
        aliases = aliases_of(sheet)
        labels = labels_of(aliases, sheet.rows, table.row_word)
        depot, reason = faults.tried(find_depot, sheet, aliases, options) or (0, BY_DEFAULT)
        order = _depot_first(depot, len(labels))
        sheet.rows = rows = [sheet.rows[at] for at in order]
        points, access = faults.tried(_points, sheet), faults.tried(access_of, sheet)
        collected, needs = collected_in(sheet, options), faults.tried(needs_in, sheet)
        amounts = {attribute: amounts_in(sheet, attribute) for attribute in STOP_ATTRIBUTES}
        windows = faults.tried(windows_in, sheet)
        if faults.causes:
            # The user may as well mend these too.
            for errors in (one.errors for one in amounts.values() if one.errors):
                faults.note(refusal_for(errors))
    geographic = "lat" in sheet.columns
    weight_unit = sheet.weight_unit if are_masses(sheet) else None
    instance = assemble(
        *paper_times(points, geographic, len(rows)),
        access.kinds,
        [labels[at] for at in order],
        amounts=amounts,
        windows=windows,
        coordinates=points,
        geographic=geographic,
        **PAPER_DEFAULTS,
    )
    # Version 0.2.0 knew fewer units.
    options.was_misread |= weight_unit not in (None, 1) or bool(sheet.volume_unit)
    if reason == BY_DEFAULT and not is_named_like_a_depot(aliases, depot):
        question_first_row(sheet, windows, options)
    question_counting(sheet, windows)
    joined = {rows.index(row): key for row, key in sheet.joined_depots}
    stops = replace(
        instance.stops,
        flight_errors=access.flight_errors,
        depots=tuple(joined),
        needs=needs,
        needs_title=sheet.columns["needs"].title if needs else "",
        collected=collected,
    )
    account = f"Stops: {len(rows):,} from {table.name}"
    account += f"; the depot is {labels[depot]!r} ({sheet.place(rows[0])}, {reason})"
    origin = replace(
        _origin_of(sheet, options),
        remarks=(account, *sheet.remarks),
        file_order=order,
        depot_ids=[joined.get(node, "") for node in range(len(rows))] if joined else (),
        aliases={role: [names[at] for at in order] for role, names in aliases.items()},
    )
    units = replace(SI, weight=weight_unit, volume=sheet.volume_unit)
    return replace(instance, stops=stops, units=units, origin=origin)


def _origin_of(sheet: Sheet, options: ReadOptions) -> Origin:
    """Return what a sheet in node order says of its rows and its columns."""
    rows, ignored = sheet.rows, unused_columns(sheet)
    return Origin(
        rows=[row.number for row in rows],
        row_word=sheet.table.row_word,
        marked_depots=[rows.index(row) for row in sheet.marked_depots],
        columns=Columns(_used_columns(sheet), tuple(unread_columns(sheet, options))),
        other_keys=_other_keys(sheet, ignored),
        details={
            title: [row.cell(at) for row in rows]
            for at, title in ignored.items()
            if _FOR_DRIVERS & set(words_of(title)) and not options.ignores(title)
        },
    )


def stops_called(names: list[str], options: ReadOptions) -> InstanceData:
    """Build an instance with these stop names and no times yet, for a table of times that comes
    without a stop list."""
    if options.depot is not None:
        depot, reason = chosen_depot([names], len(names), options), "by `depot=`"
    else:
        depot, reason = next(((at, "by its name") for at in depot_like(names)), (0, BY_DEFAULT))
    order = _depot_first(depot, len(names))
    labels = [names[at] for at in order]
    remark = f"Stops: {len(names):,}, those of the times; the depot is {labels[0]!r} ({reason})"
    origin = Origin(remarks=(remark,), file_order=order, aliases={"name": labels})
    vehicles = paper_times(None, False, len(names))
    return assemble(*vehicles, None, labels, origin=origin, **PAPER_DEFAULTS)


def _depot_first(depot: int, count: int) -> list[int]:
    return [depot, *(at for at in range(count) if at != depot)]


def _points(sheet: Sheet) -> Floats | None:
    cells = sheet.cells
    readers: list[Callable[[Row], float]]
    for role in ("lat", "lon", "x", "y"):
        sheet.need(role)
    if "lat" in sheet.columns:
        readers = [
            lambda row: cells.angle(row, "lat", "latitude", 90),
            lambda row: cells.angle(row, "lon", "longitude", 180),
        ]
    elif "x" in sheet.columns:
        readers = [lambda row: cells.coordinate(row, "x"), lambda row: cells.coordinate(row, "y")]
    else:
        return None
    with Faults() as faults:
        values = [faults.tried(read, row) for row in sheet.rows for read in readers]
    points = np.array(values).reshape(-1, 2)
    if "lat" in sheet.columns:
        return points
    x, y = sheet.columns["x"], sheet.columns["y"]
    if not (x.unit or y.unit or x.named) and _look_like_degrees(points):
        lat, lon = (y, x) if abs(points[:, 1]).max() <= 90 else (x, y)
        both = [f"lat={lat.title}", f"lon={lon.title}"]
        sheet.warn(
            f"{x.title!r} and {y.title!r} are read as metres, but look like degrees: give "
            f"`column={both}`, or `column={'x=' + x.title!r}` for metres"
        )
    elif x.unit != y.unit:
        sheet.warn(
            f"{x.title!r} and {y.title!r} are in different units; one with none is in metres"
        )
    return points


def _look_like_degrees(points: Floats) -> bool:
    smaller, larger = sorted(abs(points).max(axis=0))
    if smaller > 90 or larger > 180:
        return False
    extent, fine = np.ptp(points, axis=0).max(), abs(points * 100 - np.rint(points * 100)) > 1e-6
    return bool((extent < 5 and (points % 1).any()) or (extent < 60 and fine.mean() > 0.5))


def _used_columns(sheet: Sheet) -> tuple[str, ...]:
    measures = {
        role: units
        for role, units in MEASURES.items()
        if units is not KILOGRAMS or are_masses(sheet)
    }
    return tuple(
        f"{column.title!r} as {role.replace('_', ' ')}"
        + (f" in {symbol_of(column.unit or 1, measures[role])}" if role in measures else "")
        + (f" in {symbol_of(column.unit, SECONDS)}" if role in WINDOW_ROLES and column.unit else "")
        for role, column in sorted(sheet.columns.items(), key=lambda item: item[1].at)
        if role in sheet.cells.used
    )


def _other_keys(sheet: Sheet, ignored: dict[int, str]) -> dict[str, list[str]]:
    keys = {}
    for at, title in ignored.items():
        if sheet.rows[0].cell(at).isdigit():
            texts = [row.cell(at) for row in sheet.rows]
            if len(set(texts)) == len(texts):
                keys[title] = texts
    return keys


def as_text(points: np.ndarray, access: list[str]) -> str:
    """Return the CSV text of a stop list in metres."""
    places = enumerate(zip(points.tolist(), access, strict=True))
    return "id,x,y,access\n" + "".join(
        f"{node or 'depot'},{x:.2f},{y:.2f},{kind}\n" for node, ((x, y), kind) in places
    )
