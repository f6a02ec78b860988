"""Loads the host library that suits this processor."""

import ctypes
import os
import sys
from functools import cache

from gpu_brkga.devices.sources import host_library
from gpu_brkga.errors import BackendError

# From the narrowest vectors to the widest. All give the same results.
BUILDS = ("baseline", "avx2", "avx512")
BUILD_VARIABLE = "GPU_BRKGA_VECTORS"
HOW_TO_BUILD = (
    "install gpu-brkga again with pip's -v, which says why"
    if sys.platform == "win32"
    else "install a C++ compiler (GCC 11 or later, or Clang), then install gpu-brkga again"
)


def usable_builds() -> tuple[str, ...]:
    widest = _opened("probe").widest_build()
    usable = tuple(build for build in BUILDS[: widest + 1] if host_library(build))
    if not usable:
        raise BackendError(
            "the kernels were compiled for another processor: install gpu-brkga again"
        )
    return usable


def chosen_build() -> str:
    usable = usable_builds()
    build = os.environ.get(BUILD_VARIABLE) or usable[-1]
    if build not in usable:
        raise BackendError(f"{BUILD_VARIABLE} is {build!r}; this machine runs {', '.join(usable)}")
    return build


@cache
def load(build: str) -> ctypes.CDLL:
    library, pointer, integer = _opened(build), ctypes.c_void_p, ctypes.c_int
    library.pool_open.argtypes, library.pool_open.restype = [integer], pointer
    library.pool_close.argtypes, library.pool_close.restype = [pointer], None
    library.pool_run.argtypes = [pointer, pointer, *[integer] * 4]
    library.pool_run.restype = None
    return library


def _opened(build: str) -> ctypes.CDLL:
    path = host_library(build)
    if path is None:
        raise BackendError(f"the compiled kernels are missing: {HOW_TO_BUILD}")
    try:
        return ctypes.CDLL(str(path))
    except OSError as error:
        raise BackendError(
            f"the compiled kernels do not load ({error}): install gpu-brkga again"
        ) from None
