"""A population that stays on the device."""

import numpy as np

from gpu_brkga.devices.device import Call, Device, Dispatch, on_device, pack
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.population import WORST_COST, Array, Generation, Keys

# As in kernels/cuda/argsort.cuh.
SHARED_KEYS = 4096


def sort_dispatch(rows: int, genes: int) -> Dispatch:
    work, shared = genes * (0.01 if genes < 4000 else 0.1), 8 * genes * (genes <= SHARED_KEYS)
    return Dispatch("sort_keys", rows, work, threads=-(-genes // 2), shared_bytes=shared)


def pack_sort(device: Device, keys: Array, orders: Array) -> Call:
    """Argsort each row. An order two entries wider than its keys is framed by the depot."""
    rows, genes = keys.shape
    return pack(
        device,
        sort_dispatch(rows, genes),
        {"keys": keys, "orders": orders, "genes": genes, "framed": orders.shape[1] > genes},
    )


def sort_keys(device: Device, keys: Array, orders: Array) -> None:
    device.run(pack_sort(device, keys, orders))


class DevicePopulation:
    """See `Population` in the engine."""

    KERNELS = ("breed", "sort_keys", "rank")

    @staticmethod
    def bytes_for(rows: int, genes: int) -> int:
        return (rows + 1) * (8 * (genes + 2) + 40)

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
        self._best = on_device(device, np.full(2, WORST_COST, dtype=np.int64))
        device.upload(self.keys[rows], np.zeros(genes, dtype=np.float32))
        self._started = False
        self.side = 0  # which of the two buffers holds the population
        self._rankings: dict[tuple[int, int], Call] = {}

    @property
    def draft(self) -> tuple[Array, Array]:
        return self._draft_keys[:-1], self._draft_costs

    def seed(self, step: int) -> dict[str, int]:
        high, low = divmod(self.breeding.seed, 1 << 32)
        return {"low": low, "high": high, "island": self.breeding.island, "step": step % (1 << 32)}

    def breed(self, step: int, elites: int, offspring: int) -> tuple[Array, Array]:
        self.device.run(self.pack_breed(step, elites, offspring))
        return self.draft

    def pack_breed(self, step: int, elites: int, offspring: int) -> Call:
        return self._pack_draft(step, self.ranking, elites, offspring)

    def redraft(self) -> tuple[Array, Array]:
        """Draft the population as it is, row for row."""
        self.device.run(self._pack_draft(0, self._in_place, self.breeding.population, 0))
        return self.draft

    def assign(self, rows: Array, keys: Keys) -> None:
        for row in range(rows.shape[0]):
            self.device.upload(rows[row], keys)

    def commit(self, scores: Array | None = None) -> int:
        which = (self.side, id(scores))
        if which not in self._rankings:
            self._rankings[which] = self._pack_rank(scores)
        self.device.run(self._rankings[which])
        self.keys, self._draft_keys = self._draft_keys, self.keys
        self.costs, self._draft_costs = self._draft_costs, self.costs
        self._started, self.side = True, 1 - self.side
        self.incumbent_cost, leader = self.device.download(self._best).tolist()
        return int(leader)

    def incumbent(self) -> Keys:
        return self.device.download(self.keys[self.breeding.population])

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

    def _pack_draft(self, step: int, ranking: Array, elites: int, offspring: int) -> Call:
        rows = self.breeding.population
        return pack(
            self.device,
            Dispatch("breed", rows, 0.002 * self._genes),
            {
                "keys": self.keys,
                "costs": self.costs,
                "ranking": ranking,
                "next_keys": self._draft_keys,
                "next_costs": self._draft_costs,
                "seed": self.seed(step),
                "genes": self._genes,
                "population": rows,
                "elites": elites,
                "offspring": offspring,
                "bias": self.breeding.bias_threshold,
            },
        )

    def _pack_rank(self, scores: Array | None) -> Call:
        rows = self.breeding.population
        return pack(
            self.device,
            Dispatch("rank", 1, 0.02 * rows, threads=-(-max(rows, self._genes) // 2)),
            {
                "scores": self._draft_costs if scores is None else scores,
                "costs": self._draft_costs,
                "previous_keys": self.keys,
                "keys": self._draft_keys,
                "ranking": self.ranking,
                "best": self._best,
                "genes": self._genes,
                "population": rows,
            },
        )
