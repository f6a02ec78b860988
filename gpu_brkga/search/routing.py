"""A routing problem on the device, and its decoders."""

from functools import partial
from typing import Any

import numpy as np

from gpu_brkga.devices.device import Call, Device, Dispatch, on_device, pack
from gpu_brkga.devices.signature import Constant
from gpu_brkga.engine.population import Array
from gpu_brkga.prepare.neighbours import Neighbours
from gpu_brkga.prepare.ticks import Tables, TickProblem
from gpu_brkga.search.population import pack_sort

LABEL_BYTES = 32
# One dispatch of the split labels at most this many positions of an order.
SPLIT_PART = 16384


def times_of(problem: TickProblem) -> str:
    """Which build of the routing kernels reads this problem."""
    return "TableTimes" if isinstance(problem.times, Tables) else "PointTimes"


class DeviceProblem:
    """`struct` is the kernels' `Problem`."""

    @staticmethod
    def bytes_for(problem: TickProblem) -> int:
        length = problem.customers + 2
        return 100 * length + (8 * length**2 if isinstance(problem.times, Tables) else 0)

    def __init__(self, device: Device, problem: TickProblem, neighbours: Neighbours | None) -> None:
        self.device, self.customers, self.has_drone = device, problem.customers, problem.has_drone
        self.symmetric, self.times = problem.symmetric, times_of(problem)
        self.on_host = problem
        unused = {"shape": 0, "factor": 0.0, "bias": 0.0, "unit": 0}
        members: dict[str, Any] = {
            **dict.fromkeys(("table", "points")),
            **{
                name: on_device(device, getattr(neighbours, name)) if neighbours else None
                for name in ("near", "links", "spacing")
            },
            "hover": on_device(device, problem.hover),
            "rules": problem.rules,
            "truck_metric": getattr(problem.times, "truck_metric", unused),
            "drone_metric": getattr(problem.times, "drone_metric", unused),
            "nodes": problem.customers + 1,
            "has_drone": problem.has_drone,
            "symmetric": problem.symmetric,
            "plain_hover": not problem.hover[1:].any(),
            "toll_free": isinstance(problem.times, Tables) or not problem.times.tolls.any(),
        }
        if isinstance(problem.times, Tables):
            tables = (problem.times.truck, problem.times.drone)[: 1 + problem.has_drone]
            members["table"] = on_device(device, np.stack(tables, axis=-1))
        else:
            points = np.column_stack([problem.times.positions.view(np.int32), problem.times.tolls])
            members["points"] = on_device(device, points.view(np.uint8))
        self.struct = Constant(members)

    def pack(
        self, kernel: str, items: int, work: float, slots: int | None, **arguments: Any
    ) -> Call:
        return pack(
            self.device,
            Dispatch(kernel, items, work, self.times, slots),
            {"problem": self.struct, **arguments},
        )


class DeviceDecoder:
    """Gives up to `rows` chromosomes their makespans."""

    def __init__(self, problem: DeviceProblem, decoder: str, rows: int) -> None:
        self._problem = problem
        device, length = problem.device, problem.customers + 2
        self.orders = device.empty((rows, length), np.int32)
        self._labels = None
        if self.kernel_for(decoder, problem.has_drone) == "decode_split":
            slots = _label_rows(rows, length, device.teams)
            self._labels = device.empty((slots, length, LABEL_BYTES), np.uint8)

    @staticmethod
    def kernel_for(decoder: str, has_drone: bool) -> str:
        """With no drone both decoders give the tour's length, and the greedy one is quicker."""
        return f"decode_{decoder if has_drone else 'greedy'}"

    @classmethod
    def bytes_for(cls, problem: TickProblem, decoder: str, rows: int, teams: int) -> int:
        length = problem.customers + 2
        splits = cls.kernel_for(decoder, problem.has_drone) == "decode_split"
        return length * (4 * rows + splits * _label_rows(rows, length, teams) * LABEL_BYTES)

    def __call__(self, keys: Array, costs: Array) -> None:
        self._problem.device.run(*self.pack(keys, costs))

    def pack(self, keys: Array, costs: Array) -> list[Call]:
        orders = self.orders[: keys.shape[0]]
        return [pack_sort(self._problem.device, keys, orders), *self._pricing(orders, costs)]

    def price(self, orders: Array, costs: Array) -> None:
        for call in self._pricing(orders, costs):
            self._problem.device.run(call)

    def _pricing(self, orders: Array, costs: Array) -> list[Call]:
        rows, length = orders.shape
        pack_for = partial(self._problem.pack, items=rows, orders=orders, costs=costs)
        if self._labels is None:
            return [pack_for("decode_greedy", work=0.01 * length, slots=None)]
        parts = ((first, min(length, first + SPLIT_PART)) for first in range(0, length, SPLIT_PART))
        return [
            pack_for(
                "decode_split",
                work=0.2 * (end - first),
                slots=self._labels.shape[0],
                labels=self._labels,
                first=first,
                end=end,
            )
            for first, end in parts
        ]


def _label_rows(rows: int, length: int, teams: int) -> int:
    """An order that is split in several parts keeps its labels between them."""
    return rows if length > SPLIT_PART else min(rows, teams)
