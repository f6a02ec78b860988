"""Finds the kernel sources and the host libraries."""

import re
import sys
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
LIBRARY_SUFFIX = ".dll" if sys.platform == "win32" else ".so"
# The line of a user's program that stands for a kernel's source.
KERNEL_LINE = "#include KERNEL\n"
_INCLUDE = re.compile(r'^#include "(.+)"\n', re.MULTILINE)


class RejectedProgram(Exception):
    """A compiler has refused a user's program. The argument is what it said."""


@cache
def kernel_folder() -> Path:
    """Return the folder of the kernels' sources, in the package or in a checkout."""
    shipped = _PACKAGE / "kernels"
    return shipped if (shipped / "common").exists() else _PACKAGE.parent / "kernels"


@cache
def kernel_files() -> dict[str, str]:
    """Return each kernel's file, from the kernel folder, by the kernel's name."""
    paths = sorted(kernel_folder().rglob("*.cu"))
    return {path.stem: path.relative_to(kernel_folder()).as_posix() for path in paths}


def is_custom(kernel: str) -> bool:
    """Whether a kernel is built anew for each decoder of a user's."""
    return kernel_files()[kernel].startswith("custom/")


def inlined(*names: str) -> str:
    """Return the files as one source, each include expanded once.

    CuPy's cache does not look into included files, and would return a stale binary.
    """
    seen: set[str] = set()

    def expand(name: str) -> str:
        if name in seen:
            return ""
        seen.add(name)
        # Text and the names of included files take turns.
        return "".join(expand(part) if at % 2 else part for at, part in enumerate(_parts(name)))

    return "".join(map(expand, names))


def with_kernel(program: str, target: str, kernel: str) -> str:
    """Return a user's program with a target's header and a kernel in it."""
    return program.replace(KERNEL_LINE, inlined(target, kernel_files()[kernel]), 1)


@cache
def _parts(name: str) -> list[str]:
    text = (kernel_folder() / name).read_text(encoding="ascii")
    return _INCLUDE.split(text.replace("#pragma once\n", "\n"))


def has_host_library() -> bool:
    return host_library("probe") is not None


def host_library(build: str) -> Path | None:
    """Return a compiled library. In a checkout it is the one that pip installed."""
    packages = (_PACKAGE, *(Path(folder, "gpu_brkga") for folder in sys.path if folder))
    paths = (package / "kernels" / f"host-{build}{LIBRARY_SUFFIX}" for package in packages)
    return next((path for path in paths if path.exists()), None)
