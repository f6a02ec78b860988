"""Finds a stop list's columns under the names that people give them."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.formats.tables.read_options import STOP_ROLES, ReadOptions
from gpu_brkga.formats.tables.table import Row, Table
from gpu_brkga.formats.tables.titles import (
    ambiguity_error,
    folded,
    money_error,
    roles_by_spelling,
    unit_error,
    unit_in,
    volume_unit_in,
    words_of,
)
from gpu_brkga.model.problem.stops import STOP_ATTRIBUTES
from gpu_brkga.model.problem.units import METRES, SECONDS, UNITS_OF

# For each role, its spellings. Where a file has several, an earlier group wins.
_SPELLINGS = {
    "id": [
        "id, stop id, customer id, node id, location id",
        "code, ref, reference, node, no, nr, number",
    ],
    "name": [
        "name, stop name, customer name, location name, place name, nome, nombre, nom",
        "label, title, stop, customer, place, location, site",
        "address",
    ],
    "lat": ["lat, latitude, latitud, stop lat, gps lat, gps latitude, breitengrad"],
    "lon": [
        "lon, lng, long, longitude, longitud, stop lon, gps lon, gps lng, gps longitude, langengrad"
    ],
    "x": ["x, x coord, x coordinate, xcoord, coord x, easting"],
    "y": ["y, y coord, y coordinate, ycoord, coord y, northing"],
    "access": ["access, access type, vehicle access, served by, acesso"],
    **{attribute.role: list(attribute.titles) for attribute in STOP_ATTRIBUTES},
    "service": [
        "service, service time, service duration, servicetime, dwell, dwell time, stop time"
    ],
    "open": [
        "open, opens, opening, open time, opening time, open from, opens at, earliest, "
        "earliest time, earliest arrival, earliest delivery, ready time, window start, "
        "window open, window opens, window from, time window start, tw start, tw open, tw from, "
        "deliver after, not before, tw early, time window start1",
        "start time, time from, from time, ready, after, start, from",
    ],
    "close": [
        "close, closes, closing, close time, closing time, open until, open to, closes at, latest, "
        "latest time, latest arrival, latest delivery, due time, deadline, window end, "
        "window close, window closes, window to, time window end, tw end, tw close, tw to, "
        "deliver by, deliver before, not after, tw late, time window end1",
        "end time, time to, to time, due, due date, before, until, end, to",
    ],
    "window": [
        "window, time window, timewindow, delivery window, tw, time slot, timeslot, delivery slot, "
        "opening hours, open hours, opening times, delivery hours",
        "slot, hours, delivery time",
    ],
    "depot": ["depot, is depot, isdepot, depot marker, depot flag"],
    "flyable": ["drone eligible, drone ok, drone allowed, droneable, flyable, by drone, can fly"],
    "type": [
        "type, kind, role, stop type, node type, location type",
        "job type, task type, order type",
    ],
    "needs": ["needs, skills, skill, required skills, skills required, skills needed, requires"],
}
_ROLES = roles_by_spelling(_SPELLINGS)
_VOLUME_ROLES = [one.role for one in STOP_ATTRIBUTES if one.dimension == "volume"]
WINDOW_ROLES = ("open", "close", "window")
_DEGREES = dict.fromkeys(
    ("deg", "degrees", "decimal degrees", "decimal", "dd", "wgs84", "wgs 84"), 1.0
)
# The units that a column of lengths or amounts may be in, by role.
MEASURES = {
    **dict.fromkeys(("x", "y"), METRES),
    **{
        attribute.role: UNITS_OF[attribute.dimension]
        for attribute in STOP_ATTRIBUTES
        if attribute.dimension in UNITS_OF
    },
    "service": SECONDS,
}
_UNITS = {
    "lat": {**_DEGREES, "n": 1.0, "deg n": 1.0, "s": -1.0, "y": 1.0},
    "lon": {**_DEGREES, "e": 1.0, "deg e": 1.0, "w": -1.0, "x": 1.0},
    **MEASURES,
    **dict.fromkeys(WINDOW_ROLES, SECONDS),
}
# A title that is none of the spellings may still hold a role's word, with a prefix or a suffix.
_SERVICE = r"(?=.*\b(service|dwell|unload|unloading|handling)\b)"
_LASTING = rf"(?=.*\b(time|duration|{'|'.join(SECONDS)})\b)"
_NO_MOMENT = r"(?!.*\b(window|start|end|from|to|until|open|close|earliest|latest|date|total)\b)"
_WINDOW = r"(?=.*\b(window|timewindow|tw|slot)1?\b)(?!.*([2-9]|violation))"
_VISIT = r"(?=.*\b(arrival|delivery|visit)\b)"
_NO_OTHERS = r"(?!.*\b(driver|vehicle|route|truck|van|depot|warehouse|hub)\b)"
_LOOSE = {
    "lat": r".*\b(lat|latitude|latitud)\b.*",
    "lon": r".*\b(lon|lng|long|longitude|longitud)\b.*",
    "truck_service": rf"{_SERVICE}{_LASTING}{_NO_MOMENT}.*\b(truck|van)\b.*",
    "drone_service": rf"{_SERVICE}{_LASTING}{_NO_MOMENT}.*\b(drone|uav)\b.*",
    "service": rf"{_SERVICE}{_LASTING}{_NO_MOMENT}.*",
    "open": rf"{_WINDOW}.*\b(start|begin|open|opens|from|early|earliest)1?\b.*"
    rf"|{_VISIT}.*\bearliest\b.*",
    "close": rf"{_WINDOW}.*\b(end|close|closes|to|until|late|latest)1?\b.*"
    rf"|{_VISIT}latest\b(?!.*\b(status|attempt|update)\b).*",
    "window": rf"{_WINDOW}.*",
    "pickup": r"(?=.*\b(pickup|pick up)\b).*\b(weight|wt|mass)\b.*",
    "weight": r"(?!.*\b(max|limit|unit|capacity)\b).*\b(weight|wt|mass|payload)\b.*",
    "x": r"(\w+ )?x( \w+)?",
    "y": r"(\w+ )?y( \w+)?",
    "id": rf"{_NO_OTHERS}(.* id|id .*)",
    "name": rf"{_NO_OTHERS}.* name",
}
_LOOSE_RANK = 9
_PAIRS = (("lat", "lon"), ("x", "y"))
# How far down the header may be.
_TITLE_ROWS = 50


class Candidate(NamedTuple):
    rank: int  # lower is likelier
    column: int
    unit: str = ""  # what follows the spelling


@dataclass(frozen=True)
class Column:
    at: int
    title: str
    unit: float | None  # the size of the unit that its title names
    likely: bool = True  # False for a title that may well mean something else
    named: bool = False  # by the user
    error: str = ""  # why it cannot be read, if the run should need it


class Header(NamedTuple):
    at: int  # its place among the table's rows
    columns: dict[str, Column]
    switched_off: tuple[
        int, ...
    ] = ()  # the columns whose role the user gave to another, or to none


def find_header(table: Table, options: ReadOptions, *, placeless: bool = False) -> Header | None:
    """Return the first row that names a pair of coordinates or, if `placeless`, an id or a name."""
    found = [(at, _candidates(row, options)) for at, row in enumerate(table.rows[:_TITLE_ROWS])]
    for loosest in (_LOOSE_RANK - 1, _LOOSE_RANK):
        for at, candidates in found:
            ranks = {role: min(found).rank for role, found in candidates.items()}
            pairs = [
                pair for pair in _PAIRS if all(ranks.get(role, 99) <= loosest for role in pair)
            ]
            if pairs:
                pair = min(pairs, key=lambda pair: min(0, *(ranks[role] for role in pair)))
                return _header(table, at, candidates, pair, options)
    for at, candidates in found[:10] if placeless else ():
        if candidates.keys() & {"id", "name"} and not candidates.keys() & {"lat", "lon"}:
            return _header(table, at, candidates, (), options)
    return None


def roles_in(row: Row) -> set[str]:
    return set(_candidates(row, ReadOptions()))


def is_coordinate(title: str) -> bool:
    return (_role(title) or ("",))[0] in ("lat", "lon", "x", "y")


def _candidates(row: Row, options: ReadOptions) -> dict[str, list[Candidate]]:
    found: dict[str, list[Candidate]] = defaultdict(list)
    named = {role: folded(title) for role, title in options.columns.items() if role in STOP_ROLES}
    for column, title in enumerate(row.cells):
        if not title or is_number(title) or options.ignores(title):
            continue
        roles = [role for role, wanted in named.items() if wanted == folded(title)]
        for role in roles:
            found[role].append(Candidate(-1, column))
        if not roles and (match := _role(title)) and match[0] not in named:
            found[match[0]].append(Candidate(match[1], column, match[2]))
    return found


def _role(title: str) -> tuple[str, int, str] | None:
    """Return a title's role, the rank of its spelling, and what follows as its unit."""
    words = words_of(title)
    bracketed = words_of(re.split(r"[(\[]", title)[0])
    for count in range(min(len(words), 4), 0, -1):
        if found := _ROLES.get(" ".join(words[:count])):
            unit = " ".join(words[count:]).removeprefix("in ")
            if found[0] in _VOLUME_ROLES and unit == volume_unit_in(unit):
                return *found, unit
            if not unit or unit in _UNITS.get(found[0], ()) or count == len(bracketed):
                return *found, unit
    text = " ".join(words)
    # A long title is often a question or a remark, unless it spells out a window.
    roles = _LOOSE if len(words) <= 6 else WINDOW_ROLES[:2] if len(words) <= 12 else ()
    role = next((role for role in roles if re.fullmatch(_LOOSE[role], text)), None)
    return (role, _LOOSE_RANK, "") if role else None


def _header(
    table: Table,
    at: int,
    candidates: dict[str, list[Candidate]],
    pair: tuple[str, ...],
    options: ReadOptions,
) -> Header:
    header = table.rows[at]
    for role in options.columns.keys() & set(STOP_ROLES):
        options.column(role, table, header)  # which refuses a title that is not there
    columns = {}
    for role, found in candidates.items():
        if role in pair or role not in ("lat", "lon", "x", "y"):
            best = [one for one in found if one.rank == min(found).rank]
            if role == "lon":
                best = _partners(header, best, min(candidates["lat"]))
            columns[role] = _column(role, header, best)
    # Whoever names a role's column, or none, has also decided on its other candidates.
    roles = [(_role(title) or ("",))[0] for title in header.cells]
    return Header(
        at, columns, tuple(one for one, its in enumerate(roles) if its in options.columns)
    )


def _partners(header: Row, longitudes: list[Candidate], latitude: Candidate) -> list[Candidate]:
    """Return the longitude columns whose title matches the latitude's: "site long" goes with "site
    lat", and "long name" does not."""

    def others(candidate: Candidate) -> set[str]:
        words = words_of(header.cells[candidate.column])
        return {word for word in words if not word.startswith(("lat", "lon", "lng"))}

    return [one for one in longitudes if others(one) == others(latitude)] or longitudes


def window_unit(title: str, unit: str) -> float | None:
    """Return the seconds in the unit that a window's title ends with. "Opening hours" has none."""
    if bracketed := re.search(
        r"[(\[](?:in )?(\w+)(?: (?:from|after) (?:the )?start)?[)\]]?$", title.lower()
    ):
        return SECONDS.get(bracketed[1])
    last = (words_of(title) or [""])[-1]
    return None if last == "hours" and not title.lower().endswith(f"_{unit}") else SECONDS.get(last)


def _column(role: str, header: Row, best: list[Candidate]) -> Column:
    rank, at, unit = best[0]
    title, units, error = header.cells[at], _UNITS.get(role, {}), ""
    if len(best) > 1 and role not in ("id", "name", "type"):
        error = ambiguity_error(title, header.cells[best[1].column], role, role)
    elif role in WINDOW_ROLES:
        return Column(at, title, window_unit(title, unit), rank <= 0, rank < 0)
    elif units and unit and unit not in units:
        error = f"the unit of {title!r} is not one of {', '.join(units)}"
    elif role in MEASURES:
        error = unit_error(title, units)
    elif role == "prize":
        error = money_error(title)
    # In a longer title, a compass letter could be anything.
    size = units.get(unit) if unit or role in ("lat", "lon") else unit_in(title, units)
    return Column(at, title, size, rank <= 0, rank < 0, error)
