"""Checks and collects the polygons and circles that a reader of zones finds."""

import math
from typing import Any

import numpy as np

from gpu_brkga.errors import InputError
from gpu_brkga.formats.tables.crs import Datum, datum_of, names_degrees
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.zones.globe import along_great_circles, round_on_the_globe
from gpu_brkga.formats.zones.radius import Radius
from gpu_brkga.model.problem.travel import EARTH_RADIUS, Floats
from gpu_brkga.model.problem.zones import Area, Rings, Terms, ZoneFile

MOST_BYTES, MOST_GIVEN_CORNERS, MOST_RINGS = 100 * 10**6, 1_000_000, 50_000
_FARTHEST = 1e9
_CIRCLE_CORNERS, _LONGEST_RADIUS, _HIGHEST_LATITUDE = 64, 500_000, 85
# A ring that jumps across the 180th meridian is at most this many degrees across, and this near.
_WIDEST_JUMPER = 20


class Collector:
    """The zones of one file so far. `longitude` is the depot's, or None for stops in x and y."""

    def __init__(self, source: Source, longitude: float | None) -> None:
        self.source, self.name, self.geographic = source, source.path.name, longitude is not None
        self._longitude = longitude or 0.0
        self._areas: list[Area] = []
        self._warnings: list[str] = []
        self._corners = self._rings = 0
        self.datum: Datum | None = None  # of the positions to come, unless it is WGS 84
        self.was_misread = False  # whether version 0.2.0 gave a zone another shape

    def error(self, cause: str) -> InputError:
        return self.source.error(None, cause)

    def warn(self, warning: str) -> None:
        self._warnings.append(warning)

    def expect_degrees(self) -> None:
        """Note that the file is in longitude and latitude, which suits only stops that are."""
        if not self.geographic:
            self.warn(
                f"{self.name} is in degrees of longitude and latitude, but is read as x and y "
                "like the stops: give the stops in lat and lon"
            )

    def take_system(self, crs: Any) -> None:
        """Note the coordinate system of the positions to come, if the file names one."""
        if crs and self.geographic:
            self.datum = datum_of(self.source, crs)
        elif names_degrees(crs):
            self.expect_degrees()

    def note_validity(self, ended: str) -> None:
        if ended:
            self.warn(
                f"{self.name} expired on {ended}, so flights may enter newer zones: fetch the "
                "current edition"
            )

    def zones(self) -> ZoneFile:
        if not self._areas:
            causes = "; ".join(["it is empty: there are no polygons in it", *self._warnings[:2]])
            raise self.error(causes)
        return ZoneFile(self.name, self._areas, tuple(dict.fromkeys(self._warnings)))

    def add_polygon(self, rings: Any, terms: Terms, *, great_circles: bool = False) -> None:
        """Add an outline and its holes, each a list of positions."""
        if not (isinstance(rings, list) and rings):
            raise self.error(f"{terms.name} has a polygon with no outline")
        self.add_rings(
            [self.ring(ring, terms) for ring in rings], terms, great_circles=great_circles
        )

    def add_rings(self, rings: Rings, terms: Terms, *, great_circles: bool = False) -> None:
        """Add an outline and its holes that `ring` has checked. If its edges are `great_circles`,
        the zone also keeps all that straight ones enclose, as many maps draw it."""
        outline, *holes = rings
        if is_flat(outline):
            raise self.error(f"{terms.name} has a ring that encloses nothing")
        rings = [outline, *(hole for hole in holes if not is_flat(hole))]
        if self.geographic and (abs(np.diff(outline[:, 0], append=outline[0, 0])) > 180).any():
            rings, terms = self._with_long_edges(rings, terms)
        rings, slack = self._in_wgs_84(rings)
        self._areas.append(Area(rings, terms, slack))
        if great_circles and self.geographic:
            curved, slacks = zip(*map(along_great_circles, rings), strict=True)
            if any(slacks):
                self._count(sum(map(len, curved)) - sum(map(len, rings)), 0)
                self._areas.append(Area(list(curved), terms, max(slacks)))
                self.was_misread = True

    def add_circle(self, centre: Any, radius: Radius, terms: Terms) -> None:
        """Add a polygon that contains a circle."""
        if not 0 < radius.metres <= _LONGEST_RADIUS:
            raise self.error(
                f"{terms.name} has a circle whose radius, {radius.written[:40]}, is not a length "
                f"above 0 and up to {_LONGEST_RADIUS // 1000} km, in m, km, ft, mi or NM"
            )
        if radius.doubt:
            terms = terms._replace(doubts=(*terms.doubts, radius.doubt))
        self.was_misread |= not radius.is_bare
        ((point,),), slack = self._in_wgs_84([self.ring([centre], terms)])
        self._count(_CIRCLE_CORNERS - 1, 0)
        bearings = np.linspace(0, 2 * math.pi, _CIRCLE_CORNERS, endpoint=False)
        reach = radius.metres / math.cos(math.pi / _CIRCLE_CORNERS)
        if not self.geographic:
            ring = point + reach * np.column_stack([np.sin(bearings), np.cos(bearings)])
        elif abs(point[1]) + math.degrees(reach / EARTH_RADIUS) > _HIGHEST_LATITUDE:
            raise self.error(f"{terms.name} has a circle that reaches too near a pole")
        else:
            ring = round_on_the_globe(point, reach, bearings)
        self._areas.append(Area([ring], terms, slack))

    def ring(self, ring: Any, terms: Terms) -> Floats:
        """Check a ring, which need not be closed, and return its points without heights."""
        try:
            self._count(len(ring), 1)
            if not all(type(value) in (int, float) for position in ring for value in position[:2]):
                raise TypeError
            points = np.array([one[:2] for one in ring], dtype=float).reshape(len(ring), 2)
        except InputError:
            raise
        except (TypeError, ValueError, KeyError, OverflowError):
            raise self.error(f"{terms.name} has a ring that is not a list of positions") from None
        if not (abs(points) <= ((360, 90) if self.geographic else _FARTHEST)).all():
            raise self.error(f"{terms.name} has a position that is no longitude and latitude")
        return points

    def _in_wgs_84(self, rings: Rings) -> tuple[Rings, float]:
        if self.datum is None:
            return rings, 0.0
        self.was_misread = True
        converted, errors = zip(
            *(self.datum.converted(self.source, one) for one in rings), strict=True
        )
        # A longitude stays on its own turn of the globe.
        for ring, given in zip(converted, rings, strict=True):
            ring[:, 0] -= 360 * np.round((ring[:, 0] - given[:, 0]) / 360)
        return list(converted), max(errors)

    def _count(self, corners: int, rings: int) -> None:
        self._corners += corners
        self._rings += rings
        if self._corners > MOST_GIVEN_CORNERS or self._rings > MOST_RINGS:
            raise self.error(
                f"it is past the limit of {MOST_GIVEN_CORNERS:,} corners in {MOST_RINGS:,} rings"
            )

    def _with_long_edges(self, rings: Rings, terms: Terms) -> tuple[Rings, Terms]:
        """Settle whether edges of over 180 degrees go the long way round, as RFC 7946 has it.

        They go the short way only if that makes a small zone near the depot, with all its holes.
        """
        short = [ring.copy() for ring in rings]
        for ring in short:
            ring[:, 0] = np.unwrap(np.append(rings[0][0, 0], ring[:, 0]), period=360)[1:]
        points = np.vstack(short)
        is_small = np.ptp(points, axis=0).max() <= _WIDEST_JUMPER and not is_flat(short[0])
        low, high = short[0].min(axis=0), short[0].max(axis=0)
        if not (is_small and ((low <= points) & (points <= high)).all()):
            return rings, terms
        if abs((points[0, 0] - self._longitude + 180) % 360 - 180) > _WIDEST_JUMPER:
            doubt = "may only cross the 180th meridian, and not go round the world: split it there"
            return rings, terms._replace(doubts=(*terms.doubts, doubt))
        self.warn(
            f"an edge of over 180 degrees in {self.name} is taken to cross the 180th meridian: "
            "if it goes round the world, add a corner halfway"
        )
        return short, terms


def is_flat(points: Floats) -> bool:
    return len(points) < 3 or np.linalg.matrix_rank(points - points[0]) < 2
