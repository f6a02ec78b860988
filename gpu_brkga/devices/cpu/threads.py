"""CPU threads as a Device."""

import ctypes
import math
import struct
import time
import weakref
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from gpu_brkga.devices.cpu.library import load as load_library
from gpu_brkga.devices.device import Call, Dispatch
from gpu_brkga.devices.host import free_memory
from gpu_brkga.devices.pacing import Load, Pacer
from gpu_brkga.devices.signature import build_of, signature_of
from gpu_brkga.devices.sources import is_custom, with_kernel
from gpu_brkga.text import counted

_ALIGNMENT = 64
# `Call` in kernels/host/pool.h, padded to the alignment of a pointer.
_CALL = struct.Struct("PPi0P")


class CpuDevice:
    name, lanes, shared_bytes = "cpu", 1, 0

    def __init__(self, threads: int, build: str) -> None:
        self.teams = threads
        self.xp: Any = np
        self.hardware = f"{counted(threads, 'thread')}, {build}"
        self.watch: Callable[[], None] = lambda: None
        self._build, self._library, self._pacer = build, load_library(build), Pacer()
        self._pool = self._library.pool_open(threads)
        weakref.finalize(self, self._library.pool_close, self._pool)

    def active(self) -> AbstractContextManager[object]:
        return nullcontext()

    def compile(self, kernels: list[str], variant: str) -> float:
        """Build the kernels of a user's decoder. The others were built at installation."""
        custom = [kernel for kernel in kernels if is_custom(kernel)]
        began = time.perf_counter()
        for kernel in custom:
            _entry_point(self._build, kernel, variant)
        return time.perf_counter() - began if custom else 0.0

    def most_threads(self, kernel: str, variant: str) -> int:
        return 1

    def blocks_at_once(self, dispatch: Dispatch) -> int:
        return self.teams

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

    def copy(self, target: np.ndarray, source: np.ndarray) -> None:
        self.upload(target, source)

    def address(self, array: np.ndarray) -> int:
        """Return the memory address of an array's data."""
        if array.flags.writeable and array.size:
            return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
        return int(array.ctypes.data)

    def run(self, *calls: Call) -> None:
        items = max(call.dispatch.items for call in calls)
        table, work, slots = b"", 0.0, max(items, self.teams)
        for call in calls:
            dispatch = call.dispatch
            kernel = _entry_point(self._build, dispatch.kernel, dispatch.variant)
            table += _CALL.pack(kernel, call.address, items - dispatch.items)
            work, slots = work + dispatch.work, min(slots, dispatch.slots or slots)
        table += bytes(_CALL.size)
        first = calls[0].dispatch
        load = Load(
            (first.kernel, len(calls)),
            items,
            work,
            self.teams,
            slots,
            # A batch of k items uses only the first k slots.
            slots if slots < self.teams else items,
            first.pausable and len(calls) == 1,
        )
        for batch in self._pacer.batches(load):
            self.watch()
            began = time.perf_counter()
            self._library.pool_run(self._pool, table, *batch)
            self._pacer.note(load, batch, time.perf_counter() - began)

    def synchronize(self) -> None:
        """Do nothing, since a dispatch is over when it returns."""


@cache
def _entry_point(build: str, kernel: str, variant: str) -> int | None:
    if is_custom(kernel):
        from gpu_brkga.devices.cpu.compiler import library_of

        function = getattr(library_of(with_kernel(variant, "host/scalar.h", kernel), build), kernel)
    else:
        name = f"{kernel}_{build_of(kernel, variant)}" if signature_of(kernel).routing else kernel
        function = getattr(load_library(build), name)
    return ctypes.cast(function, ctypes.c_void_p).value
