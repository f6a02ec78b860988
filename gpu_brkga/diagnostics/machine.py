"""Versions and hardware, for bug reports and for the record of a measurement."""

import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from gpu_brkga.devices.cuda.probe import import_cupy, list_gpus, nvrtc_version
from gpu_brkga.devices.host import usable_cores
from gpu_brkga.errors import BackendError
from gpu_brkga.version import VERSION

_PACKAGES = (
    "numpy",
    "scipy",
    "cupy",
    "cupy-cuda12x",
    "cupy-cuda13x",
    "matplotlib",
    "openpyxl",
    "highspy",
    "distributed",
)


def versions() -> dict[str, str]:
    found = {"gpu-brkga": VERSION, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def hardware() -> dict[str, str]:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        named = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
        processor = named[1] if named else processor
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": f"{processor}, {usable_cores()} cores",
    }


def gpu_hardware() -> dict[str, str]:
    """Return what can be found out about the GPUs and their driver."""
    found = {}
    with suppress(BackendError):
        cupy = import_cupy()
        with suppress(BackendError):
            found["nvrtc"] = "{}.{}".format(*nvrtc_version(cupy))
        for gpu in list_gpus(cupy):
            found[f"gpu {gpu.number}"] = (
                f"{gpu.name}, sm_{gpu.capability}, {gpu.multiprocessors} multiprocessors, "
                f"{gpu.memory / 2**30:.0f} GiB"
            )
        driver = cupy.cuda.runtime.driverGetVersion()
        found["driver"] = f"for CUDA {driver // 1000}.{driver % 1000 // 10}"
    return found
