"""Brute force, straight from the table of rules. It shares no logic with the solver."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, permutations

import numpy as np
from hypothesis import strategies as st

import gpu_brkga as gb


@dataclass(frozen=True)
class Case:
    truck: list
    drone: list
    access: list
    rules: str
    launch: float
    recovery: float
    endurance: float
    truck_service: list
    drone_service: list

    @property
    def customers(self):
        return list(range(1, len(self.truck)))

    def instance(self):
        return gb.Instance.from_matrices(
            self.truck,
            self.drone,
            access=self.access,
            rules=self.rules,
            launch_time=self.launch,
            recovery_time=self.recovery,
            endurance=self.endurance,
            truck_service=self.truck_service,
            drone_service=self.drone_service,
        )

    def drive(self, nodes):
        if any(self.access[node] == "drone" for node in nodes):
            return math.inf
        return sum(self.truck[a][b] + self.truck_service[b] for a, b in pairwise(nodes) if a != b)

    def sortie(self, path, customer, from_start):
        drive = self.drive(path)
        flight = (
            self.drone[path[0]][customer]
            + self.drone_service[customer]
            + self.drone[customer][path[-1]]
        )
        launch = 0 if self.rules == "murray" and from_start else self.launch
        duration = launch + max(drive, flight) + self.recovery
        battery = {"ponza": duration, "murray": max(drive, flight) + self.recovery, "agatz": flight}
        return (
            duration
            if self.access[customer] != "truck" and battery[self.rules] <= self.endurance
            else math.inf
        )

    def split(self, order):
        """The least makespan of all the plans that keep this order."""

        @cache
        def finish(stop, rest, at_start):
            if not rest:
                return 0
            options = [self.drive([stop, rest[0]]) + finish(rest[0], rest[1:], False)]
            if self.rules == "agatz" and len(rest) > 1:
                options.append(
                    self.sortie([stop], rest[0], at_start) + finish(stop, rest[1:], at_start)
                )
            for landing in range(1, len(rest)):
                for flown in range(landing):
                    path = [stop, *rest[:flown], *rest[flown + 1 : landing + 1]]
                    options.append(
                        self.sortie(path, rest[flown], at_start)
                        + finish(rest[landing], rest[landing + 1 :], False)
                    )
            return min(options)

        return finish(0, (*order, 0), True)

    def greedy(self, order):
        nodes, total = [0, *order, 0], 0
        while len(nodes) > 1:
            flown = (
                self.sortie(nodes[:3:2], nodes[1], nodes[0] == 0) if len(nodes) > 2 else math.inf
            )
            quicker = flown < self.drive(nodes[:3])
            total += flown if quicker else self.drive(nodes[:2])
            nodes = nodes[2 if quicker else 1 :]
        return total

    def optimum(self):
        return min(map(self.split, permutations(self.customers)))


def random_case(
    seed, customers, rules, kinds=("any", "any", "any", "truck", "drone"), missing_roads=0.0
):
    """Whole numbers, asymmetric, and with no triangle inequality."""
    random, size = np.random.default_rng(seed), customers + 1
    truck = random.integers(0, 40, (size, size)).astype(float)
    truck[random.random((size, size)) < missing_roads] = math.inf
    services = random.integers(0, 4, (2, size)) * random.integers(2) * (np.arange(size) > 0)
    return Case(
        truck.tolist(),
        random.integers(0, random.choice([8, 25, 50]), (size, size)).tolist(),
        ["truck", *map(str, random.choice(kinds, customers))],
        rules,
        *(int(time) for time in random.choice([0, 0, 2, 5], 2)),
        float(random.choice([25, 45, 70, math.inf])),
        *services.tolist(),
    )


def cases(rules, most_customers, **options):
    return st.builds(
        lambda seed, customers: random_case(seed, customers, rules, **options),
        st.integers(0, 10**6),
        st.integers(1, most_customers),
    )


RULES = ["ponza", "murray", "agatz"]
