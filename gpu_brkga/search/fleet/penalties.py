"""The prices of time warp and overload, which the annealing learns and a search keeps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.search.fleet.plans import DeviceFleet

# A unit of priority outweighs any objective, and a hard penalty outweighs any priority.
PRIORITY_PRICE = 1e17
_LEAST, _MOST = 0.1, 1e12


class Penalties(NamedTuple):
    """For a tick of time warp and for a unit of overload."""

    time_warp: float
    overload: float

    @classmethod
    def ranges(cls, fleet: DeviceFleet) -> tuple["Penalties", "Penalties", "Penalties"]:
        """Return the least penalties, the first and the most."""
        problem, first = fleet.problem, fleet.parameters.first_penalty
        # A brief annealing could not raise a penalty to the level of a prize or a fixed cost.
        money = max(problem.customers["prize"].max(), problem.vehicles["fixed_cost"].max())
        first = max(first, 2 * float(money) / problem.dearest_rate / fleet.mean_spacing)
        return cls.of(fleet, _LEAST), cls.of(fleet, min(first, _MOST)), cls.of(fleet, _MOST)

    @classmethod
    def of(cls, fleet: DeviceFleet, factor: float) -> "Penalties":
        """Return `factor` ticks for each tick of time warp, and as many spacings for each mean
        parcel of overload."""
        overload = factor * fleet.mean_spacing / fleet.mean_weight
        return cls(*np.array([factor, overload], np.float32).tolist())

    @classmethod
    def usual(cls, learnt: NDArray[np.float32]) -> "Penalties":
        """Return the medians of those that some subproblems have learnt, a row for each."""
        return cls(*np.sort(learnt, axis=0)[len(learnt) // 2].tolist())

    def stored(self) -> dict[str, int]:
        """Return their bits, for a checkpoint."""
        bits = np.array(self, np.float32).view(np.int32).tolist()
        return {f"{name}_penalty": word for name, word in zip(self._fields, bits, strict=True)}

    @classmethod
    def restored(cls, stored: dict[str, int], least: "Penalties", most: "Penalties") -> "Penalties":
        # Positive floats sort as their bits do.
        bits = [
            min(max(stored[key], lowest), most.stored()[key])
            for key, lowest in least.stored().items()
        ]
        return cls(*np.array(bits, np.int32).view(np.float32).tolist())


# Where stops have priorities, each is optional, and none is worth a violation.
HARD = Penalties(*[1e25] * len(Penalties._fields))
