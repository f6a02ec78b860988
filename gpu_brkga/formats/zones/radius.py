"""Reads a circle's radius. Where its unit is in doubt, the larger circle is taken."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from gpu_brkga.formats.zones.terms import plain
from gpu_brkga.model.problem.units import METRES

_UNITS = {**METRES, **dict.fromkeys(("nm", "nmi", "nauticalmile", "nauticalmiles"), 1852.0)}
# Titles are plain, as in `terms`. The shared ones may be meant for the zone's heights alone.
_OWN_UNITS = ("radiusunit", "radiusunits", "radiusuom", "uomradius", "unitradius")
_SHARED_UNITS = ("unit", "units", "uom", "uomdimensions")


class Radius(NamedTuple):
    metres: float  # NaN if it cannot be read
    written: str
    is_bare: bool  # whether it is a number of metres, with no unit anywhere near
    doubt: str = ""


def radius_in(entries: Mapping[str, Any]) -> Radius | None:
    """Return the greatest radius among a zone's entries, such as `radius` or `radius_km`."""
    radii = [
        _radius(value, title.removeprefix("radius").removeprefix("in"), entries)
        for title, value in entries.items()
        if re.fullmatch(f"radius(in)?({'|'.join(_UNITS)})?", title)
    ]
    return max(radii, key=lambda radius: (math.isnan(radius.metres), radius.metres), default=None)


def _radius(value: Any, title_unit: str, entries: Mapping[str, Any]) -> Radius:
    match = re.fullmatch(r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+) ?([a-z ]*)", str(value).strip().lower())
    if not match:
        return Radius(math.nan, str(value), False)
    own = [title_unit, match[2], *(entries.get(title, "") for title in _OWN_UNITS)]
    own = [plain(unit) for unit in own if unit]
    shared = [plain(entries[title]) for title in _SHARED_UNITS if title in entries]
    sizes = [_UNITS.get(unit, math.nan) for unit in own or shared]
    written = " ".join([match[1], *(own or shared)[:1]])
    if any(map(math.isnan, sizes)):
        return Radius(math.nan, written, False)
    size = max(sizes if own else [1.0, *sizes])
    doubt = ""
    if min(sizes, default=size) < size:
        doubt = "may be smaller: its radius does not state one unit, so the largest is taken"
    return Radius(float(match[1]) * size, written, set(sizes) <= {1.0}, doubt)
