"""Solves under a sanitizer, whose runtime must be preloaded: SANITIZER [OLD NEW].

With OLD and NEW, that violation is planted in the kernels' source first.
"""

import sys
from dataclasses import replace

import numpy as np

from examples import flow_shop, machine_loading
from gpu_brkga import VehicleType, minimize
from gpu_brkga.devices import pacing
from gpu_brkga.devices.cuda import build
from gpu_brkga.devices.cuda import gpu as cuda_device
from gpu_brkga.devices.selection import Choice
from gpu_brkga.diagnostics.agreement import BRIEF_FLEET
from gpu_brkga.engine.stopping import Stopping
from gpu_brkga.prepare import fleet_ticks, ticks
from gpu_brkga.search import device_problem, sorting
from gpu_brkga.search.memetic.parameters import Parameters
from gpu_brkga.search.settings import Settings
from gpu_brkga.solver.request import Request
from gpu_brkga.solver.solving import solve_request
from tests.emulator.gpu import Gpu
from tests.fleet.cases import mixed_instance, random_instance
from tests.search.operations import (
    argsort,
    awkward_keys,
    decode,
    decoded_fleet,
    generations,
    opened,
    reading_features,
)
from tests.search.test_punctuality import annealed
from tests.support import uniform

TINY = Parameters(
    tour_steps=2,
    tour_steps_with_drone=1,
    child_steps=30,
    region=12,
    region_moves=10,
    polish_moves=3,
    longest_subpath=40,
    longest_tour_subpath=40,
    first_donors=2,
)
SHORTENING = replace(BRIEF_FLEET, shortenings=1, longest_piece=24, shortening_per_round=4.0)


def with_an_island(customers):
    return uniform(customers, rules="agatz", access=["drone"] + ["any"] * (customers - 1))


def solves():
    paper, memetic = (
        Settings("paper", seed=1, population=5),
        Settings(seed=1, population=3, effort=4),
    )
    one_way = np.random.default_rng(0).uniform(1, 99, (27, 27))
    yield uniform(33), paper
    yield uniform(1), memetic
    yield uniform(26, truck_times=one_way, rules="murray", launch_time=1), memetic
    yield uniform(7, rules="agatz"), memetic
    yield uniform(40, no_drone=True), memetic
    yield with_an_island(60), replace(memetic, population=2)
    yield uniform(129), replace(memetic, population=2, effort=1)
    ticks.MOST_NODES_TABULATED = 0
    yield uniform(130), paper
    yield uniform(257), paper
    sorting.MOST_ON_CHIP = 100
    yield uniform(50), paper
    yield with_an_island(41), replace(memetic, population=2)


def fleets():
    whole, decomposed = (
        Settings(seed=1, population=3, effort=1, subproblems=subproblems, trials=3)
        for subproblems in (1, 2)
    )
    yield random_instance(1, 9, tight=False), whole
    yield uniform(61, trucks=2, drones=2, rules="murray-raj"), decomposed
    yield uniform(55, trucks=2, drones=2, objective="cost"), replace(whole, population=2)
    # Many rounds change the same route at once.
    yield uniform(90, drones=2, objective="cost"), replace(whole, population=2, trials=12)
    yield uniform(20, trucks=6, no_drone=True), whole
    yield uniform(58, trucks=2, no_drone=True, objective="cost"), replace(whole, trials=8)
    # Enough children to take routes, and paths in both directions.
    many = replace(whole, population=12, elite=0.25, trials=1)
    yield uniform(14, trucks=4, drones=2, objective="cost", weights=1, capacity=7), many
    yield uniform(70, trucks=2, no_drone=True), decomposed
    vans = [VehicleType(count=2, capacity=30, drones=2), VehicleType(start=1, skills="a", cost=2)]
    loads = {"weights": 1, "pickups": [0, 2] * 26, "volumes": 1, "pickup_volumes": 1, "volume": 40}
    station = VehicleType(kind="station", drones=2)
    yield mixed_instance(3, 12, tight=False), whole
    yield uniform(51, vehicles=[*vans, station], allow_unserved=True, **loads), decomposed
    prizes = {"prizes": [9, None] * 13, "needs": [None, "a"] * 13, "weights": 2}
    yield uniform(25, vehicles=vans, no_drone=True, objective="cost", **prizes), whole
    fleet_ticks.MOST_NODES_TABULATED = 0
    yield uniform(12, drones=3, rules="agatz", end="anywhere"), replace(whole, trials=1)
    yield uniform(12, trucks=2, no_drone=True), whole


def large_operations():
    """The far side of the sizes at which sorting, ranking and splitting change their ways."""
    device = opened("cuda")
    argsort(device, awkward_keys(3, 257)[:1])
    generations(device, 257, 1)
    device_problem.LONGEST_SECTION = 40
    decode(device, uniform(100), [range(1, 101)], "split")


def compiled_decoders():
    """The copies of 5 genes are on the chip, and those of 130 are not. 40 rows take two warps."""
    brief = {"generations": 3, "seed": 1, "backend": "cuda"}
    for jobs in (5, 130):
        times = machine_loading.random_times(jobs, 2, seed=1)
        for example, orders in ((flow_shop, True), (machine_loading, False)):
            decoder = example.decoder_for(times)
            minimize(decoder, jobs, orders=orders, improve=True, population=3, **brief)
    for parents in (2, 3):
        decoder = flow_shop.decoder_for(times)
        minimize(decoder, jobs, orders=True, population=40, parents=parents, **brief)


def main(sanitizer, old="", new=""):
    # Longer work then pauses, at the same places however slow the sanitizer is.
    pacing.Pacer._allowed = lambda *_: 100.0
    build.build_of = cuda_device.build_of = reading_features(build.build_of)
    gpu = Gpu(seed=1, sanitizer=sanitizer)
    with gpu.plugged_in(pooled=False):
        gpu.plant(old, new)
        for instance, settings in solves():
            # The one long order is whole, so that two warps anneal it and trials are incremental.
            parameters = replace(TINY, longest_subpath=200) if instance.customers == 129 else TINY
            request = Request(
                settings, Stopping(generations=2), Choice("cuda"), parameters=parameters
            )
            solve_request(instance, request)
        large_operations()
        compiled_decoders()
        annealed("cuda", 40, punctual=True)
        for instance, settings in fleets():
            # The 70 customers of two trucks alone are in long routes.
            parameters = SHORTENING if instance.customers == 70 else BRIEF_FLEET
            request = Request(
                settings, Stopping(generations=2), Choice("cuda"), parameters=parameters
            )
            solve_request(instance, request)
        pacing.Pacer._allowed = lambda *_: 0.5
        decoded_fleet("cuda", uniform(40, trucks=3, drones=2))
    print(*sorted({kernel for what, kernel in gpu.events if what == "launch"}))


if __name__ == "__main__":
    main(*sys.argv[1:])
