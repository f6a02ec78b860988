"""Does the runs that are missing, and stores each as it ends."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from gpu_brkga.api.earlier import as_stored
from gpu_brkga.api.instance import Instance, read
from gpu_brkga.api.routing import solve
from gpu_brkga.diagnostics.machine import hardware, versions
from gpu_brkga.errors import BackendError, InputError, NoPlanError, causes_of
from gpu_brkga.experiment.design import Setting, run_path
from gpu_brkga.formats.plan_file import plan_text, read_plan_file
from gpu_brkga.model.problem.digest import fingerprint
from gpu_brkga.model.problem.origin import is_warning
from gpu_brkga.model.solution.replay import objective_of, shortfall_of
from gpu_brkga.model.validation.consistency import require_consistent
from gpu_brkga.storage import write_text


@dataclass(frozen=True)
class Trial:
    name: str
    instance: Instance
    setting: Setting
    seed: int
    path: Path


# A finished trial's plan file, or why it has none.
Outcome = tuple[Trial, str | Exception]
Runner = Callable[[Iterable[Trial]], Iterator[Outcome]]


@dataclass
class Findings:
    """Objectives and seconds by instance and setting, and what went wrong."""

    runs: dict[tuple[str, str], list[tuple[float, float]]] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    done: int = 0
    reused: int = 0


def perform(trial: Trial) -> str | Exception:
    try:
        result = solve(trial.instance, seed=trial.seed, **trial.setting.solving)
    except (BackendError, InputError, NoPlanError) as error:
        return error
    about: dict[str, Any] = {
        "instance": trial.name,
        "setting": trial.setting.name,
        "run": result.record(),
    }
    about.update(versions=versions(), machine=hardware())
    return plan_text(trial.instance, result.plan, about)


def in_turn(trials: Iterable[Trial]) -> Iterator[Outcome]:
    """Run trials one at a time, so that each has the whole machine."""
    return ((trial, perform(trial)) for trial in trials)


def _has_runs(folder: Path, name: str, setting: Setting, seeds: range, digest: str) -> bool:
    return any(run_path(folder, name, digest, setting, seed).exists() for seed in seeds)


def conduct(
    instances: dict[str, Path],
    settings: list[Setting],
    seeds: range,
    folder: Path,
    runner: Runner,
    notify: Callable[[str], object],
) -> Findings:
    findings = Findings()

    def fail(message: str) -> None:
        if message not in findings.failures:
            findings.failures.append(message)
            notify(message)

    def take(trial: Trial) -> bool:
        try:
            plan, document = read_plan_file(trial.path)
            seconds = float(document["run"]["seconds"])
        except (InputError, KeyError, TypeError, ValueError):
            return False
        if trial.instance.allow_unserved and (shortfall := shortfall_of(trial.instance, plan)):
            notify(
                f"Warning: {trial.name}, {trial.setting.name}, seed {trial.seed} leaves "
                f"priorities of {shortfall:g} in all unserved, which its figure does not show"
            )
        findings.runs.setdefault((trial.name, trial.setting.name), []).append(
            (objective_of(trial.instance, plan), seconds)
        )
        return True

    def missing() -> Iterator[Trial]:
        for (name, path), setting in product(instances.items(), settings):
            try:
                instance = read(path, **setting.reading)
                require_consistent(instance)
            except InputError as error:
                fail(f"Skipped {name}: {causes_of(error)[0]}")
                continue
            for note in filter(is_warning, instance.notes):
                notify(f"{note} ({name})")
            if (folder / "runs").is_dir():
                instance, warning = as_stored(
                    instance, partial(_has_runs, folder, name, setting, seeds)
                )
                if warning:
                    notify(f"{warning} ({name})")
            digest = fingerprint(instance)
            for seed in seeds:
                trial = Trial(
                    name, instance, setting, seed, run_path(folder, name, digest, setting, seed)
                )
                if take(trial):
                    findings.reused += 1
                else:
                    yield trial

    total = len(instances) * len(settings) * len(seeds)
    for trial, outcome in runner(missing()):
        if isinstance(outcome, Exception):
            fail(f"Failed {trial.name}, {trial.setting.name}: {outcome}")
            continue
        trial.path.parent.mkdir(parents=True, exist_ok=True)
        write_text(trial.path, outcome)
        take(trial)
        findings.done += 1
        makespan = findings.runs[trial.name, trial.setting.name][-1][0]
        notify(
            f"[{findings.done + findings.reused}/{total}] {trial.name}, {trial.setting.name}, "
            f"seed {trial.seed}: {makespan:.10g}"
        )
    return findings
