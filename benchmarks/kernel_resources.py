"""Registers, memory and theoretical occupancy of each kernel, from NVRTC. It needs no GPU."""

from benchmarks.harness import print_row
from gpu_brkga.devices.cpu.library import chosen_build
from gpu_brkga.devices.cpu.threads import CpuDevice
from gpu_brkga.devices.cuda.build import WARP, dispatch_shape
from gpu_brkga.devices.device import Dispatch
from gpu_brkga.search.sorting import KeySorter
from tests.cuda.compile import ARCHITECTURES, BUILDS, resources

SHOWN, KEYS = (75, 86, 90), 1000


def occupancy(architecture: int, registers: int, threads: int, shared: int) -> float:
    most_warps, most_blocks, shared_kib = ARCHITECTURES[architecture]
    warps = threads // WARP
    # A warp's registers come in lots of 256, from one of four files of 16,384.
    by_registers = 4 * (16384 // (-(-registers // 8) * 256)) // warps
    by_shared = shared_kib * 1024 // (shared + 1024) if shared else most_blocks
    return min(most_blocks, most_warps // warps, by_registers, by_shared) * warps / most_warps


if __name__ == "__main__":
    print_row(["Kernel", "Threads", "Shared B", "Stack B", *(f"sm_{number}" for number in SHOWN)])
    print_row(["---", *["--:"] * (3 + len(SHOWN))])
    for kernel, times in BUILDS:
        if times not in ("PointTimes", "keys"):
            dispatch = Dispatch(kernel, 1, 1, threads=128)
            if kernel in ("sort_keys", "breed_and_sort", "renew"):
                sorter = KeySorter(
                    CpuDevice(1, chosen_build()), KEYS, 1, holds_order=kernel == "renew"
                )
                dispatch = sorter.dispatch(kernel, 1)
            _, threads, shared = dispatch_shape(dispatch, 1)
            used = {number: resources(kernel, times, number) for number in SHOWN}
            cells = [
                f"{use.registers}, {occupancy(number, use.registers, threads, shared):.0%}"
                for number, use in used.items()
            ]
            print_row(
                [f"`{kernel}`", threads, shared, max(use.stack for use in used.values()), *cells]
            )
