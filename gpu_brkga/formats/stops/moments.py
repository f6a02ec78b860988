"""Times of day and spans of them, with or without dates, as people type them."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.model.problem.clock import DAY, time_of_day

_DATE = re.compile(
    r"(?<![\d:.])(\d{4}[-/.]\d{1,2}[-/.]\d{1,2}|\d{1,2}([-/.])\d{1,2}\2(?:\d{4}|\d\d))(?:t|,?\s+)(?=\d)"
)
_FRACTION = re.compile(r"(?<=:\d\d:\d\d)[.,]\d+(?![:\d])")
_ZONE = re.compile(
    r"(?<=:\d\d)\s?(z\b|(?:utc|gmt)(?![-+])|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?(?![:\d]))"
)
_PAIR = re.compile(r"[\[({]{1,2}([^,;\[\]]*)[,;]([^,;\[\]]*?)[\])}]{1,2}")
_DASH = re.compile(r"\s*(?:[-\u2010-\u2015~/]|\.\.+|\b(?:to|until|till|and|bis)\b)\s*")
_ONLY_CLOSES = re.compile(r"(?:before|by|no later than|<=?)\s*(.+)")
_ONLY_OPENS = re.compile(r"(?:after|from|not before|>=?)\s*(.+)")
_HALF = re.compile(r"[ap]\.?\s?m?\.?$")
_ANY_TIME = {
    *("", "-", "--", "\u2013", "[]", "n/a", "na", "none", "null"),
    *("any", "anytime", "any time", "all day"),
}
# A workbook shows a time of 24 h or more as a date in its first month. By year: the date of 0 h.
_EPOCHS = {"1899": date(1899, 12, 31), "1900": date(1899, 12, 31), "1904": date(1904, 1, 1)}
# A long list has few different windows.
_REMEMBERED = 4096


class Unclear(ValueError):
    """Raised for a cell that cannot be read as a time, with the reason."""


class Moment(NamedTuple):
    seconds: float  # after midnight
    day: str = ""  # as it was written
    zone: str = ""
    may_be_afternoon: bool = False  # such as 2:00
    may_be_evening: bool = False  # such as 7:00, among times with am and pm


def is_any_time(text: str) -> bool:
    return text.lower() in _ANY_TIME


@lru_cache(_REMEMBERED)
def moment_in(text: str) -> Moment | None:
    """Read a cell that holds one end of a window. Return None if that end is open."""
    marked, days, zones = _without_dates(text, is_span=False)
    return None if is_any_time(text) else _moment(marked, days, zones, bare_hours=False)


def pair_in(text: str) -> tuple[str, str] | None:
    """Return the two ends of a window that is written as a list, such as ["9:00", "12:00"]."""
    match = _PAIR.fullmatch(text) if len(text) < 200 else None
    return (match[1].strip("\"' "), match[2].strip("\"' ")) if match else None


@lru_cache(_REMEMBERED)
def span_in(text: str) -> tuple[Moment | None, Moment | None]:
    """Read a cell that holds a whole window, and return its two ends."""
    if is_any_time(text):
        return None, None
    if pair := pair_in(text):
        if any(map(is_number, pair)):
            raise Unclear(
                "has a bare number: write times such as 09:30, or put a unit in the title"
            )
        return moment_in(pair[0]), moment_in(pair[1])
    marked, days, zones = _without_dates(text, is_span=True)
    parts = _DASH.split(re.sub(r"^(from|between)\s+(?=.*(-|\u2013|to|until|till|and))", "", marked))
    if len(parts) > 2 or re.search(r"[,;&]", marked):
        raise Unclear("is not one span of time; a stop can have only one window")
    if len(parts) == 1:
        closes, opens = _ONLY_CLOSES.fullmatch(marked), _ONLY_OPENS.fullmatch(marked)
        if not (closes or opens):
            _moment(marked, days, zones, bare_hours=False)
            raise Unclear("has only one time: write 9:00-12:00, before 12:00 or after 9:00")
        parts = [opens[1] if opens else "", closes[1] if closes else ""]
    half = _HALF.search(parts[1])
    shares_half = bool(half and parts[0] and not re.search(r"[a-z]", parts[0]))
    last = _moment(parts[1], days, zones, bare_hours=True) if parts[1] else None
    first = _moment(parts[0], days, zones, bare_hours=True) if parts[0] else None
    if first and last and shares_half and first.seconds < 13 * 3600:
        # In 1-3pm both are afternoon, and in 11-1pm only the second.
        morning = first.seconds % (DAY / 2)
        fits = [time for time in (morning + DAY / 2, morning) if time <= last.seconds]
        first = Moment((fits or [morning + DAY / 2])[0], first.day, first.zone)
    if first and last and not last.day:
        last = last._replace(day=first.day)
    return first, last


def _without_dates(text: str, *, is_span: bool) -> tuple[str, list[str], list[str]]:
    """Return the text with a placeholder for each date, the dates, and their time zones."""
    text = " ".join(text.lower().split())[:200].replace("\0", "?")
    days, zones = [match[1] for match in _DATE.finditer(text)], []
    if not days:
        return text, [], []
    numbers, is_iso = iter(range(len(days))), bool(re.search(r"\dt\d", text))
    text = _FRACTION.sub("", _DATE.sub(lambda _: f"\0{next(numbers)}\0", text))

    def without_zone(match: re.Match[str]) -> str:
        zone = match[1].removeprefix("utc").removeprefix("gmt")
        # In "09:00-12:00" after one date, the minus is a dash.
        has_seconds = bool(re.search(r"\d:\d\d:\d\d$", text[: match.start()]))
        is_whole = not is_span or len(days) > 1
        is_offset = (is_whole and (is_iso or has_seconds)) or (has_seconds and len(zone) == 6)
        if match[1].startswith("-") and not is_offset:
            return match[0]
        digits = zone[1:].replace(":", "").ljust(4, "0")
        zones.append(f"{zone[0]}{digits[:2]}:{digits[2:]}" if int(digits) else "utc")
        return ""

    return _ZONE.sub(without_zone, text), days, zones


def _moment(text: str, days: list[str], zones: list[str], *, bare_hours: bool) -> Moment:
    day = ""
    if dated := re.fullmatch(r"\0(\d+)\0(.*)", text):
        day, text = days[int(dated[1])], dated[2]
    if bare_hours and re.fullmatch(r"\d{1,2}|\d{3,4}", text):
        text = f"{text}:00" if len(text) < 3 else f"{text[:-2]}:{text[-2:]}"
    seconds = time_of_day(text)
    if seconds is None:
        raise Unclear("is not a time of day, such as 09:30 or 2:30 pm")
    if day[:4] in _EPOCHS:
        try:
            later = _ordinal(day, (0, 1, 2)) - _EPOCHS[day[:4]].toordinal()
        except ValueError:
            raise Unclear("has a date that does not exist") from None
        return Moment(seconds + DAY * max(later, 0))
    early = bool(re.fullmatch(r"[1-5]([:.]\d\d)+", text))
    bare = bool(re.fullmatch(r"([6-9]|1[01])[:.]\d\d", text))
    return Moment(seconds, day, " ".join(dict.fromkeys(zones)), early, bare)


def day_numbers(days: set[str]) -> dict[str, int]:
    """Return each date's ordinal. Ambiguous dates are read day first or month first, whichever puts
    them closer together."""
    if len(days) < 2:
        return dict.fromkeys(days, 0)
    readings = []
    for order in ((2, 1, 0), (2, 0, 1)):
        try:
            readings.append({day: _ordinal(day, order) for day in days})
        except ValueError:
            continue
    if not readings:
        raise Unclear("has a date that does not exist")
    return min(readings, key=lambda found: max(found.values()) - min(found.values()))


def _ordinal(day: str, order: tuple[int, int, int]) -> int:
    parts = re.split(r"[-/.]", day)
    year, month, number = (int(parts[at]) for at in ((0, 1, 2) if len(parts[0]) == 4 else order))
    return date(year + 2000 if year < 100 else year, month, number).toordinal()
