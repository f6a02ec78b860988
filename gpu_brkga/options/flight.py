"""The options that give the drone's profile and the no-fly zones, as files or as Python values."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gpu_brkga.errors import InputError
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.source import Source, is_file
from gpu_brkga.model.problem.arrays import as_floats
from gpu_brkga.model.problem.drone import DroneProfile
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.units import SI
from gpu_brkga.model.problem.zones import Zones


def profile_from(instance: InstanceData, given: Any, reading: ReadOptions) -> DroneProfile:
    """Read a profile from a path, or from a mapping with the entries of its file."""
    from gpu_brkga.formats import drone_profile

    base = instance.drone_travel.base
    if not (base and base.speed and instance.units == SI):
        raise InputError("`drone_profile=` needs a stop list with coordinates")
    if isinstance(given, Mapping):
        return drone_profile.profile_from(given, Source(Path("`drone_profile=`"), content=b""))
    if not is_file(given):
        raise InputError("`drone_profile=` must be a path, or a mapping of a profile's entries")
    return drone_profile.read_profile(Source.of(given, reading.encoding))


def zones_from(instance: InstanceData, given: Any, reading: ReadOptions) -> Zones | None:
    """Add zones to the instance's own, from files or from values with an `outline` and `holes`."""
    from gpu_brkga.formats.zones.reading import read_zones, zones_of

    points = instance.coordinates
    longitude = float(points[0, 1]) if instance.geographic and points is not None else None

    def ring(points: Any) -> Any:
        array = as_floats(points, "a zone's points")
        return (array[..., ::-1] if instance.geographic and array.ndim else array).tolist()

    try:
        entries = [given] if is_file(given) else list(given)
        values = [entry for entry in entries if not is_file(entry)]
        polygons = [[ring(zone.outline), *map(ring, zone.holes)] for zone in values]
    except (AttributeError, TypeError):
        raise InputError("`no_fly=` must be a path, or a list of Zone and of paths") from None
    files = [
        read_zones(Source.of(file, reading.encoding), longitude, reading)
        for file in filter(is_file, entries)
    ]
    if polygons:
        files.append(zones_of(Source(Path("`no_fly=`"), content=b""), polygons, longitude))
    if not files:
        return instance.zones
    # Version 0.2.0 kept only the last file.
    reading.was_misread |= len(files) > 1
    return Zones((*(instance.zones.files if instance.zones else ()), *files))
