"""Solves one instance."""

import math
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from gpu_brkga.backends.prepare.numbering import rough_tour
from gpu_brkga.backends.protocol import Backend
from gpu_brkga.backends.recipe import Recipe
from gpu_brkga.backends.selection import Choice, Notify, with_backend
from gpu_brkga.backends.task import RoutingTask
from gpu_brkga.engine.evolution import (
    Callback,
    Evolution,
    Lineage,
    Observers,
    Statistics,
    run,
)
from gpu_brkga.engine.search import WORST_COST, Abandoned
from gpu_brkga.engine.stopping import INTERRUPT, Clock, Stopping
from gpu_brkga.errors import Interrupted, NoPlanError
from gpu_brkga.extras import require_extra
from gpu_brkga.model.assignment import assign
from gpu_brkga.model.instance import Instance, fingerprint
from gpu_brkga.model.plan import Plan
from gpu_brkga.model.reach import require_reachable
from gpu_brkga.model.replay import as_initial
from gpu_brkga.solver.preparation import build_task, customers_of, fitted, makespan_of
from gpu_brkga.solver.result import Result
from gpu_brkga.solver.saving import CheckpointStore, Saving
from gpu_brkga.solver.settings import Settings, with_default_limits
from gpu_brkga.version import VERSION

# What the final split and replay take, which the search must leave time for.
_FINISHING_SECONDS_PER_CUSTOMER = 1.5e-5
# How far a cost in ticks may be from the makespan, as a fraction.
_TICK_ERROR = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class Request:
    """Everything about a run but its instance."""

    settings: Settings = field(default_factory=Settings)
    stopping: Stopping = field(default_factory=Stopping)
    choice: Choice = field(default_factory=Choice)
    initial: Plan | None = None
    saving: Saving = field(default_factory=Saving)
    scheduler: Any = None
    callback: Callback | None = None
    notify: Notify = lambda _: None
    recipe: Recipe = field(default_factory=Recipe)
    # Off for a search whose plan is never stored: the digest of a large matrix takes seconds.
    fingerprinted: bool = True


def solve_request(instance: Instance, request: Request, clock: Clock | None = None) -> Result:
    """`clock` is for a caller whose own work counts toward the time limit."""
    clock = clock or Clock()
    with clock.catching_signals():
        result = _Run(instance, request, clock).solve()
    if clock.interrupted:
        raise Interrupted(result)
    return result


class _Run:
    def __init__(self, instance: Instance, request: Request, clock: Clock) -> None:
        self._instance, self._request, self._clock = instance, request, clock
        require_reachable(instance)
        self._initial = request.initial and as_initial(instance, request.initial)
        self._fingerprint = fingerprint(instance) if request.fingerprinted else ""
        self._store = CheckpointStore(
            request.saving, self._fingerprint, instance.name, request.notify
        )
        self._settings, self._snapshots = self._store.opening(request.settings, instance.customers)
        self._stopping = with_default_limits(
            request.stopping, self._settings.preset, instance.customers
        )
        clock.set_limit(self._stopping.time_limit)
        clock.reserve(
            _FINISHING_SECONDS_PER_CUSTOMER * instance.customers / (1 if instance.drone else 10)
        )
        self._nodes = rough_tour(instance)
        self._outcome: dict[str, Any] = {"generations": 0, "stopped_by": "no choice"}
        self._history: list[Statistics] = []
        # The best order so far. Until the search has one, it is the rough tour.
        self._order: list[int] = self._nodes[1:].tolist()
        for snapshot in sorted(self._snapshots, key=lambda snapshot: snapshot.progress.cost)[:1]:
            self._order = customers_of(self._nodes, snapshot.generation.keys[-1])

    def solve(self) -> Result:
        request = self._request
        with ExitStack() as stack:
            try:
                self._search(stack)
            except Abandoned:
                self._outcome["stopped_by"] = self._clock.alarm()
        plans = [
            assign(self._instance, self._order, self._settings.decoder or "split"),
            self._initial,
        ]
        legal = [plan for plan in plans if plan]
        if not legal:
            if self._outcome["stopped_by"] == INTERRUPT:
                raise KeyboardInterrupt
            raise NoPlanError(
                "no legal plan was found: the drone-only customers or the missing roads may leave "
                "none, or the search may need more time"
            )
        record = {
            "backend": request.choice.backend,
            **self._outcome,
            "seconds": round(self._clock.seconds, 3),
            **self._settings.given(),
            "limits": self._stopping.given(),
            "rules": {
                name: None if value == math.inf else value
                for name, value in asdict(self._instance.rules).items()
            },
            "instance": self._fingerprint,
            "version": VERSION,
        }
        return Result(min(legal, key=lambda plan: plan.makespan), record, self._history)

    def _search(self, stack: ExitStack) -> None:
        request = self._request
        if self._instance.customers == 0:
            backend, _ = with_backend(request.choice, request.notify, lambda _: None)
            self._outcome.update(backend=backend.name, hardware=backend.hardware)
            return
        if self._settings.islands == 1 and request.scheduler is None:
            backend, (task, evolution) = with_backend(request.choice, request.notify, self._set_up)
            stack.enter_context(backend.active())
            self._outcome.update(backend=backend.name, hardware=backend.hardware)
        else:
            task, evolution = self._set_up_islands(stack)
        observers = Observers(
            partial(makespan_of, task),
            partial(self._on_target, task, evolution),
            request.callback,
            self._store.saver(self._settings),
            request.saving.checkpoint_interval,
        )
        reason, self._history = run(evolution, self._stopping, self._clock, observers)
        self._outcome.update(
            stopped_by=reason, generations=evolution.progress.generation, hurried=evolution.hurried
        )
        if observers.save:
            self._outcome["saved"] = self._store.saved
        if evolution.progress.cost < WORST_COST:
            self._order = customers_of(self._nodes, evolution.champion())

    @cached_property
    def _task(self) -> RoutingTask:
        return build_task(
            self._instance,
            self._nodes,
            self._settings,
            self._initial,
            self._request.recipe,
            self._clock,
        )

    def _set_up(self, backend: Backend) -> tuple[RoutingTask, Evolution]:
        self._outcome.update(backend=backend.name, hardware=backend.hardware)
        task, settings = fitted(self._task, self._settings, backend, self._stopping.time_limit)
        lineage = Lineage(backend.search(task, self._clock), *self._snapshots)
        self._settings = settings
        return task, lineage

    def _set_up_islands(self, stack: ExitStack) -> tuple[RoutingTask, Evolution]:
        require_extra("cluster", "--islands")
        from gpu_brkga.cluster.connection import connect
        from gpu_brkga.cluster.islands import Archipelago

        request, islands = self._request, self._settings.islands or 1
        cluster = stack.enter_context(
            connect(request.scheduler, request.choice, islands, self._clock)
        )
        archipelago = Archipelago(cluster, self._task, self._stopping, self._clock)
        stack.callback(archipelago.close)
        # Islands that share a worker share its time.
        seconds = self._stopping.time_limit and self._stopping.time_limit / math.ceil(
            islands / cluster.workers
        )
        changes, self._settings, about = archipelago.ask(
            partial(_fit_on_worker, settings=self._settings, seconds=seconds)
        )
        self._outcome.update(about, workers=cluster.workers)
        archipelago.settle(
            changes,
            about["backend"],
            islands,
            self._settings.migration_interval or 1,
            self._snapshots,
        )
        return replace(self._task, **changes), archipelago

    def _on_target(self, task: RoutingTask, evolution: Evolution) -> bool:
        target = self._stopping.target
        assert target is not None
        if makespan_of(task, evolution.progress.cost) > target * (1 + _TICK_ERROR):
            return False
        plan = assign(self._instance, customers_of(self._nodes, evolution.champion()), task.decoder)
        return plan is not None and plan.makespan <= target * (1 + 1e-12)


def _fit_on_worker(
    task: RoutingTask, backend: Backend, settings: Settings, seconds: float | None
) -> tuple[dict[str, Any], Settings, dict[str, str]]:
    """Return what changes in the task, so that the problem need not travel back."""
    # A worker's share of the cores must not decide the result.
    task, settings = fitted(task, settings, backend, seconds, None if backend.name == "cuda" else 1)
    return (
        {"breeding": task.breeding, "effort": task.effort},
        settings,
        {"backend": backend.name, "hardware": backend.hardware},
    )
