"""Whether more freedom costs anything, and whether planted plans are found, at every size.

Each figure is the cost in % above that of a plan which is known to be open to the search.
"""

import argparse
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import gpu_brkga as gb
from benchmarks.harness import gap, print_heading, print_row

# The search starts to decompose a plan between the middle two.
SIZES = [50, 100, 200, 400, 420, 800, 2000]
Solve = Callable[[gb.Instance], gb.Plan]


class Day:
    """Customers about one unit of time apart, half of them in towns."""

    def __init__(self, customers: int, seed: int) -> None:
        self.random = random = np.random.default_rng([seed, customers])
        self.customers, self.side = customers, math.sqrt(customers)
        scattered = random.uniform(-self.side / 2, self.side / 2, (customers + 1, 2))
        towns = random.choice(scattered[: 2 + customers // 150], customers + 1)
        in_town = random.random((customers + 1, 1)) < 0.5
        self.points = np.where(in_town, random.normal(towns, 2), scattered)
        self.points[0] = (self.side / 4, 0)
        self.weights = np.append(0, random.integers(1, 10, customers))

    def instance(self, vehicles: list[dict[str, Any]], **options: Any) -> gb.Instance:
        return gb.Instance.from_coordinates(
            self.points,
            vehicles=[gb.VehicleType(**vehicle) for vehicle in vehicles],
            weights=self.weights,
            objective="cost",
            no_drone=True,
            **options,
        )


def planted(day: Day, solve: Solve, leeway: float) -> float:
    """Each wedge round the depot has a vehicle of its own size, and its route sets the windows.
    There is no spare vehicle."""
    offsets = (day.points - day.points[0]) @ (1, 1j)
    order = 1 + np.argsort(np.angle(offsets[1:]))
    cuts = np.cumsum(day.random.choice([8, 16, 40], day.customers))
    windows, needs = [(0, None)] * (day.customers + 1), [None] * (day.customers + 1)
    vehicles, cost = [], 0.0
    for wedge in np.split(order, cuts[cuts < day.customers]):
        out, back = (half[np.argsort(abs(offsets[half]))] for half in np.array_split(wedge, 2))
        route = np.concatenate([out, back[::-1]])
        arrivals = np.cumsum(abs(np.diff(offsets[[0, *route, 0]])))
        capacity, skill = 10 * math.ceil(day.weights[route].sum() / 10), f"skill{len(vehicles) % 3}"
        for stop, arrival in zip(route, arrivals, strict=False):
            windows[stop] = (max(0, arrival - leeway), arrival + leeway)
            needs[stop] = skill if day.random.random() < 0.1 else None
        vehicles.append({"capacity": capacity, "fixed_cost": capacity / 10, "skills": skill})
        cost += arrivals[-1] + capacity / 10
    try:
        return gap(solve(day.instance(vehicles, windows=windows, needs=needs)).cost, cost)
    except gb.NoPlanError:
        return math.inf


def another_type(capacity: int, price: float) -> Callable[[Day, Solve], float]:
    """Offer vehicles of another capacity beside the vans, at `price` times as much for their room.
    The plan should be as cheap as with the better of the two alone."""

    def loss(day: Day, solve: Solve) -> float:
        van = {"count": "any", "capacity": 100, "fixed_cost": 2 * day.side}
        other = van | {"capacity": capacity, "fixed_cost": price * capacity * day.side / 50}
        both, *alone = (solve(day.instance(one)).cost for one in ([van, other], [van], [other]))
        return gap(both, min(alone))

    return loss


def _few_vans(day: Day) -> list[dict[str, Any]]:
    count = 2 + day.customers // 500
    return [{"capacity": math.ceil(1.1 * day.weights.sum() / count)} for _ in range(count)]


def skills(day: Day, solve: Solve) -> float:
    """A fifth of the stops come to need a skill of the van that served them."""
    vans, needs = _few_vans(day), [None] * (day.customers + 1)
    free = solve(day.instance(vans))
    for number, route in enumerate(free.routes):
        vans[number]["skills"] = f"skill{number}"
        for stop in route.truck_route[1:-1]:
            needs[stop] = f"skill{number}" if day.random.random() < 0.2 else None
    return gap(solve(day.instance(vans, needs=needs)).cost, free.cost)


def unserved(day: Day, solve: Solve) -> float:
    """Stops may be left out, although all of them fit."""
    vans = [van | {"skills": f"skill{number}"} for number, van in enumerate(_few_vans(day))]
    needs = [
        None,
        *(
            f"skill{one}" if one < len(vans) else None
            for one in day.random.integers(40, size=day.customers)
        ),
    ]
    bound, free = (
        solve(day.instance(vans, needs=needs, allow_unserved=one)) for one in (False, True)
    )
    return math.inf if free.unserved else gap(free.cost, bound.cost)


KINDS = {
    "Planted, wide windows": partial(planted, leeway=6),
    "Planted, narrow windows": partial(planted, leeway=1),
    "Dear lorries too": another_type(1000, 1.6),
    "Cheap lorries too": another_type(400, 0.7),
    "Bikes too": another_type(25, 1.2),
    "Skills": skills,
    "Stops may be unserved": unserved,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--only", default="", help="the rows whose names contain this")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=5, help="for 1,000 stops")
    options = parser.parse_args()

    def solve(instance: gb.Instance) -> gb.Plan:
        seconds = options.seconds * instance.customers / 1000
        return gb.solve(instance, time_limit=seconds, seed=options.seed).plan

    print_heading("Stops", *map(str, options.sizes))
    for name, loss in KINDS.items():
        if options.only in name:
            losses = (loss(Day(size, options.seed), solve) for size in options.sizes)
            print_row([name, *(f"{one:+.2f}" for one in losses)])


if __name__ == "__main__":
    main()
