"""Speeds, durations and weights with units, turned into an instance's own."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta

from gpu_brkga.errors import InputError
from gpu_brkga.model.problem.arrays import seconds_in

Quantity = float | str | timedelta

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}
METRES = {
    **dict.fromkeys(("m", "metres", "meters"), 1.0),
    **dict.fromkeys(("km", "kilometres", "kilometers"), 1000.0),
    **dict.fromkeys(("mi", "miles"), 1609.344),
    **dict.fromkeys(("ft", "feet"), 0.3048),
}
KILOGRAMS = {
    **dict.fromkeys(("kg", "kgs", "kilo", "kilos", "kilogram", "kilograms"), 1.0),
    **dict.fromkeys(("g", "gr", "gram", "grams"), 0.001),
    **dict.fromkeys(("lb", "lbs", "pound", "pounds"), 0.45359237),
    **dict.fromkeys(("oz", "ounces"), 0.45359237 / 16),
    **dict.fromkeys(("t", "tonne", "tonnes"), 1000.0),
}
METRES_A_SECOND = {
    "m/s": 1.0,
    **dict.fromkeys(("km/h", "kmh", "kph"), 1 / 3.6),
    "mph": 0.44704,
    **dict.fromkeys(("kn", "kt", "knots"), 1852 / 3600),
}
CUBIC_METRES = {
    **dict.fromkeys(("m3", "cbm", "cubic metres", "cubic meters"), 1.0),
    **dict.fromkeys(("l", "litres", "liters", "litre", "liter", "dm3"), 0.001),
    **dict.fromkeys(("cm3", "cc", "ml"), 1e-6),
    **dict.fromkeys(("in3", "cu in", "cubic inches"), 0.0254**3),
    **dict.fromkeys(("ft3", "cuft", "cft", "cu ft", "cubic feet"), 0.3048**3),
}
UNITS_OF = {"duration": SECONDS, "weight": KILOGRAMS}


def convert(quantity: Quantity, what: str, units: Mapping[str, float], own: float | None) -> float:
    """Return a quantity in the unit of size `own`. A bare number is in that unit already."""
    if (seconds := seconds_in(quantity)) is not None:
        quantity = f"{seconds:.9f} s"
    try:
        return float(quantity)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        match = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*([a-z/]+)\s*", str(quantity).lower())
    if not match or match[2] not in units:
        shortest = {size: name for name, size in reversed(list(units.items()))}
        known = ", ".join(reversed(shortest.values()))
        raise InputError(f"{what}: {quantity!r} is not a number, bare or with one of {known}")
    if own is None:
        raise InputError(f"{what}: this instance has no units, so give a bare number")
    return float(match[1]) * units[match[2]] / own


def split_rate(text: str) -> tuple[str, str]:
    """Return what stands before and after the stroke of such as "36/h" or "36 per hour"."""
    amount, *per = re.split(r"(?i)/|\bper\b", text, maxsplit=1)
    return amount.strip(), "".join(per).strip().lower()


def symbol_of(size: float | None, units: Mapping[str, float]) -> str:
    return next((name for name, its_size in units.items() if its_size == size), "")


def everyday(seconds: float) -> str:
    for symbol, size in (("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {symbol}"
    return f"{seconds:.3g} s"


def singular(unit: str) -> str:
    return re.sub("(?<=x)es$|s$", "", unit)


@dataclass(frozen=True)
class Units:
    """An instance's units, where known: in seconds, in metres a second, and in kilograms."""

    time: float | None = None
    speed: float | None = None
    weight: float | None = field(default=None, compare=False)
    volume: str = field(default="", compare=False)  # any word, such as "pallets"

    @property
    def time_symbol(self) -> str:
        return symbol_of(self.time, SECONDS)

    @property
    def weight_symbol(self) -> str:
        return symbol_of(self.weight, KILOGRAMS)

    def duration_of(self, quantity: Quantity, what: str) -> float:
        return convert(quantity, what, SECONDS, self.time)

    def weight_of(self, quantity: Quantity, what: str) -> float:
        """Return a weight in the instance's unit, which beside metres and seconds is kilograms."""
        return convert(quantity, what, KILOGRAMS, self.weight or (1.0 if self == SI else None))

    def duration_text(self, time: float) -> str:
        if time == math.inf:
            return "unlimited"
        return everyday(time * self.time) if self.time else f"{time:g}"

    def rate_text(self, rate: float, seconds: float | None) -> str:
        """Return a cost for the instance's unit of time as one for that many seconds: "36/h"."""
        if self.time is None:
            return f"{rate:g}"
        seconds = seconds or self.time
        return f"{rate * seconds / self.time:g}/{symbol_of(seconds, SECONDS)}"

    def volume_of(self, amount: float, unit: str) -> float | None:
        """Return a volume in the instance's unit, or None if the two units do not compare."""
        if not (unit and self.volume) or singular(unit) == singular(self.volume):
            return amount
        if unit in CUBIC_METRES and self.volume in CUBIC_METRES:
            return amount * CUBIC_METRES[unit] / CUBIC_METRES[self.volume]
        return None

    def speed_of(self, quantity: Quantity, what: str) -> float:
        speed = convert(quantity, what, METRES_A_SECOND, self.speed)
        if not 0 < speed < math.inf:
            raise InputError(f"{what} must be above 0 and finite, not {quantity}")
        return speed


SI = Units(time=1.0, speed=1.0)
