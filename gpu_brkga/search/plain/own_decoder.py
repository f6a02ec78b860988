"""What a decoder of the user's own needs from a back end."""

import numpy as np

from gpu_brkga.devices.backend import Backend
from gpu_brkga.devices.device import get_ready, runs_kernels
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.evolution import Search
from gpu_brkga.engine.population import Array, Decode, Population
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.search.device_population import DevicePopulation
from gpu_brkga.search.memory import require_fit
from gpu_brkga.search.numpy import host_population as on_host
from gpu_brkga.search.plain.steps import PlainSearch
from gpu_brkga.search.sorting import KeySorter


def open_search(
    backend: Backend, breeding: Breeding, genes: int, decode: Decode, clock: Clock
) -> Search:
    return PlainSearch(open_population(backend, breeding, genes, clock), decode)


def open_population(backend: Backend, breeding: Breeding, genes: int, clock: Clock) -> Population:
    row_bytes = (12 if runs_kernels(backend) else 28) * genes + 56
    require_fit(breeding.population, lambda rows: (rows + 1) * row_bytes, backend.free_bytes())
    if not runs_kernels(backend):
        return on_host.NumpyPopulation(breeding, genes, clock.watch)
    get_ready(backend, list(DevicePopulation.KERNELS), "", clock)
    return DevicePopulation(backend, breeding, genes)


def argsort(backend: Backend, keys: Array) -> Array:
    if not runs_kernels(backend):
        return on_host.argsort(keys)
    orders = backend.empty(keys.shape, np.int32)
    KeySorter(backend, keys.shape[1], keys.shape[0])(keys, orders)
    return orders
