"""Loads in the kernels' integer units."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.stops import Load
from gpu_brkga.model.problem.travel import Floats

# No capacity is greater. A parcel that is far too great counts as twice this.
_MOST = 1 << 28
# A value this close to a whole number is that number, but for float64's rounding.
NOISE = 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class WholeLoads:
    """The loads whose limits can bind, or one of zeros, with a column for each."""

    dropped: NDArray[np.int32]  # by node
    collected: NDArray[np.int32]
    limits: NDArray[np.int32]  # by vehicle type

    @property
    def count(self) -> int:
        return self.limits.shape[1]


def whole_loads(instance: InstanceData, nodes: NDArray[np.intp]) -> WholeLoads:
    """Convert the loads. Decimal amounts become whole, so that a load may be just its limit."""
    kinds = list(instance.vehicle_kinds)
    binding: list[tuple[Load, Floats]] = []
    for load in instance.loads:
        own = Load(load.is_volume, load.dropped[nodes], load.collected[nodes])
        limits, total = np.array([load.limit_of(kind) for kind in kinds]), _total(own)
        if total > limits.min():
            binding.append((own, np.minimum(limits, total)))
    scales = [10.0 ** math.floor(math.log10(_MOST / max(most.max(), 1e-30))) for _, most in binding]
    if len(binding) > 1:
        # One penalty serves them all, so their totals are made about equal.
        totals = [_total(load) for load, _ in binding]
        common = min(scale * total for scale, total in zip(scales, totals, strict=True))
        scales = [_rounded(common / total) for total in totals]
    columns = [_scaled(*pair, scale) for pair, scale in zip(binding, scales, strict=True)]
    columns = columns or [(np.zeros(len(nodes)), np.zeros(len(nodes)), np.zeros(len(kinds)))]
    return WholeLoads(
        *(np.stack(part, axis=1).astype(np.int32) for part in zip(*columns, strict=True))
    )


def _scaled(load: Load, limits: Floats, scale: float) -> tuple[Floats, Floats, Floats]:
    dropped, collected = (
        np.ceil(np.minimum(amounts * scale, 2 * _MOST) - NOISE)
        for amounts in (load.dropped, load.collected)
    )
    # A vehicle that has room for everything keeps it, however the parcels are rounded.
    roomy = min(dropped.sum() + collected.sum(), 2 * _MOST)
    limits = np.where(limits < _total(load), np.floor(limits * scale + NOISE), roomy)
    return dropped, collected, limits


def _total(load: Load) -> float:
    return float(load.dropped.sum() + load.collected.sum())


def _rounded(scale: float) -> float:
    """Round down to one significant digit."""
    power = 10.0 ** math.floor(math.log10(scale) + 1e-9)
    return power * math.floor(scale / power + 1e-9)
