"""The three rule sets for sorties."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_brkga.errors import InputError

RULE_SETS = ("ponza", "murray", "agatz")
# A sortie may overrun the battery by this fraction, so that float64 rounding never decides.
BATTERY_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Rules:
    """How long a sortie lasts and what the battery must cover, in the instance's time unit."""

    name: str = "ponza"
    launch_time: float = 0.0
    recovery_time: float = 0.0
    endurance: float = math.inf

    def __post_init__(self) -> None:
        if self.name not in RULE_SETS:
            raise InputError(f"unknown rules {self.name!r}; choose from {', '.join(RULE_SETS)}")
        for what, value in (("launch", self.launch_time), ("recovery", self.recovery_time)):
            if not 0 <= value < math.inf:
                raise InputError(f"the {what} time must be finite and not negative, not {value}")
        if not self.endurance >= 0:
            raise InputError(f"the endurance must be 0 or more, not {self.endurance}")

    @property
    def same_stop(self) -> bool:
        """Whether a sortie may land where it launched."""
        return self.name == "agatz"

    @property
    def overhead(self) -> float:
        return self.launch_time + self.recovery_time

    @property
    def free_launch(self) -> float:
        """What a sortie from the starting depot saves."""
        return self.launch_time if self.name == "murray" else 0.0

    @property
    def flight_limit(self) -> float:
        """The longest that the drone's two legs may take."""
        return self.endurance * (1 + BATTERY_TOLERANCE / 2) - float(self.battery(0.0, 0.0))

    @property
    def drive_limit(self) -> float:
        """The longest that the truck may drive during a sortie."""
        return math.inf if self.name == "agatz" else self.flight_limit

    def battery(self, drive: Any, flight: Any) -> Any:
        """The endurance that a sortie uses, from floats or from arrays of them."""
        if self.name == "agatz":
            return flight
        return np.maximum(drive, flight) + (
            self.overhead if self.name == "ponza" else self.recovery_time
        )
