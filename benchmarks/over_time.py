"""Quality against the time limit on Ponza's 200-customer instances, as a table and a plot."""

from pathlib import Path
from statistics import fmean

from matplotlib.figure import Figure

import gpu_brkga as gb
from benchmarks.harness import gap, parser_for, print_heading, print_row, published

LIMITS = (0.1, 0.3, 1, 3, 10, 60)

if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("plot", type=Path)
    options = parser.parse_args()
    known = {name: value for name, value in published("ponza", "HTGVNS").items() if "_200." in name}
    instances = [gb.read(options.folder / f"{name}.dat") for name in known]
    print_heading("Seconds", *known, "Mean gap %")
    gaps = []
    for limit in LIMITS:
        plans = [gb.solve(instance, time_limit=limit, seed=1).plan for instance in instances]
        gaps.append(
            [gap(plan.makespan, value) for plan, value in zip(plans, known.values(), strict=True)]
        )
        print_row([limit, *(f"{value:+.2f}" for value in (*gaps[-1], fmean(gaps[-1])))])
    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.plot(LIMITS, gaps, color="silver", lw=1)[0].set_label("each instance")
    axes.plot(LIMITS, [fmean(row) for row in gaps], "o-", label="mean")
    axes.axhline(0, color="black", lw=0.8, ls=":", label="HTGVNS, as published")
    axes.set(xscale="log", xlabel="time limit (s), two cores", ylabel="gap (%)")
    axes.set_xticks(LIMITS, [f"{limit:g}" for limit in LIMITS])
    axes.legend(frameon=False)
    figure.savefig(options.plot, dpi=110)
