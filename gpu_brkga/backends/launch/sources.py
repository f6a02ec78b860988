"""Finds the kernel sources and the host libraries."""

import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[2]
_INCLUDE = re.compile(r'^#include "(.+)"\n', re.MULTILINE)


@cache
def kernel_folder() -> Path:
    """The sources: in the installed package, or beside it in a checkout."""
    shipped = _PACKAGE / "kernels"
    return shipped if (shipped / "breed.cu").exists() else _PACKAGE.parent / "kernels"


def inlined(*names: str) -> str:
    """The files as one source, each include expanded once.

    CuPy's cache does not look into included files, and would return a stale binary.
    """
    seen: set[str] = set()

    def expand(name: str) -> str:
        if name in seen:
            return ""
        seen.add(name)
        text = (kernel_folder() / name).read_text(encoding="ascii").replace("#pragma once\n", "\n")
        return _INCLUDE.sub(lambda match: expand(match[1]), text)

    return "".join(map(expand, names))


def host_library(build: str) -> Path | None:
    """A compiled library. In a checkout it is the one that pip installed."""
    name = f"host-{build}.so"
    if (_PACKAGE / "kernels" / name).exists():
        return _PACKAGE / "kernels" / name
    from importlib import metadata

    for distribution in metadata.distributions(name="gpu-brkga"):
        path = Path(str(distribution.locate_file(f"gpu_brkga/kernels/{name}")))
        if path.exists():
            return path
    return None
