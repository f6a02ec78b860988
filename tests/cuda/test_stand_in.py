"""The emulator is strict, and its CuPy is true to the installed one."""

import inspect
import re
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from gpu_brkga.devices.sources import inlined
from tests.emulator.arrays import DeviceArray
from tests.emulator.gpu import Gpu, KernelFault, cupy_for

ARGS = np.zeros(1, np.dtype([("out", np.uint64)]))


def launch(body, grid=1, block=64, first=np.int32(0), shared=0):  # noqa: B008
    cupy = sys.modules["cupy"]
    source = inlined("cuda/target.cuh").replace("kWarpsPerBlock = ", "kWarpsPerBlock =  ")
    source += (
        f'struct Args {{ int* out; }}; extern "C" void probe(Args args, int first, '
        f"int count) {{ {body} }}"
    )
    out = cupy.empty((65,), np.int32)
    out.memory[0], ARGS["out"] = 0, out.data.ptr
    cupy.RawModule(code=source).get_function("probe")(
        (grid,), (block,), (ARGS, first, np.int32(1)), shared_mem=shared
    )
    return out.get()[1:].tolist()


@pytest.mark.emulated
@pytest.mark.parametrize(("index", "grid", "block"), [("threadIdx", 1, 64), ("blockIdx", 64, 32)])
def test_threads_and_blocks_run_in_a_shuffled_order(emulator, index, grid, block):
    body = f"if ({grid} == 1 || threadIdx.x == 0) args.out[++args.out[0]] = {index}.x;"
    first, second = launch(body, grid, block), launch(body, grid, block)
    assert sorted(first) == sorted(second) == list(range(64)) and first != second


@pytest.mark.emulated
@pytest.mark.parametrize(
    ("body", "options", "message"),
    [
        ("if (threadIdx.x < 60) __syncthreads();", {}, "divergent"),
        ("if (threadIdx.x % 2) __syncwarp(~0u); else __ballot_sync(~0u, 1);", {}, "divergent"),
        ("", {"block": 2048}, "past the limits"),
        ("", {"grid": 0}, "past the limits"),
        ("", {"shared": 50_000}, "shared memory"),
        ("", {"first": 0}, r"arguments of \[8, 4, 4\] bytes"),
    ],
)
def test_what_a_gpu_would_punish_is_reported(emulator, body, options, message):
    with pytest.raises(KernelFault, match=message):
        launch(body, **options)


@pytest.mark.emulated
def test_arrays_hold_garbage_and_refuse_what_cupys_refuse(emulator):
    array = emulator.empty((50,), np.int32)
    assert len(set(array.get().tolist())) == 50
    for misuse in (
        np.asarray,
        lambda array: array + np.ones(50),
        lambda array: array.set(np.ones(50)),
    ):
        with pytest.raises(TypeError):
            misuse(array)


def parameters(function):
    """Cython's functions state their signatures only in their docstrings."""
    try:
        names = list(inspect.signature(function).parameters)
    except ValueError:
        declared = re.match(
            r"[\w.]+\((.*?)\)(?: ->.*)?$", function.__doc__.strip().splitlines()[0]
        )[1]
        names = [part.split("=")[0].split()[-1] for part in declared.split(",") if part.strip()]
    return [name for name in names if name not in ("self", "*")]


def stand_ins(fake, real, path):
    for name, value in vars(fake).items():
        if not name.startswith("_"):
            yield from (
                stand_ins(value, getattr(real, name), f"{path}.{name}")
                if isinstance(value, SimpleNamespace)
                else [(f"{path}.{name}", value, getattr(real, name))]
            )


@pytest.mark.nvrtc
def test_each_stand_in_takes_arguments_that_the_real_one_takes():
    import cupy

    fake = cupy_for(Gpu())
    pairs = [
        *stand_ins(fake, cupy, "cupy"),
        *stand_ins(DeviceArray, cupy.ndarray, "ndarray"),
        *stand_ins(fake.RawModule, cupy.RawModule, "RawModule"),
        *stand_ins(fake.cuda.get_current_stream(), cupy.cuda.Stream, "Stream"),
        *stand_ins(fake.get_default_memory_pool(), cupy.cuda.MemoryPool, "MemoryPool"),
    ]
    assert len(pairs) > 25
    for path, ours, real in pairs:
        if isinstance(ours, type) and issubclass(ours, Exception):
            assert issubclass(real, RuntimeError), path
        elif path == "cupy.isnan":
            assert real.nin == 1
        elif path != "cupy.ndarray":
            remaining = iter(parameters(real))
            assert all(name in remaining for name in parameters(ours)), path
    assert "(self, grid, block, args, \\*, shared_mem=0)" in cupy.RawKernel.__call__.__doc__
    assert all(
        hasattr(cupy.ndarray, name) for name in ("data", "flags", "shape", "dtype")
    ) and hasattr(cupy.cuda.MemoryPointer, "ptr")
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)
    assert cupy.cuda.runtime.CUDARuntimeError(100).status == 100 and "NoDevice" in str(
        cupy.cuda.runtime.CUDARuntimeError(100)
    )
