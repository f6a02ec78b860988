"""Finds out whether CUDA can run here, and if not, what the user should do."""

import ctypes
import sys
from importlib.util import find_spec
from typing import Any, NamedTuple

from gpu_brkga.errors import BackendError
from gpu_brkga.extras import install_command

_INSTALL = f"run {install_command('cuda12')}, or the same with cuda13"
# The oldest architecture that each major version of NVRTC compiles for.
_OLDEST = {12: 70, 13: 75}
_NO_DRIVER = (
    "no NVIDIA driver was found: install one (nvidia-smi should then list the GPU), "
    "or use --backend cpu"
)
_NO_DEVICE = 100  # cudaErrorNoDevice


class Gpu(NamedTuple):
    number: int
    name: str
    capability: int  # 86 for sm_86
    multiprocessors: int
    memory: int


def import_cupy() -> Any:
    try:
        import cupy
    except ModuleNotFoundError:
        raise BackendError(f"CuPy is not installed: {_INSTALL}") from None
    except Exception as error:  # a broken installation fails in many ways
        raise BackendError(
            f"CuPy does not load ({first_line(error)}): uninstall every cupy package, "
            f"then {_INSTALL}"
        ) from None
    return cupy


def require_driver() -> None:
    """Fail before CuPy is imported, which is slow, where it could only find no driver."""
    if "cupy" not in sys.modules and find_spec("cupy") and sys.platform == "linux":
        try:
            ctypes.CDLL("libcuda.so.1")
        except OSError:
            raise BackendError(_NO_DRIVER) from None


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
        name, capability = (
            about["name"].decode(errors="replace"),
            10 * about["major"] + about["minor"],
        )
        gpus.append(
            Gpu(number, name, capability, about["multiProcessorCount"], about["totalGlobalMem"])
        )
    return gpus


def nvrtc_version(cupy: Any) -> tuple[int, int]:
    try:
        major, minor = cupy.cuda.nvrtc.getVersion()
    except Exception as error:  # the loader's exception differs between CuPy's releases
        raise BackendError(
            f"NVRTC, CUDA's compiler, is missing ({first_line(error)}): {_INSTALL}"
        ) from None
    return major, minor


def choose_gpu(cupy: Any, number: int) -> Gpu:
    gpus = list_gpus(cupy)
    if number >= len(gpus):
        known = ", ".join(f"{gpu.number} ({gpu.name})" for gpu in gpus)
        raise BackendError(f"there is no GPU {number}: give --device one of {known}")
    gpu, major = gpus[number], nvrtc_version(cupy)[0]
    oldest = _OLDEST.get(major, max(_OLDEST.values()))
    if gpu.capability < oldest:
        way_out = (
            "install the cuda12 extra instead"
            if gpu.capability >= _OLDEST[12]
            else "use --backend cpu"
        )
        raise BackendError(
            f"{gpu.name} (sm_{gpu.capability}) is too old: "
            f"CUDA {major} needs sm_{oldest} here; {way_out}"
        )
    return gpu


def first_line(error: BaseException) -> str:
    """The first line that says something; of a compiler's log, the first error."""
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
    return (
        f"the NVIDIA driver, for CUDA {driver // 1000}.{driver % 1000 // 10}, "
        f"does not work with this "
        f"CuPy ({first_line(error)}): update the driver, or install the extra for its CUDA version"
    )
