"""The options that give a value for each stop: amounts such as weights, needs, and time windows."""

import math
from collections.abc import Collection
from datetime import datetime, time
from typing import Any

import numpy as np

from gpu_brkga.errors import InputError
from gpu_brkga.formats.tables.numbers import is_number
from gpu_brkga.model.problem.arrays import as_floats, is_blank
from gpu_brkga.model.problem.clock import Windows
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.skills import phrases_in
from gpu_brkga.model.problem.stops import MIXED_ATTRIBUTES, Amounts, StopAttribute
from gpu_brkga.model.problem.travel import LARGEST_VALUE
from gpu_brkga.options.parsers import not_negative, volume_limit


def amounts_from(instance: InstanceData, attribute: StopAttribute, given: Any) -> Amounts:
    """Check one amount for all customers, or one for each node. Text may name its unit."""
    option, units, nodes = f"`{attribute.keyword}=`", instance.units, len(instance.labels)

    def convert(amount: Any, option: str) -> float:
        if attribute.dimension == "duration":
            return units.duration_of(amount, option)
        if attribute.dimension == "weight":
            return units.weight_of(amount, option)
        if attribute.dimension == "volume":
            return volume_limit(instance, amount, option)
        return not_negative(amount, option)

    blank: Any = False
    if isinstance(given, str):
        given = convert(given, option)
    elif isinstance(given, list | tuple):
        blank = np.array([is_blank(one) for one in given], dtype=bool)
        given = [math.nan if is_blank(one) else convert(one, option) for one in given]
    values = as_floats(given, option, time_unit=units.time)
    if attribute in MIXED_ATTRIBUTES:
        blank = np.isnan(values)
    sound = blank | ((values >= 0) & (values < LARGEST_VALUE))
    if values.shape not in ((), (nodes,)) or not sound.all():
        raise InputError(
            f"{option} must be one amount, or one for each of the {nodes} nodes, and not negative"
        )
    return Amounts(np.broadcast_to(values, nodes), from_option=True)


def words_from(given: Any, option: str) -> str:
    """Return text, or a collection of words or phrases, as a cell would have it."""
    if is_blank(given):
        return ""
    words = [given] if isinstance(given, str) else given
    if not (isinstance(words, Collection) and all(isinstance(word, str) for word in words)):
        raise InputError(f"{option} must be words, not {given!r}")
    return ", ".join(words)


def needs_from(instance: InstanceData, given: Any) -> tuple[frozenset[str], ...]:
    nodes = len(instance.labels)
    if isinstance(given, str) or not isinstance(given, Collection) or len(given) != nodes:
        raise InputError(f"`needs=` must have an entry for each of the {nodes} nodes")
    needs = (frozenset(), *(phrases_in(words_from(one, "`needs=`")) for one in list(given)[1:]))
    return needs if any(needs) else ()


def windows_from(
    instance: InstanceData, given: Any, option: str = "`windows=`", noun: str = "node"
) -> Windows:
    """Check a window for each node, or for each vehicle type after a blank one: all by the clock,
    or all in times from the start."""
    nodes = len(instance.labels) if noun == "node" else len(given)
    expected = f"{option} must be {nodes} pairs, one for each node"
    if noun != "node":
        expected = f"{option}: hours must be a pair of times, or text such as '8:00-16:00'"
    entries = given.to_numpy() if hasattr(given, "to_numpy") else given
    if not hasattr(entries, "__len__") or len(entries) != nodes:
        raise InputError(expected)
    if isinstance(given, list | tuple):
        given = entries = [(None, None) if is_blank(entry) else entry for entry in given]
    numeric = isinstance(entries, np.ndarray) and entries.dtype.kind in "fium"
    if not numeric and any(
        _is_clock_time(end) for entry in entries for end in np.array(entry, object).flat
    ):
        if instance.units.time is None:
            raise InputError(f"{option}: this instance has no units, so it has no clock")
        from gpu_brkga.formats.stops.windows import windows_in_texts

        texts = [_as_text(one, option, f"{noun} {at}") for at, one in enumerate(entries)]
        return windows_in_texts(texts, option, noun)
    times = as_floats(given, option, time_unit=instance.units.time)
    if times.shape != (nodes, 2):
        raise InputError(expected)
    opens, closes = np.where(np.isnan(times), [-math.inf, math.inf], times).T
    if (backward := (opens > closes) | (opens > LARGEST_VALUE)).any():
        raise InputError(f"the window of {noun} {backward.argmax()} closes before it opens")
    return Windows(opens, closes)


def _is_clock_time(value: Any) -> bool:
    if isinstance(value, str):
        return not is_number(value) and value.lower().lstrip("+-") not in ("inf", "nan")
    return isinstance(value, time | datetime) and not is_blank(value)


def _as_text(window: Any, option: str, whose: str) -> str:
    """Return a window as a stop list's cell would have it."""
    if isinstance(window, str):
        return window
    ends = [None if is_blank(end) else end for end in np.array(window, object).flat]
    if ends == [None]:
        return ""
    if len(ends) != 2 or not all(end is None or _is_clock_time(end) for end in ends):
        raise InputError(
            f"{option} has clock times, so {whose} needs a pair of them, not {window!r}"
        )
    opens, closes = ends
    if opens is None:
        return "" if closes is None else f"before {closes}"
    return f"after {opens}" if closes is None else f"{opens} to {closes}"
