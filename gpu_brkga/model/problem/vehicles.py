"""The vehicle types of an instance, as given and in full, and their summary for plan files."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from gpu_brkga.model.problem.clock import Windows
from gpu_brkga.model.problem.origin import Columns

OBJECTIVES = ("makespan", "cost")
MOST_DRONES = 8
MOST_TRUCKS = 250_000
# Rows that differ only in their names and counts are one type. Skills count if a stop needs them.
MOST_TYPES, MOST_SKILLS = 1000, 32
ANYWHERE = -1


@dataclass(frozen=True)
class VehicleSpec:
    """A vehicle type with all its figures, in the instance's units."""

    count: float = 1  # infinity for any number
    drones: int = 1  # on each vehicle
    capacity: float = math.inf
    end: int | None = 0  # the node where its routes end; None for anywhere, and for a station
    cost: float = 1.0  # for a unit of driving time
    station: bool = False
    start: int = 0
    opens: float = 0.0  # from the day's start
    closes: float = math.inf
    volume: float = math.inf
    fixed_cost: float = 0.0
    skills: frozenset[str] = frozenset()
    name: str = ""

    @property
    def kind(self) -> "VehicleSpec":
        """One such vehicle, with no name."""
        return replace(self, count=1, name="")


@dataclass(frozen=True)
class VehicleRow:
    """What a row of a table, or the options, say of a vehicle type. None is a blank."""

    count: float | None = None
    drones: int | None = None
    capacity: float | None = None
    end: int | None = None  # or ANYWHERE
    cost: float | None = None
    station: bool | None = None
    start: int | None = None
    volume: float | None = None
    fixed_cost: float | None = None
    skills: frozenset[str] | None = None
    name: str | None = None

    def over(self, usual: VehicleSpec) -> VehicleSpec:
        """Return the type that has the usual figures in place of the blanks."""
        given: dict[str, Any] = {
            name: value for name, value in vars(self).items() if value is not None
        }
        if self.end == ANYWHERE or self.station:
            given["end"] = None
        return replace(usual, **given)


@dataclass(frozen=True, eq=False, repr=False)
class VehicleTable:
    """A table of vehicle types. Its errors and its remarks count only if the run uses it."""

    rows: tuple[VehicleRow, ...]
    source: str  # as messages name it
    hours: Windows | None = None  # for each row, after an open one that stands for the depot
    from_option: bool = False  # rather than from the instance's own file
    remarks: tuple[str, ...] = ()
    columns: Columns | None = None
    # By the role of a column, which a run may not need; or under "", if they are the whole table's.
    errors: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    rate_unit: float | None = None  # the seconds that its costs are for, if it says

    def types(
        self, usual: VehicleSpec, common_end: bool, hours: Windows | None
    ) -> tuple[VehicleSpec, ...]:
        """Return each row's type. Unless there is a `common_end`, a route ends where it starts."""
        types = []
        for number, row in enumerate(self.rows, 1):
            end = usual.end if common_end else row.start or 0
            own = row.over(replace(usual, count=1, end=end))
            if hours:
                opens, closes = float(hours.opens[number]), float(hours.closes[number])
                own = replace(own, opens=opens, closes=closes)
            types.append(own)
        return tuple(types)


def rows_by_kind(types: Sequence[VehicleSpec]) -> dict[VehicleSpec, list[int]]:
    """Return the numbers of the rows, from 1, for each kind of which there is a vehicle."""
    found: dict[VehicleSpec, list[int]] = {}
    for number, vehicle in enumerate(types, 1):
        if vehicle.count:
            found.setdefault(vehicle.kind, []).append(number)
    return found


@dataclass(frozen=True)
class Fleet:
    """A fleet and its objective. Each field is the option of that name. A mixed fleet has the
    number of all its vehicles, their greatest drones and capacity, and the first's end and cost."""

    trucks: float = 1
    drones: int = 1  # stays 1 in an instance with no drone
    capacity: float = math.inf
    shift: float = math.inf
    end: int | None = 0
    objective: str = "makespan"
    truck_cost: float = 1.0
    drone_cost: float = 0.1
