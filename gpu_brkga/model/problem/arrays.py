"""Numbers as Python programs hold them: arrays, masked arrays, timedeltas and data frames.

A frame is known by what it can do, so that pandas is no dependency.
"""

import math
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_brkga.errors import InputError


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "to_numpy")


def is_series(value: object) -> bool:
    return hasattr(value, "index") and hasattr(value, "to_numpy") and not is_frame(value)


def is_blank(value: object) -> bool:
    """Whether it is None, NaN, or pandas' NA or NaT."""
    if isinstance(value, float | np.floating):
        return bool(value != value)
    return (
        value is None
        or type(value).__name__ in ("NAType", "NaTType")
        or (isinstance(value, np.datetime64 | np.timedelta64) and bool(np.isnat(value)))
    )


def index_of(frame: Any) -> list[str] | None:
    """Return a frame's labels for its rows, unless they only count them."""
    index = getattr(frame, "index", None)
    return None if index is None else _unless_counting(index)


def titles_of(frame: Any) -> list[str] | None:
    return _unless_counting(frame.columns)


def _unless_counting(labels: Any) -> list[str] | None:
    return None if type(labels).__name__ == "RangeIndex" else [str(label) for label in labels]


def seconds_in(value: object) -> float | None:
    """Return a timedelta's seconds, or None for any other value."""
    if isinstance(value, np.timedelta64):
        return float(value / np.timedelta64(1, "s"))
    return value.total_seconds() if isinstance(value, timedelta) else None


def holds_timedeltas(values: Any) -> bool:
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        return False
    if array.dtype == object:
        return any(seconds_in(value) is not None for value in array.flat)
    return array.dtype.kind == "m"


def as_floats(
    values: Any, what: str, missing: float = math.nan, time_unit: float | None = 1.0
) -> NDArray[np.float64]:
    """Return a copy, with `missing` for what is masked or is a frame's gap.

    Timedeltas are counted in the unit of `time_unit` seconds, and are refused if that is None.
    """
    try:
        array = np.asarray(values)
        if array.dtype.kind == "M":
            raise TypeError
        gaps = is_frame(values) or holds_timedeltas(array)
        if array.dtype.kind == "m":
            floats = np.array(array / np.timedelta64(1, "s"))
        elif array.dtype == object:
            floats = np.array([_as_float(value) for value in array.flat]).reshape(array.shape)
        else:
            floats = np.array(array, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numbers, in rows of equal length") from None
    if holds_timedeltas(array):
        if time_unit is None:
            raise InputError(f"{what}: this instance has no units, so give bare numbers")
        floats /= time_unit
    if gaps:
        floats[np.isnan(floats)] = missing
    if hasattr(values, "mask") and hasattr(values, "filled"):
        floats[np.ma.getmaskarray(values)] = missing
    return floats


def _as_float(value: Any) -> float:
    if is_blank(value):
        return math.nan
    seconds = seconds_in(value)
    return float(value) if seconds is None else seconds


def places_of(labels: Sequence[str], aliases: Iterable[Sequence[str]]) -> list[int] | None:
    """Return each node's index in `labels`. `aliases` are lists of the nodes' names, such as their
    ids, and the first list that matches is used."""
    places = {label: place for place, label in enumerate(labels)}
    for names in aliases:
        if len(places) == len(labels) == len(names) and places.keys() == set(names):
            return [places[name] for name in names]
    return None


def first_where(marks: ArrayLike) -> int | None:
    """Return the index of the first true mark, or None if there is none."""
    found = np.flatnonzero(marks)
    return int(found[0]) if len(found) else None
