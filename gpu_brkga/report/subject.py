"""What every report is about, and the words that they share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gpu_brkga.model.instance import Instance
from gpu_brkga.model.plan import Plan
from gpu_brkga.model.replay import Schedule, replay
from gpu_brkga.text import printable

TRUCK_COLOUR, DRONE_COLOUR, DEPOT_COLOUR = "#0b5fa5", "#d95f02", "#222222"


@dataclass(frozen=True, eq=False, repr=False)
class Subject:
    """The plan must have been replayed, so that its makespan is true."""

    instance: Instance
    plan: Plan
    run: dict[str, Any]

    @cached_property
    def schedule(self) -> Schedule:
        return replay(self.instance, self.plan)

    @cached_property
    def names(self) -> list[str]:
        return [printable(label) for label in self.instance.labels]

    @property
    def title(self) -> str:
        return printable(self.instance.name)

    def clock(self, time: float) -> str:
        """h:mm:ss where the unit of time is known."""
        if self.instance.units.time is None:
            return f"{time:.2f}"
        minutes, seconds = divmod(round(time * self.instance.units.time), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"

    def duration(self, time: float) -> str:
        """In the instance's own unit, and on the clock."""
        symbol = self.instance.units.time_symbol
        figure = f"{time:.{2 if time >= 1000 else 4}f}".rstrip("0").rstrip(".")
        return f"{figure} {symbol} ({self.clock(time)})" if symbol else figure

    @property
    def headline(self) -> str:
        sorties, customers = len(self.plan.sorties), self.instance.customers
        served = f"{customers:,} customer{'s' * (customers != 1)}"
        flown = f"{sorties:,} by drone" if self.instance.drone else "no drone"
        return f"{served}, {flown}, makespan {self.duration(self.plan.makespan)}"
