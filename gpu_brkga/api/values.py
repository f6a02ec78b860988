"""Values from which an instance is built with no file.

A speed, a duration or a weight is a number in the instance's units, or text such as "50km/h".
A duration may also be a timedelta. What is None keeps the instance's default.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from datetime import datetime, time
from typing import Any, Literal

from numpy.typing import ArrayLike

from gpu_brkga.formats.tables.source import File
from gpu_brkga.model.problem.units import Quantity

Moment = Quantity | time | datetime | None
Window = tuple[Moment, Moment] | str | None


class _Brief:
    def __repr__(self: Any) -> str:
        given = (one.name for one in fields(self) if getattr(self, one.name) is not one.default)
        arguments = ", ".join(f"{name}={getattr(self, name)!r}" for name in given)
        return f"{type(self).__name__}({arguments})"


@dataclass(frozen=True, repr=False)
class Stop(_Brief):
    """A place to visit, like a row of a stop list. See `Instance.from_stops`.

    Parameters
    ----------
    name
        What reports call it. The default is its node number.
    lat, lon
        Its position in degrees.
    x, y
        Or its position on a plane, in metres.
    access
        Who may serve it: ``"any"``, ``"truck"`` or ``"drone"``. With None, it is any, but a drone
        with no payload of its own takes only up to 2.3 kg.
    weight
        The weight of its parcel, in kilograms or with a unit.
    service
        How long a delivery takes, in seconds or with a unit.
    truck_service, drone_service
        The same for one vehicle, in place of `service`.
    window
        When its delivery may start, by the clock, as ``"9:00-12:00"`` or ``("09:00", None)``, or as
        a pair of seconds from the start. The depot's window is its working hours.
    pickup
        The weight that is collected there, in kilograms or with a unit.
    volume, pickup_volume
        The size of its parcel and of its pickup, in any one unit.
    needs
        The skills that its vehicle must have, as ``"cold lift"`` or a list of words.
    prize
        What it costs to leave it unserved, under the cost objective. With none, it is required.
    priority
        How much it counts if `allow_unserved` leaves it. The default is 1.
    """

    name: str | None = None
    _: KW_ONLY
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    access: Literal["any", "truck", "drone"] | None = None
    weight: float | str | None = None
    service: Quantity | None = None
    truck_service: Quantity | None = None
    drone_service: Quantity | None = None
    window: Window = None
    pickup: float | str | None = None
    volume: float | None = None
    pickup_volume: float | None = None
    needs: str | Collection[str] | None = None
    prize: float | None = None
    priority: float | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class VehicleType(_Brief):
    """Some identical trucks or stations, for the `vehicles` option. What is None takes the value of
    the matching keyword.

    Parameters
    ----------
    name
        What reports call them.
    count
        How many there are, or ``"any"``.
    kind
        ``"truck"``, or ``"station"`` for one that never drives and whose drones return to it.
    start, end
        Stops, by name or node number. `end` may be ``"anywhere"``. The defaults are the depot, and
        the `end` keyword or else the start.
    hours
        When each leaves, and by when it is done, written as a stop's `window` is. A pair such as
        ``(8, 17)`` is times of day.
    capacity, volume
        The most weight and volume that each may carry.
    drones
        How many drones each has, from 0 to 8.
    fixed_cost, cost
        What each costs once if it is used, and for a unit of driving time, or as ``"36/h"``.
    skills
        What it offers the stops' `needs`: words, as ``"cold lift"``, or a list of phrases.
    """

    name: str | None = None
    count: int | str = 1
    kind: Literal["truck", "station"] = "truck"
    start: int | str | None = None
    end: int | str | None = None
    hours: Window = None
    capacity: float | str | None = None
    volume: float | str | None = None
    drones: int | None = None
    fixed_cost: float | None = None
    cost: float | str | None = None
    skills: str | Collection[str] | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class Drone(_Brief):
    """The drone that the trucks carry, for the `drone` option. What is None keeps its default.

    Parameters
    ----------
    speed
        Its speed, such as ``"70km/h"``.
    endurance
        How long its battery lasts.
    payload
        The weight of the heaviest parcel that it can take.
    launch_time, recovery_time
        How long it takes to launch it, and to take it back aboard.
    cost
        What a unit of flying time costs, or a rate such as ``"5/h"``.
    profile
        Its climb, descent and power: the path of a profile, or a mapping of that file's entries.
    """

    speed: float | str | None = None
    endurance: Quantity | None = None
    payload: float | str | None = None
    launch_time: Quantity | None = None
    recovery_time: Quantity | None = None
    cost: float | str | None = None
    profile: File | Mapping[str, float | str] | None = None


@dataclass(frozen=True, repr=False)
class Zone(_Brief):
    """A polygon that no drone may enter, for the `no_fly` option.

    Parameters
    ----------
    outline
        Its corners, as the stops' positions are given: (latitude, longitude), or (x, y).
    holes
        The outlines of any areas inside it where drones may fly.
    """

    outline: ArrayLike
    holes: Sequence[ArrayLike] = ()
