"""The words of titles and labels, for matching."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from gpu_brkga.model.problem.units import CUBIC_METRES, symbol_of

_CONTAINERS = re.compile(
    r"(pallet|crate|cage|tote|carton|case|parcel|unit|piece|item)s?|box(es)?|gal(lons?)?|ldm"
)
# Units that we do not convert, or that have several sizes. In brackets, any word is taken for one.
_FOREIGN_UNITS = re.compile(r"tons?|st|stones?|cwt|mg|ms|days?|weeks?|cm|mm|yd|yards|nm")


def folded(text: str) -> str:
    """Return text without case, accents or runs of spaces."""
    letters = text.casefold()
    if not letters.isascii():
        parts = unicodedata.normalize("NFKD", letters)
        letters = "".join(part for part in parts if not unicodedata.combining(part))
    return " ".join(letters.split())


def words_of(title: str) -> list[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200].replace("\u00ba", "\u00b0"))
    return re.findall(r"[^\W_]+", folded(parted))


def phrase_of(title: str) -> str:
    """Return a title's words with one space between them: "tail lift" for "Tail_Lift"."""
    return " ".join(words_of(title))


def unit_in(title: str, units: Mapping[str, float]) -> float | None:
    """Return the size of the last unit that a title names. "Monday's" and "24 h" name none."""
    words = words_of(re.sub(r"['\u2019]s\b|\d+ ?[A-Za-z]+", " ", title))
    return next((units[word] for word in reversed(words) if word in units), None)


def stated_unit(title: str) -> str:
    """Return what stands as a unit at the end of a title, whether or not we know it."""
    if bracketed := re.search(r"[(\[]([^()\[\]]*)[)\]]\W*$", title[:200]):
        return phrase_of(bracketed[1]).removeprefix("in ")
    last = "".join(words_of(title)[1:][-1:])
    return last if _FOREIGN_UNITS.fullmatch(last) else ""


def unit_error(title: str, units: Mapping[str, float]) -> str:
    """Say that a title states another unit than these, or return ""."""
    if unit_in(title, units) or not stated_unit(title):
        return ""
    symbols = dict.fromkeys(symbol_of(size, units) for size in units.values())
    return f"the unit of {title!r} is not one of {', '.join(symbols)}"


def ambiguity_error(title: str, other: str, role: str, option: str) -> str:
    """Say that two columns could have one role, which `column=` knows as `option`."""
    return (
        f"both {title!r} and {other!r} could be the {role} column: "
        f"choose with `column='{option}=TITLE'`"
    )


def money_error(title: str) -> str:
    """Say that a title counts money in cents or in thousands, or return ""."""
    if not re.search(r"\b(cents?|ct|pence|k|keur|kusd|thousands?|1?000s?)\b", phrase_of(title)):
        return ""
    return f"the unit of {title!r} is not the currency itself, as all other costs are: convert it"


def volume_unit_in(title: str) -> str:
    """Return the unit of volume that a title names, such as "m3" or "pallets", or else ""."""
    words = words_of(title)
    if (pair := " ".join(words[-2:])) in CUBIC_METRES:
        return pair
    return next(
        (one for one in words[::-1] if one in CUBIC_METRES or _CONTAINERS.fullmatch(one)), ""
    )


def roles_by_spelling(spellings: Mapping[str, Sequence[str]]) -> dict[str, tuple[str, int]]:
    """Return each title's role, and the rank of its group among that role's spellings."""
    return {
        written: (role, rank)
        for role, groups in spellings.items()
        for rank, group in enumerate(groups)
        for spelling in group.split(", ")
        # In one letter case, a title such as TimeWindowStart shows no words.
        for written in (spelling, spelling.replace(" ", ""))
    }
