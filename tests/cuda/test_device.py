"""What the cuda back end asks of the device, and what it says when that fails."""

import json
import re
import subprocess
import sys

import pytest

import gpu_brkga as gb
from gpu_brkga.devices.selection import Choice
from gpu_brkga.engine.stopping import Stopping
from gpu_brkga.search.memetic.parameters import Parameters
from gpu_brkga.search.settings import Settings
from gpu_brkga.solver.request import Request
from gpu_brkga.solver.solving import solve_request
from tests.emulator.gpu import CUDARuntimeError
from tests.support import COMMAND, EXAMPLE, uniform

PAPER = ["--preset", "paper", "--population", "6", "--generations", "2", "--no-drone"]
BRIEF = Parameters(founding_steps=1, region_moves=2)


@pytest.fixture
def square(write):
    return write("1\n0.5\n4\n0 0\n0 1\n1 1\n1 0\n")


@pytest.mark.emulated
@pytest.mark.parametrize(
    ("settings", "most_launches"),
    [(Settings("paper", population=40), 4), (Settings(population=4, effort=1), 9)],
)
def test_twenty_generations_move_only_scalars_and_allocate_nothing(
    emulator, settings, most_launches
):
    marks = []
    request = Request(
        settings,
        Stopping(generations=21, stall=0),
        Choice("cuda"),
        callback=lambda _: marks.append(len(emulator.events)),
        parameters=BRIEF,
    )
    solve_request(uniform(30), request)
    events = emulator.events[marks[0] : marks[-1]]
    # One download for each ranking, and no other transfer, allocation or wait.
    assert [event for event in events if event[0] != "launch"] == [("download", 16)] * events.count(
        ("launch", "rank")
    )
    assert len(marks) == 21
    assert (
        sum(what == "launch" for what, _ in events)
        <= events.count(("launch", "rank")) * most_launches
    )


@pytest.mark.emulated
def test_the_default_population_follows_the_multiprocessors_and_the_memory(emulator):
    def population():
        return gb.solve(uniform(500), generations=0, backend="cuda").run["population"]

    emulator.multiprocessors = 10
    small = population()
    emulator.multiprocessors = 20
    assert population() == small + 10 * 8
    emulator.memory = 8_000_000
    assert 2 < population() < small


@pytest.mark.emulated
@pytest.mark.parametrize("preset", ["paper", "default"])
def test_a_population_too_large_is_refused_before_allocation_with_one_that_fits(emulator, preset):
    emulator.memory = 2_000_000
    options = {"backend": "cuda", "generations": 0, "preset": preset, "elite": 0.2}
    with pytest.raises(gb.BackendError, match=r"--population \d+ would fit") as refusal:
        gb.solve(uniform(100), population=100_000, **options)
    assert max(size for what, size in emulator.events if what == "allocation") < 100
    fitting = int(re.search(r"--population (\d+)", str(refusal.value))[1])
    gb.solve(uniform(100), population=fitting, **options)
    assert (
        sum(size for what, size in emulator.events if what == "allocation") > 0.6 * emulator.memory
    )


@pytest.mark.emulated
def test_long_work_is_cut_into_launches_between_which_the_clock_is_read(emulator, monkeypatch):
    monkeypatch.setattr("gpu_brkga.devices.cuda.gpu._WORK_PER_DISPATCH", 0.01)
    monkeypatch.setattr("gpu_brkga.devices.cuda.gpu._WORK_IN_QUEUE", 0.01)
    options = {"preset": "paper", "population": 50, "generations": 1, "seed": 1}
    assert (
        gb.solve(uniform(9), backend="cuda", **options).plan
        == gb.solve(uniform(9), backend="cpu", **options).plan
    )
    assert emulator.events.count(("launch", "breed")) == 4
    assert emulator.events.count(("synchronize", 0)) >= 12


@pytest.mark.emulated
def test_device_picks_the_gpu(emulator, cli, square):
    emulator.count = 2
    status, output, _ = cli("solve", square, *PAPER, "--device", 1)
    assert (status, "cuda (Emulated GPU 1" in output) == (0, True)
    assert {number for what, number in emulator.events if what == "device"} == {1}
    assert (
        "no GPU 2: give --device one of 0"
        in cli("solve", square, *PAPER, "--device", 2, "--backend", "cuda")[2]
    )


def fail_to_compile(gpu, monkeypatch):
    gpu.edit = lambda source: source.replace("DEVICE void breed_row", "nonsense")


def run_out_of_memory(gpu, monkeypatch):
    gpu.memory = 100
    monkeypatch.setattr(sys.modules["cupy"].cuda.runtime, "memGetInfo", lambda: (1 << 30, 1 << 30))


def fault(gpu, monkeypatch):
    def launch(*_):
        raise CUDARuntimeError(700)

    gpu.launch = launch


@pytest.mark.emulated
@pytest.mark.parametrize(
    ("machine", "message"),
    [
        (
            lambda _, monkeypatch: monkeypatch.setitem(sys.modules, "cupy", None),
            r"CuPy is not installed: .*\[cuda12\]",
        ),
        ({"driver": 0}, "no NVIDIA driver was found: install one"),
        ({"driver": 11040}, r"for CUDA 11\.4, .* update the driver"),
        ({"count": 0}, "no CUDA GPU is visible"),
        ({"nvrtc": None}, r"NVRTC.* is missing .*\[cuda12\]"),
        ({"capability": (6, 1)}, r"\(sm_61\) is too old.* --backend cpu"),
        ({"capability": (7, 0), "nvrtc": (13, 0)}, "too old.* install the cuda12 extra"),
        (fail_to_compile, "the breed kernel did not compile .*error"),
        (run_out_of_memory, "ran out of memory .* lower --population"),
        (fault, "the GPU failed .* doctor"),
    ],
)
def test_each_failure_has_its_message_and_only_auto_falls_back(
    emulator, monkeypatch, cli, square, machine, message
):
    vars(emulator).update(machine) if isinstance(machine, dict) else machine(emulator, monkeypatch)
    status, _, errors = cli("solve", square, *PAPER, "--backend", "cuda")
    assert status == 2 and re.fullmatch(f"Error: .*{message}.*\n", errors)
    status, output, errors = cli("solve", square, *PAPER, "--device", 0)
    assert (
        status == 0
        and "cpu (" in output
        and re.fullmatch(f"Using the CPU: .*{message}.*\n", errors)
    )


@pytest.mark.nvrtc
def test_the_real_cupy_with_no_gpu_falls_back_in_one_line(monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")

    def run(*arguments):
        return subprocess.run([*COMMAND, *arguments], capture_output=True, text=True)

    auto, named = (
        run("solve", EXAMPLE, "--generations", "1", "--backend", name) for name in ("auto", "cuda")
    )
    assert (
        auto.returncode,
        auto.stderr.count("Using the CPU: no "),
        len(auto.stderr.splitlines()),
    ) == (0, 1, 2)
    assert (named.returncode, "nvidia-smi" in named.stderr, "Traceback" in named.stderr) == (
        2,
        True,
        False,
    )
    assert run("doctor").returncode == 0


def test_bench_times_every_stage_on_the_device(cuda, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("gpu_brkga.diagnostics.throughput._MOVES", 64)
    monkeypatch.setattr("gpu_brkga.diagnostics.throughput._STEPS", 16)
    monkeypatch.setattr(
        "gpu_brkga.search.memetic.algorithm.Parameters", lambda: Parameters(steps_per_dispatch=16)
    )
    status, _, _ = cli(
        "bench",
        "--backend",
        "cuda",
        "-n",
        12,
        "--population",
        3,
        "--seconds",
        0.001,
        "-o",
        tmp_path / "b.json",
    )
    report = json.loads((tmp_path / "b.json").read_text())
    assert status == 0 and "gpu 0" in report["hardware"] and len(report["results"]) == 8
    assert cuda is None or cuda.events[-1] == ("synchronize", 0)


@pytest.mark.emulated
def test_doctor_exits_1_when_the_back_ends_disagree(emulator, cli, monkeypatch):
    from gpu_brkga.diagnostics import agreement

    first = agreement.cases()[:1]
    monkeypatch.setattr(agreement, "cases", lambda: first)
    status, output, _ = cli("doctor")
    assert status == 0 and "on cuda and cpu and numpy: identical" in output
    emulator.edit = lambda source: source.replace("bits < bias", "bits > bias")
    status, output, _ = cli("doctor")
    assert status == 1 and "DIFFERENT" in output
