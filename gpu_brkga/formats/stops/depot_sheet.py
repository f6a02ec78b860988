"""Joins a workbook's sheet of depots to its orders."""

from dataclasses import replace

from gpu_brkga.errors import InputError
from gpu_brkga.formats.stops.columns import WINDOW_ROLES, Column, find_header
from gpu_brkga.formats.stops.names import DEPOT_WORDS, depot_like
from gpu_brkga.formats.stops.sheet import Sheet
from gpu_brkga.formats.stops.unused import doubt_about
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.table import Row, Table
from gpu_brkga.formats.tables.titles import folded, words_of
from gpu_brkga.model.problem.origin import listed

_PLACES = ("lat", "lon", "x", "y")
_ROLES = ("id", "name", *_PLACES, *WINDOW_ROLES)


def lists_depots(table: Table) -> bool:
    """Whether a sheet is called no more than "Depots" or "Our warehouses"."""
    words = [word.removesuffix("s") for word in words_of(table.sheet)]
    return not table.hidden and bool(depot_like([" ".join(words)]))


def join_depots(orders: Sheet, table: Table, options: ReadOptions) -> None:
    """Add the depots to the orders' rows: the first before them, and any others after them."""
    header = find_header(table, ReadOptions())
    assert header
    depots = Sheet(table, header, noun="depots")
    _name_by_titles(depots)
    roles = [role for role in _ROLES if any(depots.values(role))]
    for role in roles:
        _make_room(orders, depots, role)
    joined = []
    taken = set(orders.values("id"))
    for row in _wanted(depots, options):
        cells = {role: row.cell(depots.columns[role].at) for role in roles}
        own = _listed_as(orders, cells)
        key = cells.get("id", "")
        if own is None:
            cells |= {"id": f"depot {key}"} if key and key in taken else {}
            by_position = {orders.columns[role].at: text for role, text in cells.items()}
            texts = [by_position.get(at, "") for at in range(len(orders.header.cells))]
            joined.append(own := Row(row.number, texts, sheet=table.sheet))
        orders.joined_depots.append((own, key))
    orders.rows[:] = [*joined[:1], *orders.rows, *joined[1:]]
    options.later_columns.append("depot=none")
    read = {depots.columns[role].at for role in roles}
    doubts = [
        doubt_about(title, [row.cell(at) for row in depots.rows])
        for at, title in enumerate(depots.header.cells)
        if title and at not in read and not options.ignores(title) and not _names_depot(title)
    ]
    if any(doubts):
        unread = listed(list(filter(None, doubts)))
        orders.warn(f"the plan takes no account of {unread} in sheet {table.sheet!r}")
    orders.remarks += depots.remarks


def _names_depot(title: str) -> bool:
    return bool(DEPOT_WORDS & set(words_of(title))) and len(words_of(title)) <= 2


def _name_by_titles(depots: Sheet) -> None:
    """Take "depot_id" and "Depot", which on an order would name another stop."""
    for at, title in enumerate(depots.header.cells):
        rest = set(words_of(title)) - DEPOT_WORDS
        if _names_depot(title) and rest <= {"id", "code", "no", "name"}:
            depots.columns.setdefault("name" if rest <= {"name"} else "id", Column(at, title, None))


def _make_room(orders: Sheet, depots: Sheet, role: str) -> None:
    """See that the orders have a column for a role of the depots', in the same unit."""
    depots.need(role)
    theirs, own = depots.columns[role], orders.columns.get(role)
    if own is None and role not in _PLACES:
        width = max(len(row.cells) for row in (orders.header, *orders.rows))
        titles = [*(orders.header.cell(at) for at in range(width)), theirs.title]
        orders.header = orders.header._replace(cells=titles)
        orders.columns[role] = replace(theirs, at=width)
    elif own is None or (own.unit or 1) != (theirs.unit or 1):
        raise depots.table.error(
            depots.header,
            f"{theirs.title!r} is not in the units of sheet {orders.table.sheet!r}: "
            "give both the same titles",
        )


def _wanted(depots: Sheet, options: ReadOptions) -> list[Row]:
    """Return every depot for a table of vehicles to name, and else only the one to start from."""
    if options.has_vehicles:
        return depots.rows
    if options.depot is not None:
        names = zip(depots.rows, depots.values("id"), depots.values("name"), strict=True)
        return [row for row, *own in names if folded(options.depot) in map(folded, own)]
    if len(depots.rows) > 1:
        raise InputError(
            f"{depots.table.name} lists {len(depots.rows):,} depots: choose one with `depot=`, or "
            "start `vehicles=` at each"
        )
    return depots.rows


def _listed_as(orders: Sheet, cells: dict[str, str]) -> Row | None:
    """Return the row of a depot that the orders list too, at the same place and by its name."""
    role = "name" if cells.get("name") and any(orders.values("name")) else "id"
    same = [(orders.columns[one].at, cells[one]) for one in (*_PLACES, role) if one in cells]
    return next(
        (row for row in orders.rows if all(row.cell(at) == text for at, text in same)), None
    )
