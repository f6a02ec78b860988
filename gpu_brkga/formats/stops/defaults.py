"""Questions the defaults that a stop list falls back on, where they are probably wrong."""

import math
import re

import numpy as np

from gpu_brkga.formats.stops.contents import QUANTITIES, WEIGHTS, contents_of
from gpu_brkga.formats.stops.sheet import Sheet
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.titles import folded
from gpu_brkga.model.problem.clock import DAY, Windows, clock_text

_HOUR = 3600
_ORDER = re.compile(r"(order|tracking)\W?_?(id|no|nr|number|ref)")
# A window of at most this length is more likely a customer's slot than a depot's hours.
_LONGEST_SLOT = 4 * _HOUR
# If nothing opens this soon after the start, the numbers may be times of day.
_EARLIEST_MORNING = 4 * _HOUR


def question_first_row(sheet: Sheet, windows: Windows | None, options: ReadOptions) -> None:
    """Warn if the first row, which is the depot only by default, looks like an order."""
    row, loads = sheet.rows[0], []
    for at, title in sheet.unread_titles().items():
        found = row.cell(at) and contents_of(title, [one.cell(at) for one in sheet.rows])
        if found and found[0] in (WEIGHTS, QUANTITIES) and not options.ignores(title):
            loads.append(at)
    if "weight" in sheet.columns:
        loads.insert(0, sheet.columns["weight"].at)
    loads += [at for at, title in enumerate(sheet.header.cells) if _ORDER.match(folded(title))]
    signs = [
        f"{row.cell(at)[:40]!r} under {sheet.header.cell(at)!r}"
        for at in loads
        if re.match(r"[^-\d]*[0.,]*[1-9]", row.cell(at))
    ]
    if windows and _has_customers_window(windows):
        signs.append("a window like a customer's")
    if signs and len(sheet.rows) > 1:
        sheet.warn(
            f"{sheet.place(row)} is taken as the depot, so it gets no delivery, but it has "
            f"{signs[0]}: add a row named Depot, or choose one with `depot=`"
        )


def _has_customers_window(windows: Windows) -> bool:
    opens, closes = windows.opens, windows.closes
    lengths = closes - np.maximum(opens, -math.inf if windows.by_clock else 0)
    others = lengths[1:][np.isfinite(lengths[1:])]
    is_slot = windows.by_clock and lengths[0] <= min(_LONGEST_SLOT, others.max(initial=0) or DAY)
    shuts_others_out = (opens[1:] >= closes[0]).any() or (closes[1:] <= opens[0]).any()
    is_deadline = windows.by_clock and opens[0] == -math.inf and closes[0] <= DAY / 2
    is_shared = (
        windows.by_clock
        and np.isfinite(lengths[0])
        and ((opens == opens[0]) & (closes == closes[0]))[1:].any()
    )
    return bool(is_slot or is_shared or shuts_others_out or is_deadline)


def question_counting(sheet: Sheet, windows: Windows | None, what: str = "the windows") -> None:
    """Warn if windows that count from the start seem to count from midnight."""
    if windows is None or windows.by_clock:
        return
    ends = np.concatenate([windows.opens, windows.closes])
    ends = ends[np.isfinite(ends) & (ends > 0)]
    # A depot that opens at 0 shows where the count begins, and its closing alone shows nothing.
    has_customers = np.isfinite([windows.opens[1:], windows.closes[1:]]).any()
    if not len(ends) or not (has_customers or windows.opens[0] > 0):
        return
    if windows.opens[0] == 0 and windows.closes[0] < DAY - 60:
        return
    if ends.min() >= _EARLIEST_MORNING and ends.max() <= 1.5 * DAY:
        sheet.warn(
            f"{what} count from the start, but none opens or closes in its first "
            f"{ends.min() / _HOUR:.3g} h: if they count from midnight, write them as clock times "
            f"such as {clock_text(ends.min())}, under titles with no unit"
        )
