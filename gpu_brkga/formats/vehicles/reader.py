"""Reads a table with a row for each vehicle type."""

import re
from collections.abc import Iterable
from dataclasses import replace

from gpu_brkga.errors import InputError, causes_of
from gpu_brkga.formats.stops.cells import YES
from gpu_brkga.formats.stops.columns import WINDOW_ROLES, Column
from gpu_brkga.formats.stops.defaults import question_counting
from gpu_brkga.formats.stops.sheet import TOTALS, Sheet
from gpu_brkga.formats.stops.windows import windows_in
from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.table import Row, Table
from gpu_brkga.formats.tables.titles import folded, phrase_of, unit_in, volume_unit_in, words_of
from gpu_brkga.formats.vehicles.columns import header_of
from gpu_brkga.formats.vehicles.rows import BLANK, STATIONS, RowReader
from gpu_brkga.formats.vehicles.unread import needed_abilities, unread_columns
from gpu_brkga.model.problem.clock import Windows
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import Columns
from gpu_brkga.model.problem.stops import WEIGHT
from gpu_brkga.model.problem.units import KILOGRAMS, singular
from gpu_brkga.model.problem.vehicles import VehicleRow, VehicleTable

_AXES = {"lat": {"lat", "latitude"}, "lon": {"lon", "lng", "long", "longitude"}}


def read_vehicles(table: Table, instance: InstanceData, options: ReadOptions) -> VehicleTable:
    """Read a table. The errors in its columns are kept in it, as the run may not need them all."""
    sheet = Sheet(table, header_of(table, options), noun="vehicles")
    if len(sheet.rows) > 1 and TOTALS & set(map(folded, sheet.rows[-1].cells)):
        sheet.remarks.append(f"Left out {sheet.place(sheet.rows.pop())}, a total")
    _settle_bare_rows(sheet)
    _settle_kinds(sheet)
    _settle_counts(sheet)
    _settle_places(sheet, instance, options)
    _pair_limit_with_load(sheet, instance, options)
    reader, abilities = RowReader(sheet, instance), needed_abilities(sheet, instance, options)
    rows = []
    for row in sheet.rows:
        vehicle = reader.read(row)
        if able := {skill for at, skill in abilities.items() if folded(row.cell(at)) in YES}:
            vehicle = replace(vehicle, skills=frozenset(able).union(vehicle.skills or ()))
        rows.append(vehicle)
    errors = {role: tuple(causes) for role, causes in reader.errors.items()}
    errors = {"": tuple(sheet.faults.causes), **errors}
    if not any(row.count != 0 for row in rows):
        raise table.error(sheet.header, "every count is 0, so there is no vehicle")
    try:
        hours = _hours(sheet, instance)
    except InputError as error:
        hours, errors["window"] = None, causes_of(error)
    question_counting(sheet, hours if instance.units.time == 1 else None, "the vehicles' hours")
    _note_misreadings(sheet, rows, options)
    return VehicleTable(
        tuple(rows),
        table.name,
        hours,
        remarks=tuple(sheet.remarks),
        columns=_account_of(sheet, instance, options, abilities),
        errors=errors,
        rate_unit=reader.rate_unit,
    )


def _note_misreadings(sheet: Sheet, rows: list[VehicleRow], options: ReadOptions) -> None:
    """Version 0.2.0 read no loose titles, took a day rate for a second's, and split phrases."""
    for role, column in sheet.columns.items():
        if not column.named:
            options.newly_read(column.title)
            options.was_misread |= role == "fixed_cost"
    options.was_misread |= any(" " in skill for row in rows for skill in row.skills or ())


def _account_of(
    sheet: Sheet, instance: InstanceData, options: ReadOptions, abilities: Iterable[int]
) -> Columns:
    used = dict.fromkeys(abilities, "a skill")
    for role, column in sheet.columns.items():
        used[column.at] = role.replace("_", " ").replace("window", "hours")
    return Columns(
        tuple(f"{sheet.header.cells[at]!r} as {role}" for at, role in sorted(used.items())),
        tuple(unread_columns(sheet, instance, options, set(used))),
    )


def _settle_bare_rows(sheet: Sheet) -> None:
    """A rule or a note under the table would be a truck with no limits."""
    worded = [row for row in sheet.rows if any(mark.isalnum() for mark in "".join(row.cells))]
    sheet.rows = worded or sheet.rows
    filled = [sum(map(bool, row.cells)) for row in sheet.rows]
    if filled[-1] == 1 and max(filled) > 2:
        sheet.warn(
            f"{sheet.place(sheet.rows[-1])} of {sheet.table.name} has only one cell, and is taken "
            "as a vehicle with no limits of its own: if it is a note, delete it"
        )


def _settle_kinds(sheet: Sheet) -> None:
    """A column such as "type" may hold kinds, or names, or both."""
    column = sheet.columns.get("kind")
    if column is None or column.likely:
        return
    sheet.columns.setdefault("name", column)
    kinds = {phrase_of(text) for text in sheet.values("kind")} - {""}
    for kind in sorted(kinds - STATIONS):
        if re.search(r"\b(station(?! wagon)|drones?$|uav)\b", kind):
            sheet.warn(
                f"the {column.title!r} {kind!r} in {sheet.table.name} is taken as a truck: write "
                "station for drones that fly from one place"
            )
    if not kinds & STATIONS:
        del sheet.columns["kind"]
        sheet.passed_over.add(column.at)


def _settle_counts(sheet: Sheet) -> None:
    """A column such as "number" may count the vehicles, or number them."""
    column = sheet.columns.get("count")
    if column is None or column.likely:
        return
    texts = sheet.values("count")
    if texts == [str(number) for number in range(1, len(texts) + 1)] and len(texts) > 1:
        sheet.columns.setdefault("name", sheet.columns.pop("count"))
        sheet.passed_over.add(column.at)
        sheet.warn(
            f"{column.title!r} in {sheet.table.name} seems to number the rows, so each is one "
            f"vehicle: if it counts them, give `column={'vehicle_count=' + column.title!r}`"
        )
    elif len(set(texts)) == len(texts) and not words_of(column.title)[0].endswith("s"):
        sheet.warn(
            f"{column.title!r} in {sheet.table.name} is taken to count the vehicles: if it names "
            f"them, give `column={'vehicle_name=' + column.title!r}`"
        )


def _settle_places(sheet: Sheet, instance: InstanceData, options: ReadOptions) -> None:
    """Find starts and ends that are positions. Drop a doubtful column that names no stop."""
    for role in ("start", "end"):
        column = sheet.columns.get(role)
        if column and not column.named:
            lists = instance.origin.names_of_stops(instance.labels)
            names = {"depot", "anywhere", *(folded(name) for names in lists for name in names)}
            if not (names - BLANK) & set(map(folded, sheet.values(role))):
                del sheet.columns[role]
    found: dict[str, Column] = {}
    for at, title in sheet.unread_titles().items():
        words = set(words_of(title))
        axes = [axis for axis, spellings in _AXES.items() if words & spellings]
        if len(axes) == 1 and not options.ignores(title):
            role = "end" if words & {"end", "finish"} else "start"
            found[f"{role}_{axes[0]}"] = Column(at, title, None)
    for role in ("start", "end"):
        if found.keys() >= (pair := {f"{role}_lat", f"{role}_lon"}):
            sheet.columns.update({one: found[one] for one in pair})


def _pair_limit_with_load(sheet: Sheet, instance: InstanceData, options: ReadOptions) -> None:
    """Let the only limit be that of the only load, unless their units say otherwise."""
    limits = [role for role in ("capacity", "volume") if any(sheet.values(role))]
    if len(limits) != 1 or len(instance.loads) != 1:
        return
    (limit,), column = limits, sheet.columns[limits[0]]
    wanted = "volume" if instance.loads[0].is_volume else "capacity"
    if limit == "volume":
        is_bare = not unit_in(instance.stops.given(WEIGHT).title, KILOGRAMS)
        fits = not instance.units.weight or (
            is_bare and singular(volume_unit_in(column.title)) == "unit"
        )
    else:
        fits = not (
            column.unit or column.error or {"weight", "payload"} & set(words_of(column.title))
        )
    is_chosen = f"vehicle_{limit}" in options.columns or f"vehicle_{wanted}" in options.columns
    are_bare = all(map(is_number, filter(None, sheet.values(limit))))
    if limit != wanted and fits and are_bare and not is_chosen:
        sheet.columns[wanted] = sheet.columns.pop(limit)
        options.was_misread = True


def _hours(sheet: Sheet, instance: InstanceData) -> Windows | None:
    """Return the hours by row, after an open window that stands for the depot."""
    own_unit = instance.units.time
    for role in WINDOW_ROLES if own_unit is None else ():
        if (column := sheet.columns.get(role)) and any(sheet.values(role)):
            if column.unit or any(
                re.search("[:a-z]", text.replace("to", "")) for text in sheet.values(role)
            ):
                raise sheet.table.error(
                    sheet.header,
                    f"this instance has no units, so give {column.title!r} in bare numbers",
                )
            sheet.columns[role] = replace(column, unit=1.0)
    rows = sheet.rows
    sheet.rows = [Row(sheet.header.number, []), *rows]
    try:
        hours = windows_in(sheet)
    finally:
        sheet.rows = rows
    if hours is None or hours.by_clock:
        return hours
    return Windows(hours.opens / (own_unit or 1), hours.closes / (own_unit or 1))
