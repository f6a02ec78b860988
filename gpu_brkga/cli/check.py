"""gpu-brkga check."""

import math
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from gpu_brkga.api.earlier import as_solved_for
from gpu_brkga.api.instance import Instance
from gpu_brkga.cli import flags
from gpu_brkga.cli.plans import open_instance
from gpu_brkga.cli.streams import notice
from gpu_brkga.errors import IllegalPlanError
from gpu_brkga.formats.plan_file import read_plan_file
from gpu_brkga.model.problem.digest import earlier_fingerprints, fingerprint
from gpu_brkga.model.problem.origin import as_warning
from gpu_brkga.model.solution.replay import as_replayed, verified
from gpu_brkga.report.subject import Subject

_MISREADING_VERSIONS = ("0.1.0", "0.2.0")


def configure(parser: ArgumentParser) -> None:
    flags.add_instance(parser, with_plan=True)


def run(options: Namespace) -> int:
    print(f"Feasible: {checked(open_instance(options), options.plan).headline}")
    return 0


def checked(instance: Instance, path: Path) -> Subject:
    plan, document = read_plan_file(path)
    run = document["run"] if isinstance(document.get("run"), dict) else {}
    instance, warning = as_solved_for(instance, plan.solved_for)
    if warning:
        notice(warning)
    warning = _other_instance(instance, run)
    if warning and instance.origin.was_misread and run.get("version") in _MISREADING_VERSIONS:
        warning = f"version {run['version']} read this input otherwise, so the plan is timed anew"
        plan = replace(plan, makespan=math.nan, cost=math.nan)
    try:
        schedule = verified(instance, plan)
    except IllegalPlanError as error:
        raise IllegalPlanError(f"{error} ({warning})" if warning else str(error)) from None
    if warning:
        notice(as_warning(f"the plan is feasible here too, but {warning}"))
    return Subject(instance, as_replayed(plan, schedule), run)


def _other_instance(instance: Instance, run: dict[str, Any]) -> str:
    digests = chain([fingerprint(instance)], earlier_fingerprints(instance))
    if "instance" not in run or run["instance"] in digests:
        return ""
    warning = "it was solved for another instance, or with other instance flags"
    if "instance_flags" in run:
        warning += f"; its own were: {str(run['instance_flags'])[:500] or 'none'}"
    return warning
