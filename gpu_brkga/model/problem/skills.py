"""Which vehicles may serve which stops.

A stop's needs must be among its vehicle's skills. A column that names vehicles, depots or abilities
comes to the same: each of its cells is a need, which the vehicles that it names have as a skill.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, count
from typing import NamedTuple

from gpu_brkga.model.problem.vehicles import MOST_SKILLS, VehicleSpec

Needs = tuple[frozenset[str], ...]  # by node, or empty if no stop has any


class Restriction(NamedTuple):
    """What a column of the stops says about who may serve them."""

    title: str
    meaning: str = ""  # such as "vehicle", or "" if that is only suspected
    needs: Sequence[str] = ()  # by node; "" for none
    rows: Mapping[str, frozenset[int]] = {}  # of the vehicles that meet each need, from 0
    partner: str = ""  # the title of an unread column of the vehicles, if it is matched with one
    doubt: str = ""  # how a warning names it, if some of its cells are not heeded


def phrases_in(text: str) -> frozenset[str]:
    """Return the phrases between a cell's commas, semicolons or bars, in lower case."""
    phrases = set()
    for part in re.split(r"[,;|\n]", unicodedata.normalize("NFC", text).casefold()):
        words = re.findall(r"[^\s/+&'\"\[\](){}]+", part)
        phrases.add(" ".join(word for word in words if word.strip("-\u2013.")))
    return frozenset(phrases - {"", "none", "no", "n a", "na", "null"})


def skills_in(text: str) -> frozenset[str]:
    """Return a vehicle's skills: the phrases of a cell that has separators, and else its words."""
    phrases = phrases_in(text)
    return phrases if re.search(r"[,;|\n]", text) else frozenset(" ".join(phrases).split())


def offers(skills: frozenset[str], phrase: str) -> bool:
    return phrase in skills or skills.issuperset(phrase.split())


def needs_by_node(
    given: Needs, listed: frozenset[str], restrictions: Sequence[Restriction]
) -> Needs:
    """Return each stop's needs. A phrase stands for its words, unless a vehicle has `listed` it."""
    spelt = {
        phrases: frozenset(
            need
            for phrase in phrases
            for need in ([phrase] if phrase in listed else phrase.split())
        )
        for phrases in set(given)
    }
    needs = tuple(map(spelt.__getitem__, given))
    for restriction in restrictions:
        if restriction.rows:
            needs = needs or (frozenset(),) * len(restriction.needs)
            pairs = list(zip(needs, restriction.needs, strict=True))
            joined = {(own, more): own | {more} - {""} for own, more in set(pairs)}
            needs = tuple(map(joined.__getitem__, pairs))
    return needs


def with_implied_skills(
    types: Sequence[VehicleSpec], restrictions: Sequence[Restriction]
) -> tuple[VehicleSpec, ...]:
    """Return the types with a skill for each restriction that they meet, and for each phrase of
    another's whose words they have."""
    phrases = {skill for vehicle in types for skill in vehicle.skills if " " in skill}
    met: list[set[str]] = [
        {phrase for phrase in phrases if offers(vehicle.skills, phrase)} for vehicle in types
    ]
    for restriction in restrictions:
        for need, rows in restriction.rows.items():
            for row in rows:
                met[row].add(need)
    return tuple(
        replace(vehicle, skills=vehicle.skills | more) if more else vehicle
        for vehicle, more in zip(types, met, strict=True)
    )


def codes_for(needed: Sequence[str], restrictions: Sequence[Restriction]) -> dict[str, int]:
    """Return the bits that stand for each need, which a vehicle that meets it has too.

    Each has one bit, unless that takes too many. Then the needs of one column, of which no vehicle
    meets two, share some bits: each has a different half of them, so that none contains another.
    """
    families = [
        sorted(one.rows)
        for one in restrictions
        if len(needed) > MOST_SKILLS and _are_disjoint(one.rows.values())
    ]
    shared = {need for family in families for need in family}
    codes: dict[str, int] = {}
    first = 0
    for family in [*([need] for need in needed if need not in shared), *filter(None, families)]:
        width = next(bits for bits in count(1) if math.comb(bits, bits // 2) >= len(family))
        halves = combinations(range(first, first + width), (width + 1) // 2)
        codes |= {need: sum(1 << bit for bit in next(halves)) for need in family}
        first += width
    return codes


def _are_disjoint(sets: Iterable[frozenset[int]]) -> bool:
    members = [member for one in sets for member in one]
    return len(members) == len(set(members))
