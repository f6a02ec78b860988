"""The TSPLIB set, by LKH (elkai, one run on one core) and by both presets, side by side."""

import time
from statistics import fmean

import elkai
import numpy as np

import gpu_brkga as gb
from benchmarks.harness import gap, parser_for, print_heading, print_row, published


def by_lkh(instance: gb.Instance) -> tuple[float, float]:
    nodes = np.arange(instance.customers + 1)
    lengths = elkai.DistanceMatrix(
        instance.truck.between(nodes[:, None], nodes).astype(int).tolist()
    )
    began = time.perf_counter()
    tour = lengths.solve_tsp(runs=1)
    return gb.check(instance, gb.Plan(tour, [])), time.perf_counter() - began


if __name__ == "__main__":
    print_heading("Instance", "LKH gap %", "s", "`default` gap %", "s", "`paper` gap %", "s")
    rows = []
    folder = parser_for(__doc__).parse_args().folder
    for name, optimum in published("tsplib", "optimum").items():
        instance = gb.read(folder / f"{name}.tsp")
        ours = [
            gb.solve(instance, seed=1, time_limit=3, target=optimum),
            gb.solve(instance, seed=1, preset="paper"),
        ]
        runs = [
            by_lkh(instance),
            *((result.plan.makespan, result.run["seconds"]) for result in ours),
        ]
        rows.append(
            [figure for length, seconds in runs for figure in (gap(length, optimum), seconds)]
        )
        print_row([instance.name, *(f"{figure:.3f}" for figure in rows[-1])])
    print_row(["Mean", *(f"{fmean(column):.3f}" for column in zip(*rows, strict=True))])
