"""The keywords that change an instance, typed for editors, and the check of their spelling."""

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime, time
from functools import wraps
from typing import Any, ParamSpec, TypedDict, TypeVar, get_args

from numpy.typing import ArrayLike

from gpu_brkga.api.values import Drone, VehicleType, Window, Zone
from gpu_brkga.errors import InputError
from gpu_brkga.formats.tables.source import File
from gpu_brkga.model.problem.units import Quantity

P = ParamSpec("P")
T = TypeVar("T")

# The keyword that each field of a `Drone` stands for.
_DRONE_FIELDS = {
    "speed": "drone_speed",
    "payload": "max_payload",
    "cost": "drone_cost",
    "profile": "drone_profile",
}


class CommonOptions(TypedDict, total=False):
    """
    rules
        The rule set: ``"ponza"``, ``"murray"``, ``"agatz"``, ``"sacramento"`` or ``"murray-raj"``.
    objective
        What to minimise: ``"makespan"``, or the ``"cost"`` of driving and flying.
    vehicles
        The vehicle types, in place of `trucks`: a list of `VehicleType` or of mappings, a data
        frame, or the path of a table. The keywords below fill its blanks.
    trucks
        The most trucks to use, or ``"any"``.
    drones
        How many drones each truck carries, from 0 to 8.
    capacity, volume
        The most weight, and the most volume, that a truck may carry.
    allow_unserved
        True lets any stop be left out. The sum of their priorities is minimised first.
    shift
        How long after the start every truck must be done.
    start
        The time of day at which the trucks leave, such as ``"08:00"``.
    end
        Where every route ends: a stop's name, a node number, or ``"anywhere"``.
    truck_speed, drone_speed
        A speed, such as ``"50km/h"``. A drone's speed adds a drone to an instance that has none.
    truck_cost, drone_cost
        What a unit of driving time, and of flying time, costs; or a rate such as ``"5/h"``.
    drone
        A `Drone`, in place of the keywords that it gives.
    no_drone
        True routes the trucks alone.
    endurance
        How long the drone's battery lasts.
    launch_time, recovery_time
        How long it takes to launch the drone, and to take it back aboard.
    max_payload
        The weight above which a parcel must go by truck. For a stop list, the default is 2.3 kg.
    drone_profile
        The drone's climb, descent, power and payload: a path, or a mapping of that file's entries.
        A speed or a time that is given by keyword comes before the profile's.
    no_fly
        The zones that flights must go round: a file in GeoJSON, ED-269, ED-318, Esri's JSON, KML
        or KMZ, or a list of files and of `Zone`. They add to any that the instance has.
    no_fly_margin
        How far flights must keep from them, such as ``"50m"``.
    weights, truck_service, drone_service
        The parcels' weights and the service times: one for all customers, or one for each node.
        A pandas Series is matched with the stops by its labels.
    pickups, volumes, pickup_volumes, prizes, priorities
        Likewise, for the fields of a `Stop` with those names.
    needs
        For each node, the skills that its vehicle must have.
    windows
        For each node, when its delivery may start: a pair of times from the start, or clock times
        such as ``("09:00", "12:00")`` or ``"9-12"``. None is an open end.
    times_unit
        The unit of bare numbers in a table of times: ``"s"``, ``"min"``, ``"h"`` or ``"ms"``.
    sheet
        The name of the workbook's sheet to read, or of several.
    column
        The titles of columns by role, such as ``{"lat": "Y"}``. None switches a role off.
    encoding
        The code page of text that is not Unicode. The default is Windows-1252.
    """

    rules: str | None
    objective: str | None
    vehicles: Sequence[VehicleType | Mapping[str, Any]] | File | ArrayLike | None
    trucks: int | str | None
    drones: int | None
    capacity: float | str | None
    volume: float | str | None
    allow_unserved: bool | None
    shift: Quantity | None
    start: str | time | datetime | None
    end: int | str | None
    truck_speed: float | str | None
    drone_speed: float | str | None
    truck_cost: float | str | None
    drone_cost: float | str | None
    drone: Drone | None
    no_drone: bool
    endurance: Quantity | None
    launch_time: Quantity | None
    recovery_time: Quantity | None
    max_payload: float | str | None
    drone_profile: File | Mapping[str, float | str] | None
    no_fly: File | Sequence[File | Zone] | None
    no_fly_margin: float | str | None
    weights: ArrayLike | Sequence[float | str | None] | None
    truck_service: Quantity | ArrayLike | Sequence[Quantity | None] | None
    drone_service: Quantity | ArrayLike | Sequence[Quantity | None] | None
    pickups: ArrayLike | Sequence[float | str | None] | None
    volumes: ArrayLike | Sequence[float | None] | None
    pickup_volumes: ArrayLike | Sequence[float | None] | None
    prizes: ArrayLike | Sequence[float | None] | None
    priorities: ArrayLike | Sequence[float | None] | None
    needs: Sequence[str | Collection[str] | None] | None
    windows: ArrayLike | Sequence[Window] | None
    times_unit: str | None
    sheet: str | Sequence[str] | None
    column: Mapping[str, str | None] | Sequence[str] | None
    encoding: str | None


class InstanceOptions(CommonOptions, total=False):
    """
    truck_times, drone_times
        Travel times: a path, a matrix in node order, or a data frame labelled with the stops.
    """

    truck_times: File | ArrayLike | None
    drone_times: File | ArrayLike | None


class UnknownKeywordError(InputError, TypeError):
    """A function was given a keyword that it does not take."""


def checked_keywords(function: Callable[P, T]) -> Callable[P, T]:
    """Suggest a keyword for a misspelt one, and spell `**options` out in `help` and notebooks."""
    signature, doc = inspect.signature(function), inspect.getdoc(function) or ""
    parameters = dict(signature.parameters)
    if options := parameters.pop("options", None):
        (typed,) = get_args(options.annotation)
        for name, annotation in typed.__annotations__.items():
            parameters[name] = inspect.Parameter(
                name, options.KEYWORD_ONLY, default=None, annotation=annotation
            )
        doc += "\n\nOther Parameters\n----------------"
        for source in dict.fromkeys((CommonOptions, typed)):
            doc += f"\n{inspect.getdoc(source) or ''}"

    @wraps(function)
    def checking(*arguments: P.args, **keywords: P.kwargs) -> T:
        if unknown := [name for name in keywords if name not in parameters]:
            from difflib import get_close_matches

            close = get_close_matches(unknown[0], parameters, n=1)
            hint = f": did you mean {close[0]!r}?" if close else ""
            raise UnknownKeywordError(f"{function.__name__} has no keyword {unknown[0]!r}{hint}")
        return function(*arguments, **keywords)

    checking.__doc__ = doc
    vars(checking)["__signature__"] = signature.replace(parameters=list(parameters.values()))
    return checking


def flattened(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options, with a drone replaced by the keywords that it gives."""
    flat = {name: value for name, value in options.items() if value is not None}
    drone = flat.pop("drone", Drone())
    if not isinstance(drone, Drone):
        raise InputError(f"`drone=` takes a Drone, not {type(drone).__name__}")
    for field, given in vars(drone).items():
        keyword = _DRONE_FIELDS.get(field, field)
        if given is not None and flat.setdefault(keyword, given) is not given:
            raise InputError(f"`{keyword}=` contradicts the {field} in `drone=`")
    return flat
