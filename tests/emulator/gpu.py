"""The emulated machine, as the CUDA runtime and driver that CuPy calls."""

import ctypes
import gc
import itertools
import os
import threading
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

from gpu_brkga.devices.signature import signature_of
from gpu_brkga.devices.sources import kernel_files
from tests.emulator import compiler, hooks

MOST_THREADS, MOST_BLOCKS, MOST_SHARED_BYTES = 1024, 2**31 - 1, 48 * 1024
OUT_OF_MEMORY, OLD_DRIVER, UNAVAILABLE, NO_DEVICE = 2, 35, 46, 100
MAX_THREADS_PER_BLOCK, MAX_DYNAMIC_SHARED_BYTES = 0, 8

libc = ctypes.CDLL(None)
libc.free.argtypes = [ctypes.c_void_p]


class KernelFault(AssertionError):
    """What a real GPU would punish with a crash, a hang or a wrong result."""


def cuda_error(status):
    from cupy_backends.cuda.api.runtime import CUDARuntimeError

    return CUDARuntimeError(status)


def aligned(size):
    """From the C library, so that AddressSanitizer knows where it ends."""
    address = ctypes.c_void_p()
    assert not libc.posix_memalign(ctypes.byref(address), 256, ctypes.c_size_t(size))
    return address.value


class Gpu:
    """Tests change these attributes to make other machines. `seed` shuffles threads and blocks.

    The methods in camel case are the functions of that name in `cupy.cuda.runtime` and `.driver`.
    """

    count, capability, multiprocessors, memory, driver = 1, (8, 6), 2, 1 << 30, 12080
    shared_bytes = 99 * 1024  # that a block may ask for
    taken = ()  # GPUs in exclusive mode that another program holds

    def __init__(self, seed=0, sanitizer=""):
        self.sanitizer = sanitizer
        self.events = []  # (what, bytes or kernel)
        self.opened = set()  # the GPUs on which this process has a context
        self._edit = lambda source: source
        self.live = {}  # address: bytes
        self._thread, self._random = threading.local(), np.random.default_rng(seed)
        self._granted = {}  # by function, the shared memory that it has asked for
        self._modules, self._functions, self._handles = {}, {}, itertools.count(1)

    @contextmanager
    def plugged_in(self, pooled=True):
        """Without CuPy's pool, each array is an allocation of exactly its size."""
        os.environ.setdefault("CUPY_CACHE_DIR", str(compiler.CACHE / "cupy"))
        with hooks.plugged_in(self), ExitStack() as stack:
            import cupy

            compile_source = cupy.cuda.compiler._compile_module_with_cache

            def noting_the_source(source, *arguments, **options):
                self._thread.source = source
                return compile_source(source, *arguments, **options)

            # CuPy sizes its tables of streams and pools by the GPUs that it first sees.
            with patch.object(self, "count", 8):
                pool = cupy.cuda.MemoryPool()
                cupy.cuda.Stream.null.use()
                pool.free_bytes()
            for owner, name, value in (
                (cupy.cuda.compiler, "_compile_module_with_cache", noting_the_source),
                # CuPy would keep its answer for the life of the process.
                (cupy.cuda.compiler, "_get_arch", lambda: "{}{}".format(*self.capability)),
                (cupy, "_default_memory_pool", pool),
            ):
                stack.enter_context(patch.object(owner, name, value))
            stack.callback(cupy.cuda.set_allocator, cupy.cuda.get_allocator())
            cupy.cuda.set_allocator(pool.malloc if pooled else None)
            stack.callback(gc.collect)
            stack.callback(pool.free_all_blocks)
            # What CuPy remembers of one machine must not reach the next.
            stack.callback(cupy.clear_memo)
            cupy.clear_memo()
            yield self

    def plant(self, old, new):
        """Change the kernels' source from now on."""
        import cupy

        self._edit = lambda source: source.replace(old, new)
        cupy.clear_memo()

    def record(self, what, detail):
        self.events.append((what, detail))

    def getDeviceCount(self):
        if self.driver < 12000 or not self.count:
            raise cuda_error(NO_DEVICE if self.driver >= 12000 else OLD_DRIVER)
        return self.count

    def driverGetVersion(self):
        return self.driver

    def getDeviceProperties(self, device):
        major, minor = self.capability
        return {
            "name": f"Emulated GPU {device}".encode(),
            "major": major,
            "minor": minor,
            "multiProcessorCount": self.multiprocessors,
            "totalGlobalMem": self.memory,
            "sharedMemPerBlockOptin": self.shared_bytes,
        }

    def getDevice(self):
        return getattr(self._thread, "device", 0)

    def setDevice(self, device):
        """From CUDA 12 on, this opens the GPU."""
        if device in self.taken:
            raise cuda_error(UNAVAILABLE)
        self._thread.device = device
        self.opened.add(device)

    def ctxGetCurrent(self):
        return getattr(self._thread, "device", -1) + 1

    def _ensure_context(self):
        self.setDevice(self.getDevice())

    def memGetInfo(self):
        self._ensure_context()
        return self.memory - sum(self.live.values()), self.memory

    def malloc(self, size):
        self._ensure_context()
        if size + sum(self.live.values()) > self.memory:
            raise cuda_error(OUT_OF_MEMORY)
        address = aligned(size)
        ctypes.memmove(address, self._random.bytes(size), size)
        self.record("allocation", size)
        self.live[address] = size
        return address

    def free(self, address):
        if self.live.pop(address, None):
            libc.free(address)

    def hostAlloc(self, size, flags):
        self._ensure_context()
        return aligned(size)

    def freeHost(self, address):
        libc.free(address)

    def memcpy(self, target, source, size, kind, stream=0):
        self._ensure_context()
        what = {1: "upload", 2: "download"}.get(kind, "copy")
        if not self.holds(source if what == "download" else target, size):
            raise KernelFault(f"the {what} is not within device memory")
        self.record(what, size)
        ctypes.memmove(target, source, size)

    memcpyAsync = memcpy

    def streamSynchronize(self, stream):
        self._ensure_context()
        self.record("synchronize", 0)

    def pointerGetMemoryType(self, address):
        return 2 if self.holds(address) else 0

    def eventCreateWithFlags(self, flags):
        return 1

    def eventRecord(self, event, stream):
        pass

    def eventQuery(self, event):
        return 0

    def eventDestroy(self, event):
        pass

    def streamIsCapturing(self, stream):
        return False

    def moduleLoadData(self, binary):
        """NVRTC's binary cannot run here, so the source that it came from stands in for it."""
        self._ensure_context()
        assert binary.startswith(b"\x7fELF")
        module = next(self._handles)
        self._modules[module] = self._edit(self._thread.source)
        return module

    def moduleUnload(self, module):
        pass

    def moduleGetFunction(self, module, name):
        function = next(self._handles)
        self._functions[function] = compiler.load(self._modules[module], name, self.sanitizer), name
        return function

    def funcGetAttribute(self, attribute, function):
        assert attribute == MAX_THREADS_PER_BLOCK
        return self._functions[function][0].most_threads()

    def funcSetAttribute(self, function, attribute, value):
        assert attribute == MAX_DYNAMIC_SHARED_BYTES and value <= self.shared_bytes
        self._granted[function] = value

    def occupancyMaxActiveBlocksPerMultiprocessor(self, function, threads, shared_bytes):
        """As if the kernel took all the registers that its bound on threads allows."""
        self._ensure_context()
        return self._functions[function][0].most_threads() // threads

    def launchKernel(self, function, *shape_and_arguments):
        self._ensure_context()
        blocks, _, _, threads, _, _, shared_bytes, _, arguments, _ = shape_and_arguments
        library, name = self._functions[function]
        bound = min(library.most_threads(), MOST_THREADS)
        if not (1 <= blocks <= MOST_BLOCKS and 1 <= threads <= bound and threads % 32 == 0):
            raise KernelFault(f"{name}: a launch of {blocks} x {threads} is past the limits")
        if shared_bytes > self._granted.get(function, MOST_SHARED_BYTES):
            raise KernelFault(f"{name}: {shared_bytes} bytes of shared memory is past the limit")
        self.check_pointers(name, ctypes.c_void_p.from_address(arguments).value)
        self.record("launch", name)
        seed = int(self._random.integers(1, 2**31))
        if fault := library.launch(blocks, threads, shared_bytes, ctypes.c_void_p(arguments), seed):
            raise KernelFault(f"{name}: {fault.decode()}")

    def holds(self, address, size=1):
        return any(0 <= address - start <= room - size for start, room in self.live.copy().items())

    def check_pointers(self, name, packed):
        if name in kernel_files():
            dtype = signature_of(name).arguments.dtype
            self._check(name, np.frombuffer(ctypes.string_at(packed, dtype.itemsize), dtype))

    def _check(self, name, struct):
        for member in struct.dtype.names:
            value = struct[member]
            if value.dtype.names:
                self._check(name, value)
            elif value.dtype == np.uint64 and value.item() and not self.holds(value.item()):
                raise KernelFault(f"{name}: {member} does not point to device memory")
