"""Device arrays that refuse what CuPy's refuse, and count what crosses to and from the host."""

from types import SimpleNamespace

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin


def _unwrapped(value):
    if isinstance(value, tuple):
        return tuple(map(_unwrapped, value))
    if isinstance(value, np.ndarray | list):
        raise TypeError(f"Unsupported type {type(value)}")
    return value.memory if isinstance(value, DeviceArray) else value


class DeviceArray(NDArrayOperatorsMixin):
    def __init__(self, gpu, memory):
        self.gpu, self.memory = gpu, memory
        self.shape, self.dtype, self.flags = memory.shape, memory.dtype, memory.flags
        self.data = SimpleNamespace(ptr=memory.ctypes.data)

    def get(self):
        self.gpu.record("download", self.memory.nbytes)
        return self.memory.copy()

    def set(self, arr):
        if not isinstance(arr, np.ndarray) or arr.dtype != self.dtype:
            raise TypeError("only a numpy.ndarray of the same dtype can be set")
        if arr.shape != self.shape:
            raise ValueError("Shape mismatch")
        if not self.flags.c_contiguous:
            raise RuntimeError("Cannot set to non-contiguous array")
        self.gpu.record("upload", arr.nbytes)
        self.memory[...] = arr

    def view(self, dtype):
        return DeviceArray(self.gpu, self.memory.view(dtype))

    def astype(self, dtype):
        return self.gpu.holding(self.memory.astype(dtype))

    def copy(self):
        return self.gpu.holding(self.memory)

    def any(self, axis=None):
        return self.gpu.holding(self.memory.any(axis))

    def sum(self, axis=None):
        return self.gpu.holding(self.memory.sum(axis))

    def cumsum(self, axis=None):
        return self.gpu.holding(self.memory.cumsum(axis))

    def argmax(self, axis=None):
        return self.gpu.holding(self.memory.argmax(axis))

    def __getitem__(self, index):
        part = self.memory[_unwrapped(index)]
        is_view = isinstance(part, np.ndarray) and np.may_share_memory(part, self.memory)
        return DeviceArray(self.gpu, part) if is_view else self.gpu.holding(part)

    def __setitem__(self, index, value):
        self.memory[_unwrapped(index)] = _unwrapped(value)

    def __len__(self):
        return len(self.memory)

    def __bool__(self):
        return bool(self.get())

    def __int__(self):
        return int(self.get())

    def __float__(self):
        return float(self.get())

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed. Please use `.get()`")

    def __array_ufunc__(self, ufunc, method, *inputs):
        return self.gpu.holding(getattr(ufunc, method)(*_unwrapped(inputs)))
