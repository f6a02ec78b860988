"""Finds a stop list's columns under the names that people give them."""

import re
from dataclasses import dataclass

from gpu_brkga.formats.tables.table import Row, Table, folded
from gpu_brkga.model.units import KILOGRAMS, METRES, SECONDS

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
    "weight": ["weight, parcel weight, package weight, payload, mass, peso", "parcel, demand"],
    "service": [
        "service, service time, service duration, servicetime, dwell, dwell time, stop time"
    ],
    "truck_service": ["truck service, truck service time, service truck, service time truck"],
    "drone_service": ["drone service, drone service time, service drone, service time drone"],
    "depot": ["depot, is depot, isdepot, depot marker, depot flag"],
    "kind": ["type, kind, role, stop type, node type"],
}
_ROLES = {
    spelling: (role, rank)
    for role, groups in _SPELLINGS.items()
    for rank, group in enumerate(groups)
    for spelling in group.split(", ")
}
_DEGREES = dict.fromkeys(
    ("deg", "degrees", "decimal degrees", "decimal", "dd", "wgs84", "wgs 84"), 1.0
)
_UNITS = {
    "lat": {**_DEGREES, "n": 1.0, "deg n": 1.0, "s": -1.0, "y": 1.0},
    "lon": {**_DEGREES, "e": 1.0, "deg e": 1.0, "w": -1.0, "x": 1.0},
    "x": METRES,
    "y": METRES,
    "weight": KILOGRAMS,
    **dict.fromkeys(("service", "truck_service", "drone_service"), SECONDS),
}
# How far down the header may be.
_TITLE_ROWS = 50


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    unit: float | None  # the size of the unit that its title names
    likely: bool = True  # False for a title that may well mean something else


def find_header(table: Table) -> tuple[int, dict[str, Column]] | None:
    """The first row that names a pair of coordinates, and its columns by role."""
    for at, row in enumerate(table.rows[:_TITLE_ROWS]):
        roles = roles_in(row)
        if roles >= {"lat", "lon"} or roles >= {"x", "y"}:
            return at, _columns(
                table, row, ignored={"x", "y"} if roles >= {"lat", "lon"} else {"lat", "lon"}
            )
    return None


def roles_in(row: Row) -> set[str]:
    return {found[0] for found in map(_role, row.cells) if found}


def words_of(title: str) -> list[str]:
    return re.findall(
        r"[^\W_]+",
        folded(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", title.replace("\u00ba", "\u00b0"))),
    )


def _role(title: str) -> tuple[str, int, str] | None:
    """A title's role, the rank of its spelling, and what follows as its unit."""
    words = words_of(title)
    bracketed = words_of(re.split(r"[(\[]", title)[0])
    for count in range(len(words), 0, -1):
        if found := _ROLES.get(" ".join(words[:count])):
            unit = " ".join(words[count:]).removeprefix("in ")
            if not unit or unit in _UNITS.get(found[0], ()) or count == len(bracketed):
                return *found, unit
    return None


def _columns(table: Table, header: Row, ignored: set[str]) -> dict[str, Column]:
    candidates = [(found, index) for index, found in enumerate(map(_role, header.cells)) if found]
    columns: dict[str, Column] = {}
    ranks: dict[str, int] = {}
    for (role, rank, unit), index in sorted(candidates, key=lambda candidate: candidate[0][1]):
        title, units = header.cells[index], _UNITS.get(role)
        if role in ignored:
            continue
        if role in columns:
            if ranks[role] == rank and role not in ("id", "name", "kind"):
                raise table.error(
                    header, f"both {columns[role].title!r} and {title!r} could be the {role} column"
                )
            continue
        if units and unit and unit not in units:
            raise table.error(header, f"the unit of {title!r} is not one of {', '.join(units)}")
        columns[role], ranks[role] = (
            Column(index, title, units.get(unit) if units else None, rank == 0),
            rank,
        )
    return columns
