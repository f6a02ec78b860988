"""A population that stays on the device."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gpu_brkga.devices.device import Call, Device, Dispatch, on_device, pack, run_once
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.population import WORST_COST, Array, Generation, Keys

# A GPU ranks runs of this many rows, and merges that many runs at a time (kernels/population).
RANKED_RUN, MERGED_RUNS = 256, 16
# How many rows a warp places in each.
_ROWS_RANKED, _ROWS_MERGED = 8, 4
# The generations whose incumbents' costs the device remembers.
LOGGED = 256
# A generation of more keys than this lasts too long for the host's wait to matter.
_MOST_KEYS_QUEUED = 1 << 23


@contextmanager
def _unwatched(device: Device) -> Iterator[None]:
    """Keep the clock from abandoning what the device does meanwhile."""
    watch, device.watch = device.watch, lambda: None
    try:
        yield
    finally:
        device.watch = watch


class DevicePopulation:
    """The engine's `Population`, in two buffers on a device that swap each step."""

    KERNELS = ("breed", "sort_keys", "rank_runs", "rank")

    @staticmethod
    def bytes_for(rows: int, genes: int) -> int:
        return (rows + 1) * (8 * (genes + 2) + 64)

    def __init__(self, device: Device, breeding: Breeding, genes: int) -> None:
        self.breeding = breeding
        self.incumbent_cost = WORST_COST
        self.device, self._genes = device, genes
        rows = breeding.population
        self.keys, self._draft_keys = (
            device.empty((rows + 1, genes), np.float32) for _ in range(2)
        )
        self.costs, self._draft_costs = (device.empty((rows,), np.int64) for _ in range(2))
        self.ranking, self._in_place = (
            on_device(device, np.arange(rows, dtype=np.int32)) for _ in range(2)
        )
        # `Ranked` in kernels/population/ranked.cuh.
        self._ranked = [
            {"rows": places, "scores": device.empty((rows,), np.int64)}
            for places in (self.ranking, device.empty((rows,), np.int32))
        ]
        self._scores = device.empty((rows,), np.int64)
        # The `best` and the `log` of kernels/population/rank.cu.
        self._status = on_device(device, np.array([WORST_COST, WORST_COST, 0]))
        self._best, self._log = self._status[:2], on_device(device, np.zeros(LOGGED, np.int64))
        self._ranked_count = 0
        self._bookmarks: dict[int, list[Array]] = {}
        if breeding.parents > 2:
            self._bounds = on_device(device, np.array(breeding.parent_bounds, np.int32))
        device.upload(self.keys[rows], np.zeros(genes, dtype=np.float32))
        self._started = False
        self.side = 0  # which of the two buffers holds the population
        self._rankings: dict[tuple[int, int], list[Call]] = {}

    @property
    def draft(self) -> tuple[Array, Array]:
        return self._draft_keys[:-1], self._draft_costs

    @property
    def suits_queueing(self) -> bool:
        return self.device.lanes > 1 and self.breeding.population * self._genes <= _MOST_KEYS_QUEUED

    def seed(self, step: int) -> dict[str, int]:
        high, low = divmod(self.breeding.seed, 1 << 32)
        return {"low": low, "high": high, "island": self.breeding.island, "step": step % (1 << 32)}

    def breed(self, step: int, elites: int, offspring: int) -> tuple[Array, Array]:
        self.device.run(self.pack_draft(self.breed_arguments(step, elites, offspring)))
        return self.draft

    def breed_arguments(self, step: int, elites: int, offspring: int) -> dict[str, Any]:
        """Return the `BreedArgs` of kernels/population/breeding.cuh."""
        return {
            "keys": self.keys,
            "costs": self.costs,
            "ranking": self.ranking,
            "next_keys": self._draft_keys,
            "next_costs": self._draft_costs,
            "seed": self.seed(step),
            "genes": self._genes,
            "population": self.breeding.population,
            "elites": elites,
            "offspring": offspring,
            "bias": self.breeding.bias_threshold,
        }

    def redraft(self) -> tuple[Array, Array]:
        """Copy the population into the next generation's buffer, row for row."""
        arguments = self.breed_arguments(0, self.breeding.population, 0)
        self.device.run(self.pack_draft({**arguments, "ranking": self._in_place}))
        return self.draft

    def assign(self, rows: Array, keys: Keys) -> None:
        if keys.ndim == 2:
            return self.device.upload(rows, keys)
        for row in range(rows.shape[0]):
            self.device.upload(rows[row], keys)
        return None

    def commit(self, scores: Array | None = None) -> int:
        self.queue_commit(scores)
        self.incumbent_cost, leader = self.device.download(self._best).tolist()
        return int(leader)

    def queue_commit(self, scores: Array | None = None) -> None:
        which = (self.side, id(scores))
        if which not in self._rankings:
            self._rankings[which] = self._pack_ranking(
                self._draft_costs if scores is None else scores
            )
        # Once the first has run, the old ranking may be gone.
        with _unwatched(self.device):
            for call in self._rankings[which]:
                self.device.run(call)
        self._ranked_count += 1
        self.keys, self._draft_keys = self._draft_keys, self.keys
        self.costs, self._draft_costs = self._draft_costs, self.costs
        self._started, self.side = True, 1 - self.side

    def incumbent_costs(self, generations: int) -> list[int]:
        """Wait for the device, and return the incumbent's cost after each of its last commits."""
        turns = np.arange(self._ranked_count - generations, self._ranked_count)
        return self.device.download(self._log)[turns % LOGGED].tolist()

    def bookmark(self, number: int) -> None:
        """Keep a copy of the population on the device."""
        if number not in self._bookmarks:
            self._bookmarks[number] = [
                self.device.empty(one.shape, one.dtype) for one in self._state
            ]
        for kept, array in zip(self._bookmarks[number], self._state, strict=True):
            self.device.copy(kept, array)

    @contextmanager
    def rewound(self, bookmark: int) -> Iterator[None]:
        """Go back to a bookmark. The clock cannot abandon what is then done again."""
        for kept, array in zip(self._bookmarks[bookmark], self._state, strict=True):
            self.device.copy(array, kept)
        with _unwatched(self.device):
            yield

    @property
    def _state(self) -> list[Array]:
        return [self.keys, self.costs, self.ranking, self._best]

    def commit_families(self, families: int) -> int:
        """Commit the next generation, with the best of each family as an elite. A family is a
        parent and its children. Return the best cost."""
        rows, elites = self.breeding.population, self.breeding.elite_count
        arguments = {"costs": self._draft_costs, "scores": self._scores, "population": rows}
        arguments.update(elites=elites, families=families)
        run_once(self.device, Dispatch("select_survivors", elites, 0.01 * rows), arguments)
        return self.commit(self._scores)

    def incumbent(self) -> Keys:
        return self.device.download(self.keys[self.breeding.population])

    def leader(self) -> Keys:
        (row,) = self.device.download(self.ranking[:1]).tolist()
        return self.device.download(self.keys[row])

    def save(self) -> Generation:
        if not self._started:
            return Generation.blank(self.breeding.population, self._genes)
        keys, costs, ranking = map(self.device.download, (self.keys, self.costs, self.ranking))
        return Generation(keys, costs, ranking, self.incumbent_cost)

    def load(self, generation: Generation) -> None:
        self.incumbent_cost, self._started = generation.incumbent_cost, True
        self.device.upload(self.keys, generation.keys)
        self.device.upload(self.costs, generation.costs)
        self.device.upload(self.ranking, generation.ranking)
        self.device.upload(self._best, np.full(2, generation.incumbent_cost, dtype=np.int64))

    def pack_draft(self, arguments: dict[str, Any]) -> Call:
        kernel, parents = "breed", self.breeding.parents
        if parents > 2:
            kernel = "breed_multiparent"
            arguments = {"breeding": arguments, "bounds": self._bounds, "parents": parents}
        dispatch = Dispatch(kernel, self.breeding.population, 0.001 * parents * self._genes)
        return pack(self.device, dispatch, arguments)

    def _pack_ranking(self, scores: Array) -> list[Call]:
        device, rows = self.device, self.breeding.population
        # A CPU thread is quickest with one sort of them all.
        run, ranked, merged = (
            (rows,) * 3 if device.lanes == 1 else (RANKED_RUN, _ROWS_RANKED, _ROWS_MERGED)
        )
        runs = [run]
        while runs[-1] * MERGED_RUNS < rows:
            runs.append(runs[-1] * MERGED_RUNS)

        def call(kernel: str, rows_each: int, **arguments: Any) -> Call:
            dispatch = Dispatch(kernel, -(-rows // rows_each), 0.02 * rows_each)
            return pack(device, dispatch, {"population": rows, "rows_each": rows_each, **arguments})

        # The merges go back and forth, and end in the ranking.
        source, target = self._ranked[:: -1 if len(runs) % 2 else 1]
        calls = [call("rank_runs", ranked, scores=scores, target=source, run=run)]
        incumbent = {
            "costs": self._draft_costs,
            "previous_keys": self.keys,
            "keys": self._draft_keys,
            "best": self._status,
            "log": self._log,
            "genes": self._genes,
        }
        for run in runs:
            calls.append(call("rank", merged, source=source, target=target, run=run, **incumbent))
            source, target = target, source
        return calls


class PackedDrafts:
    """The calls that draft a generation, of which the first breeds it. Generations alternate
    between two buffers, and otherwise differ only in their number. Packing each anew would take the
    host longer than a small one takes the device."""

    def __init__(self, population: DevicePopulation) -> None:
        self._population = population
        self._by_side: dict[int, tuple[list[Call], np.ndarray]] = {}

    def run(self, step: int, pack_calls: Callable[[], list[Call]]) -> None:
        side = self._population.side
        if side not in self._by_side:
            calls = pack_calls()
            packed = calls[0].packed
            breeding = packed["breeding"] if "breeding" in calls[0].arguments else packed
            self._by_side[side] = calls, breeding["seed"]["step"]
        calls, packed_step = self._by_side[side]
        packed_step[0] = step % (1 << 32)
        self._population.device.run(*calls)
