"""Says which no-fly zones bind, and warns of those that may be misread."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gpu_brkga.model.problem.airspace import Airspace
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import as_warning, listed
from gpu_brkga.model.problem.travel import Floats
from gpu_brkga.model.problem.units import SI
from gpu_brkga.model.problem.zones import ZoneFile, Zones

# A zone is suspiciously small if the stops spread this many times as far.
_SMALL = 100


def zone_notes(instance: InstanceData) -> Iterator[str]:
    zones, airspace, stops = instance.zones, instance.airspace, instance.coordinates
    if zones is None or airspace is None or stops is None:
        return
    yield _account(instance, zones, airspace)
    yield from _not_binding(instance, zones)
    yield from map(as_warning, _doubts(instance, airspace))
    for file in zones.files:
        yield from map(as_warning, file.warnings)
        if warning := _misplaced(instance, file, stops):
            yield as_warning(warning)


def _account(instance: InstanceData, zones: Zones, airspace: Airspace) -> str:
    names = list(dict.fromkeys(area.terms.name for area in airspace.near))
    unit = " m" if instance.geographic or instance.units == SI else ""
    account = f"No-fly zones from {zones.name}: {len(names)} near the stops"
    if names:
        account += f" ({listed(names)})"
    if airspace.margin:
        account += f", with a margin of {airspace.margin:g}{unit}"
    if airspace.tolerance:
        account += f", simplified outward by up to {airspace.tolerance:g}{unit}"
    if nodes := np.flatnonzero(airspace.inside).tolist():
        places = [instance.origin.place(instance.labels, node) for node in nodes]
        account += f"; nothing flies to or from {listed(places)}"
    return account


def _not_binding(instance: InstanceData, zones: Zones) -> Iterator[str]:
    altitude = instance.profile.altitude if instance.profile else None
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for _, terms, _ in zones.areas:
        if terms.unrestricted:
            names["marked as unrestricted"][terms.name] = None
        elif not terms.bind(altitude):
            names[f"wholly above the drone's altitude of {altitude:g} m"][terms.name] = None
    for reason, its_names in names.items():
        yield f"Zones that do not bind, being {reason}: {listed(list(its_names))}"


def _doubts(instance: InstanceData, airspace: Airspace) -> Iterator[str]:
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for _, terms, _ in airspace.near:
        for doubt in terms.doubts:
            names[doubt][terms.name] = None
        if terms.floor and not instance.profile:
            doubt = (
                "starts above the ground, and only a `drone_profile=` gives the drone's altitude"
            )
            names[doubt][terms.name] = None
    for doubt, its_names in names.items():
        which = "it" if len(its_names) == 1 else "each"
        yield f"flights avoid {listed(list(its_names))}, though {which} {doubt}"


def _misplaced(instance: InstanceData, zones: ZoneFile, stops: Floats) -> str:
    """Return a warning if the zones seem to be in other coordinates than the stops."""
    lows = np.array([area.rings[0].min(axis=0) for area in zones.areas])
    highs = np.array([area.rings[0].max(axis=0) for area in zones.areas])
    stops = stops[:, ::-1] if instance.geographic else stops
    spread = np.ptp(stops, axis=0).max()

    def any_within(room: float, scale: float = 1, turn: float = 0) -> bool:
        before = scale * lows + (turn, 0) - stops.max(axis=0)
        after = stops.min(axis=0) - scale * highs - (turn, 0)
        return bool((np.maximum(before, after).max(axis=1) <= room).any())

    far = f"the zones in {zones.name} are all far from the stops"
    if instance.geographic:
        if any(any_within(max(spread, 0.5), turn=turn) for turn in (-360, 0, 360)):
            return ""
        return f"{far}: GeoJSON has the longitude first, and a Zone the latitude"
    size, units = (highs - lows).max(), []
    if instance.units == SI and size * _SMALL < spread:
        if size < 10 and (np.maximum(-lows, highs) <= (180, 90)).all():
            units.append("degrees")
        if any_within(spread, scale=1000):
            units.append("kilometres")
    if units:
        return (
            f"the zones in {zones.name} are at most {size:.3g} across, so they may be in "
            f"{' or '.join(units)}: they must be in the stops' x and y, in metres"
        )
    return "" if any_within(spread) else f"{far}: they must be in the stops' x and y"
