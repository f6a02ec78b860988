"""Solves one instance."""

import math
from contextlib import ExitStack
from dataclasses import asdict
from functools import cached_property, partial
from typing import Any

from gpu_brkga.devices.backend import Backend
from gpu_brkga.devices.selection import with_backend
from gpu_brkga.engine.evolution import (
    Evolution,
    Lineage,
    Observers,
    Statistics,
    run,
)
from gpu_brkga.engine.population import WORST_COST
from gpu_brkga.engine.stopping import INTERRUPT, Abandoned, Clock
from gpu_brkga.errors import BackendError, Interrupted, NoPlanError
from gpu_brkga.extras import require_extra
from gpu_brkga.model.assignment import assign
from gpu_brkga.model.instance import Instance, fingerprint
from gpu_brkga.model.plan import Plan
from gpu_brkga.model.reach import require_reachable
from gpu_brkga.model.replay import as_initial
from gpu_brkga.prepare.numbering import customers_of, keys_for, rough_tour
from gpu_brkga.search.algorithm import Algorithm
from gpu_brkga.search.presets import algorithm_for, with_default_limits
from gpu_brkga.solver.checkpointing import CheckpointStore
from gpu_brkga.solver.request import Request
from gpu_brkga.solver.result import Result
from gpu_brkga.version import VERSION

# What the final split and replay take, which the search must leave time for.
_FINISHING_SECONDS_PER_CUSTOMER = 1.5e-5
# How far a cost in ticks may be from the makespan, as a fraction.
_TICK_ERROR = 1e-4


def solve_request(instance: Instance, request: Request, clock: Clock | None = None) -> Result:
    """`clock` is for a caller whose own work counts toward the time limit."""
    clock = clock or Clock()
    with clock.catching_signals():
        attempt = _Run(instance, request, clock)
        result = attempt.solve()
    if attempt.failure:
        attempt.failure.result = result
        raise attempt.failure
    if clock.interrupted:
        raise Interrupted(result)
    return result


class _Run:
    def __init__(self, instance: Instance, request: Request, clock: Clock) -> None:
        self._instance, self._request, self._clock = instance, request, clock
        self.failure: BackendError | None = None  # what ended the search early
        require_reachable(instance)
        self._initial = request.initial and as_initial(instance, request.initial)
        self._fingerprint = fingerprint(instance) if request.fingerprinted else ""
        self._store = CheckpointStore(
            request.checkpointing, self._fingerprint, instance.name, request.notify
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
        legal = [plan for plan in (self._plan_of(self._order), self._initial) if plan]
        if not legal:
            if self._outcome["stopped_by"] == INTERRUPT:
                raise KeyboardInterrupt
            raise self.failure or NoPlanError(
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
            backend, _ = with_backend(
                request.choice, request.notify, lambda _: None, lambda _: False
            )
            self._outcome.update(backend=backend.name, hardware=backend.hardware)
            return
        if self._settings.islands == 1 and request.scheduler is None:
            backend, evolution = with_backend(
                request.choice, request.notify, self._set_up, self._gpu_pays
            )
            stack.enter_context(backend.active())
            self._outcome.update(backend=backend.name, hardware=backend.hardware)
        else:
            evolution = self._set_up_islands(stack)
        observers = Observers(
            self._makespan_of,
            partial(self._on_target, evolution),
            request.callback,
            self._store.saver(self._settings),
            request.checkpointing.checkpoint_interval,
        )
        try:
            reason = run(evolution, self._stopping, self._clock, observers, self._history)
        except BackendError as error:
            if evolution.progress.cost == WORST_COST:
                raise
            # A cluster has failed, but its islands have reported their best.
            reason, self.failure = "failure", error
            if observers.save:
                observers.save(evolution.snapshots())
        self._outcome.update(
            stopped_by=reason, generations=evolution.progress.generation, hurried=evolution.hurried
        )
        if observers.save:
            self._outcome["saved"] = self._store.saved
        if evolution.progress.cost < WORST_COST:
            self._order = customers_of(self._nodes, evolution.incumbent())

    @cached_property
    def _algorithm(self) -> Algorithm:
        start = keys_for(self._nodes, self._initial) if self._initial else None
        return algorithm_for(
            self._instance,
            self._nodes,
            self._settings,
            self._clock.watch,
            start,
            self._request.parameters,
        )

    def _gpu_pays(self, threads: int) -> bool:
        from gpu_brkga.devices.forecast import gpu_pays

        limits = self._stopping
        done = min((snapshot.progress.generation for snapshot in self._snapshots), default=0)
        generations = math.inf if limits.generations is None else max(0, limits.generations - done)
        workload = self._algorithm.workload(
            self._settings, min(generations, limits.stall or math.inf)
        )
        return gpu_pays(workload, limits.time_limit and self._clock.left, threads)

    def _set_up(self, backend: Backend) -> Evolution:
        self._outcome.update(backend=backend.name, hardware=backend.hardware)
        search, settings = self._algorithm.open(self._settings, backend, self._clock)
        lineage = Lineage(search, *self._snapshots)
        self._settings = settings
        return lineage

    def _set_up_islands(self, stack: ExitStack) -> Evolution:
        require_extra("cluster", "--islands")
        from gpu_brkga.cluster.connection import connect
        from gpu_brkga.cluster.islands import Islands

        request, islands = self._request, self._settings.islands or 1
        cluster = stack.enter_context(
            connect(request.scheduler, request.choice, islands, self._clock)
        )
        ring = Islands(cluster, self._algorithm, self._stopping, self._clock)
        stack.callback(ring.close)
        self._settings, about = ring.settle(self._settings, self._snapshots)
        self._outcome.update(about, workers=cluster.workers)
        return ring

    def _plan_of(self, order: list[int]) -> Plan | None:
        return assign(self._instance, order, self._settings.decoder or "split")

    def _makespan_of(self, cost: int) -> float:
        return math.inf if cost == WORST_COST else cost / self._algorithm.problem.scale

    def _on_target(self, evolution: Evolution) -> bool:
        target = self._stopping.target
        assert target is not None
        if self._makespan_of(evolution.progress.cost) > target * (1 + _TICK_ERROR):
            return False
        plan = self._plan_of(customers_of(self._nodes, evolution.incumbent()))
        return plan is not None and plan.makespan <= target * (1 + 1e-12)
