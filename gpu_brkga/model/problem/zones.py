"""No-fly zones as they were given, and which of them bind a drone."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from gpu_brkga.model.problem.travel import Floats

Rings = list[Floats]  # the outline, and then any holes


class Terms(NamedTuple):
    """What a file says of a zone besides its shape."""

    name: str  # for messages
    unrestricted: bool = False
    floor: float = 0.0  # in metres above the ground, where that is certain
    doubts: tuple[str, ...] = ()  # why it might not bind, as in "applies only at certain times"

    def bind(self, altitude: float | None) -> bool:
        """Whether a drone must avoid the zone. `altitude` is its height in metres, if known."""
        return not self.unrestricted and (altitude is None or self.floor <= altitude)


class Area(NamedTuple):
    """A polygon of a zone, in rows of x and y, or of longitude and latitude."""

    rings: Rings
    terms: Terms
    slack: float = 0.0  # the metres by which the true outline may lie outside this one


class ZoneFile(NamedTuple):
    name: str
    areas: list[Area]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Zones:
    """The zones of one or more files."""

    files: tuple[ZoneFile, ...]
    # Version 0.1.0 let every zone bind, and gave margins longer corners. See `api/earlier.py`.
    as_first_released: bool = False
    # They take seconds to work out, so copies of an instance share them.
    airspaces: dict[tuple[float, int, bool], Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return " and ".join(file.name for file in self.files)

    @cached_property
    def areas(self) -> list[Area]:
        if len(self.files) == 1:
            return self.files[0].areas
        return [
            area._replace(terms=area.terms._replace(name=f"{area.terms.name} of {file.name}"))
            for file in self.files
            for area in file.areas
        ]

    def binding(self, altitude: float | None) -> list[Area]:
        return [area for area in self.areas if self.as_first_released or area.terms.bind(altitude)]
