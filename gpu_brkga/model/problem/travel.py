"""A vehicle's travel times: a matrix, or a formula over coordinates that needs no matrix."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_brkga.errors import InputError
from gpu_brkga.model.problem.arrays import as_floats
from gpu_brkga.model.problem.markers import least_marker
from gpu_brkga.model.problem.origin import as_warning

Floats = NDArray[np.float64]

MOST_NODES_BY_COORDINATES = 1_000_100
MOST_NODES_BY_MATRIX = 10_001
EARTH_RADIUS = 6_371_008.8
# Far beyond any real figure, and small enough that sums and squares stay finite.
LARGEST_VALUE = 1e30


def require_size(nodes: int, *, matrix: bool) -> None:
    """Refuse an instance past the limits. Call it before allocating."""
    limit, kind = (
        (MOST_NODES_BY_MATRIX, "a matrix") if matrix else (MOST_NODES_BY_COORDINATES, "coordinates")
    )
    if nodes > limit:
        raise InputError(f"{nodes:,} nodes is past the limit of {limit:,} for {kind}")
    if nodes < 1:
        raise InputError("an instance needs at least a depot")


@dataclass(frozen=True)
class Metric:
    """A way to measure: length = scale x distance, then rounded if `rounding` is set."""

    shape: str  # euclidean, manhattan, or sphere: the angle between (latitude, longitude) points
    scale: float = 1.0
    rounding: str | None = None  # nearest, up, or above: the next integer even after a whole one
    # Set if the square is divided by this before its root is taken, which then stands for the
    # scale. The last bit can differ, and rounding up makes a whole unit of that.
    divisor: float | None = None

    def rounded(self, length: Any) -> Any:
        if self.rounding is None:
            return length
        if self.rounding == "up":
            return -(-length // 1)
        return (length + (0.5 if self.rounding == "nearest" else 1.0)) // 1


METRICS = {
    "euclidean": Metric("euclidean"),
    "manhattan": Metric("manhattan"),
    "haversine": Metric("sphere", EARTH_RADIUS),
}


@dataclass(frozen=True, eq=False)
class MatrixTimes:
    """Travel times from a table: lag + pace x matrix[from, to]. Infinity means no road.

    `speed` is the vehicle's, in the instance's unit, if the times follow from one.
    """

    matrix: Floats
    pace: float = 1.0
    speed: float | None = None
    remarks: tuple[str, ...] = ()  # for the instance's notes
    # The matrix with its markers of missing roads, if it had any. Stored digests are of this.
    as_given: Floats | None = None
    lag: float = 0.0  # to climb and to descend
    _connected: dict[bytes, NDArray[np.bool_]] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, values: ArrayLike, what: str) -> "MatrixTimes":
        if hasattr(values, "__len__"):
            require_size(len(values), matrix=True)  # type: ignore[arg-type]
        matrix = as_floats(values, what, missing=math.inf)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"{what} must be a square matrix, not of shape {matrix.shape}")
        return cls.taking(matrix, what)

    @classmethod
    def taking(cls, matrix: Floats, what: str) -> "MatrixTimes":
        """Check a square matrix and build times on it. It is changed in place, and not copied."""
        np.fill_diagonal(matrix, 0)
        if not matrix.min() >= 0:
            row, column = np.argwhere(~(matrix >= 0))[0]
            raise InputError(
                f"{what}: the time from node {row} to node {column} is {matrix[row, column]}; "
                "a time is 0 or more, or infinity for no road"
            )
        matrix[matrix > LARGEST_VALUE] = math.inf
        marker = least_marker(matrix)
        if marker == math.inf:
            return cls(matrix)
        remark = as_warning(f"{what}: times of {marker:.10g} or more are taken to mean no road")
        return cls(np.where(matrix < marker, matrix, math.inf), remarks=(remark,), as_given=matrix)

    @property
    def digested(self) -> Floats:
        return self.matrix if self.as_given is None else self.as_given

    def __len__(self) -> int:
        return len(self.matrix)

    def between(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        """Return the times of many legs; the two index arrays broadcast."""
        starts, ends = np.asarray(starts), np.asarray(ends)
        times = self.matrix[starts, ends] * self.pace
        return times + self.lag * (starts != ends) if self.lag else times

    def connected(
        self, allowed: NDArray[np.bool_], start: int, end: int | None
    ) -> NDArray[np.bool_]:
        """Return which allowed nodes have a way from `start`, and on to any `end`, by such nodes.

        The answer is kept, because it takes a pass over the matrix and a run asks several times.
        """
        key = allowed.tobytes() + str((start, end)).encode()
        if key not in self._connected:
            roads = np.isfinite(self.matrix)
            searches = [(roads, start)] if end is None else [(roads, start), (roads.T, end)]
            for direction, source in searches:
                frontier, unseen = np.array([source]), allowed.copy()
                while len(frontier):
                    unseen[frontier] = False
                    frontier = np.flatnonzero(direction[frontier].any(axis=0) & unseen)
                allowed = allowed & ~unseen
            self._connected[key] = allowed
        return self._connected[key]


@dataclass(frozen=True, eq=False)
class CoordinateTimes:
    """Travel times from points: lag + pace x the metric's length between two of them."""

    points: Floats
    metric: Metric
    pace: float = 1.0
    speed: float | None = 1.0
    lag: float = 0.0

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def cartesian(self) -> Floats:
        """The points in the plane, or on the unit sphere."""
        if self.metric.shape != "sphere":
            return self.points
        latitude, longitude = np.radians(self.points).T
        ring = np.cos(latitude)
        return np.column_stack(
            [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
        )

    def between(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        starts, ends = np.asarray(starts), np.asarray(ends)
        metric = self.metric
        gaps = [axis[starts] - axis[ends] for axis in self.cartesian.T]
        if metric.shape == "manhattan":
            distance = abs(gaps[0]) + abs(gaps[1])
        else:
            distance = np.sqrt(sum(gap * gap for gap in gaps) / (metric.divisor or 1))
        if metric.shape == "sphere":
            distance = 2 * np.arcsin(np.minimum(distance / 2, 1))
        length = distance if metric.divisor else distance * metric.scale
        return (metric.rounded(length) * self.pace + self.lag) * (starts != ends)


Times = MatrixTimes | CoordinateTimes


@dataclass(frozen=True, eq=False)
class Travel:
    """What was given about a vehicle's travel. A table comes before a speed, and that before the
    `base` times of the instance's own file."""

    base: Times | None = None
    speed: float | None = None
    table: MatrixTimes | None = None

    @property
    def is_empty(self) -> bool:
        return not (self.base or self.speed or self.table)

    def times(self, base: Times) -> Times:
        """Return the times that follow from it, given the times to apply a speed to."""
        if self.table or self.speed is None:
            return self.table or base
        assert base.speed
        return replace(base, pace=base.pace * base.speed / self.speed, speed=self.speed)
