import platform
import subprocess
import sys
from pathlib import Path

import pytest

from gpu_brkga.devices.sources import inlined
from tests.cuda.compile import BUILDS
from tests.emulator.compiler import CXX
from tests.support import ROOT

pytestmark = pytest.mark.sanitized


def run_under(sanitizer, *planted):
    from cuda.pathfinder import load_nvidia_dynamic_lib

    runtimes = [f"lib{sanitizer[0]}san.so", "libstdc++.so"]
    paths = [
        subprocess.check_output([CXX, f"-print-file-name={name}"], text=True).strip()
        for name in runtimes
    ]
    # A sanitizer takes over dlopen, and NVRTC then loses the path to its own built-ins.
    nvrtc = Path(load_nvidia_dynamic_lib("nvrtc").abs_path).parent
    settings = [
        f"LD_LIBRARY_PATH={nvrtc}",
        f"LD_PRELOAD={' '.join(paths)}",
        "ASAN_OPTIONS=detect_leaks=0",
        "TSAN_OPTIONS=halt_on_error=1",
        "OPENBLAS_NUM_THREADS=1",
    ]
    command = [
        "env",
        *settings,
        sys.executable,
        "-m",
        "tests.cuda.sanitized_run",
        sanitizer,
        *planted,
    ]
    # GCC 12's sanitizers can fail to start under the address randomisation of newer kernels.
    fixed_addresses = ["setarch", platform.machine(), "-R"]
    if subprocess.run([*fixed_addresses, "true"], capture_output=True).returncode == 0:
        command = fixed_addresses + command
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize("sanitizer", ["address", "thread"])
def test_every_kernel_runs_clean(sanitizer):
    done = run_under(sanitizer)
    assert done.returncode == 0, done.stderr[-6000:]
    assert set(done.stdout.split()) == {kernel for kernel, _ in BUILDS}


@pytest.mark.parametrize(
    ("sanitizer", "file", "old", "new", "report"),
    [
        (
            "address",
            "common/types.cuh",
            "team.size < count) target",
            "team.size <= count) target",
            "heap-buffer-overflow",
        ),
        (
            "address",
            "population/sorting.cuh",
            "order[genes + 1] = 0",
            "order[genes + 1] = order[genes + 6] = 0",
            "heap-buffer-overflow",
        ),
        (
            "address",
            "population/breeding.cuh",
            "drawn[part][group] =",
            "drawn[part + 1][group] =",
            "out of bounds",
        ),
        (
            "thread",
            "population/rank.cu",
            "  team.sync();\n  if (team.lane == 0) {\n    args.best",
            "  if (team.lane == 0) {\n    args.best",
            "data race",
        ),
        (
            "thread",
            "memetic/ring.cuh",
            "= high;\n    }\n    team.sync();",
            "= high;\n    }\n    team.vote(true);",
            "data race",
        ),
    ],
    ids=["global write", "shared write", "local write", "removed barrier", "vote as a fence"],
)
def test_a_planted_fault_is_caught(sanitizer, file, old, new, report):
    assert old in inlined(file)
    done = run_under(sanitizer, old, new)
    assert done.returncode != 0 and report in done.stderr, done.stderr[-3000:]
