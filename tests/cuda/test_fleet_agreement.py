"""The fleet search's kernels on the cuda back end, against the cpu one."""

from dataclasses import replace

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.devices import pacing
from gpu_brkga.devices.cuda import build, gpu
from gpu_brkga.devices.selection import Choice
from gpu_brkga.diagnostics.agreement import BRIEF_FLEET, Case
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.model.problem.features import ONE_TRUCK, unsupported
from gpu_brkga.search.fleet.algorithm import FleetAlgorithm
from gpu_brkga.search.fleet.encoding import FleetEncoding
from gpu_brkga.search.fleet.operators import annealing_dispatch
from gpu_brkga.search.settings import Settings
from tests.fleet.cases import mixed_instance, random_instance
from tests.search.operations import decoded_fleet, opened, reading_features
from tests.support import uniform

SETTINGS = Settings("default", seed=2, population=4, effort=4)


@pytest.fixture
def one_fleet_build(monkeypatch):
    """Random cases would each take seconds to compile a build of their own."""
    monkeypatch.setattr(build, "build_of", reading_features(build.build_of))
    monkeypatch.setattr(gpu, "build_of", reading_features(gpu.build_of))


def agrees(instance, parameters=BRIEF_FLEET, settings=SETTINGS):
    case = Case("", instance, settings, parameters)
    return case.plan_on(Choice("cuda")) == case.plan_on(Choice("cpu"))


def test_any_mix_of_features_agrees(cuda, one_fleet_build):
    cases = {
        seed: random_instance(seed, (1, 9, 33, 70)[seed % 4], tight=False) for seed in range(16)
    }
    assert [
        seed
        for seed, instance in cases.items()
        if unsupported(instance, ONE_TRUCK)
        and not agrees(instance, settings=replace(SETTINGS, trials=1 + seed % 3))
    ] == []


@pytest.mark.parametrize("seed", range(12))
def test_mixed_fleets_agree(cuda, one_fleet_build, seed):
    instance = mixed_instance(seed, (5, 14, 40, 70)[seed % 4], tight=False)
    assert agrees(instance, BRIEF_FLEET, replace(SETTINGS, trials=(1, 2, 8)[seed % 3]))


def test_a_mixed_fleet_with_no_labels_agrees(cuda):
    types = [
        gb.VehicleType(count=6, capacity=8, fixed_cost=20),
        gb.VehicleType(count=3, capacity=20, cost=1.5, start=1, skills="a"),
    ]
    stops = {"weights": 1, "prizes": [9, None] * 40, "needs": [None, None, None, "a"] * 20}
    instance = uniform(79, vehicles=types, no_drone=True, objective="cost", **stops)
    assert agrees(instance, BRIEF_FLEET, replace(SETTINGS, trials=4))


@pytest.mark.parametrize("trials", [1, 5, 32])
@pytest.mark.parametrize("drones", [0, 2])
def test_long_routes_agree_however_often_they_pause(cuda, monkeypatch, drones, trials):
    """With drones, a block has fewer than 32 warps, which then take turns."""
    monkeypatch.setattr(pacing.Pacer, "_allowed", lambda *_: 150.0)
    options = {"drones": drones} if drones else {"no_drone": True}
    settings = replace(SETTINGS, population=2, effort=2, subproblems=1, trials=trials)
    assert agrees(uniform(140, trucks=2, **options), settings=settings)


@pytest.mark.parametrize("trucks", [1, 5])
def test_a_decoder_that_pauses_agrees(cuda, monkeypatch, trucks):
    instance = uniform(150, trucks=trucks, drones=2)
    whole = decoded_fleet("cpu", instance)
    monkeypatch.setattr(pacing.Pacer, "_allowed", lambda *_: 2.0)
    assert decoded_fleet("cuda", instance) == whole


@pytest.mark.parametrize("objective", ["cost", "makespan"])
def test_many_children_of_different_parents_agree(cuda, objective):
    instance = uniform(40, trucks=6, drones=2, objective=objective, weights=1, capacity=11)
    parameters = replace(BRIEF_FLEET, child_rounds=2)
    assert agrees(instance, parameters, replace(SETTINGS, population=16, elite=0.25, effort=1))


@pytest.mark.parametrize("subproblems", [1, 2, 5])
@pytest.mark.parametrize("objective", ["cost", "makespan"])
def test_trucks_alone_agree_whole_and_decomposed(cuda, objective, subproblems):
    instance = uniform(
        120, trucks=7, no_drone=True, objective=objective, weights=[1] * 121, capacity=19
    )
    assert agrees(instance, settings=replace(SETTINGS, subproblems=subproblems, trials=3))


@pytest.mark.parametrize("one_way", [False, True])
def test_shortened_routes_agree_however_often_they_pause(cuda, monkeypatch, one_way):
    monkeypatch.setattr(pacing.Pacer, "_allowed", lambda *_: 50.0)
    times = np.random.default_rng(0).uniform(1, 99, (131, 131)) if one_way else None
    instance = uniform(130, trucks=2, no_drone=True, truck_times=times)
    parameters = replace(BRIEF_FLEET, shortenings=2, longest_piece=40)
    assert agrees(instance, parameters, replace(SETTINGS, trials=2))


def test_the_blocks_that_the_compiled_kernel_allows_size_a_run(cuda):
    instance = uniform(300, trucks=30, drones=2)
    algorithm = FleetAlgorithm.prepared(FleetEncoding.of(instance), lambda: None, None, None)
    device = opened("cuda")
    _, settings = algorithm.open(Settings(seed=1), device, Clock())
    dispatch = annealing_dispatch(device, algorithm.layout_for(settings))
    assert dispatch.threads == 32 * settings.trials
    assert settings.breeding().new_count * settings.subproblems >= device.blocks_at_once(dispatch)


def test_initial_solutions_from_the_search_for_one_truck_agree(cuda):
    instance = uniform(21, windows=[(0, None)] + [(20, 900)] * 21)
    parameters = replace(BRIEF_FLEET, tour_share=0.2, reanneal_temperature=0.2)
    assert agrees(instance, parameters, replace(SETTINGS, population=2))
