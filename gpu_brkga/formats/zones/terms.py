"""Reads a zone's name, restriction and floor from its attributes, under any format's titles."""

import math
import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

from gpu_brkga.model.problem.units import METRES
from gpu_brkga.model.problem.zones import Terms
from gpu_brkga.text import printable

# Titles are in lower case, with no spaces or underscores.
_NAMES = ("name", "title", "identifier", "ident", "id")
_RESTRICTIONS = ("restriction", "type")  # ED-269's, and ED-318's
_FLOORS = ("lowerlimit", "lower", "lowerval", "lowerceiling", "floor", "minaltitude")
_UNITS = ("loweruom", "lowerunit", "uomdimensions", "uom", "unit")
# A longer unit is that of a radius.
_HEIGHT_UNITS = {unit: metres for unit, metres in METRES.items() if metres <= 1}
_ENDS = re.compile(r"valid(to|until|till|end)|expir(es|y|ation)(date|time)?|end(date)?(time)?")
_REFERENCES = ("lowerverticalreference", "lowerreference", "lowercode", "referencedatum")
_PERIODS = ("applicability", "limitedapplicability")
_NEVER = datetime(9000, 1, 1, tzinfo=UTC)
_GROUND = ("agl", "gnd", "sfc", "ground", "surface")
_UNRESTRICTED = ("norestriction", "norestrictions", "unrestricted")
_PERMITTED_BY = {
    **dict.fromkeys(("reqauthorisation", "reqauthorization"), "is open with an authorisation"),
    "conditional": "is open under some conditions",
    "uspace": "is U-space, which is open to those who use its services",
}


def terms_of(place: str, *attributes: Any) -> Terms:
    """Return a zone's terms. `place` is its name if it has none. Later attributes come first."""
    entries = entries_of(*attributes)
    name = _name_in(entries)
    restriction = plain(_first(entries, _RESTRICTIONS))
    floor, doubt = _floor_in(entries)
    doubts = [doubt, _PERMITTED_BY.get(restriction)]
    if ended := ended_on(entries):
        doubts.append(f"ended on {ended}, so its file may be out of date")
    elif _is_part_time(entries):
        doubts.append("applies only at certain times")
    label = f"{name!r} ({place})" if name else place
    return Terms(label, restriction in _UNRESTRICTED, floor, tuple(filter(None, doubts)))


def entries_of(*attributes: Any) -> dict[str, Any]:
    """Merge those of the attributes that are mappings, by plain titles and without empty values."""
    return {
        plain(title): value
        for mapping in attributes
        if isinstance(mapping, Mapping)
        for title, value in mapping.items()
        if value not in (None, "")
    }


def ended_on(entries: Mapping[str, Any]) -> str:
    """Return the day on which a zone or a file lost its validity, or "" if it has not."""
    periods = _first(entries, _PERIODS)
    last_days = []
    for period in [*map(entries_of, periods)] if isinstance(periods, list) else [entries]:
        ends = [_moment(value) for title, value in period.items() if _ENDS.fullmatch(title)]
        last_days.append(min(ends, default=_NEVER))
    last = max(last_days, default=_NEVER)
    return last.date().isoformat() if last < datetime.now(UTC) else ""


def _moment(value: Any) -> datetime:
    """Read an ISO 8601 time. A date alone lasts until its end."""
    text = str(value).strip()
    try:
        moment = datetime.fromisoformat(f"{text}T23:59:59" if len(text) == 10 else text)
    except ValueError:
        return _NEVER
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def plain(text: Any) -> str:
    return re.sub(r"[\W_]", "", str(text)[:100]).lower()


def _first(entries: Mapping[str, Any], titles: Iterable[str]) -> Any:
    return next((entries[title] for title in titles if title in entries), None)


def _name_in(entries: Mapping[str, Any]) -> str:
    name = _first(entries, _NAMES)
    # ED-318 gives a name in each language.
    if isinstance(name, list) and name and isinstance(name[0], dict):
        name = name[0].get("text")
    return printable(str(name)).strip()[:40] if isinstance(name, str | int) else ""


def _floor_in(entries: Mapping[str, Any]) -> tuple[float, str]:
    """Return the metres above ground from which a zone holds. If that is in doubt, 0 and why."""
    floor = _first(entries, _FLOORS)
    if isinstance(floor, Mapping):
        entries = entries_of(floor)
        floor = entries.get("value")
    if floor is None:
        # The FAA's facility maps call the height up to which flight may be allowed a ceiling.
        allowed = 0 < _number(entries.get("ceiling")) < math.inf
        return 0.0, "has a ceiling, below which flight may be allowed" if allowed else ""
    height = _number(floor)
    if height <= 0 or plain(floor) in _GROUND:
        return 0.0, ""
    unit = _HEIGHT_UNITS.get(plain(_first(entries, _UNITS)))
    if height < math.inf and unit and plain(_first(entries, _REFERENCES)) in _GROUND:
        return height * unit, ""
    return 0.0, "has a lower limit, which is not given in metres or feet above the ground"


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _is_part_time(entries: Mapping[str, Any]) -> bool:
    periods = _first(entries, _PERIODS)
    return isinstance(periods, list) and any(
        plain(entries_of(period).get("permanent")) != "yes" for period in periods
    )
