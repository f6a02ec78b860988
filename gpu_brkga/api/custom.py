"""The BRKGA on any problem, with a decoder of the user's own."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpu_brkga.api.compiled_decoder import CompiledDecoder, program_of
from gpu_brkga.api.keywords import checked_keywords
from gpu_brkga.devices.backend import Backend
from gpu_brkga.devices.selection import Choice, Notify, with_backend
from gpu_brkga.engine.archipelago import Archipelago
from gpu_brkga.engine.breeding import KEY_BITS, require_integer
from gpu_brkga.engine.evolution import (
    Callback,
    Evolution,
    Lineage,
    Observers,
    Search,
    Snapshot,
    Statistics,
    run,
)
from gpu_brkga.engine.lookahead import lineage_of
from gpu_brkga.engine.population import WORST_COST, Keys, keys_of
from gpu_brkga.engine.stopping import Abandoned, Clock, Stopping
from gpu_brkga.errors import InputError, Interrupted
from gpu_brkga.search.custom.chromosomes import keys_from
from gpu_brkga.search.custom.costs import in_sorting_order, value_of
from gpu_brkga.search.custom.decoders import Decoder
from gpu_brkga.search.custom.problem import CustomProblem
from gpu_brkga.search.custom.settings import CustomSettings
from gpu_brkga.search.presets import with_default_limits
from gpu_brkga.solver.checkpointing import Checkpointing, CheckpointStore, Problem
from gpu_brkga.storage import PathLike
from gpu_brkga.version import VERSION

_OF_ROUTING = ("preset", "decoder")


@dataclass(frozen=True)
class Minimum:
    """The best chromosome that `minimize` found.

    Attributes
    ----------
    cost
        What the decoder gave for it.
    keys, order
        Its keys and their argsort, as NumPy arrays.
    run, history
        The resolved settings and how the run ended, and the `Statistics` at each improvement.
    population, costs
        The last generation's keys, a row for each chromosome from the best on, and their costs.
    """

    cost: float
    keys: np.ndarray = field(repr=False)
    order: np.ndarray
    run: dict[str, Any] = field(repr=False)
    history: list[Statistics] = field(repr=False)
    population: np.ndarray = field(
        default_factory=partial(np.empty, (0, 0)), repr=False, compare=False
    )
    costs: np.ndarray = field(default_factory=partial(np.empty, 0), repr=False, compare=False)


@checked_keywords
def minimize(
    decoder: Callable[[Any], Any] | CompiledDecoder,
    genes: int,
    *,
    orders: bool = False,
    initial: ArrayLike | None = None,
    improve: bool | Callable[[Any], Any] | None = None,
    effort: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    stall: int | None = None,
    target: float | None = None,
    seed: int | None = None,
    population: int | None = None,
    elite: float | None = None,
    mutants: float | None = None,
    bias: float | None = None,
    parents: int | None = None,
    restart_after: int | None = None,
    islands: int | None = None,
    migration_interval: int | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_interval: float = 60.0,
    resume: PathLike | None = None,
    callback: Callback | None = None,
    notify: Notify | None = None,
) -> Minimum:
    """Search for the chromosome of least cost.

    With no local search the defaults are the paper's, and so are the limits if none is given.

    Parameters
    ----------
    decoder
        A `CompiledDecoder`, or a function that takes a (chromosomes, genes) array and returns one
        cost for each row. The array is CuPy's on the cuda back end, and NumPy's otherwise.
        Infinity marks an infeasible solution.
    genes
        How many keys a chromosome has.
    orders
        Whether the decoder gets each row's argsort, as int32, instead of float32 keys in [0, 1).
    initial
        Chromosomes for the first generation: one or more rows of keys or, with `orders`, of orders.
    improve, effort
        True improves every chromosome in each generation, for `effort` rounds a gene. Or give a
        function, which gets the new chromosomes as an array decoder would and returns better ones.
    time_limit, generations, stall, target
        Stop after these seconds, generations, or generations with no gain, or at this cost.
    seed
        Seeds all random numbers. The default is a random one, which ``run`` records.
    population, elite, mutants, bias
        How many chromosomes there are, the shares of them that each generation keeps and draws at
        random, and the chance that a gene comes from the elite parent.
    parents
        How many parents an offspring has, from 2 to 8. The better half are elites.
    restart_after
        Draw a new population after this many generations in which its best did not fall; 0 never.
    islands, migration_interval
        How many populations there are, and the generations after which each gets another's best.
    backend, threads, device
        ``"cuda"``, ``"cpu"``, ``"numpy"`` or ``"auto"``; the CPU's threads; the GPU's number.
    checkpoint, checkpoint_interval, resume
        Where to save the search, the seconds between saves, and a checkpoint to continue from.
    callback
        Called with `Statistics` after each generation. Return True to stop the run.
    notify
        Called with each notice, such as why a back end was passed over. Try ``print``.
    """
    require_integer(genes, "genes", 1, 1 << KEY_BITS)
    stopping = Stopping(time_limit, generations, stall, target)
    clock, notify = Clock(), notify or (lambda _: None)
    problem = _problem_of(decoder, int(genes), bool(orders), initial, improve)
    name = f"{genes} genes, decoded from {'orders' if orders else 'keys'}"
    checkpointing = Checkpointing(checkpoint, checkpoint_interval, resume)
    store = CheckpointStore(checkpointing, Problem(name, name, genes), notify)
    asked = CustomSettings(
        improve=None if improve is None or callable(improve) else bool(improve),
        seed=seed,
        population=population,
        elite=elite,
        mutants=mutants,
        bias=bias,
        effort=effort,
        islands=islands,
        migration_interval=migration_interval,
        parents=parents,
        restart_after=restart_after,
    )
    settings, snapshots = store.opening(asked)
    if time_limit:
        settings = settings.within(time_limit, genes, len(problem.initial))
    settings = settings.with_defaults()
    if len(problem.initial) > (room := settings.breeding().population * (settings.islands or 1)):
        raise InputError(
            f"`initial=` has {len(problem.initial)} rows, and there is room for {room}: "
            "see `population=`"
        )
    if not stopping.bounded:
        stopping = with_default_limits(stopping, "paper", genes)
    clock.set_limit(time_limit)
    # Only a run that the clock ends, and that could not be repeated anyway, is sized to the device.
    fills = time_limit and settings.improve and not (population or snapshots)

    def set_up(opened: Backend) -> tuple[CustomSettings, Decoder, Sequence[Search]]:
        compiled = isinstance(decoder, CompiledDecoder)
        fitted = settings.filling(opened.teams) if fills and compiled else settings
        return fitted, *problem.open(fitted, opened, clock)

    history: list[Statistics] = []
    with clock.catching_signals():
        choice = Choice(backend, threads, device)
        chosen, (settings, decoding, searches) = with_backend(choice, notify, set_up)
        with chosen.active():
            for snapshot in snapshots:
                _require_same_decoder(decoding, snapshot, resume)
            for snapshot in store.displaced:
                _require_same_decoder(decoding, snapshot, checkpoint)
            evolution = _evolution_of(searches, snapshots, stopping.generations)
            observers = Observers(
                value_of,
                lambda: target is not None and value_of(evolution.progress.cost) <= target,
                callback,
                store.saver(settings),
                checkpoint_interval,
            )
            reason = run(evolution, stopping, clock, observers, history)
            keys, final = evolution.incumbent(), evolution.snapshots()
            cost = evolution.progress.cost
            if cost == WORST_COST:
                keys, cost = _one_chromosome(problem, decoding, clock)
    record = {
        "backend": chosen.name,
        "generations": evolution.progress.generation,
        "stopped_by": reason,
        "seconds": round(clock.seconds, 3),
        **{name: value for name, value in settings.given().items() if name not in _OF_ROUTING},
        **({} if checkpoint is None else {"saved": store.saved}),
        "limits": stopping.given(),
        "version": VERSION,
    }
    order = np.argsort(keys, kind="stable")
    minimum = Minimum(value_of(cost), keys, order, record, history, *_best_first(final))
    if clock.interrupted:
        raise Interrupted(minimum)
    return minimum


def _problem_of(
    decoder: Any, genes: int, orders: bool, initial: Any, improve: Any
) -> CustomProblem:
    if isinstance(decoder, CompiledDecoder):
        decoder = program_of(decoder)
    elif not callable(decoder):
        raise InputError(
            f"a decoder is a function or a CompiledDecoder, not this {type(decoder).__name__}"
        )
    if not (callable(improve) or isinstance(improve, bool | np.bool_ | None)):
        raise InputError(f"`improve=` must be True, False or a function, not {improve!r}")
    given = np.empty((0, genes)) if initial is None else initial
    starts = keys_from(given, genes, "`initial=`", orders=orders)
    return CustomProblem(decoder, genes, orders, starts, improve if callable(improve) else None)


def _evolution_of(
    searches: Sequence[Search], snapshots: list[Snapshot], last: int | None
) -> Evolution:
    if len(searches) == 1:
        return lineage_of(searches[0], *snapshots, last=last)
    return Archipelago([Lineage(*island) for island in zip_longest(searches, snapshots)])


def _one_chromosome(problem: CustomProblem, decoder: Decoder, clock: Clock) -> tuple[Keys, int]:
    """Return keys and their cost, for a run that ended before its first generation."""
    keys = problem.initial[0] if len(problem.initial) else keys_of(np.arange(problem.genes))
    clock.set_limit(None)
    try:
        return keys, int(decoder.costs_of(keys[None])[0])
    except Abandoned:
        return keys, WORST_COST


def _require_same_decoder(decoder: Decoder, snapshot: Snapshot, path: object) -> None:
    """Refuse a checkpoint whose best chromosome has another cost under this decoder."""
    if snapshot.progress.cost == WORST_COST:
        return
    stored = value_of(snapshot.progress.cost)
    try:
        found = value_of(int(decoder.costs_of(snapshot.generation.keys[-1:])[0]))
    except Abandoned:
        return
    if not math.isclose(found, stored, rel_tol=1e-4, abs_tol=1e-9):
        raise InputError(
            f"{path} is a checkpoint of another problem: its best chromosome cost {stored:g}, "
            f"and this decoder gives {found:g}"
        )


def _best_first(snapshots: list[Snapshot]) -> tuple[np.ndarray, np.ndarray]:
    """Return the keys and the costs of all the islands' chromosomes."""
    generations = [snapshot.generation for snapshot in snapshots]
    costs = np.concatenate([generation.costs for generation in generations])
    ranking = np.argsort(costs, kind="stable")[: np.count_nonzero(costs < WORST_COST)]
    keys = np.concatenate([generation.keys[:-1] for generation in generations])
    return keys[ranking], in_sorting_order(costs[ranking]).view(np.float64)
