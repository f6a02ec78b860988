"""A stop list's time windows: in two columns or one, by the clock or from the start."""

import math
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from gpu_brkga.errors import Faults, InputError, each_checked
from gpu_brkga.formats.stops.columns import WINDOW_ROLES, Column, Header
from gpu_brkga.formats.stops.moments import (
    Moment,
    Unclear,
    day_numbers,
    is_any_time,
    moment_in,
    pair_in,
    span_in,
)
from gpu_brkga.formats.stops.sheet import Sheet
from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.tables.table import UNCOMPUTED, Row, Table
from gpu_brkga.model.problem.clock import DAY, Windows
from gpu_brkga.model.problem.origin import listed
from gpu_brkga.model.problem.units import SECONDS

_MOST_DAYS = 7
# A window may pass midnight if it opens after noon and is no longer than this.
_LONGEST_NIGHT, _LONGEST_NIGHT_SHIFT = 12 * 3600, 16 * 3600
# A time past this is plainly of a later day, and not the small hours of a night shift.
_LATEST_NIGHT = 30 * 3600
# How a cell that holds a duration is written out.
_TIMEDELTA = re.compile(r"(\d+\.\d{6}) s")
_DATE_ALONE = re.compile(r"(?!190[04])\d+([-/.])\d+\1\d+( 00:00:00)?")

Pair = tuple[Moment | None, Moment | None]


def windows_in(sheet: Sheet) -> Windows | None:
    """Read the stops' windows, if they have any. The sheet's rows must be in node order."""
    roles = [role for role in WINDOW_ROLES if _holds_times(sheet, role)]
    filled = zip(*(map(bool, sheet.values(role)) for role in WINDOW_ROLES), strict=True)
    if "window" in roles and len(roles) > 1 and any(whole and any(ends) for *ends, whole in filled):
        titles = [repr(sheet.columns[role].title) for role in roles]
        raise sheet.table.error(
            sheet.header,
            f"both {titles[0]} and {titles[-1]} give windows: choose with `column='window=none'`, "
            "or `column=['open=none', 'close=none']`",
        )
    if not roles:
        return None
    counting = [_counts_from_start(sheet, role) for role in roles]
    if len(set(counting)) > 1:
        titles = [repr(sheet.columns[role].title) for role in roles]
        raise sheet.table.error(
            sheet.header, f"of {' and '.join(titles)}, only one names a unit: give both or neither"
        )
    return _from_start(sheet, roles) if counting[0] else _by_clock(sheet, roles)


def windows_in_texts(texts: list[str], option: str, row_word: str) -> Windows:
    """Read clock-time windows such as "9:00-12:00", one for each node, as a column of them."""
    rows = [
        Row(-1, ["node", "window"]),
        *(Row(at, [str(at), text.strip()]) for at, text in enumerate(texts)),
    ]
    table = Table(Source(Path(option), content=b""), iter(rows), row_word=row_word)
    sheet = Sheet(table, Header(0, {"window": Column(1, "window", None, named=True)}))
    return _by_clock(sheet, ["window"])


def _error(sheet: Sheet, row: Row, roles: list[str], cause: str) -> InputError:
    cells = " to ".join(repr(row.cell(sheet.columns[role].at)[:40]) for role in roles)
    return sheet.table.error(row, f"{sheet.window_noun} {cells} {cause}")


def _holds_times(sheet: Sheet, role: str) -> bool:
    texts = [text for text in sheet.values(role) if not is_any_time(text)]
    if not texts:
        return False
    column = sheet.columns[role]
    if not column.named:
        timed = [
            text for text in texts if re.search(r"\d|noon", text.lower()) or text == UNCOMPUTED
        ]
        shown = _is_span if role == "window" else _is_clock
        if all(map(_DATE_ALONE.fullmatch, timed)) or not (
            column.likely or column.unit or any(map(shown, timed))
        ):
            sheet.pass_over(role, f"it holds no windows but such as {texts[0][:40]!r}")
            return False
    sheet.need(role)
    return True


def _is_span(text: str) -> bool:
    with suppress(Unclear):
        return _is_clock(text) and any(span_in(text))
    return False


def _is_clock(text: str) -> bool:
    return bool(re.search(r"\d:\d\d|\d ?[ap]\.?m|\dh", text.lower()) or _TIMEDELTA.fullmatch(text))


def _counts_from_start(sheet: Sheet, role: str) -> bool:
    texts = [text.lower() for text in sheet.values(role) if not is_any_time(text)]
    # A workbook's cell in the format [h]:mm is a time of day, and a data frame's timedelta is not.
    lasting = [re.fullmatch(r"[\d.,]+ ?(s|sec|secs|min|mins|minutes)", text) for text in texts]
    # In "window_min" above clock times, the last word is no unit.
    if not re.search(r"[)\]]$", sheet.columns[role].title) and all(":" in text for text in texts):
        return False
    return bool(sheet.columns[role].unit or (all(lasting) and not sheet.table.sheet))


def _from_start(sheet: Sheet, roles: list[str]) -> Windows:
    def ends_of(row: Row) -> list[float]:
        ends = [-math.inf, math.inf]
        for role in roles:
            text = sheet.cells.text(row, role)
            parts = {WINDOW_ROLES.index(role): text}
            if role == "window":
                parts = dict(
                    enumerate(pair_in(text) or re.split(r"\s*(?:[-\u2013]|\bto\b)\s*", text))
                )
                if len(parts) != 2 and not is_any_time(text):
                    raise _error(sheet, row, roles, "is not two numbers, as in 30-90")
            for end, part in parts.items():
                if not (is_any_time(text) or is_any_time(part) or part == "inf"):
                    ends[end] = sheet.cells.quantity(part, row, role, "the window", SECONDS)
        if ends[0] > ends[1]:
            raise _error(sheet, row, roles, "closes before it opens")
        return ends

    return Windows(*np.array(each_checked(ends_of, sheet.rows)).T)


def _by_clock(sheet: Sheet, roles: list[str]) -> Windows:
    dotted = _is_dotted(sheet, roles)
    with Faults() as faults:
        pairs = [
            faults.tried(_pair, sheet, row, roles, dotted) or (None, None) for row in sheet.rows
        ]
        given = [
            (row, one) for row, pair in zip(sheet.rows, pairs, strict=True) for one in pair if one
        ]
        days, has_halves = _days(sheet, given, roles), _has_halves(sheet, roles)
        ends = np.array([_ends_of(pair, days, is_depot=not at) for at, pair in enumerate(pairs)])
        is_unsure = has_halves or not any(moment.seconds >= 13 * 3600 for _, moment in given)
        for row, pair, (opens, closes) in zip(sheet.rows, pairs, ends.tolist(), strict=True):
            if is_unsure and any(end and end.may_be_afternoon for end in pair):
                cause = "may mean the night or the afternoon: write 02:00, 14:00 or 2 pm"
                faults.note(_error(sheet, row, roles, cause))
            elif opens > closes:
                faults.note(_error(sheet, row, roles, "closes before it opens"))
    if has_halves:
        _warn_of_evenings(sheet, roles, pairs)
    dated = len(set(days.values())) > 1 or any(one.seconds > _LATEST_NIGHT for _, one in given)
    return Windows(ends[:, 0], ends[:, 1], by_clock=True, dated=dated)


def _ends_of(pair: Pair, days: dict[str, int], *, is_depot: bool) -> tuple[float, float]:
    """Return a window in seconds from the first midnight."""
    first, last = pair
    opens = first.seconds + DAY * days.get(first.day, 0) if first else -math.inf
    closes = last.seconds + DAY * days.get(last.day, 0) if last else math.inf
    if last and (not first or first.day == last.day):
        length = last.seconds + DAY - (first.seconds if first else 0)
        longest = _LONGEST_NIGHT_SHIFT if is_depot else _LONGEST_NIGHT
        overnight = first and first.seconds > max(last.seconds, DAY / 2) and length <= longest
        closes_at_midnight = not (last.seconds or last.day)
        if overnight or closes_at_midnight:
            closes += DAY
    return opens, closes


def _warn_of_evenings(sheet: Sheet, roles: list[str], pairs: list[Pair]) -> None:
    """Warn of windows such as "after 6" or "7-9", which are read as mornings."""
    places = []
    for row, pair in zip(sheet.rows[1:], pairs[1:], strict=True):
        ends = [end for end in pair if end]
        if not (ends and ends[0].may_be_evening and ends[0].seconds < 10 * 3600):
            continue
        if ends[-1].may_be_evening or ends[-1].seconds > ends[0].seconds + DAY / 2:
            cells = " to ".join(repr(row.cell(sheet.columns[role].at)[:40]) for role in roles)
            places.append(f"{cells} ({sheet.place(row)})")
    if places:
        sheet.warn(
            f"other windows say am or pm, but not {listed(places)}, so the morning is taken: "
            "add am or pm"
        )


def _has_halves(sheet: Sheet, roles: list[str]) -> bool:
    return any(
        re.search(r"\d ?[ap]", text.lower()) for role in roles for text in sheet.values(role)
    )


def _is_dotted(sheet: Sheet, roles: list[str]) -> bool:
    """Whether the windows' numbers are all quarter hours with a dot, such as 9.00 and 9.30. One
    such as 9.50 may be a decimal number."""
    numbers = [text for role in roles for text in sheet.values(role) if is_number(text)]
    return all(re.fullmatch(r"\d\d?\.(00|15|30|45)", text) for text in numbers)


def _pair(sheet: Sheet, row: Row, roles: list[str], dotted: bool) -> Pair:
    found: list[Moment | None] = [None, None]
    for role in roles:
        text = sheet.cells.text(row, role)
        try:
            if role == "window":
                return span_in(text) if text else (found[0], found[1])
            if is_number(text) and not dotted:
                raise Unclear(
                    "is a bare number: write a time such as 09:30, or put a unit in the title, "
                    f"as in '{sheet.columns[role].title} (min)', to count from the start"
                )
            lasting = _TIMEDELTA.fullmatch(text)
            found[WINDOW_ROLES.index(role)] = (
                Moment(float(lasting[1])) if lasting else moment_in(text)
            )
        except Unclear as cause:
            raise _error(sheet, row, [role], str(cause)) from None
    return found[0], found[1]


def _days(sheet: Sheet, given: list[tuple[Row, Moment]], roles: list[str]) -> dict[str, int]:
    """Return each date as days after the first."""
    dated = [(row, moment) for row, moment in given if moment.day]
    if not dated:
        return {}
    try:
        numbers = day_numbers({moment.day for _, moment in dated})
    except Unclear as cause:
        raise sheet.table.error(sheet.header, f"a window {cause}") from None
    first = min(numbers.values())
    usual = sorted(numbers[one.day] for _, one in dated)[len(dated) // 2]
    for row, moment in given:
        if not moment.day and len(set(numbers.values())) > 1:
            raise _error(sheet, row, roles, "has no date, and the others have several")
        if moment.day and abs(numbers[moment.day] - usual) > _MOST_DAYS:
            raise _error(sheet, row, roles, f"is more than {_MOST_DAYS} days from the others")
        if moment.day and (moment.zone != dated[0][1].zone or " " in moment.zone):
            raise _error(sheet, row, roles, "is in another time zone than the first")
    if zone := dated[0][1].zone:
        sheet.remarks.append(f"Clock times are in the windows' own zone, {zone.strip().upper()}")
    return {day: number - first for day, number in numbers.items()}
