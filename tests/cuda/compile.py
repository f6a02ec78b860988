"""Compiles a kernel with NVRTC as CuPy would, and reads the compiler's report."""

import re
from dataclasses import dataclass

import numpy as np

from examples import flow_shop, machine_loading
from gpu_brkga.api.compiled_decoder import program_of
from gpu_brkga.devices.cuda import build
from gpu_brkga.devices.signature import signature_of
from gpu_brkga.devices.sources import is_custom, kernel_files
from gpu_brkga.prepare.fleet_ticks import Feature

# Per multiprocessor, from the CUDA programming guide: resident warps, blocks, and KiB shared.
ARCHITECTURES = {
    60: (64, 32, 64),
    61: (64, 32, 96),
    70: (64, 32, 96),
    75: (32, 16, 64),
    80: (64, 32, 164),
    86: (48, 16, 100),
    89: (48, 24, 100),
    90: (64, 32, 228),
    100: (64, 32, 228),
    120: (48, 24, 100),
}
# The kernels of a user's decoder are built with each of the examples'.
DECODERS = {
    "orders": program_of(flow_shop.decoder_for(np.ones((2, 2), np.int32))).text(orders=True),
    "keys": program_of(machine_loading.decoder_for(np.ones((2, 2), np.int32))).text(orders=False),
}
# The leanest build of the fleet's annealing, two usual ones, and the largest.
FEATURES = [
    Feature.POINTS,
    Feature.WINDOWS | Feature.CLOSING,
    Feature.POINTS | Feature.DRONES | Feature.MAKESPAN,
    ~Feature(0),
]


def variants_of(kernel):
    if is_custom(kernel):
        return list(DECODERS)
    if signature_of(kernel).by_features:
        return [f"PointTimes {features.value}" for features in FEATURES]
    return ["TableTimes", "PointTimes"] if signature_of(kernel).routing else [""]


BUILDS = [(kernel, variant) for kernel in kernel_files() for variant in variants_of(kernel)]


def source_of(kernel, variant):
    return build.source_of(kernel, DECODERS.get(variant, variant))


@dataclass(frozen=True)
class Resources:
    registers: int
    stack: int
    spills: int
    shared: int


def nvrtc(source, target):
    """The PTX, for a compute_ target, and the log."""
    from cupy._core.core import assemble_cupy_compiler_options
    from cupy.cuda import nvrtc

    # These two are added in cupy/cuda/compiler.py, on a path that needs a driver.
    options = [
        *assemble_cupy_compiler_options(build.OPTIONS),
        "-ftz=true",
        "--device-as-default-execution-space",
    ]
    program = nvrtc.createProgram(source, "kernel.cu", [], [])
    try:
        nvrtc.compileProgram(program, [*options, f"-arch={target}", "--ptxas-options=-v"])
        ptx = nvrtc.getPTX(program).decode() if target.startswith("compute") else ""
        return ptx, nvrtc.getProgramLog(program).strip("\0")
    except nvrtc.NVRTCError:
        raise AssertionError(nvrtc.getProgramLog(program)) from None
    finally:
        nvrtc.destroyProgram(program)


def resources(kernel, times, architecture):
    _, log = nvrtc(source_of(kernel, times), f"sm_{architecture}")
    assert not re.search("(?i)warning(?!: Architectures prior)", log), log

    def figures(pattern):
        return [int(figure) for figure in re.findall(pattern, log)]

    return Resources(
        max(figures(r"Used (\d+) registers")),
        max(figures(r"(\d+) bytes (?:stack frame|cumulative stack)")),
        max(figures(r"(\d+) bytes spill")),
        sum(figures(r"(\d+) bytes smem")),
    )


def most_threads(kernel, variant):
    if not signature_of(kernel).by_features:
        return build.LARGEST_BLOCK
    ptx, _ = nvrtc(source_of(kernel, variant), "compute_75")
    return int(re.search(r"\.maxntid (\d+)", ptx)[1])
