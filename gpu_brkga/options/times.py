"""The options that give a vehicle's travel times: a speed, a matrix, a data frame or a file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_brkga.errors import InputError
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.source import Source, is_file
from gpu_brkga.model.problem.arrays import (
    as_floats,
    holds_timedeltas,
    index_of,
    is_frame,
    places_of,
    titles_of,
)
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import as_warning
from gpu_brkga.model.problem.travel import MatrixTimes, Travel


def travel_from(
    instance: InstanceData, vehicle: str, given: Mapping[str, Any], reading: ReadOptions
) -> Travel:
    """Return the travel of the "truck" or the "drone", with any speed or times that are given."""
    travel: Travel = getattr(instance, f"{vehicle}_travel")
    speed, times = given.get(f"{vehicle}_speed"), given.get(f"{vehicle}_times")
    if speed is not None:
        base = travel.base or instance.truck_travel.base
        if not (base and base.speed):
            raise InputError(
                f"`{vehicle}_speed=` needs distances, and this instance gives only times"
            )
        if times is not None or travel.table:
            raise InputError(f"`{vehicle}_speed=` contradicts `{vehicle}_times=`")
        return replace(travel, speed=instance.units.speed_of(speed, f"`{vehicle}_speed=`"))
    if times is None:
        return travel
    table, nodes = _table_from(instance, vehicle, times, reading), len(instance.labels)
    if len(table) != nodes:
        raise InputError(f"`{vehicle}_times=` has {len(table)} rows, but there are {nodes} nodes")
    return replace(travel, speed=None, table=table)


def _table_from(
    instance: InstanceData, vehicle: str, given: Any, reading: ReadOptions
) -> MatrixTimes:
    if reading.times_unit and instance.units.time is None:
        raise InputError("`times_unit=`: this instance has no units")
    if is_frame(given) or is_file(given):
        from gpu_brkga.formats.spreadsheets import is_table_of_legs, read_times

        if not is_frame(given):
            return read_times(Source.of(given, reading.encoding), instance, vehicle, reading)
        if reading.times_unit or is_table_of_legs(given, reading):
            return read_times(given, instance, vehicle, reading)
    origin = instance.origin
    aliases = [*origin.aliases.values(), instance.labels]
    return matrix_times(given, vehicle, aliases, instance.units.time, origin.depot_moved)


def matrix_times(
    values: Any,
    vehicle: str,
    aliases: Sequence[Sequence[str]],
    unit: float | None,
    depot_moved: bool = False,
) -> MatrixTimes:
    """Return an array or a frame as times in node order, in the unit of `unit` seconds.

    A frame's labels are matched with `aliases`, which are the ways to name the nodes.
    """
    what, warning = f"`{vehicle}_times=`", ""
    down, across = (index_of(values), titles_of(values)) if is_frame(values) else (None, None)
    rows = places_of(down or across or [], aliases)
    columns = places_of(across or down or [], aliases)
    if rows and not columns and across == [str(place) for place in range(len(rows))]:
        columns = rows
    if (rows and columns) or holds_timedeltas(values):
        values = as_floats(values, what, missing=np.inf, time_unit=unit)
    if rows and columns and values.shape == (len(rows), len(columns)):
        values = values[np.ix_(rows, columns)]
    elif down or across:
        warning = f"the labels of {what} are not those of the stops, so it is taken in node order"
    elif depot_moved:
        warning = (
            f"{what} has no labels, so it is taken in node order, with the depot first; the stop "
            "list has the depot further down. Label it, or give it as a file, which is in row order"
        )
    times = MatrixTimes.of(values, what)
    return replace(times, remarks=(*times.remarks, as_warning(warning))) if warning else times
