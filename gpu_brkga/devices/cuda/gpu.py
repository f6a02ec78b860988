"""A GPU as a Device."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from gpu_brkga.devices.cuda.build import OPTIONS, dispatch_shape, source_of
from gpu_brkga.devices.cuda.probe import choose_gpu, first_line, import_cupy, require_driver
from gpu_brkga.devices.device import Call, Dispatch, run_once
from gpu_brkga.devices.signature import signature_of
from gpu_brkga.errors import BackendError

# Warps that every supported multiprocessor can hold at once, even at 255 registers a thread.
_WARPS_PER_MULTIPROCESSOR = 8
# Work is in the microseconds of one CPU core (see Dispatch). A warp is taken to be up to ten times
# slower, so these keep a dispatch far inside a display's watchdog, and the queue within a second.
_WORK_PER_DISPATCH = 20_000
_WORK_IN_QUEUE = 80_000
# Loading kernels from CuPy's cache is quicker than this; compiling them is not.
_CACHED_SECONDS = 1.0
_UNAVAILABLE = 46  # cudaErrorDevicesUnavailable


@contextmanager
def _current(cuda: Any, number: int) -> Iterator[None]:
    """Make a GPU current, and go back to the previous one only if the thread had it open.

    A thread starts on GPU 0, and setting a GPU opens it, so `with cuda.Device` would open GPU 0.
    """
    previous = cuda.runtime.getDevice() if cuda.driver.ctxGetCurrent() else None
    cuda.Device(number).use()
    try:
        yield
    finally:
        if previous not in (None, number):
            cuda.Device(previous).use()


class CudaDevice:
    name = "cuda"

    def __init__(self, number: int, notify: Callable[[str], object]) -> None:
        require_driver()
        self.xp = cupy = import_cupy()
        gpu = choose_gpu(cupy, number)
        self.hardware = f"{gpu.name}, device {number}"
        self.teams = gpu.multiprocessors * _WARPS_PER_MULTIPROCESSOR
        self.watch: Callable[[], None] = lambda: None
        self._number, self._notify = number, notify
        self._kernels: dict[tuple[str, str], Any] = {}
        self._queued = 0.0
        with self.active():
            self._try_a_dispatch()

    @contextmanager
    def active(self) -> Iterator[None]:
        cuda = self.xp.cuda
        try:
            with _current(cuda, self._number):
                yield
        except MemoryError as error:
            raise BackendError(
                f"the GPU ran out of memory ({first_line(error)}): lower --population, "
                "close other programs that use it, or pick another with --device"
            ) from None
        except (cuda.runtime.CUDARuntimeError, cuda.driver.CUDADriverError) as error:
            if getattr(error, "status", None) == _UNAVAILABLE:
                raise BackendError(
                    f"GPU {self._number} is taken by another program: pick another with --device"
                ) from None
            raise BackendError(
                f"the GPU failed ({first_line(error)}): use --backend cpu, "
                "and report it with the output of gpu-brkga doctor"
            ) from None

    def compile(self, kernels: list[str], times: str) -> float:
        began, told = time.perf_counter(), False
        for kernel in kernels:
            self._kernel(kernel, times if signature_of(kernel).routing else "")
            if not told and time.perf_counter() - began > _CACHED_SECONDS:
                self._notify(
                    "Compiling the kernels for this GPU, once; the time limit waits for it"
                )
                told = True
        return (time.perf_counter() - began) * told

    def free_bytes(self) -> int:
        free, _ = self.xp.cuda.runtime.memGetInfo()
        return int(free + self.xp.get_default_memory_pool().free_bytes())

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> Any:
        return self.xp.empty(shape, dtype=dtype)

    def upload(self, target: Any, values: np.ndarray) -> None:
        target.set(values)

    def download(self, array: Any) -> np.ndarray:
        self._queued = 0.0
        return array.get()

    def address(self, array: Any) -> int:
        return int(array.data.ptr)

    def run(self, *calls: Call) -> None:
        for call in calls:
            self._dispatch(call.dispatch, call.packed)

    def synchronize(self) -> None:
        self.xp.cuda.get_current_stream().synchronize()
        self._queued = 0.0

    def _dispatch(self, dispatch: Dispatch, packed: np.ndarray) -> None:
        kernel = self._kernel(dispatch.kernel, dispatch.times)
        waves = max(1, int(_WORK_PER_DISPATCH / max(dispatch.work, 0.1)))
        batch = min(self.teams * waves, dispatch.slots or dispatch.items)
        for first in range(0, dispatch.items, batch):
            if self._queued > _WORK_IN_QUEUE:
                self.synchronize()
            self.watch()
            count = min(batch, dispatch.items - first)
            blocks, threads, shared = dispatch_shape(dispatch, count)
            kernel(
                (blocks,), (threads,), (packed, np.int32(first), np.int32(count)), shared_mem=shared
            )
            self._queued += dispatch.work * math.ceil(count / self.teams)

    def _kernel(self, name: str, times: str) -> Any:
        if (name, times) not in self._kernels:
            try:
                module = self.xp.RawModule(code=source_of(name, times), options=OPTIONS)
                self._kernels[name, times] = module.get_function(name)
            except MemoryError:
                raise
            except Exception as error:  # NVRTC, its headers, the cache folder or the driver
                raise BackendError(
                    f"the {name} kernel did not compile ({first_line(error)}): "
                    "use --backend cpu, and report it with the output of gpu-brkga doctor"
                ) from None
        return self._kernels[name, times]

    def _try_a_dispatch(self) -> None:
        """CuPy is lazy, so only a real dispatch shows that the GPU works."""
        numbers = self.empty((3,), np.int32)
        run_once(self, Dispatch("count_up", 3, 1), {"numbers": numbers})
        if self.download(numbers).tolist() != [0, 1, 2]:
            raise BackendError("the GPU gave a wrong result: use --backend cpu, and report it")
