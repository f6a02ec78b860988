"""Devices of very different speeds, on a clock that only their kernels advance."""

import ctypes
import time
from contextlib import contextmanager

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.devices import pacing
from gpu_brkga.devices.cpu import library, threads
from gpu_brkga.devices.selection import Choice
from gpu_brkga.devices.signature import signature_of
from gpu_brkga.diagnostics.agreement import Case, cases
from gpu_brkga.search.memetic.local_search import LocalSearch
from gpu_brkga.search.settings import Settings
from tests.emulator.gpu import Gpu
from tests.support import uniform

# Seconds for one move, step or position, on a device of usual speed.
MOVE, STEP, POSITION, LATENCY = 1e-4, 5e-5, 1e-6, 1e-5


class TimedGpu(Gpu):
    """Runs each launch with the host's build of its kernel, and charges it by its arguments."""

    multiprocessors = 1

    def __init__(self, slowness):
        super().__init__()
        self.slowness, self.now, self.launches = slowness, 0.0, []
        self._build = library.chosen_build()
        self._host = library.load(self._build)
        self._pool = self._host.pool_open(1)

    def moduleGetFunction(self, module, name):
        function = next(self._handles)
        self._functions[function] = name
        return function

    def launchKernel(self, function, blocks, _y, _z, block_size, *rest):
        name, signature = self._functions[function], signature_of(self._functions[function])
        packed, batch = (ctypes.c_void_p * 2).from_address(rest[-2])
        batch = pacing.Batch(*(ctypes.c_int * 4).from_address(batch))
        entry = threads._entry_point(self._build, name, "TableTimes" * signature.routing)
        self._host.pool_run(self._pool, threads._CALL.pack(entry, packed, 0) + bytes(24), *batch)
        dtype = signature.arguments.dtype
        arguments = np.frombuffer(ctypes.string_at(packed, dtype.itemsize), dtype)[0]
        waves = -(-blocks * block_size // (32 * 16))
        share = (batch.end - batch.begin) / pacing.PARTS
        seconds = self.slowness * (LATENCY + waves * share * self._seconds(name, arguments))
        self.launches.append(seconds)
        self.now += seconds

    @staticmethod
    def _seconds(name, arguments):
        if name == "anneal":
            temperature = (arguments["cooling"]["from"] + arguments["cooling"]["to"]) / 2 / 65536
            return arguments["cooling"]["moves"] * MOVE * (0.5 + 3 * temperature)
        if name == "lin_kernighan":
            return arguments["steps"] * STEP
        return 100 * POSITION * (arguments["donors"] if name == "crossover" else 1)


@contextmanager
def timed_gpu(slowness):
    with TimedGpu(slowness).plugged_in() as gpu, pytest.MonkeyPatch.context() as patch:
        patch.setattr(time, "perf_counter", lambda: gpu.now)
        yield gpu


@pytest.mark.emulated
def test_a_time_limit_is_planned_from_the_speed_of_the_device():
    efforts = []
    for slowness in (10, 1, 0.1):
        with timed_gpu(slowness) as gpu:
            options = {"time_limit": 6, "generations": 1, "population": 8, "seed": 1}
            run = gb.solve(uniform(100), backend="cuda", **options).run
        # The initialisation took about its share of the time, and was not cut short.
        assert run["stopped_by"] == "generations" and not run["hurried"]
        assert 2 < run["seconds"] < 5.8 and max(gpu.launches) < 0.25
        efforts.append(run["effort"])
    assert efforts[1] > 5 * efforts[0] and efforts[2] > 5 * efforts[1]


@pytest.mark.emulated
def test_a_slow_first_launch_and_one_slow_trial_do_not_spoil_the_plan(monkeypatch):
    anneal, efforts = LocalSearch.anneal, []
    for delays in ([], [0.05, 0.05]):
        with timed_gpu(1) as gpu:

            def delayed(*arguments, gpu=gpu, delays=delays):
                gpu.now += delays.pop() if delays else 0
                anneal(*arguments)

            monkeypatch.setattr(LocalSearch, "anneal", delayed)
            options = {"time_limit": 6, "generations": 1, "population": 8, "seed": 1}
            efforts.append(gb.solve(uniform(100), backend="cuda", **options).run["effort"])
    assert efforts[1] == pytest.approx(efforts[0], rel=0.05)


@pytest.mark.emulated
@pytest.mark.parametrize(
    "options", [{"effort": 30, "population": 40}, {"preset": "paper", "population": 3000}]
)
def test_the_speed_of_the_device_sizes_its_launches_and_leaves_the_plan_alone(options):
    options = {"generations": 2, "seed": 1, **options}
    expected, counts = gb.solve(uniform(100), backend="cpu", **options).plan, []
    for slowness in (10, 1, 0.1):
        with timed_gpu(slowness) as gpu:
            assert gb.solve(uniform(100), backend="cuda", **options).plan == expected
        assert max(gpu.launches) < 0.25
        counts.append(len(gpu.launches))
    assert counts[0] > counts[1] >= counts[2]


@pytest.mark.compiled
@pytest.mark.parametrize("case", cases(), ids=lambda case: case.name)
def test_pausing_at_every_part_or_at_none_gives_the_same_plan(monkeypatch, case):
    plans = []
    for work in (1e-9, 1e18):
        monkeypatch.setattr(pacing.Pacer, "_allowed", lambda *_, work=work: work)
        plans.append(case.plan_on(Choice("cpu", threads=2)))
    assert plans[0] == plans[1]


def test_a_gpu_pauses_as_the_cpu_does(cuda, monkeypatch):
    case = Case("", uniform(130), Settings("default", seed=1, population=3, effort=3))
    expected = case.plan_on(Choice("cpu"))
    monkeypatch.setattr(pacing.Pacer, "_allowed", lambda *_: 40.0)
    assert case.plan_on(Choice("cuda")) == expected


@pytest.mark.parametrize(("seconds", "widths"), [(0.02, {5}), (0.05, {5}), (5.0, {2, 1})])
def test_long_items_pause_side_by_side_as_far_as_the_batches_stay_short(seconds, widths):
    load = pacing.Load("anneal", 5, 1e4, wave=2, slots=6, most_items=5, pausable=True)
    pacer, done, seen = pacing.Pacer(), [0] * 5, set()
    pacer.note(load, pacing.Batch(0, 2), seconds)
    for batch in pacer.batches(load):
        took = seconds * load.work_of(batch) / load.work
        assert took <= pacing.BATCH_SECONDS
        pacer.note(load, batch, took)
        seen.add(batch.items)
        for item in range(batch.first, batch.first + batch.items):
            assert done[item] == batch.begin
            done[item] = batch.end
    assert done == [pacing.PARTS] * 5 and seen == widths
