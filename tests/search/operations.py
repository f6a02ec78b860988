"""Single operations on any back end, for tests to hold against their references."""

import numpy as np

from gpu_brkga.devices.device import on_device, runs_kernels
from gpu_brkga.devices.selection import Choice, open_backend
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.prepare.ticks import in_ticks
from gpu_brkga.search.custom.problem import open_population
from gpu_brkga.search.device_problem import DeviceDecoder, DeviceProblem
from gpu_brkga.search.fleet.algorithm import FleetAlgorithm
from gpu_brkga.search.fleet.encoding import FleetEncoding
from gpu_brkga.search.fleet.plans import DeviceFleet, Plans
from gpu_brkga.search.numpy.decoders import makespans
from gpu_brkga.search.sorting import KeySorter


def opened(name):
    return open_backend(name, Choice(), lambda _: None)


def argsort(backend, keys):
    orders = backend.empty(keys.shape, np.int32)
    KeySorter(backend, keys.shape[1], len(keys))(on_device(backend, keys), orders)
    return backend.download(orders)


def decode(backend, instance, orders, decoder):
    """Each order's cost in the instance's unit."""
    problem = in_ticks(instance, np.arange(instance.customers + 1), lambda: None)
    framed = np.pad(np.array(orders, dtype=np.int32), ((0, 0), (1, 1)))
    if not runs_kernels(backend):
        return makespans(problem, decoder, framed, lambda: None) / problem.scale
    device = backend
    costs = device.empty((len(framed),), np.int64)
    DeviceDecoder(DeviceProblem(device, problem, None), decoder, len(framed)).price(
        on_device(device, framed), costs
    )
    return device.download(costs) / problem.scale


def decoded_fleet(name, instance):
    """The costs of a rough plan and of two random chromosomes."""
    algorithm = FleetAlgorithm.prepared(FleetEncoding.of(instance), lambda: None, None, None)
    device, keys = opened(name), np.random.default_rng(0).random((3, algorithm.genes), np.float32)
    keys[0] = algorithm.rough_plans(lambda: None)[0]
    plans = Plans(DeviceFleet(device, algorithm.problem, algorithm.near, algorithm.parameters), 3)
    plans.read(on_device(device, keys))
    return device.download(plans.costs).tolist()


def generations(backend, rows, genes):
    """The state after two generations whose costs have many ties, with a seed past 32 bits."""
    breeding = Breeding(seed=2**40 + 5, population=rows, island=3)
    population = open_population(backend, breeding, genes, Clock())
    for step, counts in enumerate([(0, 0), (breeding.elite_count, breeding.offspring_count)]):
        _, costs = population.breed(step, *counts)
        made_up = np.random.default_rng(step).integers(-3, 4, rows - counts[0]) << 40 * step
        (backend.upload if runs_kernels(backend) else np.copyto)(costs[counts[0] :], made_up)
        population.commit()
    state = population.save()
    return state.keys.tobytes(), state.costs.tolist(), state.ranking.tolist(), state.incumbent_cost


def awkward_keys(rows, genes):
    """Random keys; then equal ones; then ones that differ only in their last bits."""
    random = np.random.default_rng(genes)
    keys = random.integers(1 << 24, size=(rows, genes))
    keys[1] = (1 << 24) - 1
    keys[2] = random.integers(8, size=genes) + (1 << 23)
    return (keys / (1 << 24)).astype(np.float32)


def reading_features(build_of):
    """Make the fleet's annealing one build, which reads its features at run time."""
    return lambda kernel, variant: (
        "0, fleet::kEveryFeature" if kernel == "anneal_fleet" else build_of(kernel, variant)
    )
