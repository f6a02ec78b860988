"""Does the runs that are missing, and stores each as it ends."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from gpu_brkga.api.routing import solve
from gpu_brkga.diagnostics.machine import hardware, versions
from gpu_brkga.errors import BackendError, InputError, NoPlanError
from gpu_brkga.experiment.design import Setting, run_path
from gpu_brkga.formats.plan_file import plan_text, read_plan_file
from gpu_brkga.formats.reading import read
from gpu_brkga.model.instance import Instance, fingerprint
from gpu_brkga.storage import write_text


@dataclass(frozen=True)
class Job:
    name: str
    instance: Instance
    setting: Setting
    seed: int
    path: Path


# A finished job's plan file, or why it has none.
Outcome = tuple[Job, str | Exception]
Runner = Callable[[Iterable[Job]], Iterator[Outcome]]


@dataclass
class Findings:
    """Makespans and seconds by instance and setting, and what went wrong."""

    runs: dict[tuple[str, str], list[tuple[float, float]]] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    done: int = 0
    reused: int = 0


def perform(job: Job) -> str | Exception:
    try:
        result = solve(job.instance, seed=job.seed, **job.setting.solving)
    except (BackendError, InputError, NoPlanError) as error:
        return error
    about: dict[str, Any] = {
        "instance": job.name,
        "setting": job.setting.name,
        "run": result.record(),
    }
    return plan_text(result.plan, {**about, "versions": versions(), "machine": hardware()})


def in_turn(jobs: Iterable[Job]) -> Iterator[Outcome]:
    """One at a time, so that each has the whole machine."""
    return ((job, perform(job)) for job in jobs)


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

    def take(job: Job) -> bool:
        try:
            plan, document = read_plan_file(job.path)
            seconds = float(document["run"]["seconds"])
        except (InputError, KeyError, TypeError, ValueError):
            return False
        findings.runs.setdefault((job.name, job.setting.name), []).append((plan.makespan, seconds))
        return True

    def missing() -> Iterator[Job]:
        for (name, path), setting in product(instances.items(), settings):
            try:
                instance = read(path, **setting.reading)
            except InputError as error:
                fail(f"Skipped {name}: {error}")
                continue
            digest = fingerprint(instance)
            for seed in seeds:
                job = Job(
                    name, instance, setting, seed, run_path(folder, name, digest, setting, seed)
                )
                if take(job):
                    findings.reused += 1
                else:
                    yield job

    total = len(instances) * len(settings) * len(seeds)
    for job, outcome in runner(missing()):
        if isinstance(outcome, Exception):
            fail(f"Failed {job.name}, {job.setting.name}: {outcome}")
            continue
        job.path.parent.mkdir(parents=True, exist_ok=True)
        write_text(job.path, outcome)
        take(job)
        findings.done += 1
        makespan = findings.runs[job.name, job.setting.name][-1][0]
        notify(
            f"[{findings.done + findings.reused}/{total}] {job.name}, {job.setting.name}, "
            f"seed {job.seed}: {makespan:.10g}"
        )
    return findings
