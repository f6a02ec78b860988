"""The coordinate systems in which GeoJSON and Esri's JSON may be, and the way to WGS 84."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from gpu_brkga.errors import InputError
from gpu_brkga.extras import require_extra
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.model.problem.travel import Floats

if TYPE_CHECKING:
    from pyproj import CRS

# WGS 84, and systems that follow it within a metre or two: NAD83 and its 2011 realisation, ETRS89,
# SIRGAS 2000, GDA2020 and JGD2011.
_LIKE_WGS_84 = re.compile(
    r"(?i)(.*[:/])?(CRS:?8[34]h?|WGS ?84|4326|4979|4269|6318|4258|4674|7844|6668)"
)
_FIX = "export it in WGS 84's longitude and latitude, as ArcGIS does with outSR=4326"


class Datum:
    """Converts longitudes and latitudes of another datum to those of WGS 84."""

    def __init__(self, system: "CRS") -> None:
        from pyproj import Transformer

        self.name = system.name
        # A "ballpark" conversion would leave the points where they are.
        self._transformer = Transformer.from_crs(system, 4326, always_xy=True, allow_ballpark=False)

    def converted(self, source: Source, points: Floats) -> tuple[Floats, float]:
        """Return the points in WGS 84, and by how many metres they may be off."""
        converted = np.column_stack(self._transformer.transform(*points.T))
        if not np.isfinite(converted).all():
            raise source.error(None, f"a position lies outside the datum {self.name}: {_FIX}")
        accuracy = self._transformer.accuracy
        if accuracy < 0:
            # It has a conversion for each region.
            accuracy = self._transformer.get_last_used_operation().accuracy
        return converted, max(accuracy, 0.0)


def datum_of(source: Source, crs: Any) -> Datum | None:
    """Return the conversion from a file's system, or None if it needs none."""
    name = _name_of(crs)
    if not name or _LIKE_WGS_84.fullmatch(name):
        return None
    require_extra("zones", f"converting {source.path.name} from {name[:40]}")
    try:
        return _datum_named(name)
    except InputError as error:
        raise source.error(None, f"{error}: {_FIX}") from None


def names_degrees(crs: Any) -> bool:
    name = _name_of(crs)
    if not name or _LIKE_WGS_84.fullmatch(name):
        return bool(name)
    require_extra("zones", "`no_fly=`")
    system = _system_named(name)
    return bool(system and system.is_geographic)


@lru_cache(16)
def _datum_named(name: str) -> Datum:
    from pyproj.exceptions import ProjError

    system = _system_named(name)
    if system is None:
        raise InputError(f"its crs, {name[:60]!r}, is unknown")
    if not system.is_geographic:
        raise InputError(f"it has a projected crs, {system.name[:60]}")
    try:
        return Datum(system)
    except ProjError:
        raise InputError(f"its datum, {system.name[:60]}, has no known conversion") from None


def _system_named(name: str) -> "CRS | None":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        # Esri's own codes start at 32,768, where EPSG's end.
        if name.isascii() and name.isdigit() and len(name) < 10:
            return CRS.from_authority("EPSG" if int(name) < 1 << 15 else "ESRI", name)
        # PROJ's own syntax could name files to open.
        return None if "=" in name else CRS.from_user_input(name)
    except (CRSError, UnicodeError):
        return None


def _name_of(crs: Any) -> str:
    """Return the name, code or WKT in GeoJSON's `crs` or in Esri's `spatialReference`."""
    if not isinstance(crs, dict):
        return str(crs or "").strip()
    entries = crs["properties"] if isinstance(crs.get("properties"), dict) else crs
    keys = ("name", "code", "href", "latestWkid", "wkid", "wkt2", "wkt")
    return str(next((entries[key] for key in keys if entries.get(key)), crs or "")).strip()
