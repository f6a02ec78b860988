"""gpu-brkga solve."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from gpu_brkga.api.routing import request_from, with_stored_files
from gpu_brkga.cli import flags
from gpu_brkga.cli.console import progress_bar
from gpu_brkga.cli.flags import Keywords
from gpu_brkga.cli.plans import (
    deliver,
    inputs_of,
    open_instance,
    require_apart,
    with_flags,
)
from gpu_brkga.cli.streams import abandon, notice
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.errors import BackendError, Interrupted
from gpu_brkga.model.solution.replay import rank_of
from gpu_brkga.report.subject import Subject
from gpu_brkga.report.summary import saving_text, unserved_warnings
from gpu_brkga.search.presets import with_default_limits
from gpu_brkga.solver.request import Request
from gpu_brkga.solver.result import SearchResult
from gpu_brkga.solver.solving import solve_request
from gpu_brkga.solver.truck_alone import seconds_for, truck_alone, truck_can_serve_all


def configure(parser: ArgumentParser) -> None:
    flags.add_groups(
        parser,
        output=flags.OUTPUT,
        stopping=flags.STOPPING,
        search=flags.SEARCH,
        hardware=flags.HARDWARE,
        run=flags.RUN,
    )
    flags.add_instance(parser)


def run(options: Namespace) -> int:
    request = request_from({**vars(options), "notify": notice})
    require_apart(options.output, [options.checkpoint, options.resume])
    require_apart([options.checkpoint], [options.initial, *inputs_of(options)])
    instance, request = with_stored_files(open_instance(options), request)
    limits = with_default_limits(request.stopping, request.settings.preset, instance.customers)
    comparing = seconds_for(instance, limits.time_limit)
    clock = Clock(kept=comparing or 0)
    failure, on_terminal = None, sys.stdout.isatty()
    # A signal that comes while the files are being written must not cost them.
    with clock.catching_signals():
        try:
            with progress_bar(limits) as callback:
                result = solve_request(instance, replace(request, callback=callback), clock)
        except Interrupted as interruption:
            result = interruption.result
        except BackendError as error:
            if error.result is None:
                raise
            result, failure = error.result, error
        subject = Subject(instance, result.plan, with_flags(result.record(), options))
        for warning in unserved_warnings(subject):
            notice(warning)
        facts = {}
        try:
            if instance.drone and not (clock.interrupted or failure):
                title = "Trucks alone" if subject.has_fleet else "Truck alone"
                facts[title] = _comparison(subject, request, comparing, clock)
        finally:
            if on_terminal and not sys.stdout.isatty():
                abandon(sys.stdout)  # the terminal has closed
            deliver(options, subject, {**facts, **_about(result.run)})
    if failure:
        raise BackendError(f"{failure}. The plan is the best until then")
    if clock.interrupted:
        saved = f"; continue with --resume {options.checkpoint}" if result.run.get("saved") else ""
        notice(f"Interrupted: this is the best plan so far{saved}")
        return 130
    return 2 if result.run.get("saved") is False else 0


def _comparison(subject: Subject, request: Request, seconds: float | None, clock: Clock) -> str:
    """Solve for the trucks alone, record that in the run, and return the saving as text."""
    if not truck_can_serve_all(subject.instance):
        return "cannot serve every stop, so there is no saving to tell"
    if not subject.sorties:
        return "the same, since no drone flies: the drones save nothing"
    # The back end that ran, so that a fallback is not tried and told again.
    choice = request.choice.naming("auto" if request.scheduler else subject.run["backend"])
    try:
        alone = truck_alone(
            subject.instance, SearchResult(subject.plan, subject.run), choice, seconds, clock
        )
    except (BackendError, KeyboardInterrupt):
        alone = None
    if alone is None:
        return "no plan found in the time, so there is no saving to tell"
    theirs, own = alone.rank, rank_of(subject.instance, subject.plan)
    if theirs.shortfall != own.shortfall:
        left = f"stops whose priorities add up to {theirs.shortfall:g}"
        return f"leave out {left}, against {own.shortfall:g}"
    if theirs.unserved_at_zero != own.unserved_at_zero:
        left = f"{theirs.unserved_at_zero:,} stops of priority 0"
        return f"leave out {left}, against {own.unserved_at_zero:,}"
    subject.run.update(trucks_alone=theirs.objective, trucks_alone_margin=alone.margin)
    return saving_text(subject)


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
