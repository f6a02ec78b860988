"""CPU threads as a Device."""

import ctypes
import math
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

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
        self.teams = threads
        self.xp: Any = np
        self.hardware = f"{threads} thread{'s' * (threads > 1)}, {build}"
        self.watch: Callable[[], None] = lambda: None
        self._held: list[tuple[Launch, np.ndarray]] | None = None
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
        call = (launch, signature_of(launch.kernel).pack(arguments, _address))
        if self._held is None:
            self._run_together([call])
        else:
            self._held.append(call)

    @contextmanager
    def row_by_row(self) -> Iterator[None]:
        held: list[tuple[Launch, np.ndarray]] = []
        self._held = held
        try:
            yield
        finally:
            self._held = None
        self._run_together(held)

    def synchronize(self) -> None:
        """Launches are over when they return."""

    def _run_together(self, calls: list[tuple[Launch, np.ndarray]]) -> None:
        launches = [launch for launch, _ in calls]
        tasks = max(launch.tasks for launch in launches)
        table = (_Call * (len(calls) + 1))()
        for entry, (launch, packed) in zip(table, calls, strict=False):
            kernel = getattr(self._library, f"{launch.kernel}_{launch.times}".rstrip("_"))
            entry.kernel, entry.args = ctypes.cast(kernel, ctypes.c_void_p), _address(packed)
            entry.skipped = tasks - launch.tasks
        work = sum(launch.work for launch in launches)
        batch = self.teams * math.ceil(_WORK_BETWEEN_WATCHES / max(work, 0.1))
        # A launch of k tasks uses only the first k slots.
        batch = min(
            [
                batch,
                *(
                    launch.slots
                    for launch in launches
                    if launch.slots and launch.slots < self.teams
                ),
            ]
        )
        for first in range(0, tasks, batch):
            self.watch()
            self._library.pool_run(self._pool, table, first, min(batch, tasks - first))


class _Call(ctypes.Structure):
    """`Call` in kernels/host/pool.h."""

    _fields_ = (("kernel", ctypes.c_void_p), ("args", ctypes.c_void_p), ("skipped", ctypes.c_int))


def _address(array: np.ndarray) -> int:
    return int(array.ctypes.data)
