"""Array arithmetic for decoders of the user's own.

CuPy would do it with kernels of its own, which the emulator cannot build. These arrays do it with
NumPy on the same device memory, and refuse what CuPy's refuse.
"""

import ctypes

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin


def add_arithmetic(monkeypatch):
    import cupy

    empty, asarray = cupy.empty, cupy.asarray

    def _unwrapped(value):
        if isinstance(value, tuple):
            return tuple(map(_unwrapped, value))
        if isinstance(value, np.ndarray | list):
            raise TypeError(f"Unsupported type {type(value)}")
        return value.memory if isinstance(value, DeviceArray) else value

    def holding(values):
        array = DeviceArray(empty(np.shape(values), values.dtype))
        array.memory[...] = values
        return array

    class DeviceArray(NDArrayOperatorsMixin):
        def __init__(self, real):
            self.real = real
            raw = (ctypes.c_char * real.data.mem.size).from_address(real.data.mem.ptr)
            offset = real.data.ptr - real.data.mem.ptr
            self.memory = np.ndarray(real.shape, real.dtype, raw, offset, real.strides)

        def __getattr__(self, name):
            if name in ("astype", "copy", "any", "sum", "cumsum", "argmax"):
                method = getattr(self.memory, name)
                return lambda *arguments, **options: holding(method(*arguments, **options))
            return getattr(self.real, name)

        def view(self, dtype):
            return DeviceArray(self.real.view(dtype))

        def __getitem__(self, index):
            if isinstance(index, DeviceArray):
                return holding(self.memory[index.memory])
            return DeviceArray(self.real[index])

        def __setitem__(self, index, value):
            self.memory[_unwrapped(index)] = _unwrapped(value)

        def __len__(self):
            return len(self.real)

        def __bool__(self):
            return bool(self.real)

        def __int__(self):
            return int(self.real)

        def __float__(self):
            return float(self.real)

        def __array_ufunc__(self, ufunc, method, *inputs):
            return holding(getattr(ufunc, method)(*_unwrapped(inputs)))

    def as_device_array(values):
        return values if isinstance(values, DeviceArray) else DeviceArray(asarray(values))

    monkeypatch.setattr(cupy, "empty", lambda shape, dtype: DeviceArray(empty(shape, dtype)))
    monkeypatch.setattr(cupy, "asarray", as_device_array)
    monkeypatch.setattr(cupy, "isnan", np.isnan)
