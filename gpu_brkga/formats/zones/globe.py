"""Circles and great circles as polygons whose edges are straight in longitude and latitude."""

import math

import numpy as np

from gpu_brkga.model.problem.travel import EARTH_RADIUS, Floats

# WGS 84's radius of curvature along a meridian, at the equator, and its eccentricity squared.
_LEAST_CURVATURE, _ECCENTRICITY_SQUARED = 6_335_439, 0.00669438
# The metres by which a piece of a great circle may bow, and a bow that is too slight to count.
_MOST_BOW, _NO_BOW = 0.1, 0.001
# A line on the ellipsoid bows differently from one on our sphere, by less than this share.
_ELLIPSOID_SHARE = 0.01
_MOST_PIECES = 1000


def round_on_the_globe(centre: Floats, metres: float, bearings: Floats) -> Floats:
    """Return points at least that far from a centre, both on our sphere and on WGS 84."""
    latitude = math.radians(centre[1])
    nearest_equator = max(abs(latitude) - metres / _LEAST_CURVATURE, 0)
    flattening = 1 - _ECCENTRICITY_SQUARED * math.sin(nearest_equator) ** 2
    radius = min(_LEAST_CURVATURE / flattening**1.5, EARTH_RADIUS)
    # An edge that is straight in degrees bows a little, which 0.2% more than makes up for.
    arc = 1.002 * metres / radius
    sine, cosine = math.sin(latitude), math.cos(latitude)
    sines = sine * math.cos(arc) + cosine * math.sin(arc) * np.cos(bearings)
    east = np.arctan2(np.sin(bearings) * math.sin(arc) * cosine, math.cos(arc) - sine * sines)
    return np.column_stack([centre[0] + np.degrees(east), np.degrees(np.arcsin(sines))])


def along_great_circles(ring: Floats) -> tuple[Floats, float]:
    """Return a ring with corners added along the great circle of each edge, and the metres by which
    the true edges may lie off the new ones."""
    ends = np.roll(ring, -1, axis=0)
    bows = _bows(ring, ends)
    if bows.max() < _NO_BOW:
        return ring, 0.0
    # A piece half as long bows a quarter as much.
    pieces = np.clip(np.ceil(np.sqrt(2 * bows / _MOST_BOW)), 1, _MOST_PIECES).astype(np.intp)
    edges = np.repeat(np.arange(len(ring)), pieces)
    shares = (np.arange(len(edges)) - (pieces.cumsum() - pieces)[edges]) / pieces[edges]
    curved = np.where(shares[:, None] == 0, ring[edges], _between(ring[edges], ends[edges], shares))
    left = _bows(curved, np.roll(curved, -1, axis=0)).max()
    return curved, float(1.2 * left + _ELLIPSOID_SHARE * bows.max())


def _bows(starts: Floats, ends: Floats) -> Floats:
    """Return how many metres each great circle strays from the straight edge. One of 180 degrees
    or more, as round a mask, has no great circle of its own."""
    bows = np.zeros(len(starts))
    # An edge across the equator bows both ways, and not at all in its middle.
    for share in (0.25, 0.5, 0.75):
        point = _between(starts, ends, np.full(len(starts), share))
        scale = np.column_stack([np.cos(np.radians(point[:, 1])), np.ones(len(point))])
        (x, y), (east, north) = ((point - starts) * scale).T, ((ends - starts) * scale).T
        bows = np.maximum(
            bows, abs(x * north - y * east) / np.maximum(np.hypot(east, north), 1e-30)
        )
    return np.where(abs(ends - starts).max(axis=1) < 180, EARTH_RADIUS * np.radians(bows), 0)


def _between(starts: Floats, ends: Floats, shares: Floats) -> Floats:
    """Return the points under those shares of the chords."""
    first, last, east = np.radians([starts[:, 1], ends[:, 1], ends[:, 0] - starts[:, 0]])
    x = (1 - shares) * np.cos(first) + shares * np.cos(last) * np.cos(east)
    y = shares * np.cos(last) * np.sin(east)
    z = (1 - shares) * np.sin(first) + shares * np.sin(last)
    longitudes = starts[:, 0] + np.degrees(np.arctan2(y, x))
    return np.column_stack([longitudes, np.degrees(np.arctan2(z, np.hypot(x, y)))])
