"""The source and the options that NVRTC gets, and the shape of each dispatch."""

import numpy as np

from gpu_brkga.devices.device import Dispatch
from gpu_brkga.devices.pacing import Batch
from gpu_brkga.devices.signature import build_of, signature_of
from gpu_brkga.devices.sources import inlined, is_custom, kernel_files, with_kernel

# Contraction would round differently from the host build.
OPTIONS = ("--std=c++17", "--fmad=false")

# As in kernels/cuda.
WARP = 32
WARPS_PER_BLOCK = 2
LARGEST_BLOCK = 512  # of a kernel that is not built for features
_BLOCK_BYTES = 8 * 32
BATCH = np.dtype([(name, np.int32) for name in Batch._fields])


def source_of(kernel: str, variant: str) -> str:
    """Return one kernel's whole source."""
    if is_custom(kernel):
        return with_kernel(variant, "cuda/target.cuh", kernel)
    signature = signature_of(kernel)
    macro = "ONLY_TIMES" if signature.routing else "FEATURES" if signature.by_features else ""
    choice = f"#define {macro} {build_of(kernel, variant)}\n" if macro else ""
    return choice + inlined("cuda/target.cuh", kernel_files()[kernel])


def dispatch_shape(dispatch: Dispatch, items: int) -> tuple[int, int, int]:
    """Return the blocks, the threads per block, and the bytes of dynamic shared memory."""
    if signature_of(dispatch.kernel).by_block:
        threads = WARP * -(-dispatch.threads // WARP)
        if not signature_of(dispatch.kernel).by_features:
            threads = min(threads, LARGEST_BLOCK)
        return items, threads, _BLOCK_BYTES + dispatch.shared_bytes
    shared = dispatch.shared_bytes and _BLOCK_BYTES + WARPS_PER_BLOCK * dispatch.shared_bytes
    return -(-items // WARPS_PER_BLOCK), WARP * WARPS_PER_BLOCK, shared
