"""CVRP files: the fleet search beside PyVRP, for the same time on two cores.

PyVRP uses one core, so it runs twice at once with two seeds, and the better run counts.
"""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

import pyvrp
from pyvrp.stop import MaxRuntime

import gpu_brkga as gb
from benchmarks.harness import gap, parser_for, print_heading, print_row, published

CORES, CUSTOMERS_A_SECOND = 2, 50


def theirs(path: Path, seconds: float, seed: int) -> float:
    result = pyvrp.solve(pyvrp.read(path, "round"), MaxRuntime(seconds), seed, display=False)
    return result.cost()


if __name__ == "__main__":
    folder, gaps = parser_for(__doc__).parse_args().folder, []
    print_heading("Instance", "Seconds", "Our gap, %", "PyVRP's, %")
    with ProcessPoolExecutor(CORES) as pool:
        for name, best in published("cvrp", "reference").items():
            instance = gb.read(path := folder / f"{name}.vrp")
            seconds = max(2, instance.customers // CUSTOMERS_A_SECOND)
            other = min(pool.map(theirs, [path] * CORES, [seconds] * CORES, range(1, CORES + 1)))
            ours = gb.solve(instance, time_limit=seconds, seed=1, backend="cpu", threads=CORES)
            gaps.append((gap(ours.plan.cost, best), gap(other, best)))
            print_row([name, seconds, *(f"{value:.2f}" for value in gaps[-1])])
    print_row(["Mean", "", *(f"{fmean(column):.2f}" for column in zip(*gaps, strict=True))])
