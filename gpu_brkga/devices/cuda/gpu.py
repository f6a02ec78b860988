"""A GPU as a Device."""

import ctypes
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from gpu_brkga.devices.cuda.build import BATCH, OPTIONS, WARP, dispatch_shape, source_of
from gpu_brkga.devices.cuda.cache import note_cached
from gpu_brkga.devices.cuda.probe import choose_gpu, first_line, import_cupy, require_driver
from gpu_brkga.devices.device import Call, Dispatch, run_once, teams_for
from gpu_brkga.devices.host import usable_cores
from gpu_brkga.devices.pacing import Batch, Load, Pacer
from gpu_brkga.devices.signature import build_of, signature_of
from gpu_brkga.devices.sources import RejectedProgram, is_custom
from gpu_brkga.errors import BackendError

# Warps that every supported multiprocessor can hold at once, at 128 registers a thread.
_WARPS_PER_MULTIPROCESSOR = 16
# A batch that should be over sooner than this is queued, not timed; but so much may be queued.
_TIMED_SECONDS, _QUEUED_SECONDS = 0.002, 0.1
# Loading kernels from CuPy's cache is quicker than this; compiling them is not.
_CACHED_SECONDS = 1.0
_UNAVAILABLE = 46  # cudaErrorDevicesUnavailable
_MOST_REMEMBERED = 256


class _Launch:
    """A kernel and a batch, ready for the driver. To call the kernel through CuPy's checks of its
    arguments would take the host longer than a small kernel takes the GPU."""

    def __init__(self, function: int, dispatch: Dispatch, batch: Batch, seconds: float) -> None:
        blocks, threads, shared_bytes = dispatch_shape(dispatch, batch.items)
        self.kernel_and_shape = (function, blocks, 1, 1, threads, 1, 1, shared_bytes)
        self.seconds = seconds  # that it should take
        self._batch = np.array([batch], BATCH)
        # The addresses of its two arguments, which the driver copies at once.
        self.arguments = (ctypes.c_void_p * 2)(None, self._batch.ctypes.data)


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
    name, lanes = "cuda", WARP

    def __init__(
        self, number: int, notify: Callable[[str], object], *, awaited: bool = True
    ) -> None:
        """Open a GPU. If `awaited`, compiling its kernels does not count toward a time limit."""
        require_driver()
        self.xp = cupy = import_cupy()
        gpu = choose_gpu(cupy, number)
        self.hardware = f"{gpu.name}, device {number}"
        self._multiprocessors = gpu.multiprocessors
        self.shared_bytes = gpu.shared_bytes
        self.teams = gpu.multiprocessors * _WARPS_PER_MULTIPROCESSOR
        self.watch: Callable[[], None] = lambda: None
        self._number, self._notify, self._awaited = number, notify, awaited
        self._kernels: dict[tuple[str, str], Any] = {}
        self._pacer, self._queued = Pacer(), 0.0
        # The dispatches that are one brief launch, which would take as long to plan again.
        self._brief: dict[Dispatch, _Launch] = {}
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
                f"the GPU ran out of memory ({first_line(error)}): lower `population=`, "
                "close other programs that use it, or pick another with `device=`"
            ) from None
        except (cuda.runtime.CUDARuntimeError, cuda.driver.CUDADriverError) as error:
            if getattr(error, "status", None) == _UNAVAILABLE:
                raise BackendError(
                    f"GPU {self._number} is taken by another program: pick another with `device=`"
                ) from None
            raise BackendError(
                f"the GPU failed ({first_line(error)}): use `backend='cpu'`, "
                "and report it with the output of gpu-brkga doctor"
            ) from None

    def compile(self, kernels: list[str], variant: str) -> float:
        """Compile the kernels side by side, as NVRTC releases the GIL."""
        began = time.perf_counter()
        missing = [
            one for one in set(kernels) if (one, build_of(one, variant)) not in self._kernels
        ]
        # The longest source takes the longest, so it starts first.
        missing.sort(key=lambda kernel: -len(source_of(kernel, variant)))
        if not missing:
            return 0.0

        def load(kernel: str) -> None:
            with _current(self.xp.cuda, self._number):
                self._kernel(kernel, variant)

        pool = ThreadPoolExecutor(usable_cores())
        try:
            loads = [pool.submit(load, kernel) for kernel in missing]
            pending = wait(loads, _CACHED_SECONDS).not_done
            is_slow = bool(pending) or time.perf_counter() - began > _CACHED_SECONDS
            if is_slow:
                waits = "; the time limit waits for it" * self._awaited
                self._notify(f"Compiling the kernels for this GPU, once{waits}")
            for one in loads:
                one.result()
        finally:
            pool.shutdown(cancel_futures=True)
        return time.perf_counter() - began if is_slow and self._awaited else 0.0

    def most_threads(self, kernel: str, variant: str) -> int:
        driver = self.xp.cuda.driver
        attribute = driver.CU_FUNC_ATTRIBUTE_MAX_THREADS_PER_BLOCK
        return int(driver.funcGetAttribute(attribute, self._kernel(kernel, variant).kernel.ptr))

    def blocks_at_once(self, dispatch: Dispatch) -> int:
        function = self._kernel(dispatch.kernel, dispatch.variant).kernel.ptr
        _, threads, shared = dispatch_shape(dispatch, 1)
        occupancy = self.xp.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor
        return self._multiprocessors * max(1, int(occupancy(function, threads, shared)))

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

    def copy(self, target: Any, source: Any) -> None:
        target.data.copy_from_device_async(source.data, source.nbytes)

    def address(self, array: Any) -> int:
        return int(array.data.ptr)

    def run(self, *calls: Call) -> None:
        for dispatch, _, address, _ in calls:
            if launch := self._brief.get(dispatch):
                self._queue(launch, address)
            else:
                self._dispatch(dispatch, address)

    def synchronize(self) -> None:
        self.xp.cuda.get_current_stream().synchronize()
        self._queued = 0.0

    def _dispatch(self, dispatch: Dispatch, address: int) -> None:
        function = self._kernel(dispatch.kernel, dispatch.variant).kernel.ptr
        slots = dispatch.slots or dispatch.items
        load = Load(
            (dispatch.kernel, dispatch.variant),
            dispatch.items,
            dispatch.work,
            teams_for(self, dispatch.threads),
            slots,
            slots,
            dispatch.pausable,
        )
        for batch in self._pacer.batches(load):
            expected = self._pacer.expected(load, batch)
            launch = _Launch(function, dispatch, batch, expected or 0.0)
            if expected is None or expected > _TIMED_SECONDS:
                self._pacer.note(load, batch, self._timed(launch, address))
                self._brief.clear()
            else:
                self._queue(launch, address)
                if batch == Batch(0, dispatch.items) and len(self._brief) < _MOST_REMEMBERED:
                    self._brief[dispatch] = launch

    def _queue(self, launch: _Launch, address: int) -> None:
        if self._queued > _QUEUED_SECONDS:
            self.synchronize()
        self.watch()
        cuda, launch.arguments[0] = self.xp.cuda, address
        stream, arguments = cuda.get_current_stream().ptr, ctypes.addressof(launch.arguments)
        cuda.driver.launchKernel(*launch.kernel_and_shape, stream, arguments, 0)
        self._queued += launch.seconds

    def _timed(self, launch: _Launch, address: int) -> float:
        if self._queued:
            self.synchronize()
        began = time.perf_counter()
        self._queue(launch, address)
        self.synchronize()
        return time.perf_counter() - began

    def _kernel(self, name: str, variant: str) -> Any:
        build = name, build_of(name, variant)
        if build not in self._kernels:
            try:
                module = self.xp.RawModule(code=source_of(name, variant), options=OPTIONS)
                self._kernels[build] = module.get_function(name)
            except MemoryError:
                raise
            except Exception as error:  # NVRTC, its headers, the cache folder or the driver
                refused = isinstance(error, self.xp.cuda.compiler.CompileException)
                if refused and is_custom(name):
                    raise RejectedProgram(str(error)) from None
                raise BackendError(
                    f"the {name} kernel did not compile ({first_line(error)}): "
                    "use `backend='cpu'`, and report it with the output of gpu-brkga doctor"
                ) from None
            note_cached(name, variant)
            if signature_of(name).by_features:
                # A block gets over 48 KiB only if its kernel has asked for that.
                driver = self.xp.cuda.driver
                attribute = driver.CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES
                driver.funcSetAttribute(
                    self._kernels[build].kernel.ptr, attribute, self.shared_bytes
                )
        return self._kernels[build]

    def _try_a_dispatch(self) -> None:
        """Run a small kernel. CuPy is lazy, so nothing else shows that the GPU works."""
        numbers = self.empty((3,), np.int32)
        run_once(self, Dispatch("count_up", 3, 1), {"numbers": numbers})
        if self.download(numbers).tolist() != [0, 1, 2]:
            raise BackendError("the GPU gave a wrong result: use `backend='cpu'`, and report it")
