"""Finds out whether CUDA can run here, and if not, what the user should do."""

import sys
import warnings
from importlib.util import find_spec
from typing import Any, NamedTuple

from gpu_brkga.devices.cuda import packages
from gpu_brkga.devices.host import driver_version
from gpu_brkga.errors import BackendError

# The kernels need no independent thread scheduling, so the limit is only what the tests compile.
_OLDEST = 60
_NO_DRIVER = (
    "no NVIDIA driver was found: install one (nvidia-smi should then list the GPU), "
    "or use `backend='cpu'`"
)
_NO_DEVICE = 100  # cudaErrorNoDevice


class Gpu(NamedTuple):
    number: int
    name: str
    capability: int  # 86 for sm_86
    multiprocessors: int
    memory: int
    shared_bytes: int  # the most that a block may ask for


def import_cupy() -> Any:
    try:
        # CuPy only warns of a second wheel, in a dozen lines, and then fails in any way.
        with warnings.catch_warnings():
            warnings.filterwarnings("error", r"(?s).*multiple CuPy packages")
            import cupy
    except Exception as error:  # a broken installation fails in many ways
        wheels = packages.cupy_wheels()
        if len(wheels) > 1:
            cause = f"{' and '.join(wheels)} cannot share an environment"
        elif isinstance(error, ModuleNotFoundError) and error.name == "cupy":
            cause = "CuPy is not installed"
        else:
            cause = f"CuPy does not load ({first_line(error)})"
        extra = packages.extra_for(None, driver_version() or 0)
        raise BackendError(f"{cause}: {packages.advice(extra)}") from None
    return cupy


def require_driver() -> None:
    """Fail before CuPy is imported, which is slow, where it could only find no driver."""
    about_to_import = "cupy" not in sys.modules and find_spec("cupy")
    if about_to_import and sys.platform == "linux" and driver_version() is None:
        raise BackendError(_NO_DRIVER)


def list_gpus(cupy: Any) -> list[Gpu]:
    runtime = cupy.cuda.runtime
    try:
        count = runtime.getDeviceCount()
    except RuntimeError as error:
        if getattr(error, "status", None) != _NO_DEVICE:
            raise BackendError(_driver_advice(runtime, error)) from None
        count = 0
    if not count:
        raise BackendError("no CUDA GPU is visible: check nvidia-smi and CUDA_VISIBLE_DEVICES")
    gpus = []
    for number in range(count):
        about = runtime.getDeviceProperties(number)
        name = about["name"].decode(errors="replace")
        capability = 10 * about["major"] + about["minor"]
        sizes = ("multiProcessorCount", "totalGlobalMem", "sharedMemPerBlockOptin")
        gpus.append(Gpu(number, name, capability, *(about[size] for size in sizes)))
    return gpus


def nvrtc_version(cupy: Any, capability: int | None = None) -> tuple[int, int]:
    try:
        major, minor = cupy.cuda.nvrtc.getVersion()
    except Exception as error:  # the loader's exception differs between CuPy's releases
        extra = packages.extra_for(capability, cupy.cuda.runtime.driverGetVersion())
        raise BackendError(
            f"NVRTC, CUDA's compiler, is missing ({first_line(error)}): {packages.advice(extra)}"
        ) from None
    return major, minor


def choose_gpu(cupy: Any, number: int) -> Gpu:
    gpus = list_gpus(cupy)
    if number >= len(gpus):
        known = ", ".join(f"{gpu.number} ({gpu.name})" for gpu in gpus)
        raise BackendError(f"there is no GPU {number}: give `device=` one of {known}")
    _require_compiler_for(cupy, gpus[number])
    return gpus[number]


def _require_compiler_for(cupy: Any, gpu: Gpu) -> None:
    named = f"{gpu.name} (sm_{gpu.capability})"
    if gpu.capability < _OLDEST:
        raise BackendError(
            f"{named} is too old: the kernels are tested from sm_{_OLDEST} on; use `backend='cpu'`"
        )
    major, minor = nvrtc_version(cupy, gpu.capability)
    driver = cupy.cuda.runtime.driverGetVersion()
    extra = packages.extra_for(gpu.capability, driver)
    if major > driver // 1000:
        raise BackendError(
            f"NVRTC {major}.{minor} is newer than the driver: {packages.advice(extra)}"
        )
    known = cupy.cuda.nvrtc.getSupportedArchs()
    # Past the newest, CuPy builds for that one, which runs within its major version.
    if gpu.capability in known or max(known) <= gpu.capability < (max(known) // 10 + 1) * 10:
        return
    if extra != f"cuda{major}":
        way_out = packages.advice(extra)
    elif major < 13:
        way_out = f"update the driver to CUDA 13, and {packages.advice('cuda13')}"
    else:
        way_out = "upgrade cupy-cuda13x and cuda-toolkit, or use `backend='cpu'`"
    raise BackendError(f"NVRTC {major}.{minor} cannot build for {named}: {way_out}")


def first_line(error: BaseException) -> str:
    """Return an error's first line that is not blank; of a compiler's log, its first error."""
    lines = [line.strip() for line in str(error).splitlines() if any(map(str.isalnum, line))]
    return next(
        (line for line in lines if "error:" in line), lines[0] if lines else type(error).__name__
    )[:200]


def _driver_advice(runtime: Any, error: Exception) -> str:
    try:
        driver = runtime.driverGetVersion()
    except RuntimeError:
        driver = 0
    if not driver:
        return _NO_DRIVER
    way_out = "update the driver, or restart the machine if it was just updated"
    if 12000 <= driver < 13000 and packages.cupy_wheels() == ["cupy-cuda13x"]:
        way_out = packages.advice("cuda12")
    return (
        f"the NVIDIA driver, for CUDA {driver // 1000}.{driver % 1000 // 10}, "
        f"does not work with this CuPy ({first_line(error)}): {way_out}"
    )
