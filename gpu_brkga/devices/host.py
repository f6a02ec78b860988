"""The cores, the memory and the GPU driver that this process may use."""

import ctypes
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

_CGROUP = Path("/sys/fs/cgroup")
_ALLOWANCE: ContextVar[int] = ContextVar("allowance", default=1 << 62)


def usable_cores() -> int:
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    with suppress(OSError, ValueError):
        quota, period = (_CGROUP / "cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


def free_memory() -> int:
    """Return the free bytes: the least of the machine's, its container's and the allowance."""
    memory = _ALLOWANCE.get()
    with suppress(AttributeError, OSError, ValueError):
        memory = min(memory, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):
        memory = min(memory, int((_CGROUP / "memory.max").read_text()))
    return memory


@contextmanager
def memory_allowance(most_bytes: int) -> Iterator[None]:
    """Limit what `free_memory` reports in this thread, as on a cluster's worker."""
    token = _ALLOWANCE.set(most_bytes)
    try:
        yield
    finally:
        _ALLOWANCE.reset(token)


def driver_version() -> int | None:
    """Return the NVIDIA driver's version, such as 12080 for CUDA 12.8, without opening a GPU."""
    version = ctypes.c_int()
    try:
        driver = ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None
    driver.cuDriverGetVersion(ctypes.byref(version))
    return version.value
