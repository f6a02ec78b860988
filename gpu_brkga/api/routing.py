"""Solves routing instances."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Unpack

from gpu_brkga.api.earlier import as_solved_for
from gpu_brkga.api.files import read_plan
from gpu_brkga.api.instance import Instance
from gpu_brkga.api.keywords import InstanceOptions, checked_keywords
from gpu_brkga.api.result import Result
from gpu_brkga.devices.selection import Choice, Notify
from gpu_brkga.engine.evolution import Callback
from gpu_brkga.engine.stopping import Stopping
from gpu_brkga.errors import BackendError, IllegalPlanError, InputError, Interrupted
from gpu_brkga.model.problem.origin import as_warning, is_warning
from gpu_brkga.model.solution.plan import Plan
from gpu_brkga.model.solution.replay import as_initial, timed
from gpu_brkga.report.subject import Subject
from gpu_brkga.report.summary import unserved_warnings
from gpu_brkga.search.settings import Settings
from gpu_brkga.solver.checkpointing import Checkpointing
from gpu_brkga.solver.request import Request
from gpu_brkga.solver.solving import solve_request
from gpu_brkga.storage import PathLike


@checked_keywords
def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    stall: int | None = None,
    target: float | None = None,
    seed: int | None = None,
    preset: str | None = None,
    population: int | None = None,
    decoder: str | None = None,
    improve: bool | None = None,
    elite: float | None = None,
    mutants: float | None = None,
    bias: float | None = None,
    effort: int | None = None,
    subproblems: int | None = None,
    trials: int | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    initial: Plan | PathLike | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_interval: float = 60.0,
    resume: PathLike | None = None,
    islands: int | None = None,
    migration_interval: int | None = None,
    scheduler: Any = None,
    callback: Callback | None = None,
    notify: Notify | None = None,
    **options: Unpack[InstanceOptions],
) -> Result:
    """Search for a plan with the least makespan, or the least cost.

    The first limit that is reached stops the run. With none, a time limit suits the size.

    Parameters
    ----------
    instance
        The problem to solve.
    time_limit
        Stop after this many seconds, set-up included.
    generations
        Stop after this many generations. The initialisation is the first.
    stall
        Stop after this many generations with no gain; 0 for never.
    target
        Stop once the objective is this or less.
    seed
        Seeds all random numbers. The default is a random one, which ``result.run`` records.
    preset
        ``"default"``, the memetic search, or ``"paper"``, the plain BRKGA of the paper.
    population
        How many chromosomes there are. The default suits the hardware and the time limit.
    decoder
        What assigns one truck's drone along an order: the optimal ``"split"``, or ``"greedy"``.
    improve
        Whether a local search improves every new chromosome. The preset decides by default.
    elite
        The share of the population that each generation keeps.
    mutants, bias
        For the plain BRKGA: the share of random chromosomes in each generation, and the chance
        that a gene comes from the elite parent.
    effort
        How many moves per customer, or iterations for a fleet, anneal each initial solution.
    subproblems, trials
        For a fleet: how many parts of a plan are improved side by side, and how many iterations
        each tries at once. The defaults suit the hardware.
    backend
        ``"cuda"``, ``"cpu"``, ``"numpy"``, or ``"auto"`` for the one that should be quickest.
    threads
        How many threads the cpu back end uses. The default is all cores.
    device
        The number of the GPU to use.
    initial
        A plan to start from, or the path of one. The result is never worse.
    checkpoint, checkpoint_interval
        Where to save the search, and the seconds between saves. It is also saved at the end.
    resume
        The path of a checkpoint to continue from.
    islands, migration_interval
        How many populations evolve on Dask, and the generations between their migrations.
    scheduler
        The address of a Dask scheduler, or a ``distributed.Client``.
    callback
        Called with `Statistics` after each generation, and up to five times a second during the
        initialisation. Return True to stop the run.
    notify
        Called with each warning about the instance, and each notice of the run. Try ``print``.
    **options
        Changes to the instance, as for `Instance.with_options`. ``result.instance`` has them.

    Raises
    ------
    InputError, BackendError, NoPlanError
        With a message that names the cause.
    Interrupted
        On Ctrl-C, SIGTERM or SIGHUP. It holds the best result so far.
    """
    request = request_from(locals())
    instance, request = with_stored_files(_changed(instance, options), request)
    if notify:
        for warning in filter(is_warning, instance.notes):
            notify(warning)
    try:
        result = Result(**vars(solve_request(instance, request)), instance=instance)
    except (Interrupted, BackendError) as error:
        if error.result:
            error.result = Result(**vars(error.result), instance=instance)
        raise
    if notify:
        for warning in unserved_warnings(Subject(instance, result.plan, {})):
            notify(warning)
    return result


@checked_keywords
def exact(
    instance: Instance,
    *,
    method: str = "dp",
    time_limit: float | None = None,
    initial: Plan | PathLike | None = None,
    write_model: PathLike | None = None,
    **options: Unpack[InstanceOptions],
) -> Result:
    """Find an optimal plan for a small instance.

    The result's ``run`` has ``optimal``, whether that was proved, and ``bound``, below which there
    is no plan.

    Parameters
    ----------
    instance
        The problem to solve, with one truck and at most one drone.
    method
        ``"dp"``, a dynamic program over subsets, or ``"milp"``, the paper's model on HiGHS.
    time_limit, initial, write_model
        For ``"milp"``: seconds, a starting plan, and a path that ends in ``.lp`` or ``.mps``.
    **options
        Changes to the instance, as for `Instance.with_options`.
    """
    from gpu_brkga.exact_solvers.methods import solve_exactly

    model = None if write_model is None else Path(write_model)
    instance = _changed(instance, options)
    if model:
        instance.origin.require_apart(model)
    plan, run = solve_exactly(instance, method, time_limit, _plan_from(initial), model)
    return Result(plan, run, instance=instance)


def request_from(keywords: dict[str, Any]) -> Request:
    """Build a request from the keywords of `solve`. Other keywords are ignored."""
    given = {name: value for name, value in keywords.items() if value is not None}

    def part(kind: Any) -> Any:
        return kind(
            **{field.name: given[field.name] for field in fields(kind) if field.name in given}
        )

    hooks = {name: given[name] for name in ("scheduler", "callback", "notify") if name in given}
    initial = _plan_from(given.get("initial"))
    return Request(
        part(Settings),
        part(Stopping),
        part(Choice),
        initial,
        checkpointing=part(Checkpointing),
        **hooks,
    )


def with_stored_files(instance: Instance, request: Request) -> tuple[Instance, Request]:
    """Return a run's instance and request, fitted to any files from an earlier version.

    A checkpoint goes on with the instance as it was read. An initial plan is only a place to start
    from, since it may break what is now heeded.
    """
    if (path := request.checkpointing.resume) is not None:
        from gpu_brkga.engine.checkpoint import fingerprint_in

        instance, warning = as_solved_for(instance, fingerprint_in(path))
        if warning:
            request.notify(warning)
    if request.initial:
        earlier, warning = as_solved_for(instance, request.initial.solved_for)
        if warning and (earlier.labels, earlier.depots) == (instance.labels, instance.depots):
            start = as_initial(earlier, request.initial)
            try:
                timed(instance, start)
            except IllegalPlanError as error:
                request.notify(
                    as_warning(
                        f"the initial plan is from an earlier version, and is only a start: {error}"
                    )
                )
                request = replace(request, initial=None, start=start)
    return instance, request


def _plan_from(plan: Plan | PathLike | None) -> Plan | None:
    return plan if plan is None or isinstance(plan, Plan) else read_plan(plan)


def _changed(instance: Instance, options: InstanceOptions) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {type(instance).__name__}: see gpu_brkga.read")
    return instance.with_options(**options) if options else instance
