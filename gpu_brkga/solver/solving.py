"""Solves one instance."""

import math
from contextlib import ExitStack
from dataclasses import asdict
from functools import cached_property, partial
from typing import Any

from gpu_brkga.devices.backend import Backend
from gpu_brkga.devices.selection import Choice, with_backend
from gpu_brkga.engine.evolution import (
    Evolution,
    Observers,
    Statistics,
    run,
)
from gpu_brkga.engine.lookahead import lineage_of
from gpu_brkga.engine.population import WORST_COST, Keys
from gpu_brkga.engine.stopping import INTERRUPT, Abandoned, Clock
from gpu_brkga.errors import BackendError, Interrupted, NoPlanError
from gpu_brkga.extras import require_extra
from gpu_brkga.model.problem.digest import earlier_fingerprints, fingerprint
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import as_warning
from gpu_brkga.model.problem.vehicles import Fleet
from gpu_brkga.model.solution.plan import Plan
from gpu_brkga.model.solution.replay import as_initial, objective_of, rank_of
from gpu_brkga.model.validation.feasibility import require_feasible
from gpu_brkga.search.algorithm import Algorithm, Tidying
from gpu_brkga.search.presets import (
    algorithm_for,
    encoding_for,
    require_modelled,
    with_default_limits,
    with_preset,
)
from gpu_brkga.solver.checkpointing import CheckpointStore, Problem
from gpu_brkga.solver.request import Request
from gpu_brkga.solver.result import SearchResult
from gpu_brkga.version import VERSION

# How far a cost in ticks may be from the objective, as a fraction.
_TICK_ERROR = 1e-4


def solve_request(
    instance: InstanceData, request: Request, clock: Clock | None = None
) -> SearchResult:
    """Run a search. A caller whose own work counts toward the limit passes its `clock`."""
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


def _as_json(figures: Any) -> dict[str, Any]:
    return {name: None if value == math.inf else value for name, value in asdict(figures).items()}


class _Run:
    def __init__(self, instance: InstanceData, request: Request, clock: Clock) -> None:
        self._instance, self._request, self._clock = instance, request, clock
        self.failure: BackendError | None = None  # what ended the search early
        require_feasible(instance)
        self._initial = request.initial and as_initial(instance, request.initial)
        self._fingerprint = fingerprint(instance) if request.fingerprinted else ""
        self._encoding = encoding_for(instance)
        problem = Problem(
            self._fingerprint,
            instance.name,
            self._encoding.genes,
            partial(earlier_fingerprints, instance),
            instance.origin.was_misread,
        )
        self._store = CheckpointStore(request.checkpointing, problem, request.notify)
        settings, self._snapshots = self._store.opening(request.settings)
        self._settings = settings if self._snapshots else with_preset(settings)
        require_modelled(instance, self._settings)
        self._stopping = with_default_limits(
            request.stopping, self._settings.preset, instance.customers
        )
        clock.set_limit(self._stopping.time_limit)
        clock.reserve(self._encoding.decoding_seconds)
        self._outcome: dict[str, Any] = {"generations": 0, "stopped_by": "no choice"}
        self._history: list[Statistics] = []
        self._best: Keys | None = None
        self._start: Keys | None = None  # in place of a plan to start from
        if self._snapshots:
            best = min(self._snapshots, key=lambda snapshot: snapshot.progress.cost)
            self._best = best.generation.keys[-1]
            if not self._costs_hold():
                self._start, self._snapshots = self._best, []
                self._initial = self._initial or self._plan_of(self._best)
                request.notify(
                    as_warning(
                        "the checkpoint is from an earlier version, which read or priced this "
                        "input otherwise, so the search starts again from its best plan"
                    )
                )

    def _costs_hold(self) -> bool:
        """Whether the costs in the checkpoint to resume are those that this search would give."""
        from gpu_brkga.prepare.fleet_stakes import are_as_given

        stored = self._store.resumed
        assert stored
        return self._store.is_exact(stored.problem) and (
            stored.version > 3 or are_as_given(self._instance)
        )

    def solve(self) -> SearchResult:
        request = self._request
        with ExitStack() as stack:
            try:
                self._search(stack)
            except Abandoned:
                self._outcome["stopped_by"] = self._clock.alarm()
        feasible = [plan for plan in (self._plan_of(self._best), self._initial) if plan]
        if not feasible:
            # A search may end on a worse plan than the rough tour, or than its own order's split.
            fallbacks = (self._encoding.plan_of(keys, "split") for keys in (self._best, None))
            feasible = [plan for plan in fallbacks if plan]
        if not feasible:
            if self._outcome["stopped_by"] == INTERRUPT:
                raise KeyboardInterrupt
            raise self.failure or NoPlanError(
                f"no feasible plan was found: {self._encoding.explain_infeasibility(self._best)}"
            )
        record = {
            "backend": request.choice.backend,
            **self._outcome,
            "seconds": round(self._clock.seconds, 3),
            **self._settings.given(),
            "limits": self._stopping.given(),
            "rules": _as_json(self._instance.rules),
            "instance": self._fingerprint,
            "version": VERSION,
        }
        if self._instance.fleet != Fleet():
            record["fleet"] = _as_json(self._instance.fleet)
        best = min(feasible, key=partial(rank_of, self._instance))
        return SearchResult(best, record, self._history)

    def _search(self, stack: ExitStack) -> None:
        request = self._request
        if self._instance.customers == 0:
            backend, _ = with_backend(
                request.choice, request.notify, lambda _: None, lambda _: False
            )
            self._outcome.update(backend=backend.name, hardware=backend.hardware)
            return
        tidying = self._algorithm if isinstance(self._algorithm, Tidying) else None
        kept = (tidying.tidying_share if tidying else 0) * (self._stopping.time_limit or 0)
        self._clock.reserve(kept)
        alone = self._settings.islands == 1 and request.scheduler is None
        if alone:
            backend, evolution = with_backend(
                request.choice, request.notify, self._set_up, self._gpu_pays
            )
            stack.enter_context(backend.active())
            self._outcome.update(backend=backend.name, hardware=backend.hardware)
        else:
            evolution = self._set_up_islands(stack)
        observers = Observers(
            self._objective_of,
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
            self._best = evolution.incumbent()
            has_searched = self._stopping.generations != 0 and not self._clock.interrupted
            if tidying and tidying.tidying_share and has_searched:
                self._clock.reserve(-kept)
                if not alone:
                    backend, _ = with_backend(
                        Choice(), lambda _: None, lambda _: None, lambda _: False
                    )
                with backend.active():
                    self._best = tidying.tidied(self._best, self._settings, backend, self._clock)

    @cached_property
    def _algorithm(self) -> Algorithm:
        plan = self._initial or self._request.start
        start = self._encoding.keys_for(plan) if plan else self._start
        return algorithm_for(
            self._encoding,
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
        lineage = lineage_of(search, *self._snapshots, last=self._stopping.generations)
        self._settings = settings
        return lineage

    def _set_up_islands(self, stack: ExitStack) -> Evolution:
        require_extra("cluster", "`islands=`")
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

    def _plan_of(self, keys: Keys | None) -> Plan | None:
        return self._encoding.plan_of(keys, self._settings.decoder or "split")

    def _objective_of(self, cost: int) -> float:
        return math.inf if cost == WORST_COST else self._algorithm.objective_of(cost)

    def _on_target(self, evolution: Evolution) -> bool:
        target = self._stopping.target
        assert target is not None
        if self._objective_of(evolution.progress.cost) > target * (1 + _TICK_ERROR):
            return False
        plan = self._plan_of(evolution.incumbent())
        if plan is None or not self._instance.has_prize[plan.unserved].all():
            return False
        return objective_of(self._instance, plan) <= target * (1 + 1e-12)
