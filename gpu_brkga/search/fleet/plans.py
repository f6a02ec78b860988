"""A fleet's problem on the device, and buffers for its plans."""

from typing import Any

import numpy as np

from gpu_brkga.devices.device import Device, Dispatch, on_device, run_once
from gpu_brkga.devices.signature import Constant
from gpu_brkga.engine.population import Array
from gpu_brkga.prepare.fleet_neighbours import NEIGHBOURS, Neighbourhoods
from gpu_brkga.prepare.fleet_ticks import Columns, FleetProblem
from gpu_brkga.search.device_problem import DeviceProblem
from gpu_brkga.search.fleet.layout import dtype_of
from gpu_brkga.search.fleet.parameters import Parameters
from gpu_brkga.search.sorting import KeySorter

# The most warps that share one plan.
_MOST_WARPS = 16


class DeviceFleet:
    @staticmethod
    def bytes_for(problem: FleetProblem) -> int:
        return DeviceProblem.bytes_for(problem.travel) + (problem.count + 1) * 4 * (NEIGHBOURS + 20)

    def __init__(
        self, device: Device, problem: FleetProblem, near: Neighbourhoods, parameters: Parameters
    ) -> None:
        self.device, self.problem, self.parameters = device, problem, parameters
        self.travel = DeviceProblem(device, problem.travel, None)
        loads, vehicles = problem.loads, _records("Vehicle", problem.vehicles)
        parcels = {"dropped": loads.dropped.ravel(), "collected": loads.collected.ravel()}
        tables = {
            "customers": _records("Customer", problem.customers),
            "parcels": _records("Parcels", parcels),
            "vehicles": vehicles,
        }
        self.struct = Constant(
            **{
                name: on_device(device, rows[:, None].view(np.uint8))
                for name, rows in tables.items()
            },
            capacities=on_device(device, loads.limits),
            type_of=on_device(device, problem.type_of),
            first={name: column[0].item() for name, column in problem.vehicles.items()},
            features=problem.features,
            **problem.figures,
        )
        self.near = on_device(device, near.near)
        self.sites = on_device(device, near.sites.view(np.uint8))
        spacing = near.spacing * problem.travel.scale
        self.mean_spacing = float(spacing[1:].mean())
        self.mean_weight = max(
            1, float(np.maximum(loads.dropped, loads.collected).mean(axis=0).max())
        )
        # Temperatures lie midway between the local spacing and the mean.
        spacing = np.sqrt(self.mean_spacing * spacing)
        self.neighbourhoods = Constant(
            near=self.near,
            spacing=on_device(device, spacing.astype(np.float32)),
            mean_weight=self.mean_weight,
        )

    def per_plan(self, kernel: str, rows: int) -> Dispatch:
        """Return the dispatch of a kernel in which a block does a plan."""
        warps = min(_MOST_WARPS, self.problem.figures["trucks"], max(1, self.device.teams // rows))
        return Dispatch(kernel, rows, 0.02 * self.problem.genes, threads=32 * warps)

    def run_per_plan(self, kernel: str, rows: int, **arguments: Any) -> None:
        run_once(self.device, self.per_plan(kernel, rows), {"fleet": self.struct, **arguments})


class Plans:
    """Buffers in which some chromosomes are sorted, decoded into activities, and priced."""

    @staticmethod
    def bytes_for(problem: FleetProblem, rows: int, teams: int) -> int:
        scratch = 4 * _scratch_words(problem) * min(rows, teams)
        return (
            16 * rows * (problem.genes + 2)
            + scratch
            + KeySorter.bytes_for(problem.genes, rows, teams)
        )

    def __init__(self, fleet: DeviceFleet, rows: int) -> None:
        self.fleet, self.rows = fleet, rows
        device, problem, genes = fleet.device, fleet.problem, fleet.problem.genes
        self.orders = device.empty((rows, genes + 2), np.int32)
        self.activities, self.clocks = (device.empty((rows, genes + 1), np.int32) for _ in range(2))
        self.starts = device.empty((rows, problem.figures["trucks"] + 1), np.int32)
        self.route_costs = device.empty((rows, problem.figures["trucks"]), np.int64)
        self.costs = device.empty((rows,), np.int64)
        self._scratch = device.empty((min(rows, device.teams), _scratch_words(problem)), np.int32)
        self._sort = KeySorter(device, genes, rows)

    def read(self, keys: Array, costs: Array | None = None) -> None:
        self._sort(keys, self.orders[: keys.shape[0]])
        self.decode(self.costs[: keys.shape[0]] if costs is None else costs)

    def decode(self, costs: Array) -> None:
        """Decode as many orders as `costs` has entries, and fill those in."""
        slots, words = self._scratch.shape
        dispatch = self.fleet.per_plan("decode_fleet", costs.shape[0])
        self.fleet.travel.run(
            dispatch._replace(slots=slots, pausable=True),
            fleet=self.fleet.struct,
            orders=self.orders,
            activities=self.activities,
            starts=self.starts,
            clocks=self.clocks,
            route_costs=self.route_costs,
            costs=costs,
            scratch=self._scratch,
            scratch_each=words,
        )

    def write(self, keys: Array, costs: Array) -> None:
        genes = self.fleet.problem.genes
        arguments = {"orders": self.orders, "keys": keys, "genes": genes}
        run_once(self.fleet.device, Dispatch("write_keys", self.rows, 0.002 * genes), arguments)
        self.decode(costs)


def _scratch_words(problem: FleetProblem) -> int:
    """Return what the `Decoder` of decode_fleet.cu needs for a plan."""
    genes, trucks = problem.genes, problem.figures["trucks"]
    return genes + problem.count + 2 * trucks + 3


def _records(struct: str, columns: Columns) -> np.ndarray:
    records = np.zeros(len(next(iter(columns.values()))), dtype_of(struct))
    for name in records.dtype.names or ():
        records[name] = columns[name]
    return records
