"""Reads, checks and writes plans."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gpu_brkga.api.earlier import as_solved_for
from gpu_brkga.api.instance import Instance
from gpu_brkga.api.keywords import checked_keywords
from gpu_brkga.api.result import Result
from gpu_brkga.errors import IllegalPlanError
from gpu_brkga.formats.plan_file import read_plan_file
from gpu_brkga.formats.tables.source import File
from gpu_brkga.model.problem.origin import as_warning
from gpu_brkga.model.solution.plan import Plan
from gpu_brkga.model.solution.replay import timed, verified
from gpu_brkga.report.outputs import OutputOptions, write_output
from gpu_brkga.report.subject import Subject
from gpu_brkga.storage import PathLike


def read_plan(path: File) -> Plan:
    """Read a plan file. `check` says whether the plan is feasible.

    Parameters
    ----------
    path
        A JSON plan of any released format version, as a path or an open file.
    """
    return read_plan_file(path)[0]


def check(instance: Instance, plan: Plan | Result) -> float:
    """Replay a plan in float64, and return its makespan.

    Parameters
    ----------
    instance
        The instance with all the options of the run, such as a result's own `instance`.
    plan
        A plan, or a result.

    Raises
    ------
    IllegalPlanError
        Naming the rule, the truck and the stop, if the plan breaks a rule or states another
        makespan; or another cost, where that is the objective.
    """
    with _as_solved(instance, plan) as (instance, stated):
        return verified(instance, stated).makespan


@checked_keywords
def export(
    instance: Instance,
    plan: Plan | Result,
    path: PathLike,
    *,
    figure: str = "all",
    tiles: str | None = None,
    tiles_credit: str | None = None,
) -> None:
    """Write a plan in the format that the path's ending names.

    Parameters
    ----------
    instance
        The instance with all the options of the run, such as a result's own `instance`.
    plan
        A plan, or a result, whose run and convergence are then included.
    path
        Ends in ``.json``, ``.csv``, ``.xlsx``, ``.png``, ``.svg``, ``.html``, ``.geojson``,
        ``.gpx`` or, for a plan with no sorties, ``.sol``.
    figure
        For PNG and SVG: ``"route"``, ``"timeline"``, ``"convergence"`` or ``"all"``.
    tiles, tiles_credit
        For HTML: the map's background, as a provider's name, a URL with ``{z}/{x}/{y}`` or
        ``"none"``, and the credit to show for it.
    """
    with _as_solved(instance, plan) as (instance, stated):
        replayed = timed(instance, stated)
    if abs(replayed.makespan - stated.makespan) > 1e-6 * stated.makespan:
        warnings.warn(
            f"the plan states a makespan of {stated.makespan:.10g}, but takes "
            f"{replayed.makespan:.10g} on this instance: was it solved with other options?",
            stacklevel=3,
        )
    subject = Subject(instance, replayed, plan.record() if isinstance(plan, Result) else {})
    write_output(Path(path), subject, OutputOptions(figure, tiles, tiles_credit))


@contextmanager
def _as_solved(instance: Instance, given: Plan | Result) -> Iterator[tuple[Instance, Plan]]:
    """Yield the instance as it was read for a stored plan, and the plan. If that is infeasible, and
    its result has another instance, say so."""
    plan = given.plan if isinstance(given, Result) else given
    as_read, warning = as_solved_for(instance, plan.solved_for)
    if warning:
        warnings.warn(warning.removeprefix(as_warning("")), stacklevel=4)
    try:
        yield as_read, plan
    except IllegalPlanError as error:
        if isinstance(given, Result) and given.instance not in (None, instance):
            raise IllegalPlanError(f"{error} (it was solved for `result.instance`)") from None
        raise
