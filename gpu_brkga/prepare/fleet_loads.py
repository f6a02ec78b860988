"""Loads in the kernels' integer units."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.stops import Load
from gpu_brkga.model.problem.travel import Floats

# No capacity is greater. A parcel that is far too great counts as twice this.
_MOST = 1 << 28
# A value this close to a whole number is that number, but for float64's rounding.
NOISE = 1e-5


class WholeLoad(NamedTuple):
    """One load by node, and its limit by vehicle type. All are zero if no limit can bind."""

    dropped: Floats
    collected: Floats
    limits: Floats


def whole_loads(instance: InstanceData, nodes: NDArray[np.intp]) -> tuple[WholeLoad, WholeLoad]:
    """Return the weight and the volume. Decimal amounts become whole, so that a load may be just
    its limit."""
    kinds = list(instance.vehicle_kinds)
    binding: dict[bool, tuple[Load, Floats]] = {}
    for load in instance.loads:
        own = Load(load.is_volume, load.dropped[nodes], load.collected[nodes])
        limits, total = np.array([load.limit_of(kind) for kind in kinds]), _total(own)
        if total > limits.min():
            binding[load.is_volume] = own, np.minimum(limits, total)
    scales = {
        which: 10.0 ** math.floor(math.log10(_MOST / max(limits.max(), 1e-30)))
        for which, (_, limits) in binding.items()
    }
    if len(binding) == 2:
        # One penalty serves both, so their totals are made about equal.
        common = min(scales[which] * _total(load) for which, (load, _) in binding.items())
        scales = {which: _rounded(common / _total(load)) for which, (load, _) in binding.items()}

    def whole(which: bool) -> WholeLoad:
        if which not in binding:
            return WholeLoad(np.zeros(len(nodes)), np.zeros(len(nodes)), np.zeros(len(kinds)))
        (load, limits), scale = binding[which], scales[which]
        dropped, collected = (
            np.ceil(np.minimum(amounts * scale, 2 * _MOST) - NOISE)
            for amounts in (load.dropped, load.collected)
        )
        # A vehicle that has room for everything keeps it, however the parcels are rounded.
        roomy = min(dropped.sum() + collected.sum(), 2 * _MOST)
        limits = np.where(limits < _total(load), np.floor(limits * scale + NOISE), roomy)
        return WholeLoad(dropped, collected, limits)

    return whole(False), whole(True)


def _total(load: Load) -> float:
    return float(load.dropped.sum() + load.collected.sum())


def _rounded(scale: float) -> float:
    """Round down to one significant digit."""
    power = 10.0 ** math.floor(math.log10(scale) + 1e-9)
    return power * math.floor(scale / power + 1e-9)
