"""The stops of an instance as they were given, and the table of what a stop may ask for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.errors import InputError
from gpu_brkga.model.problem.clock import Windows
from gpu_brkga.model.problem.travel import Floats
from gpu_brkga.model.problem.vehicles import VehicleSpec

ACCESS = ("any", "truck", "drone")
TRUCK_ONLY, DRONE_ONLY = ACCESS.index("truck"), ACCESS.index("drone")


class StopAttribute(NamedTuple):
    """An amount that each customer may have. It is 0 or more, and 0 at the depot."""

    keyword: str  # in Python
    role: str  # of a stop list's column, and its field in `Stop`
    noun: str  # for messages
    dimension: Literal["weight", "duration", "volume", "number"]  # which decides its units
    titles: tuple[str, ...]  # groups of its column's spellings; an earlier group wins
    kernel_field: str  # in the fleet kernels' `Customer` or `Parcels`
    feature: str  # what a solver must support, if it bears on the plan
    shared_role: str = ""  # a column that serves if it has none of its own
    default: float = 0.0


WEIGHT = StopAttribute(
    keyword="weights",
    role="weight",
    noun="the weight",
    dimension="weight",
    titles=("weight, parcel weight, package weight, payload, mass, peso", "parcel, demand"),
    kernel_field="dropped",
    feature="weights",
)
TRUCK_SERVICE = StopAttribute(
    keyword="truck_service",
    role="truck_service",
    noun="the service time",
    dimension="duration",
    titles=("truck service, truck service time, service truck, service time truck",),
    kernel_field="service",
    feature="service times",
    shared_role="service",
)
DRONE_SERVICE = TRUCK_SERVICE._replace(
    keyword="drone_service",
    role="drone_service",
    titles=("drone service, drone service time, service drone, service time drone",),
    kernel_field="hover",
)
PICKUP = StopAttribute(
    keyword="pickups",
    role="pickup",
    noun="the pickup",
    dimension="weight",
    titles=(
        "pickup, pick up, pickups, pickup weight, pick up weight, weight pickup, pickup demand, "
        "collection weight, return weight, returns weight",
    ),
    kernel_field="collected",
    feature="pickups",
)
VOLUME = StopAttribute(
    keyword="volumes",
    role="volume",
    noun="the volume",
    dimension="volume",
    titles=(
        "volume, parcel volume, package volume, delivery volume, volumen, vol, cube",
        "pallets, pallet count, pallet spaces, cbm, m3",
    ),
    kernel_field="dropped",
    feature="a second load",
)
PICKUP_VOLUME = VOLUME._replace(
    keyword="pickup_volumes",
    role="pickup_volume",
    noun="the pickup's volume",
    titles=(
        "pickup volume, pick up volume, volume pickup, collection volume, return volume",
        "pickup pallets, pick up pallets, return pallets",
    ),
    kernel_field="collected",
)
PRIZE = StopAttribute(
    keyword="prizes",
    role="prize",
    noun="the prize",
    dimension="number",
    titles=("prize, prizes",),
    kernel_field="prize",
    feature="optional stops",
)
PRIORITY = PRIZE._replace(
    keyword="priorities",
    role="priority",
    noun="the priority",
    titles=("priority, prio, prioritat, prioridad, prioridade, priorite",),
    kernel_field="priority",
    default=1.0,
)
# Version 0.1.0 read none of these.
MIXED_ATTRIBUTES = (PICKUP, VOLUME, PICKUP_VOLUME, PRIZE, PRIORITY)
# The readers, the options, the digest, the solvers' features and the kernels' data follow this.
STOP_ATTRIBUTES = (WEIGHT, TRUCK_SERVICE, DRONE_SERVICE, *MIXED_ATTRIBUTES)


class Load(NamedTuple):
    """The weight or the volume that each node receives, and that it hands over."""

    is_volume: bool
    dropped: Floats
    collected: Floats

    def limit_of(self, vehicle: VehicleSpec) -> float:
        return vehicle.volume if self.is_volume else vehicle.capacity


@dataclass(frozen=True, eq=False, repr=False)
class Amounts:
    """One attribute's values by node, in the instance's unit. NaN stands for a blank.

    The errors and the warnings of a stop list's column count only if the run uses the attribute.
    """

    values: Floats | None = None
    title: str = ""  # of the column
    errors: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    from_option: bool = False  # rather than from the stops themselves


@dataclass(frozen=True, eq=False, repr=False)
class Stops:
    """The stops' names, positions and demands, by node. Node 0 is the depot."""

    labels: tuple[str, ...]
    access: NDArray[np.uint8]  # indices into ACCESS
    coordinates: Floats | None = None
    geographic: bool = False
    windows: Windows | None = None
    amounts: Mapping[StopAttribute, Amounts] = field(default_factory=dict)
    # The stops whose access says that they may fly, rather than saying nothing.
    marked_flyable: NDArray[np.bool_] | None = None
    flight_errors: tuple[str, ...] = ()  # in a column that counts only if there is a drone
    depots: tuple[int, ...] = ()  # those that are no customers, even if no vehicle uses them
    needs: tuple[frozenset[str], ...] = ()  # phrases, unless no stop needs any
    needs_title: str = ""  # of their column, if they are from one
    # The stops of type pickup, whose weight and volume are collected. None if there are none.
    collected: NDArray[np.bool_] | None = None

    def given(self, attribute: StopAttribute) -> Amounts:
        return self.amounts.get(attribute) or Amounts()


def access_codes(access: Sequence[str | None] | None, nodes: int) -> NDArray[np.uint8]:
    """Check each node's access, and return its index in ACCESS. The depot's may be left out."""
    kinds = ["any"] * nodes if access is None else [kind or "any" for kind in access]
    if len(kinds) == nodes - 1:
        kinds.insert(0, "truck")
    if len(kinds) != nodes:
        raise InputError(f"access has {len(kinds)} entries, but there are {nodes} nodes")
    if unknown := [kind for kind in kinds if kind not in ACCESS]:
        raise InputError(f"unknown access {unknown[0]!r}; choose from {', '.join(ACCESS)}")
    if kinds[0] == "drone":
        raise InputError("the depot cannot be drone-only")
    return np.array([TRUCK_ONLY, *map(ACCESS.index, kinds[1:])], dtype=np.uint8)


def flyable_marks(access: Sequence[str | None] | None, nodes: int) -> NDArray[np.bool_]:
    """Return which nodes' access, as `access_codes` takes it, says that they may fly."""
    said = [kind in ("any", "drone") for kind in (() if access is None else access)]
    return np.array([False] * (nodes - len(said)) + said)


def stop_called(
    option: str, wanted: str, lists: Sequence[Sequence[str]], fold: Callable[[str], str]
) -> int | None:
    """Return a name's position in the first list that has it, exactly or else once folded."""
    for form in (str, fold):
        for names in lists:
            found = [at for at, name in enumerate(names) if form(name) == form(wanted)]
            if len(found) > 1:
                raise InputError(f"{option}: {len(found)} stops are called {wanted!r}")
            if found:
                return found[0]
    return None
