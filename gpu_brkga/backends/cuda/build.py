"""The source and the options that NVRTC gets, and the shape of each launch."""

from gpu_brkga.backends.launch.signature import signature_of
from gpu_brkga.backends.launch.sources import inlined

# Contraction would round differently from the host build.
OPTIONS = ("--std=c++17", "--fmad=false")

# As in kernels/cuda.
WARP = 32
WARPS_PER_BLOCK = 2
LARGEST_BLOCK = 512
SHARED_KEYS = 4096


def source_of(kernel: str, times: str) -> str:
    """One kernel's whole source; for a routing kernel, that of one kind of times."""
    choice = f"#define ONLY_TIMES {times}\n" if signature_of(kernel).routing else ""
    return choice + inlined("cuda/target.cuh", f"{kernel}.cu")


def launch_shape(kernel: str, tasks: int, sorted_items: int) -> tuple[int, int, int]:
    """Blocks, threads per block, and bytes of dynamic shared memory."""
    if not signature_of(kernel).by_block:
        return -(-tasks // WARPS_PER_BLOCK), WARP * WARPS_PER_BLOCK, 0
    threads = min(LARGEST_BLOCK, WARP * -(-sorted_items // (2 * WARP)))
    in_shared = kernel == "sort_keys" and sorted_items <= SHARED_KEYS
    return tasks, threads, 8 * sorted_items * in_shared
