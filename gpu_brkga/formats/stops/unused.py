"""Warns of the columns and the sheets that a stop list leaves unused, if they may matter."""

import re
from collections.abc import Sequence

from gpu_brkga.formats.stops.cells import NO
from gpu_brkga.formats.stops.columns import roles_in
from gpu_brkga.formats.stops.contents import contents_of, is_remark, telling_word
from gpu_brkga.formats.stops.names import DEPOT_WORDS, depot_like
from gpu_brkga.formats.stops.sheet import Sheet
from gpu_brkga.formats.stops.types import origin_in, tasks_in, unknown_type
from gpu_brkga.formats.tables.numbers import is_duration, is_number
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.table import Table
from gpu_brkga.formats.tables.titles import folded, phrase_of, words_of
from gpu_brkga.model.problem.origin import UnreadColumn
from gpu_brkga.model.problem.units import KILOGRAMS
from gpu_brkga.model.problem.vehicles import MOST_TYPES

# Words of titles whose columns change the problem whatever their cells are.
_UNMODELLED = re.compile(
    r"\b(priority|priorities|prio|urgent|urgency|window|tw|open|opens|opening|close|closes|closing"
    r"|earliest|latest|deadline|due|ready|before|after|slot|appointment|capacity|volume|pickup"
    r"|skill|skills|sequence|precedence|vehicle|driver|drone|(start|end|delivery|arrival) time"
    r"|time (from|to|start|end))\d*\b"
)
_VEHICLES = re.compile(
    r"\b(vehicle|truck|van|lorry|lorries|fleet|drone|driver|fahrzeug|lkw|fuhrpark|vehiculo|flota"
    r"|vehicule|camion|flotte|veiculo|frota|veicoli|veicolo|voertuig)(s|e|es|en)?\d*\b"
)
_CAPACITY = re.compile(r"\b(capacity|capacities|capacidade?|capacite|capacita|kapazitat)\b")
_ADDRESS = re.compile(r"\b(address|street|adresse?|strasse|direccion|endereco|indirizzo)\b")
_DEMANDS = re.compile(r"\b(needs?|needed|requires?|required|requirements?|van|truck)\b")


def unused_columns(sheet: Sheet) -> dict[int, str]:
    """Return the titles of the columns that nothing has read, by their positions."""
    used = {column.at for role, column in sheet.columns.items() if role in sheet.cells.used}
    return {at: title for at, title in enumerate(sheet.header.cells) if title and at not in used}


def unread_columns(sheet: Sheet, options: ReadOptions) -> list[UnreadColumn]:
    """Return the columns that nothing has read, each with any doubt about it."""
    # Those of a known role have warnings of their own, as have those that were passed over.
    known = {column.at for column in sheet.columns.values()} | sheet.passed_over
    types = sheet.columns["type"].at if "type" in sheet.columns else None
    unused, unread = unused_columns(sheet), []
    for at in range(max(len(row.cells) for row in (sheet.header, *sheet.rows))):
        title, doubt = sheet.header.cell(at), ""
        if (at in known and at != types) or options.ignores(title):
            unread += [UnreadColumn(title)] if at in unused else []
            continue
        cells = [row.cell(at) for row in sheet.rows]
        if at == types:
            doubt, cells = _doubt_about_types(title, cells), []
        elif not _are_the_weights_unit(sheet, cells):
            doubt = doubt_about(title, cells, f"column {at + 1}")
        if doubt or at in unused:
            is_category = bool(title) and len(set(cells)) <= MOST_TYPES and not is_remark(title)
            own_title = title if at in unused else ""  # a type column may be read in part
            unread.append(UnreadColumn(own_title, doubt, cells if is_category else ()))
    return unread


def doubt_about(title: str, cells: Sequence[str], untitled: str = "") -> str:
    """Return how a warning names a column that may change the problem, or "" if it seems not to."""
    name, spelt = repr(title) if title else untitled, phrase_of(title)
    if found := contents_of(title, cells):
        return f"{name} ({found[0]} such as {found[1]!r})"
    filled = [cell for cell in dict.fromkeys(cells) if cell]
    if len(filled) > 1 and DEPOT_WORDS & set(spelt.split()) and not is_remark(title):
        return f"{name} (several depots such as {filled[0]!r})"
    demands = _DEMANDS.search(spelt) and not {folded(cell) for cell in filled} <= NO
    matters = (_UNMODELLED.search(spelt) or demands) and not _is_harmless(title)
    return name if filled and matters else ""


def _doubt_about_types(title: str, cells: list[str]) -> str:
    depots = {0, *origin_in(cells), *depot_like(cells)}
    types = [cell for at, cell in enumerate(cells) if at not in depots]
    tasks = tasks_in(types)
    word = telling_word([cell for cell in types if cell not in tasks]) or unknown_type(types)
    return f"{title!r} (words such as {word!r})" if word else ""


def _is_harmless(title: str) -> bool:
    spelt = phrase_of(title)
    return is_remark(title) or "signature" in spelt or spelt in ("amount due", "total due")


def _are_the_weights_unit(sheet: Sheet, cells: list[str]) -> bool:
    if len(distinct := set(cells)) > len(KILOGRAMS):
        return False
    names = {"".join(words_of(cell)) for cell in distinct if cell.strip("-")}
    sizes = {KILOGRAMS.get(name) or KILOGRAMS.get(f"{name}s") for name in names}
    return sizes == {sheet.weight_unit}


def sheet_warning(table: Table, labels: tuple[str, ...]) -> str | None:
    """Return a warning if a sheet that is not read seems to list vehicles or stops."""
    rows = [row for row in table.rows if len(row.cells) > 1] or table.rows
    if table.hidden or len(rows) < 2:
        return None
    header, *body = rows
    titles = phrase_of(" ".join(header.cells))
    if _is_matrix(table, len(labels)) and not _CAPACITY.search(titles):
        return None
    columns = [
        (title, [row.cell(at) for row in body]) for at, title in enumerate(header.cells[:200])
    ]
    firsts = [phrase_of(row.cell(0)) for row in body]
    has_figures = any(is_number(cell) for row in body for cell in row.cells)
    if (
        _VEHICLES.search(phrase_of(f"{table.sheet} {header.cell(0)}"))
        or _CAPACITY.search(titles)
        or (has_figures and 2 * sum(1 for one in firsts if _VEHICLES.search(one)) >= len(body))
    ):
        return (
            f"sheet {table.sheet!r} seems to list vehicles, and is not read: give it a row for "
            "each type, under titles such as name, count and capacity"
        )
    names = set(map(folded, labels))
    of_stops = roles_in(header) & {"id", "name"} or any(
        2 * sum(folded(cell) in names for cell in cells if not is_number(cell)) >= len(body)
        for _, cells in columns
    )
    if _ADDRESS.search(titles) or (of_stops and any(contents_of(*column) for column in columns)):
        return (
            f"sheet {table.sheet!r} seems to list stops or their orders, and is not read: put "
            "them on one sheet"
        )
    return None


def _is_matrix(table: Table, stops: int) -> bool:
    """Whether a table could be the times between that many stops."""
    full = [row for row in table.rows if len(row.cells) >= stops - 1]
    cells = [cell for row in full[1:20] for cell in row.cells[1:50] if cell]
    is_square = len(full) >= min(stops - 1, len(table.rows) // 2)
    return bool(cells) and is_square and 10 * sum(map(is_duration, cells)) >= 9 * len(cells)
