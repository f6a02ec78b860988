"""The sweep of Gillett and Miller (1974): each route serves a wedge round the depot.

Savings leave the way to the depot unused. Where routes are long, a wedge's route serves customers
all along it, and no annealing would turn the one shape into the other.
"""

import numpy as np

from gpu_brkga.model.problem.travel import Floats
from gpu_brkga.prepare.ticks import Ints


def sweep_routes(points: Floats, amounts: Ints, capacity: int) -> list[list[int]]:
    """Return routes within a capacity. Node 0 is the depot."""
    x, y = (points - points[0]).T
    radii = x * x + y * y
    # This grows with the angle, and needs no library function that would round otherwise elsewhere.
    share = x / np.maximum(abs(x) + abs(y), 1e-300)
    angles = np.where(y > 0, 1 - share, 3 + share)
    order = 1 + np.argsort(angles[1:], kind="stable")
    order = np.roll(order, -int(np.diff(angles[order], prepend=angles[order[-1]] - 4).argmax()))
    wedges = _cut(order, amounts, capacity)
    # The route that is not full costs least beside the depot. It gets a little more, since the
    # wedges are cut anew.
    rest = min(amounts[wedges[-1]].sum() + amounts.mean() * len(wedges) ** 0.5, capacity)
    nearest = order[radii[order].argsort(kind="stable")]
    inner = np.isin(order, nearest[amounts[nearest].cumsum() <= rest])
    routes = [order[inner].tolist()]
    for wedge in _cut(order[~inner], amounts, capacity):
        out, back = (half[radii[half].argsort(kind="stable")] for half in np.array_split(wedge, 2))
        routes.append(np.append(out, back[::-1]).tolist())
    return routes[: len(wedges)]


def _cut(order: np.ndarray, amounts: Ints, capacity: int) -> list[np.ndarray]:
    loads, cuts = np.append(0, amounts[order].cumsum()), [0]
    while cuts[-1] < len(order):
        full = int(np.searchsorted(loads, loads[cuts[-1]] + capacity, "right")) - 1
        cuts.append(max(cuts[-1] + 1, full))
    return np.split(order, cuts[1:-1])
