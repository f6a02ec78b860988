"""A decoder that is not routing: order jobs on one machine for the least weighted completion time.

Smith's rule gives the optimum, so the result can be checked. The decoder uses only what NumPy's
and CuPy's arrays share, so it runs on every back end, and on a GPU nothing passes through the host.
"""

from typing import Any

import numpy as np

import gpu_brkga as gb

DURATIONS = np.array([7, 3, 9, 4, 12, 6, 2, 8, 5, 11, 1, 10])
WEIGHTS = np.array([4, 9, 2, 7, 5, 1, 8, 11, 3, 12, 6, 10])


class WeightedCompletion:
    """Costs a whole population: each row of `orders` is one sequence of the jobs."""

    def __init__(self) -> None:
        self.durations: Any = DURATIONS
        self.weights: Any = WEIGHTS

    def __call__(self, orders: Any) -> Any:
        if type(orders) is not type(self.durations):
            import cupy

            self.durations, self.weights = cupy.asarray(DURATIONS), cupy.asarray(WEIGHTS)
        return (self.durations[orders].cumsum(axis=1) * self.weights[orders]).sum(axis=1)


def optimum() -> float:
    """Smith (1956): the jobs by rising duration over weight."""
    return float(WeightedCompletion()(np.argsort(DURATIONS / WEIGHTS)[None])[0])


def search(backend: str = "auto") -> gb.Minimum:
    return gb.minimize(
        WeightedCompletion(),
        len(DURATIONS),
        orders=True,
        population=200,
        generations=300,
        target=optimum(),
        seed=1,
        backend=backend,
    )


if __name__ == "__main__":
    found = search()
    print(f"order {found.order.tolist()} costs {found.cost:g}; the optimum is {optimum():g}")
