"""gpu-brkga exact."""

from pathlib import Path
from typing import Annotated

import typer

from gpu_brkga.api.routing import exact
from gpu_brkga.cli import flags
from gpu_brkga.cli.flags import InstancePath, Keywords, Outputs, with_flags
from gpu_brkga.cli.plans import open_instance, print_plan, require_apart, write_all
from gpu_brkga.report.subject import Subject


@with_flags(instance=flags.INSTANCE)
def command(
    path: InstancePath,
    output: Outputs = None,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="dp, or milp: the paper's model.")
    ] = "dp",
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds, for milp.")
    ] = None,
    initial: Annotated[
        Path | None, typer.Option(metavar="PLAN.json", help="A starting plan, for milp.")
    ] = None,
    write_model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the milp as .lp or .mps.")
    ] = None,
    *,
    instance: Keywords,
) -> None:
    """Find an optimal plan for a small instance."""
    require_apart([write_model], [path])
    problem = open_instance(path, instance, output)
    result = exact(
        problem, method=method, time_limit=time_limit, initial=initial, write_model=write_model
    )
    subject, run = Subject(problem, result.plan, result.run), result.run
    verdict = "proved optimal" if run["optimal"] else "optimality not proved"
    print_plan(
        subject,
        {
            "Lower bound": subject.duration(run["bound"]),
            "Method": f"{method} in {run['seconds']:.2f} s: {verdict}",
        },
    )
    write_all(output, problem, result.plan, run)
