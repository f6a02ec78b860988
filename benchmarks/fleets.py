"""What each rule and part of the fleet search gives, on generated fleets of many shapes.

With --large, the cost, the time and the memory of 100,000 stops with drones instead.
With --million, those of a million stops with trucks alone.
"""

import argparse
import math
import resource
from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

from scipy.stats import wilcoxon

import gpu_brkga as gb
from benchmarks.ablation import mean_and_error
from benchmarks.fleet_shapes import SHAPES, Shape, generated
from benchmarks.harness import gap, print_heading, print_row
from gpu_brkga.engine.stopping import Stopping
from gpu_brkga.model.solution.replay import objective_of
from gpu_brkga.search.fleet.algorithm import FleetAlgorithm
from gpu_brkga.search.fleet.encoding import FleetEncoding
from gpu_brkga.search.fleet.parameters import RULES, Parameters
from gpu_brkga.search.fleet.starts import rough_plans
from gpu_brkga.search.settings import Settings
from gpu_brkga.solver.request import Request
from gpu_brkga.solver.solving import solve_request


class Column(NamedTuple):
    """The work is fixed, so that a variant and the default differ in nothing else."""

    customers: int
    instances: int  # of each shape
    generations: int
    settings: dict[str, Any]


# A decomposed plan has four siblings here, as it would on a GPU or on more cores.
_SIBLINGS = {"population": 5, "elite": 0.1}
COLUMNS = {
    "200 stops": Column(200, 4, 170, {"population": 8, "elite": 0.5, "effort": 400}),
    "1,000 stops": Column(1000, 12, 1, {**_SIBLINGS, "subproblems": 10, "effort": 50}),
    "5,000 stops": Column(5000, 2, 1, {**_SIBLINGS, "subproblems": 23, "effort": 25}),
}


def prepared(instance: gb.Instance, parameters: Parameters | None = None) -> FleetAlgorithm:
    return FleetAlgorithm.prepared(FleetEncoding.of(instance), lambda: None, None, parameters)


def without(rule: str) -> Callable[[FleetAlgorithm], Parameters | None]:
    def parameters_for(usual: FleetAlgorithm) -> Parameters | None:
        others = {name: other for name, other in RULES.items() if name != rule}
        applies, _ = RULES[rule]
        return Parameters.fitted(usual.problem, others) if applies(usual.problem) else None

    return parameters_for


VARIANTS = {
    "No crossover": lambda usual: usual.parameters.changed(crossover_rate=0.0),
    **{f"Without the rule for {rule}": without(rule) for rule in RULES},
}


def objective(instance: gb.Instance, column: Column, parameters: Parameters) -> float:
    settings, stopping = Settings(seed=1, **column.settings), Stopping(None, column.generations)
    try:
        result = solve_request(instance, Request(settings, stopping, parameters=parameters))
    except gb.NoPlanError:
        return math.nan
    return objective_of(instance, result.plan)


def summary(losses: list[float]) -> str:
    """Return the mean loss, its standard error, and the p of Wilcoxon's signed-rank test."""
    known = [loss for loss in losses if not math.isnan(loss)]
    if len(known) < 2 or not any(known):
        return ""
    failed = f"; {len(losses) - len(known)} with no plan" if len(known) < len(losses) else ""
    return f"{mean_and_error(known)} (p = {wilcoxon(known).pvalue:.1g}{failed})"


def ablation(only: str, titles: list[str]) -> None:
    variants = {name: variant for name, variant in VARIANTS.items() if only in name}
    losses = {name: {title: [] for title in titles} for name in variants}
    for title, shape in product(titles, SHAPES.values()):
        column = COLUMNS[title]
        for seed in range(column.instances):
            usual = prepared(instance := generated(shape, column.customers, seed))
            changed = {name: one for name, variant in variants.items() if (one := variant(usual))}
            best = objective(instance, column, usual.parameters) if changed else None
            for name, parameters in changed.items():
                losses[name][title].append(gap(objective(instance, column, parameters), best))
    print_heading("Lost, %", *titles)
    for name, columns in losses.items():
        if any(columns.values()):
            print_row([name, *map(summary, columns.values())])


def large(customers: int, drones: int, seconds: float) -> None:
    instance = generated(Shape(100, spare=0.05, drones=drones), customers, 1)
    result = gb.solve(instance, time_limit=seconds, seed=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    plain = prepared(instance)
    keys, *_ = rough_plans(plain.encoding, plain.problem, plain.near.near, lambda: None, shape=1.0)
    savings = plain.encoding.plan_of(keys, "")
    print_heading("Seconds", "Peak MB", "Trucks", "Cost against Clarke and Wright's, %")
    saved = f"{gap(result.plan.cost, savings.cost):.1f}"
    print_row([result.run["seconds"], round(peak), len(result.plan.routes), saved])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true")
    parser.add_argument("--million", action="store_true")
    parser.add_argument("--column", action="append", choices=COLUMNS, help="the default is all")
    parser.add_argument("--only", default="", help="the rows whose names contain this")
    options = parser.parse_args()
    if options.large:
        large(100_000, drones=1, seconds=120)
    elif options.million:
        large(1_000_000, drones=0, seconds=180)
    else:
        ablation(options.only, options.column or [*COLUMNS])
