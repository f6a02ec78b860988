"""The rule sets for sorties."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpu_brkga.errors import InputError

# A sortie may overrun the battery by this fraction, so that float64 rounding never decides.
BATTERY_TOLERANCE = 1e-9
# When a stop's own delivery comes among its tasks.
TURNS = ("first", "last", "any")


class RuleSet(NamedTuple):
    """The choices in which the rule sets for sorties differ."""

    turn: str = "first"
    same_stop: bool = False  # a sortie may land where it launched
    spans_route: bool = True  # one may fly from the start of a route to its end
    free_first_launch: bool = False  # from the starting depot
    # What the battery must cover besides the two legs.
    covers_launch: bool = True
    covers_service: bool = True
    covers_wait: bool = True
    covers_wait_at_end: bool = True
    covers_recovery: bool = True
    # Whether the split and the exact solvers know it, and a version 1 plan can hold its plans.
    splits: bool = False


RULE_SETS = {
    "ponza": RuleSet(splits=True),
    "murray": RuleSet(free_first_launch=True, covers_launch=False, splits=True),
    "agatz": RuleSet(
        same_stop=True,
        covers_launch=False,
        covers_wait=False,
        covers_wait_at_end=False,
        covers_recovery=False,
        splits=True,
    ),
    "sacramento": RuleSet(turn="last", spans_route=False, covers_wait_at_end=False),
    "murray-raj": RuleSet(
        turn="any", covers_launch=False, covers_service=False, covers_recovery=False
    ),
}


@dataclass(frozen=True)
class Rules:
    """How long a sortie lasts and what the battery must cover, in the instance's time unit."""

    name: str = "ponza"
    launch_time: float = 0.0
    recovery_time: float = 0.0
    endurance: float = math.inf

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or self.name not in RULE_SETS:
            raise InputError(f"unknown rules {self.name!r}; choose from {', '.join(RULE_SETS)}")
        for what, value in (("launch", self.launch_time), ("recovery", self.recovery_time)):
            if not 0 <= value < math.inf:
                raise InputError(f"the {what} time must be finite and not negative, not {value}")
        if not self.endurance >= 0:
            raise InputError(f"the endurance must be 0 or more, not {self.endurance}")

    @property
    def row(self) -> RuleSet:
        return RULE_SETS[self.name]

    @property
    def same_stop(self) -> bool:
        """Whether a sortie may land where it launched."""
        return self.row.same_stop

    @property
    def overhead(self) -> float:
        return self.launch_time + self.recovery_time

    @property
    def handling(self) -> float:
        """The part of the launch and recovery times that counts against the endurance."""
        launch = self.launch_time if self.row.covers_launch else 0.0
        return launch + self.recovery_time if self.row.covers_recovery else launch

    def exempt(self, service: Any) -> Any:
        """Return how much of a drone's service time the battery need not cover."""
        return 0.0 if self.row.covers_service else service

    @property
    def free_launch(self) -> float:
        """The launch time that a sortie from the starting depot is spared."""
        return self.launch_time if self.row.free_first_launch else 0.0

    @property
    def flight_limit(self) -> float:
        """The longest that the drone's two legs may take."""
        return self.endurance * (1 + BATTERY_TOLERANCE / 2) - self.handling

    @property
    def drive_limit(self) -> float:
        """The longest that the truck may drive during a sortie."""
        return self.flight_limit if self.row.covers_wait else math.inf


# Table 4 of the paper, in metres and seconds. The speeds include its factor of 0.8.
PAPER_TRUCK_SPEED = 15.6464 * 0.8
PAPER_DRONE_SPEED = 22.352 * 0.8
PAPER_RULES = Rules("ponza", launch_time=40.0, recovery_time=30.0, endurance=1440.0)
PAPER_PAYLOAD = 2.3  # kilograms
