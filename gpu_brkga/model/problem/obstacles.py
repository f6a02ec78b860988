"""Turns no-fly zones into the obstacles on a plane that flights must go round.

Every step here may add to a zone, and none takes from it. Shapes are Shapely's.
"""

import math
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.polygon import orient

from gpu_brkga.errors import InputError
from gpu_brkga.model.problem.sight import cross
from gpu_brkga.model.problem.travel import EARTH_RADIUS, CoordinateTimes, Floats
from gpu_brkga.model.problem.zones import Area, Rings, Zones

MOST_CORNERS, MOST_CROSSINGS = 5_000, 2_000
# A margin's corners are mitred, and then cut by arcs at this many margins from the zone's own.
_MITRE, _CORNER_REACH = 1.1, 1.085
# The metres by which zones may grow to lose corners. The first that is enough is used.
_TOLERANCES = (0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 50)
# Among zones with too many corners, or wider than a continent, flights keep this near the stops.
_CONTINENT, _LEAST_RANGE = 5e6, 20_000


@dataclass(frozen=True)
class Plane:
    """A map in about metres from the depot. It only scales the axes, so lines stay straight."""

    origin: Floats
    sizes: Floats
    geographic: bool

    def copies_of(self, rings: Rings) -> list[Rings]:
        """Project a polygon once for each turn of the globe in which it is near the depot."""
        gaps = [ring - self.origin for ring in rings]
        turns = range(1)
        if self.geographic:
            west, east = gaps[0][:, 0].min(), gaps[0][:, 0].max()
            turns = range(math.ceil((-180 - east) / 360), math.floor((180 - west) / 360) + 1)
        return [
            [(ring + np.array([360 * turn, 0])) * self.sizes for ring in gaps] for turn in turns
        ]

    def coordinates(self, points: Floats) -> Floats:
        """Return projected points in the instance's own coordinates."""
        return (points / self.sizes + self.origin)[:, :: -1 if self.geographic else 1]


def plane_for(drone: CoordinateTimes) -> tuple[Plane, Floats]:
    """Return a map round the depot, and the stops on it."""
    if drone.metric.shape != "sphere":
        return Plane(drone.points[0], np.ones(2), False), drone.points - drone.points[0]
    points, degree = drone.points[:, ::-1], math.radians(EARTH_RADIUS)
    # The shortest degree of longitude, so that a margin is nowhere too narrow.
    east = degree * math.cos(math.radians(min(abs(points[:, 1]).max() + 0.2, 89)))
    plane, gaps = Plane(points[0], np.array([east, degree]), True), points - points[0]
    gaps[:, 0] -= 360 * np.round(gaps[:, 0] / 360)
    return plane, gaps * plane.sizes


class Obstacles(NamedTuple):
    walls: Any  # all that flights must keep out of
    zones: Any  # for drawing: the zones among the walls, joined where they overlap
    margins: Any  # and the same with their margin
    near: list[Area]  # the areas that those are made of
    tolerance: float  # by how much they were simplified, at most


def obstacles_of(
    zones: Zones, areas: list[Area], margin: float, plane: Plane, stops: Floats
) -> Obstacles:
    """Return those of the areas, with their margin, that a shortest flight could meet."""
    copies = [(area, rings) for area in areas for rings in plane.copies_of(area.rings)]
    # Most of a country's zones are far away, and need not be repaired or joined.
    boxes = [shapely.box(*_bounds_of(rings, 2 * area.slack)) for area, rings in copies]
    copies = list(compress(copies, _reachable(np.array(boxes, dtype=object), stops, 4 * margin)))
    shapes = [_shape_of(rings, f"{zones.name}: {area.terms.name}") for area, rings in copies]
    shapes = [
        shape.buffer(area.slack, join_style="mitre", mitre_limit=_MITRE) if area.slack else shape
        for (area, _), shape in zip(copies, shapes, strict=True)
    ]
    whole = shapely.union_all(shapes)
    wide = _with_margin(whole, margin, zones.as_first_released) if margin else whole
    walls = margins = _in_the_way(wide, stops)
    tolerance = 0.0
    if _corners_of(walls) > MOST_CORNERS or (plane.geographic and _span_of(walls) > _CONTINENT):
        room = max(np.ptp(stops, axis=0).max() / 2, _LEAST_RANGE)
        region = shapely.box(*(stops.min(axis=0) - room), *(stops.max(axis=0) + room))
        whole, wide = _area_of(whole & region), _area_of(wide & region)
        walls, tolerance = _few_enough(wide, region, stops, zones.name)
        margins = _area_of(walls & region)
    shapely.prepare(margins)
    parts = shapely.get_parts(whole)
    touched = shapely.intersects(margins, np.array(shapes, dtype=object))
    near = [area for (area, _), touches in zip(copies, touched, strict=True) if touches]
    drawn = shapely.MultiPolygon(list(parts[shapely.intersects(margins, parts)]))
    return Obstacles(walls, drawn, margins, near, tolerance)


def _bounds_of(rings: Rings, room: float) -> Floats:
    points = np.vstack(rings)
    return np.append(points.min(axis=0) - room, points.max(axis=0) + room)


def _shape_of(rings: Rings, name: str) -> Any:
    """Return a polygon's area. Where its rings cross themselves or each other, doubt counts in."""
    shape = shapely.Polygon(rings[0], rings[1:])
    if shape.is_valid:
        return shape
    _require_few_crossings(rings, name)
    outline = _enclosed_by(rings[0])
    holes = shapely.union_all([_area_of(shapely.Polygon(ring)) for ring in rings[1:]])
    if holes.is_empty:
        return outline
    # A hole is one only within the outline, and only if it leaves some of that.
    rest = outline - holes
    return _area_of((outline if rest.area < 1e-9 * outline.area else rest) | (holes - outline))


def _require_few_crossings(rings: Rings, name: str) -> None:
    """Refuse a scribble, whose repair would take time in the square of its corners."""
    edges = shapely.linestrings(
        np.vstack([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings])
    )
    tree, crossings = shapely.STRtree(edges), 0
    for first in range(0, len(edges), 64):
        crossings += tree.query(edges[first : first + 64], "crosses").shape[1]
        if crossings > 2 * MOST_CROSSINGS:
            raise InputError(f"{name} crosses itself past the limit of {MOST_CROSSINGS:,} times")


def _enclosed_by(ring: Floats) -> Any:
    """Return all that a ring winds round, however often and in whichever direction."""
    closed = np.vstack([ring, ring[0]])
    lines = shapely.get_parts(shapely.union_all([shapely.LineString(closed)]))
    faces = shapely.get_parts(shapely.polygonize(lines))

    def is_wound_round(face: Any) -> bool:
        rays = closed - face.representative_point().coords[0]
        angles = np.arctan2(cross(rays[:-1], rays[1:]), (rays[:-1] * rays[1:]).sum(axis=1))
        return bool(abs(angles.sum()) > math.pi)

    wound = [face for face in faces if is_wound_round(face)]
    # A ring that is traced there and back winds round nothing.
    return _area_of(shapely.union_all(wound or faces))


def _area_of(shape: Any) -> Any:
    """Return a shape's polygons, without the stray lines that a repair or a cut may leave."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
    return shapely.MultiPolygon(list(parts[shapely.get_dimensions(parts) == 2]))


def _with_margin(shape: Any, margin: float, long_corners: bool) -> Any:
    mitred = shape.buffer(margin, join_style="mitre", mitre_limit=_MITRE)
    if long_corners:
        return mitred
    # With three chords in a right angle, an arc comes no nearer than 0.92 of its radius.
    return _area_of(mitred & shape.buffer(_CORNER_REACH * margin, quad_segs=3))


def _in_the_way(shape: Any, stops: Floats) -> Any:
    """Return the parts of a shape that a shortest flight could meet."""
    parts = shapely.get_parts(shape)
    return shapely.MultiPolygon(list(parts[_reachable(parts, stops, 0)]))


def _reachable(parts: Any, stops: Floats, room: float) -> NDArray[np.bool_]:
    """Return which parts come within `room` of the convex hull of the stops and of such parts."""
    kept, points = np.zeros(len(parts), dtype=bool), stops
    while True:
        hull = shapely.linestrings(np.vstack([points, points[0]])).convex_hull
        # Flights pass a few millimetres outside the corners.
        reach = hull.buffer(room + 0.01, quad_segs=4)
        shapely.prepare(reach)
        touched = shapely.intersects(reach, parts) & ~kept
        if not touched.any():
            return kept
        kept |= touched
        points = shapely.get_coordinates([hull, *parts[touched]])


def _few_enough(shape: Any, region: Any, stops: Floats, name: str) -> tuple[Any, float]:
    """Return the walls for zones that were cut to a region, and the tolerance that they needed."""
    # A tolerance that is tiny beside the stops' spread would remove nothing.
    least = min(np.ptp(stops, axis=0).max() / 20_000, 1)
    for tolerance in (0, *(one for one in _TOLERANCES if one >= least)):
        grown = _simplified(shape, tolerance) if tolerance else shape
        walls = _in_the_way(grown, stops)
        if not region.buffer(-1).contains(walls) and not walls.is_empty:
            # No flight may go round the cut end of a zone, so the region gets a fence.
            walls = _area_of(grown | (region.buffer(1, join_style="mitre") - region.buffer(-1)))
        if _corners_of(walls) <= MOST_CORNERS:
            return walls, tolerance
    raise InputError(
        f"{name}: simplified by {tolerance:g} m, the zones near the stops still have "
        f"{_corners_of(walls):,} corners, past the limit of {MOST_CORNERS:,}: leave out the "
        "least of them, or let a `no_fly_margin=` join them"
    )


def _simplified(shape: Any, tolerance: float) -> Any:
    """Return a shape with fewer corners that covers this one, and is within `tolerance` of it."""
    # Douglas-Peucker moves an outline either way, so it first moves out by more than that.
    fewer = shape.buffer(0.52 * tolerance, quad_segs=4).simplify(0.47 * tolerance)
    fewer = _area_of(fewer)
    return fewer if fewer.covers(shape) else _area_of(fewer | shape)


def _corners_of(shape: Any) -> int:
    parts = shapely.get_parts(shape)
    rings = len(parts) + shapely.get_num_interior_rings(parts).sum()
    return int(shapely.get_num_coordinates(shape) - rings)


def _span_of(shape: Any) -> float:
    return 0.0 if shape.is_empty else float(np.ptp(np.reshape(shape.bounds, (2, 2)), axis=0).max())


def rings_of(shape: Any) -> Rings:
    """Return a shape's closed rings, each with its polygon on its left."""
    parts = [orient(part) for part in shapely.get_parts(shape) if not part.is_empty]
    return [np.array(ring.coords) for part in parts for ring in (part.exterior, *part.interiors)]
