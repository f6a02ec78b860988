import os
import shutil
import signal
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import settings

from gpu_brkga.cli import main
from gpu_brkga.devices.sources import has_host_library
from tests.emulator import compiler, hooks
from tests.emulator.gpu import Gpu
from tests.support import SHARED, backend_error

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

CAN_BUILD = (
    sys.platform == "linux"
    and shutil.which(compiler.CXX)
    and Path(sysconfig.get_path("include"), "Python.h").exists()
)
if CAN_BUILD and find_spec("cupy"):
    hooks.install()


def pytest_runtest_setup(item):
    """Off CI, a test skips when the machine lacks its tools. On CI that is a failure."""
    lacking = None
    marks = {mark.name for mark in item.iter_markers()}
    if "gpu" in marks and (error := backend_error("cuda")):
        pytest.skip(error)
    if marks & {"nvrtc", "emulated", "sanitized"} and not find_spec("cupy"):
        lacking = "CuPy: install the cuda12 or cuda13 extra"
    if marks & {"emulated", "sanitized"} and not CAN_BUILD:
        lacking = "g++ and Python's headers, on Linux"
    if marks & {"compiled", "emulated", "sanitized", "gpu"} and not has_host_library():
        lacking = "the compiled kernels"
    if "browser" in marks:
        from tests.report.browser import BROWSER

        lacking = None if BROWSER else "Chromium"
    if lacking:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {lacking}")


@pytest.fixture(scope="session", autouse=True)
def hearing_ctrl_c():
    """A shell's background jobs ignore Ctrl-C, and so would every process that a test starts."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def own_cache():
    os.environ.setdefault("GPU_BRKGA_CACHE", str(compiler.CACHE / "decoders"))


@pytest.fixture
def emulator():
    with Gpu().plugged_in() as gpu:
        yield gpu


@pytest.fixture(
    params=[
        pytest.param("emulated", marks=pytest.mark.emulated),
        pytest.param("real", marks=pytest.mark.gpu),
    ]
)
def cuda(request):
    """Runs a test on the emulator, and again on a device if there is one."""
    return request.getfixturevalue("emulator") if request.param == "emulated" else None


@pytest.fixture
def shared():
    if not SHARED.exists():
        pytest.skip("needs the benchmark instances")
    return SHARED


@pytest.fixture
def cli(capsys):
    """Runs the command in this process. Returns the exit status, standard output and error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        return (ending.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def write(content, name="input.txt"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
