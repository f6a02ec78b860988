"""Finds a table of vehicles, and its columns under the names that people give them."""

import re
from typing import NamedTuple

from gpu_brkga.formats.stops.columns import WINDOW_ROLES, Column, Header, find_header, window_unit
from gpu_brkga.formats.stops.names import DEPOT_WORDS
from gpu_brkga.formats.tables.numbers import is_duration, is_number
from gpu_brkga.formats.tables.read_options import VEHICLE_ROLES, ReadOptions
from gpu_brkga.formats.tables.table import Row, Table
from gpu_brkga.formats.tables.titles import (
    ambiguity_error,
    folded,
    phrase_of,
    roles_by_spelling,
    stated_unit,
    unit_error,
    unit_in,
    volume_unit_in,
    words_of,
)
from gpu_brkga.model.problem.units import KILOGRAMS, METRES, SECONDS, split_rate

# For each role, its spellings. Where a table has several, an earlier group wins.
_SPELLINGS = {
    "name": [
        "name, vehicle name, truck name, van name, nome, nombre, nom",
        "vehicle, truck, van, label, fahrzeug, vehiculo, vehicule, veiculo",
        "id, vehicle id, truck id, van id, plate, number plate, registration, vehicle number",
        "model, description",
    ],
    "count": [
        "count, qty, quantity, available, number available, num available, how many, anzahl, "
        "number of vehicles, number of trucks, number of vans, vehicle count, cantidad",
        "number, num, no, nr, vehicles, trucks, vans",
    ],
    "kind": ["kind, vehicle kind", "type, vehicle type, category"],
    "start": [
        "start, starts, starts at, start at, start depot, start stop, start location, origin",
        "depot, home, home depot, base, yard, location, from",
    ],
    "end": [
        "end, ends, ends at, end at, end depot, end stop, end location",
        "finish, destination, to",
    ],
    "open": [
        "open, opens, opening, start time, shift start, earliest, earliest start, available from, "
        "leaves, departure, departure time, tw early, window start, time window start"
    ],
    "close": [
        "close, closes, closing, end time, shift end, latest, latest end, available until, until, "
        "available to, finish time, back by, return by, tw late, window end, time window end"
    ],
    "window": ["hours, working hours, shift, shift hours, window, time window, availability"],
    "capacity": [
        "capacity, weight capacity, capacity weight, max weight, maximum weight, weight limit, "
        "max load, maximum load, load capacity, kapazitat, capacidad, capacidade, capacite",
        "payload, max payload, load, weight",
    ],
    "volume": [
        "volume, volume capacity, capacity volume, max volume, maximum volume, volume limit",
        "pallets, pallet spaces, pallet capacity, max pallets, cbm, m3",
    ],
    "drones": ["drones, drone, number of drones, num drones, drone count, uavs, drohnen"],
    "fixed_cost": ["fixed cost, fixed costs, fixed, cost per day, daily cost, day rate"],
    "cost": ["cost, truck cost, driving cost, variable cost, unit cost, running cost"],
    "skills": ["skills, skill, capabilities", "equipment, features"],
}
_ROLES = roles_by_spelling(_SPELLINGS)
_UNIT_WORDS = {"in", "per", "eur", "usd", "gbp", *KILOGRAMS, *SECONDS, *METRES, "mile"}
# Words that a title may add to a spelling, as in "driver_shift_start", by the roles that they suit.
_EXTRA_WORDS = {
    **dict.fromkeys(("start", "end"), "id name code default assigned"),
    **dict.fromkeys(WINDOW_ROLES, "time work working daily default"),
    **dict.fromkeys(("capacity", "volume"), "max maximum total cargo carrying"),
    **dict.fromkeys(("fixed_cost", "cost", "skills"), "operating"),
}
_OWNERS = {"vehicle", "truck", "van", "driver"}
_LOOSE_RANK = 9
_PLACES = {"start", "depot", "home", "base", "origin", "end", "finish"}
_VEHICLES = re.compile(
    r"\b(vehicle|truck|van|lorry|lorries|fleet|fahrzeug|lkw|fuhrpark|vehiculo|flota|vehicule"
    r"|camion|flotte|veiculo|frota|veicoli|veicolo|voertuig)(s|e|es|en)?\d*\b"
)
# A cost for one of these is paid once.
PER_USE = ("day", "shift", "route", "trip", "use", "vehicle")
_FIGURES = {"count", "capacity", "volume", "drones", "fixed_cost"}
_TITLE_ROWS = 50


class _Candidate(NamedTuple):
    rank: int  # lower is likelier
    column: int


def find_vehicle_sheet(tables: list[Table], options: ReadOptions) -> Table | None:
    """Return the sheet that lists vehicles, by its own name or else by its titles."""

    def lists_vehicles(table: Table) -> bool:
        row = _header_row(table, options)
        if row is None or row is table.rows[-1]:
            return False
        roles = _candidates(row, options).keys()
        if not _VEHICLES.search(phrase_of(table.sheet)):
            return bool(_VEHICLES.search(phrase_of(row.cell(0))) and roles & _FIGURES)
        if roles <= {"name", "start", "end"}:
            # A truck's table of times may have such titles too.
            cells = (cell for one in table.rows for cell in one.cells[1:])
            return "name" in roles and not any(map(is_duration, cells))
        return len(roles) > 1 and not any(map(is_number, row.cells))

    fitting = [table for table in tables if table.sheet and lists_vehicles(table)]
    visible = [table for table in fitting if not table.hidden]
    return next(iter(options.named_sheets(fitting) or visible), None)


def header_of(table: Table, options: ReadOptions) -> Header:
    """Return the table's columns by role, or raise InputError if it has none."""
    row = _header_row(table, options)
    if row is None:
        raise table.error(
            None, "no row has the titles of vehicles, such as name, count and capacity"
        )
    at = table.rows.index(row)
    body = table.rows[at + 1 :]
    if len({_role(one.cell(0)) for one in body} & {(role, 0) for role in _FIGURES}):
        raise table.error(row, "the titles run down the first column: give each vehicle a row")
    for role in options.columns.keys() & VEHICLE_ROLES.keys():
        options.column(role, table, row)  # which refuses a title that is not there
    columns: dict[str, Column] = {}
    for role, found in _candidates(row, options, body).items():
        (rank, column), *others = sorted(found)
        title, unit = row.cells[column], unit_in(row.cells[column], KILOGRAMS)
        error = unit_error(title, KILOGRAMS) if role == "capacity" else ""
        if role != "name" and others and others[0].rank == rank:
            other = row.cells[others[0].column]
            error = ambiguity_error(title, other, role.replace("_", " "), option_for(role))
        if role in WINDOW_ROLES:
            unit = window_unit(title, words_of(title)[-1] if words_of(title) else "")
        columns[role] = Column(column, title, unit, rank <= 0, rank < _LOOSE_RANK, error)
    off = {VEHICLE_ROLES[role] for role in options.columns.keys() & VEHICLE_ROLES.keys()}
    decided = [at for at, title in enumerate(row.cells) if (_role(title) or ("",))[0] in off]
    return Header(at, columns, tuple(decided))


def option_for(role: str) -> str:
    """Return the name under which `column=` knows a role."""
    return next(name for name, its in VEHICLE_ROLES.items() if its == role)


def lists_places(table: Table) -> bool:
    """Whether a table has coordinates of its rows' own, and not of where its vehicles start."""
    header = find_header(table, ReadOptions())
    latitude = header and header.columns.get("lat")
    return bool(header) and not (latitude and _PLACES & set(words_of(latitude.title)))


def rate_unit_in(title: str) -> str:
    """Return what a title's cost is for, such as "h" or "km", or "" if it does not say."""
    if per := split_rate(title)[1]:
        return phrase_of(per)
    words = [{"hourly": "h", "daily": "day"}.get(word, word) for word in words_of(title)]
    known = (word for word in words if word in (*SECONDS, *METRES, "mile", "day", "week", "month"))
    return next(known, "")


def _header_row(table: Table, options: ReadOptions) -> Row | None:
    """Return the row with the most known titles, which passes over a heading above it."""

    def merit(row: Row) -> tuple[int, int, bool]:
        return len(_candidates(row, options)), len(row.cells), folded(row.cells[0]) == "name"

    rows = table.rows[:_TITLE_ROWS]
    first_figure = next((at for at, row in enumerate(rows) if any(map(is_number, row.cells))), None)
    above = [row for row in rows[:first_figure] if _candidates(row, options)]
    titled = above or [row for row in rows if len(_candidates(row, options)) > 1]
    return max(titled, key=merit, default=None)


def _candidates(
    row: Row, options: ReadOptions, body: list[Row] | None = None
) -> dict[str, list[_Candidate]]:
    named = {
        VEHICLE_ROLES[role]: folded(title)
        for role, title in options.columns.items()
        if role in VEHICLE_ROLES
    }
    found: dict[str, list[_Candidate]] = {}
    for column, title in enumerate(row.cells):
        if not title or options.ignores(title):
            continue
        if chosen := next((role for role, wanted in named.items() if wanted == folded(title)), ""):
            found.setdefault(chosen, []).append(_Candidate(-1, column))
        elif match := _role(title) or _loose_role(title):
            role, rank = _by_its_cells(*match, [one.cell(column) for one in body or ()])
            if role not in named:
                found.setdefault(role, []).append(_Candidate(rank, column))
    return found


def _role(title: str) -> tuple[str, int] | None:
    """Return a title's role, and the rank of its spelling. A unit may follow that."""
    words, bracketed = words_of(title), words_of(re.split(r"[(\[]", title)[0])
    for count in range(min(len(words), 4), 0, -1):
        found, rest = _ROLES.get(" ".join(words[:count])), words[count:]
        if not found:
            continue
        in_volume = found[0] in ("capacity", "volume") and volume_unit_in(" ".join(rest))
        if in_volume and not unit_in(title, KILOGRAMS):
            return "volume", found[1]
        if found[0] == "cost" and rate_unit_in(title) in PER_USE:
            return "fixed_cost", _LOOSE_RANK
        if count == len(bracketed) or set(rest) <= _UNIT_WORDS:
            return found
        is_rate = found[0] in ("cost", "fixed_cost") and rest[0] == "per"
        if is_rate or (found[0] in ("capacity", "volume") and rest == [stated_unit(title)]):
            return found[0], _LOOSE_RANK
    return None


def _loose_role(title: str) -> tuple[str, int] | None:
    """Return the role of a title that is a spelling with further words."""
    stem, bracket, unit = title.partition("(")
    spelt = ["depot" if word in DEPOT_WORDS else word for word in words_of(stem)]
    if len(spelt) == 2 and spelt[0] == "max" and volume_unit_in(spelt[1]):
        return "volume", _LOOSE_RANK
    for extra in dict.fromkeys(_EXTRA_WORDS.values()):
        words = [word for word in spelt if word not in {*_OWNERS, *extra.split()}]
        found = _role(f"{' '.join(words)} {bracket}{unit}") if words else None
        # A vehicle's weight is not what it carries.
        if (
            found
            and _EXTRA_WORDS.get(found[0]) == extra
            and words[0] not in ("weight", "to", "from")
        ):
            return found[0], _LOOSE_RANK
    return None


def _by_its_cells(role: str, rank: int, cells: list[str]) -> tuple[str, int]:
    """Settle a title that may mean two things: a "start" is a place or a time."""
    filled = [cell.lower() for cell in cells if cell]
    clock = r"\d\d?[:h]\d\d(:\d\d)?( ?[ap]m)?|\d\d? ?[ap]m"
    if role in ("start", "end") and filled and all(re.fullmatch(clock, cell) for cell in filled):
        return "open" if role == "start" else "close", rank
    if role == "count" and rank and not any(map(is_number, filled)) and set(filled) - {"any"}:
        return "name", len(_SPELLINGS["name"])
    return role, rank
