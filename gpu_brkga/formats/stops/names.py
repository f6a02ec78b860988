"""What a stop list calls its stops, and which of them is the depot."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from gpu_brkga.errors import InputError
from gpu_brkga.formats.stops.cells import NO, YES
from gpu_brkga.formats.stops.sheet import Sheet
from gpu_brkga.formats.stops.types import origin_in
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.table import UNCOMPUTED, Row
from gpu_brkga.formats.tables.titles import folded, words_of
from gpu_brkga.model.problem.origin import listed
from gpu_brkga.model.problem.stops import stop_called

DEPOT_WORDS = {"depot", "warehouse", "hub", "dc", "distribution", "deposito", "almacen", "lager"}
BY_DEFAULT = "the first stop"
_QUALIFIERS = {"main", "central", "our", "the", "centre", "center", "start"}


def aliases_of(sheet: Sheet) -> dict[str, list[str]]:
    """Return the ids and the names, where the list has them. Ids differ, but names may repeat."""
    aliases = {}
    for role in ("id", "name"):
        texts = [unicodedata.normalize("NFC", text) for text in sheet.values(role)]
        given = [text for text in texts if text]
        if UNCOMPUTED in texts:
            sheet.pass_over(role, "it has formulas with no stored value")
        elif role == "id" and len(set(given)) < len(given):
            # A column such as "number" is an id only if it tells the stops apart.
            if sheet.columns[role].likely:
                _note_duplicates(sheet, texts)
            del sheet.columns[role]
        elif given:
            aliases[role] = texts
            sheet.cells.used.add(role)
    return aliases


def _note_duplicates(sheet: Sheet, ids: list[str]) -> None:
    seen: dict[str, Row] = {}
    for key, row in zip(ids, sheet.rows, strict=True):
        if key and seen.setdefault(key, row) is not row:
            cause = (
                f"duplicate id {key!r}: {sheet.place(seen[key])} has it too; "
                "`column='id=none'` does without ids"
            )
            sheet.faults.note(sheet.table.error(row, cause))


def labels_of(aliases: dict[str, list[str]], rows: Sequence[Row], row_word: str) -> list[str]:
    """Return each stop's label: its name, with its id or its row where names repeat."""
    ids, names = (aliases.get(role, [""] * len(rows)) for role in ("id", "name"))
    uses = Counter(names)
    if all(names) and len(uses) == len(names):
        return names

    def label(at: int, key: str, name: str) -> str:
        key = key or (f"{row_word} {rows[at].number}" if name and uses[name] > 1 else "")
        return f"{name} ({key})" if name and key and name != key else key or name or str(at)

    return [label(at, *pair) for at, pair in enumerate(zip(ids, names, strict=True))]


def find_depot(
    sheet: Sheet, aliases: dict[str, list[str]], options: ReadOptions
) -> tuple[int, str]:
    """Return the depot's index among the rows, and how it was recognised."""
    if options.depot is not None:
        if _names_depots(sheet) and len(set(sheet.values("depot")) - {""}) > 1:
            del sheet.columns["depot"]
        ids = {id(row): key for row, key in sheet.joined_depots}
        joined = [[ids.get(id(row), "") for row in sheet.rows]] if ids else []
        return chosen_depot([*joined, *aliases.values()], len(sheet.rows), options), "by `depot=`"
    sheet.need("depot")
    if _names_depots(sheet) and (named := _depot_in_column(sheet, aliases)) is not None:
        return named, "as its column says"
    kinds = [[folded(text) for text in sheet.values(role)] for role in ("type", "access")]
    marked = [
        at
        for at, row in enumerate(sheet.rows)
        if sheet.faults.tried(sheet.cells.mark, row, "depot", "the depot marker")
        or "depot" in (kinds[0][at], kinds[1][at])
    ]
    sheet.marked_depots = [sheet.rows[at] for at in marked]
    if len(marked) > 1 and not options.has_vehicles:
        first, second = (sheet.rows[at] for at in marked[:2])
        raise sheet.table.error(
            second,
            f"there are two depots: this and {sheet.place(first)}; choose with `depot=`, "
            "or start `vehicles=` at each",
        )
    # Murray and Raj give the depot the type 0, and customers 1.
    if not marked and kinds[0].count("0") == 1 and set(kinds[0]) == {"0", "1"}:
        marked = [kinds[0].index("0")]
    typed = marked or depot_like(kinds[0])
    if not typed and sheet.joined_depots:
        return sheet.rows.index(sheet.joined_depots[0][0]), "by its sheet"
    if not typed and (typed := origin_in(sheet.values("type"))):
        options.later_columns.append("type=none")
    if typed:
        sheet.cells.used.add("type")
    found = typed or sorted({at for names in aliases.values() for at in depot_like(names)})
    # A first row such as "North depot" outweighs a later "Warehouse", which may be a customer.
    first_claims = is_named_like_a_depot(aliases, 0)
    if not found or (first_claims and not typed):
        return 0, BY_DEFAULT
    if len(found) > 1 and not options.has_vehicles:
        rows = listed([sheet.rows[at].number for at in found])
        sheet.warn(f"{sheet.table.row_word}s {rows} could each be the depot: choose with `depot=`")
    return found[0], "as marked" if typed else "by its name"


def is_named_like_a_depot(aliases: dict[str, list[str]], at: int) -> bool:
    return any(DEPOT_WORDS & set(words_of(names[at])) for names in aliases.values())


def _names_depots(sheet: Sheet) -> bool:
    """Whether the depot column says which depot serves each row, rather than marking one row."""
    texts = [folded(text) for text in sheet.values("depot") if text and text != UNCOMPUTED]
    is_filled = len(texts) >= max(2, len(sheet.rows) - 1)
    if is_filled and len(set(texts)) == 1:
        return texts[0] not in NO
    return sum(text not in YES | NO for text in texts) >= 2


def _depot_in_column(sheet: Sheet, aliases: dict[str, list[str]]) -> int | None:
    """Take a column of depots' names out of the sheet. Return the stop that it names, if any."""
    names = {folded(text): text for text in sheet.values("depot") if text}
    column = sheet.columns.pop("depot")
    if len(names) > 1:
        return None  # beside a table of vehicles, it says which serve each stop
    sheet.passed_over.add(column.at)
    (name,) = names
    # A number may be the depot's in a list of its own, and not a stop's id.
    for its_names in aliases.values() if not name.isdigit() else ():
        found = [at for at, one in enumerate(its_names) if folded(one) == name]
        if len(found) == 1:
            sheet.columns["depot"] = column
            sheet.cells.used.add("depot")
            return found[0]
    if not any(depot_like(its_names) for its_names in (*aliases.values(), sheet.values("type"))):
        sheet.warn(
            f"{column.title!r} names the depot {names[name]!r}, which is no stop, so the first row "
            "may be taken for it: add its row, or choose one with `depot=`"
        )
    return None


def depot_like(texts: Sequence[str]) -> list[int]:
    """Return the indices of names such as "Main warehouse". "Home Depot" is a customer."""

    def is_depot(text: str) -> bool:
        lowered = folded(text)
        words = set(words_of(text)) if any(word in lowered for word in DEPOT_WORDS) else set()
        return bool(words & DEPOT_WORDS) and words <= DEPOT_WORDS | _QUALIFIERS

    return [at for at, text in enumerate(texts) if is_depot(text)]


def chosen_depot(aliases: Iterable[Sequence[str]], count: int, options: ReadOptions) -> int:
    """Return the index of the stop that `depot=` names, or numbers if there are no names."""
    options.used.add("`depot=`")
    wanted, lists = str(options.depot), list(aliases) or [[str(at) for at in range(count)]]
    if (found := stop_called("`depot=`", wanted, lists, folded)) is not None:
        return found
    raise InputError(f"`depot=`: no stop is called {wanted!r}; there are {listed(lists[-1], 8)}")
