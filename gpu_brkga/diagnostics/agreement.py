"""Short seeded solves, on which the back ends must give identical plans."""

from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from gpu_brkga.api.custom import minimize
from gpu_brkga.api.instance import Instance
from gpu_brkga.api.keywords import InstanceOptions
from gpu_brkga.api.values import VehicleType
from gpu_brkga.devices.cpu.compiler import MissingCompiler
from gpu_brkga.devices.selection import Choice
from gpu_brkga.diagnostics.tours import tour_length
from gpu_brkga.engine.stopping import Stopping
from gpu_brkga.errors import BackendError, InputError
from gpu_brkga.model.problem.random_stops import random_stops
from gpu_brkga.model.solution.plan import Plan
from gpu_brkga.search.fleet import parameters as fleet
from gpu_brkga.search.memetic.parameters import Parameters
from gpu_brkga.search.settings import Settings
from gpu_brkga.solver.request import Request
from gpu_brkga.solver.solving import solve_request

# Little work, and subpaths so short that a small instance is cut up as a large one is.
_BRIEF = Parameters(
    tour_steps=3,
    tour_steps_with_drone=2,
    child_steps=200,
    first_donors=3,
    region_moves=15,
    polish_moves=8,
    longest_subpath=300,
    longest_tour_subpath=400,
)
BRIEF_FLEET = fleet.Parameters(
    steps=3, child_rounds=20, most_whole=60, longest_segment=24, least_subproblem=30, tour_share=0
)


@dataclass(frozen=True)
class Case:
    name: str
    instance: Instance
    settings: Settings
    parameters: object = _BRIEF

    def applies_to(self, backend: str) -> bool:
        """Whether the back end should give the kernels' plan. NumPy's local search differs."""
        return backend != "numpy" or self.settings.preset == "paper"

    def plan_on(self, choice: Choice) -> Plan:
        request = Request(
            self.settings, Stopping(generations=3), choice, parameters=self.parameters
        )
        return solve_request(self.instance, request).plan


def cases() -> list[Case]:
    """List small runs that together dispatch every routing kernel, with both kinds of times."""

    def instance(customers: int, **options: Unpack[InstanceOptions]) -> Instance:
        points, access = random_stops("ponza", customers, seed=customers, side=100)
        access[1] = "drone" if options.get("rules") == "agatz" else access[1]
        return Instance.from_coordinates(points, access=access).with_options(**options)

    paper = Settings("paper", seed=1, population=37)
    memetic = Settings("default", seed=1, population=5, effort=20)
    one_way = np.random.default_rng(0).uniform(1, 100, (41, 41))
    windows = [(None, None), *((4 * node, 400 + 4 * node) for node in range(30))]
    day: Any = {"windows": windows, "weights": np.arange(31) % 5, "capacity": 30}
    collections: Any = {"pickups": np.arange(31) % 3, "volumes": np.arange(31) % 4, "volume": 20}
    vans = [VehicleType(count=2, fixed_cost=9), VehicleType(start=1, capacity=12, drones=0)]
    station = VehicleType(kind="station", start=2, drones=2)
    return [
        Case(
            "paper, 40 customers", instance(40, rules="murray", launch_time=2, endurance=60), paper
        ),
        Case(
            "paper with the split, 20 customers",
            instance(20, rules="agatz"),
            replace(paper, decoder="split"),
        ),
        Case("paper, 700 customers", instance(700), replace(paper, population=5)),
        Case("default, 10 customers", instance(10, rules="agatz"), memetic),
        Case(
            "default, 40 customers, asymmetric",
            instance(40, truck_times=one_way, rules="murray", launch_time=1),
            memetic,
        ),
        Case("default, 60 customers, no drone", instance(60, no_drone=True), memetic),
        Case(
            "default, 650 customers",
            instance(650, rules="agatz", drone_speed=3),
            replace(memetic, population=2, effort=2),
        ),
        Case(
            "fleet, 30 customers, windows and loads",
            instance(30, trucks=3, drones=2, rules="murray-raj", endurance=90, **day),
            replace(memetic, effort=3, trials=3),
            BRIEF_FLEET,
        ),
        Case(
            "fleet, 90 customers, no drone",
            instance(90, trucks=4, no_drone=True),
            replace(memetic, population=3, effort=2, trials=4),
            replace(BRIEF_FLEET, shortenings=1, shortening_per_round=20.0),
        ),
        Case(
            "fleet, 620 customers",
            instance(620, trucks=4, rules="sacramento", objective="cost", shift=1500),
            replace(memetic, population=2, effort=1),
            BRIEF_FLEET,
        ),
        Case(
            "mixed fleet, 30 customers, a station and pickups",
            instance(30, vehicles=[*vans, station], allow_unserved=True, **day, **collections),
            replace(memetic, effort=3, trials=3),
            BRIEF_FLEET,
        ),
        Case(
            "mixed fleet, 70 customers, prizes",
            instance(70, vehicles=vans, no_drone=True, objective="cost", prizes=20, weights=1),
            replace(memetic, population=3, effort=2, trials=4),
            BRIEF_FLEET,
        ),
    ]


def verdict(case: Case, choices: list[Choice]) -> tuple[str, bool]:
    """Solve a case on these back ends. Return the outcome in words, and whether they agree."""
    try:
        plans = {
            choice.backend: case.plan_on(choice)
            for choice in choices
            if case.applies_to(choice.backend)
        }
    except BackendError as error:
        return f"FAILED: {error}", False
    return _in_words({name: (plan.makespan, plan) for name, plan in plans.items()})


def compiled_verdict(choices: list[Choice]) -> tuple[str, bool]:
    """Run a compiled decoder on these back ends. Return the outcome, and whether they agree."""
    results = {}
    for choice in choices:
        if choice.backend == "numpy":
            continue
        options: Any = {"seed": 1, "population": 6, "parents": 3, **vars(choice)}
        try:
            found = minimize(
                tour_length(12), 12, orders=True, improve=True, generations=3, **options
            )
        except MissingCompiler:
            continue
        except (BackendError, InputError) as error:
            return f"FAILED: {error}", False
        results[choice.backend] = found.cost, found.population.tolist()
    return _in_words(results, "the kernels and, on the CPU, a C++ compiler")


def _in_words(
    results: dict[str, tuple[float, Any]], needed: str = "the kernels"
) -> tuple[str, bool]:
    """Compare the back ends' results, each of which is an objective and a solution."""
    first = next(iter(results.values()), None)
    if first is None:
        return f"not run: it needs {needed}", True
    if any(result != first for result in results.values()):
        figures = (f"{name} {objective:.6f}" for name, (objective, _) in results.items())
        return f"DIFFERENT: {', '.join(figures)}", False
    outcome = ": identical" if len(results) > 1 else " alone"
    return f"{first[0]:.6f} on {' and '.join(results)}{outcome}", True
