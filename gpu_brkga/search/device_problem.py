"""A routing problem on the device, and its decoders."""

from typing import Any

import numpy as np

from gpu_brkga.devices.device import Call, Device, Dispatch, on_device, pack, run_once
from gpu_brkga.devices.signature import Constant
from gpu_brkga.engine.population import Array
from gpu_brkga.model.solution.assignment import LONGEST_SORTIE
from gpu_brkga.prepare.neighbours import Neighbours
from gpu_brkga.prepare.ticks import Tables, TickProblem, row_blocks
from gpu_brkga.search.sorting import KeySorter

LABEL_BYTES = 32
# The most legs that one team splits, and the labels that it needs besides.
LONGEST_SECTION = 2048
_LEAD = LONGEST_SORTIE + 1


def times_of(problem: TickProblem) -> str:
    """Return which build of the routing kernels reads this problem."""
    return "TableTimes" if isinstance(problem.times, Tables) else "PointTimes"


class DeviceProblem:
    """Travel times, rules and neighbours on a device. `struct` is the kernels' `Problem`."""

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
            "windows": None
            if problem.windows is None
            else on_device(device, problem.windows.view(np.uint8)),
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
            truck, drone = problem.times.truck, problem.times.drone
            tables = [truck, drone] if problem.has_drone else [truck]
            members["table"] = table = device.empty((*tables[0].shape, len(tables)), np.int32)
            # A few rows at a time, which spares a whole copy on the host.
            for rows in row_blocks(len(tables[0])):
                device.upload(table[rows], np.stack([times[rows] for times in tables], axis=-1))
        else:
            points = np.column_stack([problem.times.positions.view(np.int32), problem.times.tolls])
            members["points"] = on_device(device, points.view(np.uint8))
        self.struct = Constant(members)

    def pack(self, dispatch: Dispatch, **arguments: Any) -> Call:
        arguments["problem"] = self.struct
        return pack(
            self.device, dispatch._replace(variant=dispatch.variant or self.times), arguments
        )

    def run(self, dispatch: Dispatch, **arguments: Any) -> None:
        self.device.run(self.pack(dispatch, **arguments))


class DeviceDecoder:
    """Gives up to `rows` chromosomes their makespans."""

    def __init__(self, problem: DeviceProblem, decoder: str, rows: int) -> None:
        self._problem = problem
        device, customers = problem.device, problem.customers
        self.orders = device.empty((rows, customers + 2), np.int32)
        self.sort = KeySorter(device, customers, rows)
        self._sections, self._legs_each = _sections_of(customers)
        self._labels = self._shares = None
        if self.splits(decoder, problem.has_drone):
            shape = (min(rows * self._sections, device.teams), self._legs_each + _LEAD, LABEL_BYTES)
            self._labels = device.empty(shape, np.uint8)
            self._shares = device.empty((rows, self._sections), np.int64)

    @staticmethod
    def splits(decoder: str, has_drone: bool) -> bool:
        """Whether this decoder needs the split kernel. With no drone, the quicker greedy kernel
        gives the same makespans."""
        return has_drone and decoder == "split"

    @classmethod
    def kernels_for(cls, decoder: str, problem: TickProblem) -> list[str]:
        if not cls.splits(decoder, problem.has_drone):
            return ["decode_greedy"]
        return (
            ["decode_split", "add_up"]
            if _sections_of(problem.customers)[0] > 1
            else ["decode_split"]
        )

    @classmethod
    def bytes_for(cls, problem: TickProblem, decoder: str, rows: int, teams: int) -> int:
        sections, legs_each = _sections_of(problem.customers)
        labels = min(rows * sections, teams) * (legs_each + _LEAD) * LABEL_BYTES
        return (
            4 * rows * (problem.customers + 2)
            + KeySorter.bytes_for(problem.customers, rows, teams)
            + (labels + 8 * rows * sections if cls.splits(decoder, problem.has_drone) else 0)
        )

    def __call__(self, keys: Array, costs: Array) -> None:
        orders = self.orders[: keys.shape[0]]
        self.sort(keys, orders)
        self.price(orders, costs)

    def price(self, orders: Array, costs: Array) -> None:
        problem, (rows, length) = self._problem, orders.shape
        if self._labels is None:
            return problem.run(
                Dispatch("decode_greedy", rows, 0.01 * length), orders=orders, costs=costs
            )
        sections = self._sections
        problem.run(
            Dispatch(
                "decode_split", rows * sections, 0.1 * self._legs_each, slots=self._labels.shape[0]
            ),
            orders=orders,
            shares=costs if sections == 1 else self._shares,
            labels=self._labels,
            sections=sections,
            legs_each=self._legs_each,
        )
        if sections > 1:
            arguments = {"shares": self._shares, "totals": costs, "count": sections}
            run_once(problem.device, Dispatch("add_up", rows, 0.001 * sections), arguments)
        return None


def _sections_of(customers: int) -> tuple[int, int]:
    """Return how many sections the split cuts an order into, and the legs of each."""
    sections = -(-(customers + 1) // LONGEST_SECTION)
    return sections, -(-(customers + 1) // sections)
