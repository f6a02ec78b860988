"""The emulated machine, and the part of CuPy that reaches it."""

import ctypes
import itertools
import re
import weakref
from importlib.machinery import ModuleSpec
from types import ModuleType, SimpleNamespace

import numpy as np

from tests.emulator import compiler
from tests.emulator.arrays import DeviceArray

MOST_THREADS, MOST_BLOCKS, MOST_SHARED_BYTES, MOST_ARGUMENT_BYTES = 1024, 2**31 - 1, 48 * 1024, 4096


class KernelFault(AssertionError):
    """What a real GPU would punish with a crash, a hang or a wrong result."""


class CUDARuntimeError(RuntimeError):
    def __init__(self, status):
        super().__init__(f"cudaError {status}")
        self.status = status


class CUDADriverError(RuntimeError):
    pass


class Gpu:
    """Tests change these attributes to make other machines. `seed` shuffles threads and blocks."""

    count, capability, multiprocessors, memory = 1, (8, 6), 2, 1 << 30
    driver, nvrtc = 12080, (12, 9)

    def __init__(self, seed=0, sanitizer=""):
        self.sanitizer, self.current = sanitizer, 0
        self.events = []  # (what, bytes or kernel)
        self.edit = lambda source: source
        self._random = np.random.default_rng(seed)
        self._live = {}  # address: bytes

    def record(self, what, detail):
        self.events.append((what, detail))

    def empty(self, shape, dtype=float):
        memory = np.empty(shape, dtype)
        if memory.nbytes > self.free():
            raise MemoryError(f"Out of memory allocating {memory.nbytes} bytes")
        if memory.shape[-1:] in ((16,), (32,)) and memory.dtype == np.uint8:
            # CuPy aligns all to 256 bytes. Only structs need it here, and it blunts the sanitizer.
            raw = np.empty(memory.nbytes + 32, np.uint8)
            memory = raw[-raw.ctypes.data % 32 :][: memory.nbytes].reshape(shape)
        memory.reshape(-1).view(np.uint8)[:] = self._random.integers(
            256, size=memory.nbytes, dtype=np.uint8
        )
        self.record("allocation", memory.nbytes)
        self._live[memory.ctypes.data] = memory.nbytes
        weakref.finalize(
            memory if memory.base is None else memory.base, self._live.pop, memory.ctypes.data, None
        )
        return DeviceArray(self, memory)

    def holding(self, values):
        array = self.empty(np.shape(values), values.dtype)
        array.memory[...] = values
        return array

    def free(self):
        return self.memory - sum(list(self._live.values()))

    def launch(self, library, name, bound, grid, block, args, shared_mem):
        (blocks,), (threads,) = grid, block
        if not (
            1 <= blocks <= MOST_BLOCKS
            and 1 <= threads <= min(bound, MOST_THREADS)
            and threads % 32 == 0
        ):
            raise KernelFault(f"{name}: a launch of {blocks} x {threads} is past the limits")
        if shared_mem > MOST_SHARED_BYTES:
            raise KernelFault(f"{name}: {shared_mem} bytes of shared memory is past the limit")
        # As in CuPy, a Python int becomes an int64, and only an array of one item goes by value.
        values = [np.array(argument) for argument in args]
        sizes = list(itertools.takewhile(bool, library.parameter_sizes()))
        if [value.nbytes for value in values] != sizes or sum(sizes) > MOST_ARGUMENT_BYTES:
            raise KernelFault(
                f"{name} takes arguments of {sizes} bytes, not {[value.nbytes for value in values]}"
            )
        self._check_pointers(name, values[0])
        self.record("launch", name)
        addresses = (ctypes.c_void_p * len(values))(*(value.ctypes.data for value in values))
        if fault := library.launch(
            blocks, threads, shared_mem, addresses, int(self._random.integers(1, 2**31))
        ):
            raise KernelFault(f"{name}: {fault.decode()}")

    def _check_pointers(self, name, struct):
        for member in struct.dtype.names or ():
            value = struct[member]
            if value.dtype.names:
                self._check_pointers(name, value)
            elif value.dtype == np.uint64 and (address := value.item()):
                live = list(self._live.items())
                if not any(0 <= address - start < size for start, size in live):
                    raise KernelFault(f"{name}: {member} does not point to device memory")


def cupy_for(gpu):
    """A module to put in CuPy's place. test_stand_in.py holds it against the real one."""

    class RawModule:
        def __init__(self, *, code=None, options=()):
            self._code = gpu.edit(code)

        def get_function(self, name):
            library = compiler.load(self._code, name, gpu.sanitizer)
            largest = re.search(r"kLargestBlock = (\d+)", self._code)
            warps = re.search(r"kWarpsPerBlock = (\d+)", self._code)
            by_block = f"BLOCK_KERNEL({name}," in self._code
            bound = int(largest[1]) if by_block else 32 * int(warps[1]) if warps else MOST_THREADS

            def kernel(grid, block, args, shared_mem=0):
                gpu.launch(library, name, bound, grid, block, args, shared_mem)

            return kernel

    class Device:
        def __init__(self, device=None):
            self._number = device

        def __enter__(self):
            self._before, gpu.current = gpu.current, self._number
            gpu.record("device", self._number)

        def __exit__(self, *_):
            gpu.current = self._before

    def getDeviceCount():
        if gpu.driver < 12000 or not gpu.count:
            raise CUDARuntimeError(100 if gpu.driver >= 12000 else 35)
        return gpu.count

    def getDeviceProperties(device):
        major, minor = gpu.capability
        return {
            "name": f"Emulated GPU {device}".encode(),
            "major": major,
            "minor": minor,
            "multiProcessorCount": gpu.multiprocessors,
            "totalGlobalMem": gpu.memory,
        }

    def getVersion():
        if gpu.nvrtc is None:
            raise RuntimeError("Failure finding libnvrtc.so")
        return gpu.nvrtc

    def asarray(a):
        if isinstance(a, DeviceArray):
            return a
        values = np.asarray(a)
        if values.dtype.kind not in "biufc":
            raise ValueError(f"Unsupported dtype {values.dtype}")
        gpu.record("upload", values.nbytes)
        return gpu.holding(values)

    runtime = SimpleNamespace(
        CUDARuntimeError=CUDARuntimeError,
        getDeviceCount=getDeviceCount,
        getDeviceProperties=getDeviceProperties,
        driverGetVersion=lambda: gpu.driver,
        memGetInfo=lambda: (gpu.free(), gpu.memory),
    )
    stream = SimpleNamespace(synchronize=lambda: gpu.record("synchronize", 0))
    cupy = ModuleType("cupy")
    vars(cupy).update(
        __spec__=ModuleSpec("cupy", None),
        ndarray=DeviceArray,
        RawModule=RawModule,
        empty=gpu.empty,
        asarray=asarray,
        isnan=lambda x: np.isnan(x),
        get_default_memory_pool=lambda: SimpleNamespace(free_bytes=lambda: 0),
        cuda=SimpleNamespace(
            Device=Device,
            get_current_stream=lambda: stream,
            runtime=runtime,
            driver=SimpleNamespace(CUDADriverError=CUDADriverError),
            nvrtc=SimpleNamespace(getVersion=getVersion),
        ),
    )
    return cupy
