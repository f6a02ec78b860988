"""CPU threads as a Device."""

import math
import weakref
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

import numpy as np
from numpy.typing import DTypeLike

from gpu_brkga.backends.cpu.library import load
from gpu_brkga.backends.host import free_memory
from gpu_brkga.backends.launch.device import Launch
from gpu_brkga.backends.launch.signature import Arguments, signature_of

_ALIGNMENT = 64
# The clock is read after about this many microseconds of work.
_WORK_BETWEEN_WATCHES = 100_000


class CpuDevice:
    def __init__(self, threads: int, build: str) -> None:
        self.teams, self.xp = threads, np
        self.hardware = f"{threads} thread{'s' * (threads > 1)}, {build}"
        self.watch: Callable[[], None] = lambda: None
        self._library = load(build)
        self._pool = self._library.pool_open(threads)
        weakref.finalize(self, self._library.pool_close, self._pool)

    def active(self) -> AbstractContextManager[object]:
        return nullcontext()

    def compile(self, kernels: list[str], times: str) -> float:
        """The library was built at installation."""
        return 0.0

    def free_bytes(self) -> int:
        return free_memory()

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
        size = math.prod(shape) * np.dtype(dtype).itemsize
        raw = np.empty(size + _ALIGNMENT, dtype=np.uint8)
        skip = -raw.ctypes.data % _ALIGNMENT
        return raw[skip : skip + size].view(dtype).reshape(shape)

    def upload(self, target: np.ndarray, values: np.ndarray) -> None:
        np.copyto(target, values, casting="no")

    def download(self, array: np.ndarray) -> np.ndarray:
        return array.copy()

    def run(self, launch: Launch, arguments: Arguments) -> None:
        packed = signature_of(launch.kernel).pack(arguments, _address)
        kernel = getattr(self._library, f"{launch.kernel}_{launch.times}".rstrip("_"))
        batch = self.teams * math.ceil(_WORK_BETWEEN_WATCHES / max(launch.work, 0.1))
        if launch.slots is not None and launch.slots < self.teams:
            batch = min(batch, launch.slots)
        for first in range(0, launch.tasks, batch):
            self.watch()
            self._library.pool_run(
                self._pool, kernel, _address(packed), first, min(batch, launch.tasks - first)
            )

    def synchronize(self) -> None:
        """Launches are over when they return."""


def _address(array: np.ndarray) -> int:
    return int(array.ctypes.data)
