"""Which GPU a run opens, and what it says when the machine is not fit for it."""

import re
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import gpu_brkga as gb
from gpu_brkga.devices.cuda import packages
from gpu_brkga.devices.cuda.build import source_of
from gpu_brkga.devices.cuda.gpu import CudaDevice
from gpu_brkga.devices.selection import Choice, with_backend
from gpu_brkga.diagnostics.tours import tour_length
from tests.emulator.gpu import cuda_error
from tests.support import COMMAND, EXAMPLE, uniform

PAPER = ["--preset", "paper", "--population", "6", "--generations", "2", "--no-drone"]
CUDA12 = ["cuda-toolkit", "cupy-cuda12x", "nvidia-cuda-nvrtc-cu12"]
CUDA13 = ["cuda-toolkit", "cupy-cuda13x", "nvidia-cuda-nvrtc"]
BRIEF = {"preset": "paper", "population": 6, "generations": 2, "backend": "cuda", "seed": 1}


@pytest.fixture
def square(write):
    return write("1\n0.5\n4\n0 0\n0 1\n1 1\n1 0\n")


@pytest.mark.emulated
def test_a_run_opens_only_the_gpu_that_it_was_given(emulator, cli, square):
    emulator.count, emulator.taken = 2, [0]
    status, output, errors = cli("solve", square, *PAPER[:-1], "--device", 1)
    assert (status, "Using" in errors, emulator.opened) == (0, False, {1})
    assert "cuda (Emulated GPU 1" in output and "the saving is" in output
    refusal = cli("solve", square, *PAPER, "--device", 2, "--backend", "cuda")[2]
    assert "no GPU 2: give --device one of 0" in refusal


@pytest.mark.emulated
def test_a_workers_thread_opens_only_its_own_gpu(emulator):
    emulator.count = 3
    with ThreadPoolExecutor(1) as worker:
        worker.submit(gb.solve, uniform(5), device=2, **BRIEF).result()
    assert emulator.opened == {2}


@pytest.mark.emulated
def test_a_program_that_works_on_another_gpu_gets_it_back(emulator):
    import cupy

    emulator.count = 3
    cupy.cuda.Device(2).use()
    gb.solve(uniform(5), device=1, **BRIEF)
    assert (cupy.cuda.Device().id, emulator.opened) == (2, {1, 2})


@pytest.mark.emulated
@pytest.mark.parametrize("capability", [(6, 0), (6, 1)])
def test_pascal_cards_are_supported(emulator, capability):
    import cupy

    if cupy.cuda.nvrtc.getVersion()[0] > 12:
        pytest.skip("CUDA 13 has dropped them")
    emulator.capability = capability
    on_cpu = gb.solve(uniform(40), **{**BRIEF, "backend": "cpu"})
    assert gb.solve(uniform(40), **BRIEF).plan == on_cpu.plan


def machine(extra=CUDA12, nvrtc=None, **attributes):
    """One process cannot load both versions of NVRTC, so each is given by its answers."""
    major = 12 if extra is CUDA12 else 13
    known = [75, 80, 86, 89, 90, 100, 120, 121, *([60, 61, 70] if major == 12 else [110])]

    def build(gpu, monkeypatch):
        import cupy

        vars(gpu).update(attributes)
        monkeypatch.setattr(packages, "installed", lambda: extra)
        monkeypatch.setattr(cupy.cuda.nvrtc, "getVersion", nvrtc or (lambda: (major, 0)))
        monkeypatch.setattr(cupy.cuda.nvrtc, "getSupportedArchs", lambda: known)

    return build


def switch(old, new):
    return rf'run pip uninstall -y {" ".join(old)}, then pip install "\.\[{new}\]"'


def no_nvrtc():
    raise RuntimeError("Failure finding libnvrtc.so")


def no_cupy(installed):
    def build(gpu, monkeypatch):
        monkeypatch.setitem(sys.modules, "cupy", None)
        monkeypatch.setattr(packages, "installed", lambda: installed)

    return build


def cuda13_on_an_older_driver(gpu, monkeypatch):
    def refuse():
        raise cuda_error(35)

    machine(CUDA13, getDeviceCount=refuse)(gpu, monkeypatch)


def fail_to_compile(gpu, monkeypatch):
    monkeypatch.setattr("gpu_brkga.devices.cuda.gpu.source_of", lambda *_: "nonsense")


def run_out_of_memory(gpu, monkeypatch):
    gpu.memory, gpu.memGetInfo = 600, lambda: (1 << 30, 1 << 30)


def fault(gpu, monkeypatch):
    def launch(*_):
        raise cuda_error(700)

    gpu.launchKernel = launch


@pytest.mark.emulated
@pytest.mark.parametrize(
    ("build", "message"),
    [
        (no_cupy([]), r'CuPy is not installed: run pip install "\.\[cuda1'),
        (no_cupy(CUDA12 + CUDA13[1:]), "cupy-cuda12x and cupy-cuda13x cannot share .* uninstall"),
        (machine(driver=0), "no NVIDIA driver was found: install one"),
        (machine(driver=11040), r"for CUDA 11\.4, .* update the driver"),
        (cuda13_on_an_older_driver, r"for CUDA 12\.8, .*" + switch(CUDA13, "cuda12")),
        (machine(CUDA13), "newer than the driver: " + switch(CUDA13, "cuda12")),
        (machine(count=0), "no CUDA GPU is visible"),
        (machine(taken=[0]), "GPU 0 is taken by another program"),
        (machine(nvrtc=no_nvrtc), "NVRTC.* is missing .*" + switch(CUDA12, "cuda12")),
        (machine(capability=(5, 2)), r"\(sm_52\) is too old.* --backend cpu"),
        (machine(CUDA13, capability=(6, 1), driver=13000), switch(CUDA13, "cuda12")),
        (machine(capability=(11, 0), driver=13000), r"sm_110\): " + switch(CUDA12, "cuda13")),
        (machine(capability=(11, 0)), "update the driver to CUDA 13, and run pip uninstall"),
        (machine(CUDA13, capability=(14, 0), driver=13000), "upgrade cupy-cuda13x"),
        (fail_to_compile, "kernel did not compile .*error"),
        (run_out_of_memory, "ran out of memory .* lower --population"),
        (fault, "the GPU failed .* doctor"),
    ],
)
def test_each_failure_has_its_message_and_only_auto_falls_back(
    emulator, monkeypatch, cli, square, build, message
):
    build(emulator, monkeypatch)
    status, _, errors = cli("solve", square, *PAPER, "--backend", "cuda")
    assert status == 2 and re.fullmatch(f"Truck at .*\nError: .*{message}.*\n", errors)
    status, output, errors = cli("solve", square, *PAPER, "--device", 0)
    assert status == 0 and "cpu (" in output
    assert re.fullmatch(f"Truck at .*\nUsing the CPU: .*{message}.*\n", errors)


@pytest.mark.nvrtc
def test_a_second_cupy_wheel_is_found_before_it_can_fail(tmp_path):
    (tmp_path / "cupy-14.0.dist-info").mkdir()
    (tmp_path / "cupy-14.0.dist-info" / "METADATA").write_text("Name: cupy\nVersion: 14.0\n")
    code = "from gpu_brkga.devices.cuda.probe import import_cupy; import_cupy()"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert re.search(
        r"cannot share .* uninstall -y .*cupy cupy-cuda1.x nvidia-cuda-nvrtc", done.stderr
    )


@pytest.mark.nvrtc
def test_the_real_cupy_with_no_gpu_falls_back_in_one_line(monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")

    def run(*arguments):
        return subprocess.run([*COMMAND, *arguments], capture_output=True, text=True)

    auto, named = (
        run("solve", EXAMPLE, "--time-limit", "999", "--target", "1e9", "--backend", name)
        for name in ("auto", "cuda")
    )
    assert (
        auto.returncode,
        auto.stderr.count("Using the CPU: no "),
        len(auto.stderr.splitlines()),
    ) == (0, 1, 4)
    assert (named.returncode, "nvidia-smi" in named.stderr, "Traceback" in named.stderr) == (
        2,
        True,
        False,
    )
    assert run("doctor").returncode == 0


@pytest.mark.emulated
@pytest.mark.parametrize("custom", [False, True])
def test_with_no_forecast_the_time_limit_waits_for_the_compiler(emulator, monkeypatch, custom):
    """There is none without a host library to fall back on, nor for a user's decoder."""
    passed, notices, now = [0.0], [], time.perf_counter

    def slow_source(*arguments):
        passed[0] += 1000
        return source_of(*arguments)

    monkeypatch.setattr(time, "perf_counter", lambda: now() + passed[0])
    monkeypatch.setattr("gpu_brkga.devices.cuda.gpu.source_of", slow_source)
    options = {"population": 6, "generations": 2, "time_limit": 1500, "notify": notices.append}
    if custom:
        result = gb.minimize(tour_length(5), 5, orders=True, **options)
    else:
        monkeypatch.setattr("gpu_brkga.devices.selection.has_host_library", lambda: False)
        result = gb.solve(uniform(5), preset="paper", **options)
    assert (result.run["backend"], result.run["generations"]) == ("cuda", 2)
    assert any("the time limit waits" in notice for notice in notices)


@pytest.mark.emulated
def test_kernels_compile_side_by_side_on_the_runs_own_gpu(emulator, monkeypatch):
    emulator.count, both = 2, threading.Barrier(2, timeout=60)
    device = CudaDevice(1, lambda _: None)
    monkeypatch.setattr("gpu_brkga.devices.cuda.gpu.usable_cores", lambda: 2)
    monkeypatch.setattr("gpu_brkga.devices.cuda.gpu.note_cached", lambda *_: both.wait())
    device.compile(["write_keys", "rank"], "")
    assert emulator.opened == {1} and not both.broken


@pytest.mark.emulated
@pytest.mark.parametrize(
    ("lacking", "remedy"),
    [("cupy", "CuPy is not installed: run"), ("cpu", "cpu back end is missing")],
)
def test_a_machine_with_a_gpu_is_told_of_a_missing_back_end(emulator, monkeypatch, lacking, remedy):
    selection, notices = "gpu_brkga.devices.selection", []
    if lacking == "cupy":
        no_cupy([])(emulator, monkeypatch)
        monkeypatch.setattr(f"{selection}.driver_version", lambda: 12080)
    else:
        monkeypatch.setattr(f"{selection}.has_host_library", lambda: False)
    backend, _ = with_backend(Choice(), notices.append, lambda _: None, lambda _: True)
    assert backend.name == ("cpu" if lacking == "cupy" else "cuda")
    assert any(remedy in notice for notice in notices)
