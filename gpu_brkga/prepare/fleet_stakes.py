"""Prizes, fixed costs and priorities, in sizes that the kernels' integers can hold side by side.

People write 10^12 for "must be served". Beside that, all other figures would round to nothing.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.stops import PRIORITY, PRIZE
from gpu_brkga.model.problem.travel import Floats
from gpu_brkga.prepare.fleet_loads import NOISE
from gpu_brkga.prepare.ticks import longest_leg

_MOST_PRIORITY = 1 << 24
# Money is narrowed once it is this many times all travel, and priorities this many times the least.
_WIDEST_MONEY, _WIDEST_PRIORITIES = 1000, 1_000_000
# An amount that is this many times all lesser ones together outweighs them.
_DOMINANCE = 4


class Money(NamedTuple):
    prizes: Floats  # by node
    fixed_costs: Floats  # by kind of vehicle


def money_of(instance: InstanceData) -> Money:
    given = _given_money(instance)
    amounts, travel = np.concatenate(given), _dearest_travel(instance)
    if amounts.sum() <= _WIDEST_MONEY * travel:
        return given
    return Money(*np.split(_narrowed(amounts, travel), [len(given.prizes)]))


def whole_priorities(instance: InstanceData, nodes: NDArray[np.intp]) -> NDArray[np.int64]:
    """Return the least whole numbers in the ratio of the priorities that count, or near it.

    A priority of 0 becomes 1, and the others so great that each outweighs all of those.
    """
    priorities = _priorities(instance)[nodes]
    zeros, whole = priorities == 0, np.zeros(len(nodes), np.int64)
    priorities = np.nan_to_num(priorities)
    if not priorities.any():
        return whole + zeros
    if _are_too_wide(priorities):
        priorities = _narrowed(priorities, priorities[priorities > 0].min())
    scale = 10.0 ** math.floor(math.log10(_MOST_PRIORITY / priorities.sum()))
    whole = np.maximum(np.ceil(priorities * scale - NOISE).astype(np.int64), priorities > 0)
    whole //= np.gcd.reduce(whole)
    return whole * max(1, min(zeros.sum() + 1, _MOST_PRIORITY // whole.sum())) + zeros


def are_as_given(instance: InstanceData) -> bool:
    """Whether no amount is narrowed and no priority is 0. Only then do the costs in a checkpoint
    of version 3 still hold."""
    priorities = _priorities(instance)
    same_money = map(np.array_equal, money_of(instance), _given_money(instance))
    return all(same_money) and not ((priorities == 0).any() or _are_too_wide(priorities))


def _given_money(instance: InstanceData) -> Money:
    by_cost = instance.objective == "cost"
    return Money(
        np.where(instance.has_prize, instance.amounts(PRIZE), 0.0),
        np.array([kind.fixed_cost if by_cost else 0.0 for kind in instance.vehicle_kinds]),
    )


def _dearest_travel(instance: InstanceData) -> float:
    """Return a bound on what any plan's driving and flying cost."""
    if instance.objective != "cost":
        return math.inf
    rate = max(instance.drone_spec.cost, *(kind.cost for kind in instance.vehicle_kinds))
    longest = max(longest_leg(times) for times in (instance.truck, instance.drone) if times)
    return 2 * len(instance.labels) * longest * rate or math.inf


def _priorities(instance: InstanceData) -> Floats:
    """Return each node's priority, or NaN if that does not count."""
    return np.where(instance.optional & ~instance.has_prize, instance.amounts(PRIORITY), np.nan)


def _are_too_wide(priorities: Floats) -> bool:
    positive = priorities[priorities > 0]
    return bool(positive.sum() > _WIDEST_PRIORITIES * positive.min(initial=math.inf))


def _narrowed(amounts: Floats, rest: float) -> Floats:
    """Shrink every amount that outweighs `rest` and all lesser amounts until it just does so. The
    greater ones shrink with it, which keeps their ratios."""
    sizes, places, counts = np.unique(amounts, return_inverse=True, return_counts=True)
    factor, lesser = 1.0, rest
    for at, (size, count) in enumerate(zip(sizes.tolist(), counts.tolist(), strict=True)):
        if size * factor > _DOMINANCE * lesser:
            factor = _DOMINANCE * lesser / size
        sizes[at] = size * factor
        lesser += count * size * factor
    return sizes[places]
