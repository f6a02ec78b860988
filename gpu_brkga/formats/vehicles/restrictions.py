"""Finds the stops' columns that say who may serve them, by matching their cells with the vehicles.

A cell may name a vehicle, the depot that it starts from, one of its skills, or what another of its
columns calls it. A column of yes and no names an ability by its title.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gpu_brkga.formats.stops.cells import YES
from gpu_brkga.formats.stops.names import DEPOT_WORDS
from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.formats.tables.titles import folded, phrase_of, words_of
from gpu_brkga.formats.vehicles.unread import ability_in, is_flag
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import UnreadColumn
from gpu_brkga.model.problem.skills import Restriction
from gpu_brkga.model.problem.vehicles import VehicleTable

_VEHICLE_WORDS = {"vehicle", "vehicles", "truck", "van", "lorry", "driver", "assigned"}
_DEPOT_WORDS = DEPOT_WORDS | {"yard", "depots"}
_ANYBODY = {"", "any", "all", "none", "no", "n a", "na", "null", "unassigned"}
_SKILL = "needs"

Rows = frozenset[int]


class _Terms(NamedTuple):
    """One way to speak of the vehicles."""

    meaning: str
    rows: dict[str, Rows]  # by term, as `phrase_of` spells it
    titled: set[str]  # the words by which a title says that it speaks this way
    partner: str = ""  # the title of the vehicles' column, if that has no role


def restrictions_in(instance: InstanceData) -> tuple[Restriction, ...]:
    table, columns = instance.table, instance.origin.columns
    if not (table and table.rows and columns and any(one.cells for one in columns.unread)):
        return ()
    ways, depots = list(_ways_to_name(instance, table)), set(instance.depots)
    found = []
    for column in columns.unread:
        cells = ["" if node in depots else cell for node, cell in enumerate(column.cells)]
        if not any(cells):
            continue
        restriction = _by_title(column.title, cells, ways) if is_flag(cells) else None
        if restriction := restriction or _by_cells(column, cells, ways):
            found.append(_binding_only(restriction, len(table.rows)))
    return tuple(found)


def _indexed(terms_by_row: Iterable[Iterable[str]]) -> dict[str, Rows]:
    rows: dict[str, set[int]] = defaultdict(set)
    for row, terms in enumerate(terms_by_row):
        for term in terms:
            rows[phrase_of(term)].add(row)
    return {term: frozenset(own) for term, own in rows.items() if term}


def _ways_to_name(instance: InstanceData, table: VehicleTable) -> Iterator[_Terms]:
    rows = table.rows
    names = ([row.name or str(number)] for number, row in enumerate(rows, 1))
    yield _Terms("vehicle", _indexed(names), _VEHICLE_WORDS)
    lists = instance.origin.names_of_stops(instance.labels)
    starts = ([names[row.start or 0] for names in lists] for row in rows)
    yield _Terms("depot", _indexed(starts), _DEPOT_WORDS)
    yield _Terms(_SKILL, _indexed(row.skills or () for row in rows), set())
    for column in table.columns.unread if table.columns else ():
        if is_flag(column.cells):
            able = ([ability_in(column.title)] * (folded(cell) in YES) for cell in column.cells)
            nobody = {ability_in(column.title): Rows()}
            yield _Terms(_SKILL, nobody | _indexed(able), set(), column.title)
        elif column.cells:
            terms = _indexed(re.split("[,;|]", cell) for cell in column.cells)
            either = _VEHICLE_WORDS | _DEPOT_WORDS
            titled = either if either & set(words_of(column.title)) else _VEHICLE_WORDS
            yield _Terms("vehicle", terms, titled, column.title)


def _by_title(title: str, cells: list[str], ways: list[_Terms]) -> Restriction | None:
    """Return the restriction of a column of yes and no, such as "refrigerated_required"."""
    ability, skills = ability_in(title), [way for way in ways if way.meaning == _SKILL]
    need = f"{phrase_of(title)}: yes"
    needs = [need if folded(cell) in YES else "" for cell in cells]
    for way in skills if ability else ():
        # An unseparated cell of skills holds the words of a phrase.
        by_words = Rows.intersection(*(way.rows.get(word, Rows()) for word in ability.split()))
        if by_words or ability in way.rows:
            rows = by_words | way.rows.get(ability, Rows())
            return Restriction(
                title, _SKILL, needs, {need: rows} if any(needs) else {}, way.partner
            )
    stems = {word[:5] for way in skills for term in way.rows for word in term.split()}
    if any(needs) and stems & {word[:5] for word in ability.split()}:
        return Restriction(title, doubt=f"{title!r} (which may name a vehicle's skill)")
    return None


def _by_cells(column: UnreadColumn, cells: list[str], ways: list[_Terms]) -> Restriction | None:
    title, words = column.title, set(words_of(column.title))
    parts = {cell: _terms_in(cell, ways) for cell in dict.fromkeys(cells)}
    terms = list(dict.fromkeys(term for own in parts.values() for term in own))
    # Numbers and marks are in every table, so only a title can say that they name vehicles.
    is_telling = not (is_flag(cells) or all(map(is_number, terms)))
    ways = [way for way in ways if is_telling or way.titled & words]
    if not (ways and terms):
        return None
    way = max(
        ways, key=lambda way: (sum(term in way.rows for term in terms), bool(way.titled & words))
    )
    unknown, is_titled = [term for term in terms if term not in way.rows], bool(way.titled & words)
    if len(unknown) == len(terms) or (is_flag(cells) and unknown):
        return None
    if not (is_titled or way.meaning == _SKILL) and (unknown or way.partner):
        known = next(term for term in terms if term in way.rows)
        return Restriction(title, doubt=f"{title!r} (the vehicles' words, such as {known!r})")
    needs, rows = {}, {}
    for cell, own in parts.items():
        sets = [way.rows.get(term, Rows()) for term in own if is_titled or term in way.rows]
        needs[cell] = f"{phrase_of(title)}: {', '.join(own)}" if sets else ""
        if sets:
            # A stop needs every skill that it lists, and any one of the vehicles.
            rows[needs[cell]] = (Rows.intersection if way.meaning == _SKILL else Rows.union)(*sets)
    doubt = f"{unknown[0]!r} in {title!r}" if unknown and not is_titled else ""
    return Restriction(
        title, way.meaning, [needs[cell] for cell in cells], rows, way.partner, doubt
    )


def _terms_in(cell: str, ways: list[_Terms]) -> list[str]:
    """Return a cell's terms, which is the whole of it if that is a name such as "Smith, Ann"."""
    if (whole := phrase_of(cell)) and any(whole in way.rows for way in ways):
        return [whole]
    return sorted(set(map(phrase_of, re.split("[,;|]", cell))) - _ANYBODY)


def _binding_only(restriction: Restriction, vehicles: int) -> Restriction:
    """Leave out the needs that every vehicle meets."""
    rows = {need: own for need, own in restriction.rows.items() if len(own) < vehicles}
    needs = [need if need in rows else "" for need in restriction.needs]
    return restriction._replace(needs=needs, rows=rows)
