"""gpu-brkga solve."""

from dataclasses import replace

import typer

from gpu_brkga.api.routing import request_from
from gpu_brkga.cli import flags
from gpu_brkga.cli.console import notice, progress_bar
from gpu_brkga.cli.flags import Figure, InstancePath, Keywords, Outputs, with_flags
from gpu_brkga.cli.plans import open_instance, print_plan, require_apart, write_all
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.errors import BackendError, Interrupted
from gpu_brkga.report.subject import Subject
from gpu_brkga.solver.settings import with_default_limits
from gpu_brkga.solver.solve import Request, solve_request
from gpu_brkga.solver.truck_alone import TIME_SHARE, truck_alone, truck_can_serve_all


@with_flags(
    stopping=flags.STOPPING,
    search=flags.SEARCH,
    hardware=flags.HARDWARE,
    run=flags.RUN,
    instance=flags.INSTANCE,
)
def command(
    path: InstancePath,
    output: Outputs = None,
    figure: Figure = "all",
    *,
    stopping: Keywords,
    search: Keywords,
    hardware: Keywords,
    run: Keywords,
    instance: Keywords,
) -> None:
    """Search for the plan with the least makespan."""
    request = request_from({**stopping, **search, **hardware, **run, "notify": notice})
    require_apart(output or [], [run.get("checkpoint"), run.get("resume")])
    require_apart(
        [run.get("checkpoint")],
        [path, run.get("initial"), instance.get("truck_times"), instance.get("drone_times")],
    )
    problem = open_instance(path, instance, output, figure)
    clock = Clock(share=1 - TIME_SHARE if problem.drone else 1)
    # A signal that comes while the files are being written must not cost them.
    with clock.catching_signals():
        try:
            with progress_bar(
                with_default_limits(request.stopping, request.settings.preset, problem.customers)
            ) as callback:
                result = solve_request(problem, replace(request, callback=callback), clock)
        except Interrupted as interruption:
            result = interruption.result
        subject = Subject(problem, result.plan, result.record())
        facts = {}
        try:
            write_all(output, problem, result.plan, subject.run, figure)
            if problem.drone and not clock.interrupted:
                facts["Truck alone"] = _comparison(subject, request, clock)
        finally:
            print_plan(subject, {**facts, **_about(result.run)})
    if clock.interrupted:
        saved = f"; continue with --resume {run['checkpoint']}" if result.run.get("saved") else ""
        notice(f"Interrupted: this is the best plan so far{saved}")
        raise typer.Exit(130)
    if result.run.get("saved") is False:
        raise typer.Exit(2)


def _comparison(subject: Subject, request: Request, clock: Clock) -> str:
    if not truck_can_serve_all(subject.instance):
        return "cannot serve every stop, so there is no saving to tell"
    # The back end that ran, so that a fallback is not tried and told again.
    backend = "auto" if request.scheduler else subject.run["backend"]
    choice = replace(
        request.choice, backend=backend, device=request.choice.device if backend == "cuda" else None
    )
    try:
        alone = truck_alone(
            subject.instance, choice, subject.run["limits"].get("time_limit"), clock
        )
    except (BackendError, KeyboardInterrupt):
        alone = None
    if alone is None:
        return "no tour found in the time, so there is no saving to tell"
    saving = 1 - subject.plan.makespan / alone if alone else 0
    return f"{subject.duration(alone)}, so the saving is {saving:z.1%}"


def _about(run: Keywords) -> dict[str, str]:
    islands = f", {run['islands']} islands on {run['workers']} workers" if "workers" in run else ""
    return {
        "Back end": f"{run['backend']} ({run['hardware']}){islands}"
        if "hardware" in run
        else "none: the time ran out during set-up",
        "Search": (
            f"{run['generations']} generations in {run['seconds']:.2f} s, seed {run['seed']}, "
            f"stopped by {run['stopped_by']}"
        ),
    }
