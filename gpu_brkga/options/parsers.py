"""Checks of the figures that several options take."""

import math
import re
from collections.abc import Callable
from numbers import Real
from typing import Any

from gpu_brkga.errors import InputError
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.units import SECONDS, split_rate

# Checks a given value against the instance, and converts it. The text names the option in errors.
Parser = Callable[[InstanceData, Any, str], Any]


def not_negative(value: Any, option: str, *, finite: bool = False) -> Any:
    if not (isinstance(value, Real) and 0 <= float(value) <= (1e30 if finite else math.inf)):
        kind = "a finite number" if finite else "a number"
        raise InputError(f"{option} must be {kind} and not negative, not {value!r}")
    return value


def weight_limit(instance: InstanceData, given: Any, option: str) -> float:
    return not_negative(instance.units.weight_of(given, option), option)


def volume_limit(instance: InstanceData, given: Any, option: str) -> float:
    """Text may end in a unit, which must compare with that of the stops' volumes."""
    text = given.lower() if isinstance(given, str) else ""
    if not (match := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+|inf)\s*([a-z][a-z3 ]*)?", text)):
        return not_negative(given, option)
    volume = instance.units.volume_of(float(match[1]), (match[2] or "").strip())
    if volume is None:
        raise InputError(
            f"{option} is in {match[2]!r}, and the stops' are in {instance.units.volume!r}"
        )
    return volume


def cost(_: InstanceData, given: Any, option: str) -> float:
    return not_negative(given, option, finite=True)


def rate(instance: InstanceData, given: Any, option: str) -> float:
    """Return a cost for the instance's unit of time. Text may name another, as "5/h" does."""
    if not isinstance(given, str):
        return cost(instance, given, option)
    (amount, per), own = split_rate(given), instance.units.time
    try:
        figure, seconds = float(amount), SECONDS[per] if per else None
    except (KeyError, ValueError):
        raise InputError(
            f"{option} must be a number, bare or with /s, /min or /h, not {given!r}"
        ) from None
    if seconds and own is None:
        raise InputError(f"{option}: this instance has no units, so give a bare number")
    return cost(instance, figure, option) * (own / seconds if own and seconds else 1)


def rate_unit_of(given: Any) -> float | None:
    """Return the seconds that a cost is for, if it says."""
    return SECONDS.get(split_rate(given)[1]) if isinstance(given, str) else None


def whole_number(given: Any, option: str, least: int, most: int, remark: str) -> int:
    text = str(given).strip()
    if not (text.isascii() and text.isdigit() and len(text) < 10 and least <= int(text) <= most):
        raise InputError(
            f"{option} must be a whole number from {least} to {most:,}, {remark}, not {given!r}"
        )
    return int(text)
