"""The emulator is strict."""

import numpy as np
import pytest

from gpu_brkga.devices.cuda.build import OPTIONS
from gpu_brkga.devices.sources import inlined
from tests.emulator.gpu import KernelFault

ARGS = np.zeros(1, np.dtype([("out", np.uint64)]))


def launch(body, grid=1, block=64, shared=0):
    import cupy

    source = inlined("cuda/target.cuh") + (
        f'struct Args {{ int* out; }}; extern "C" __global__ void probe(Args args, int) '
        f"{{ {body} }}"
    )
    out = cupy.empty(65, np.int32)
    out[:1].set(np.zeros(1, np.int32))
    ARGS["out"] = out.data.ptr
    cupy.RawModule(code=source, options=OPTIONS).get_function("probe")(
        (grid,), (block,), (ARGS, np.int32(0)), shared_mem=shared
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
        ("", {"shared": 50_000}, "shared memory"),
    ],
)
def test_what_a_gpu_would_punish_is_reported(emulator, body, options, message):
    with pytest.raises(KernelFault, match=message):
        launch(body, **options)


@pytest.mark.emulated
def test_new_memory_holds_garbage(emulator):
    import cupy

    assert len(set(cupy.empty(50, np.int32).get().tolist())) == 50
