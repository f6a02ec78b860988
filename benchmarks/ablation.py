"""What each part of the search gives: the mean gap without it, in the same time.

With --wide, what a GPU's hundreds of chromosomes give in a few generations instead.
"""

from dataclasses import replace
from statistics import fmean, stdev
from typing import Any

from benchmarks.harness import Entry, entries, parser_for, print_heading, print_row
from gpu_brkga.backends.recipe import Recipe
from gpu_brkga.engine.stopping import Stopping
from gpu_brkga.solver.settings import Settings
from gpu_brkga.solver.solve import Request, solve_request

# Changes to the settings, and to the recipe.
Variant = tuple[dict[str, Any], dict[str, Any]]

PARTS: dict[str, Variant] = {
    "The default": ({}, {}),
    "Greedy decoder, not the split": ({"decoder": "greedy"}, {}),
    "No improvement step": ({"improve": False}, {}),
    "No crossover": ({}, {"donors": 0}),
    "No mutants": ({}, {"patience": 1e9}),
}
WIDE: dict[str, Variant] = {
    "8, half elite": ({"population": 8}, {}),
    "256, half elite": ({"population": 256, "elite": 0.5}, {}),
    "256, a 32nd elite": ({"population": 256, "elite": 1 / 32}, {}),
    "256, a 32nd elite, no crossover": ({"population": 256, "elite": 1 / 32}, {"donors": 0}),
}


def gap(entry: Entry, variant: Variant, settings: Settings, stopping: Stopping) -> float:
    request = Request(replace(settings, **variant[0]), stopping, recipe=Recipe(**variant[1]))
    return entry.gap(solve_request(entry.read(), request).plan.makespan)


def with_error(gaps: list[float]) -> str:
    return f"{fmean(gaps):+.2f} ± {stdev(gaps) / len(gaps) ** 0.5:.2f}"


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--wide", action="store_true")
    parser.add_argument("--count", type=int, default=4, help="instances from each set")
    options = parser.parse_args()
    if options.wide:
        chosen = entries(options.instances, "agatz-250")[: options.count]
        print_heading("Population", "Gap %, 250 nodes, 12 generations")
        for name, variant in WIDE.items():
            print_row(
                [
                    name,
                    with_error(
                        [
                            gap(
                                entry,
                                variant,
                                Settings(seed=1, effort=300),
                                Stopping(generations=12),
                            )
                            for entry in chosen
                        ]
                    ),
                ]
            )
    else:
        sets = [
            entries(options.instances, name)[: options.count] for name in ("agatz-100", "agatz-250")
        ]
        print_heading("Search", "Gap %, 100 nodes, 2 s", "Gap %, 250 nodes, 5 s")
        for name, variant in PARTS.items():
            gaps = [
                [gap(entry, variant, Settings(seed=1), Stopping(entry.seconds)) for entry in chosen]
                for chosen in sets
            ]
            print_row([name, *map(with_error, gaps)])
