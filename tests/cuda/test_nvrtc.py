import os
import re
import subprocess
import sys

import pytest

from gpu_brkga.devices.cuda import build
from gpu_brkga.devices.device import Dispatch
from gpu_brkga.devices.signature import Struct, signature_of
from gpu_brkga.prepare.fleet_ticks import Feature
from gpu_brkga.search.sorting import MOST_ON_CHIP
from tests.cuda.compile import ARCHITECTURES, BUILDS, most_threads, nvrtc, resources, source_of

pytestmark = pytest.mark.nvrtc

# Each takes minutes, so a usual run has only the oldest, the newest and one between.
CHECKED = list(ARCHITECTURES) if "GPU_BRKGA_ALL_BUILDS" in os.environ else [60, 90, 120]


@pytest.mark.parametrize("architecture", CHECKED)
@pytest.mark.parametrize(("kernel", "times"), BUILDS)
def test_it_builds_with_no_warning_or_spill_and_fits_the_multiprocessor(
    kernel, times, architecture
):
    import cupy

    oldest = min(cupy.cuda.nvrtc.getSupportedArchs())  # CUDA 13 starts at sm_75
    used = resources(kernel, times, max(architecture, oldest))
    threads = most_threads(kernel, times)
    # The fleet's annealing asks for its shared memory, and the emulator holds it to that.
    shared_bytes = 0 if signature_of(kernel).by_features else 4 * MOST_ON_CHIP
    _, threads, dynamic = build.dispatch_shape(
        Dispatch(kernel, 1, 1, threads=threads, shared_bytes=shared_bytes), 1
    )
    assert used.spills == 0
    assert used.registers * threads <= 65536
    # More than 48 KiB would need an opt-in on every architecture.
    assert used.shared + dynamic <= 48 * 1024


def structs_in(struct):
    yield struct
    for _, kind, _ in struct.members:
        if isinstance(kind, Struct):
            yield from structs_in(kind)


@pytest.mark.parametrize(("kernel", "times"), BUILDS)
def test_the_packed_arguments_are_laid_out_as_the_compiler_has_them(kernel, times):
    arguments = signature_of(kernel).arguments
    claims = {}
    for struct in structs_in(arguments):
        claims[f"sizeof({struct.name})"] = struct.dtype.itemsize
        for member, (dtype, offset) in struct.dtype.fields.items():
            claims[f"(u64)&(({struct.name}*)0)->{member}"] = offset
            claims[f"sizeof({struct.name}::{member})"] = dtype.itemsize
    # The compiler folds each comparison, and keeps the mark of a false claim: here, only the last.
    marks = (
        f'if ({claim} != {value}) asm volatile("// false: {number}");'
        for number, (claim, value) in enumerate([*claims.items(), ("sizeof(int)", 5)])
    )
    probe = f'extern "C" __global__ void probe() {{ {" ".join(marks)} }}'
    ptx, _ = nvrtc(source_of(kernel, times) + probe, "compute_75")
    assert re.findall(r"// false: (\d+)", ptx) == [str(len(claims))]
    parameters = re.findall(
        r"\.param (?:\.align (\d+) )?\.(\w+) \w+(?:\[(\d+)\])?",
        re.search(rf"\.entry {kernel}\((.*?)\)", ptx, re.DOTALL)[1],
    )
    assert parameters == [
        (str(arguments.dtype.alignment), "b8", str(arguments.dtype.itemsize)),
        ("4", "b8", str(build.BATCH.itemsize)),
    ]
    assert "fma.rn.f32" not in ptx


def test_python_and_the_kernels_agree_on_their_constants():
    from gpu_brkga.devices import pacing
    from gpu_brkga.devices.sources import inlined
    from gpu_brkga.engine.breeding import MOST_PARENTS
    from gpu_brkga.model.solution import assignment
    from gpu_brkga.prepare import neighbours, ticks
    from gpu_brkga.search.custom.costs import NOT_A_NUMBER
    from gpu_brkga.search.custom.descent import MOVES_IN_ROUND
    from gpu_brkga.search.device_population import LOGGED, MERGED_RUNS

    claims = {
        "kWarpsPerBlock": build.WARPS_PER_BLOCK,
        "kLargestBlock": build.LARGEST_BLOCK,
        "kParts": pacing.PARTS,
        "kWays": MERGED_RUNS,
        "kLogged": LOGGED,
        "kMostParents": MOST_PARENTS,
        "kMovesInRound": MOVES_IN_ROUND,
        "kNotANumber": NOT_A_NUMBER,
        "kNear": neighbours.NEAR,
        "kLinks": neighbours.LINKS,
        "kBarred": ticks.BARRED,
        "kLongestSortie": assignment.LONGEST_SORTIE,
        "kShortOrder": assignment.SHORT_ORDER,
        "kReachAfterRun": assignment.REACH_AFTER_RUN,
    }
    files = ("routing/split.cuh", "population/rank.cu", "population/breed_multiparent.cu")
    source = inlined("cuda/target.cuh", *files, "custom/improve.cu")
    source += "DEVICE double cost_of(const Gene*, int, const i64*, i64*) { return 0; }"
    nvrtc(
        source + "".join(f"static_assert({name} == {value});" for name, value in claims.items()),
        "compute_75",
    )
    with pytest.raises(AssertionError, match="static assertion failed"):
        nvrtc(source + "static_assert(kNear == 0);", "compute_75")


def test_python_and_the_fleet_kernels_agree_on_their_constants():
    from gpu_brkga.devices.sources import inlined
    from gpu_brkga.model.problem.rules import TURNS
    from gpu_brkga.prepare import fleet_neighbours, fleet_ticks
    from gpu_brkga.search.fleet import layout

    claims = {
        "kHorizon": fleet_ticks.HORIZON,
        "kTieBits": fleet_ticks.TIE_BITS,
        "kInfeasible": fleet_ticks.INFEASIBLE,
        "kNeighbours": fleet_neighbours.NEIGHBOURS,
        "kEnds": layout.ENDS,
        "kCostBits": fleet_ticks.COST_BITS,
        "kLast": TURNS.index("last"),
        "kEveryFeature": (~Feature(0)).value,
        **{f"k{one.name.title().replace('_', '')}": one.value for one in Feature},
    }
    asserts = [f"static_assert(fleet::{name} == {value});" for name, value in claims.items()]
    for name in ("Stop", "Activity", "LoadLabels", "Route", "Duty", "Position", "Trial"):
        asserts.append(f"static_assert(sizeof(fleet::{name}) == {layout.bytes_of(name)});")
    asserts.append(f"static_assert(32 * fleet::kScratchWords >= {layout.LARGEST_SUBPROBLEM});")
    nvrtc(inlined("cuda/target.cuh", "fleet/route/draft.cuh") + "".join(asserts), "compute_75")


def test_row_offsets_past_two_to_the_31_are_computed_in_64_bits():
    probe = (
        'extern "C" __global__ void probe(float* keys, int row, int width) { *row_of(keys, '
        "row, width) = 0; }"
    )
    ptx, _ = nvrtc(source_of("write_keys", "") + probe, "compute_75")
    body = ptx[ptx.index(".entry probe") :]
    assert re.search(r"mul\.(wide\.s32|lo\.s64)", body) and "mul.lo.s32" not in body


def test_cupy_takes_a_launchs_arguments_in_the_order_that_we_give_them():
    """The emulator replaces that function, so another process asks the real one."""
    code = "from cupy.cuda import driver; print(driver.launchKernel.__doc__)"
    signature = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()[0]
    assert re.findall(r"(\w+)[,)]", signature) == [
        "f",
        *(f"{part}_dim_{axis}" for part in ("grid", "block") for axis in "xyz"),
        *("shared_mem_bytes", "stream", "kernel_params", "extra"),
    ]
