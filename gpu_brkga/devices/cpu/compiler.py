"""Builds the kernels of a user's decoder with the host's C++ compiler."""

import ctypes
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from gpu_brkga.devices.cpu import cache
from gpu_brkga.devices.sources import LIBRARY_SUFFIX, RejectedProgram
from gpu_brkga.errors import BackendError

# As in CMakeLists.txt, contraction would round differently from the GPU.
_OPTIONS = (
    *("-std=c++17", "-O3", "-ffp-contract=off", "-fno-math-errno", "-Werror=return-type"),
    *("-shared", "-fPIC", "-fvisibility=hidden"),
)
_VECTORS = ("-mavx2", "-mbmi2")


class MissingCompiler(BackendError):
    pass


def library_of(source: str, build: str) -> ctypes.CDLL:
    """Load a source's library from the cache, or else compile it."""
    # MinGW's GCC does not align wide vectors on the stack.
    wide = build != "baseline" and sys.platform != "win32"
    options = [*_OPTIONS, *(_VECTORS if wide else ())]
    recipe = "\n".join([source, *options, os.environ.get("CXX", ""), platform.machine()])
    name = f"decoder-{hashlib.sha256(recipe.encode()).hexdigest()[:32]}"
    if library := cache.library_named(name):
        return library
    # Windows cannot delete a library that is loaded.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        built = Path(folder, name + LIBRARY_SUFFIX)
        _compile(source, options, built)
        cache.keep(name, built.read_bytes())
        try:
            return cache.library_named(name) or ctypes.CDLL(str(built))
        except OSError as error:
            raise RejectedProgram(f"error: {error}") from None


def _compile(source: str, options: list[str], library: Path) -> None:
    library.with_suffix(".cpp").write_text(source, encoding="ascii")
    compiler = _compiler()
    try:
        done = subprocess.run(
            [*compiler, *options, library.with_suffix(".cpp").name, "-o", library.name],
            cwd=library.parent,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, "LC_ALL": "C"},
        )
    except OSError as error:
        raise BackendError(
            f"the C++ compiler {compiler[0]!r} does not run ({error.strerror}): see CXX"
        ) from None
    if done.returncode and "error" in done.stderr:
        raise RejectedProgram(done.stderr)
    if done.returncode:
        said = done.stderr.strip()[-200:] or f"exit status {done.returncode}"
        raise BackendError(f"the C++ compiler {compiler[0]!r} failed ({said}): see CXX")


def _compiler() -> list[str]:
    if chosen := os.environ.get("CXX", "").strip():
        return [chosen] if Path(chosen).is_file() else shlex.split(chosen)
    if found := next(filter(None, map(shutil.which, ("c++", "g++", "clang++"))), None):
        return [found]
    if find_spec("ziglang"):
        # Unlike `zig c++`, this does not first build a standard library, which no kernel needs.
        return [sys.executable, "-m", "ziglang", "cc", "-g0", "-fno-exceptions"]
    raise MissingCompiler(
        "a compiled decoder needs a C++ compiler on the CPU: install GCC or Clang, "
        "or run pip install ziglang"
    )
