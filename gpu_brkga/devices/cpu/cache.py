"""Keeps the libraries of users' decoders between runs.

To load a library is to run it. So one is loaded only if no other user can have written it, and if
its bytes have the digest that its name ends in.
"""

import ctypes
import hashlib
import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

from gpu_brkga.devices.sources import LIBRARY_SUFFIX
from gpu_brkga.errors import InputError
from gpu_brkga.storage import replacing

CACHE_VARIABLE = "GPU_BRKGA_CACHE"


def library_named(name: str) -> ctypes.CDLL | None:
    with suppress(OSError, RuntimeError):
        for path in _folder().glob(f"{name}-*{LIBRARY_SUFFIX}"):
            if _is_private(path) and path.name == _file_name(name, path.read_bytes()):
                return ctypes.CDLL(str(path))
    return None


def keep(name: str, library: bytes) -> None:
    """Store a library, if the folder allows that."""
    with suppress(InputError, OSError, RuntimeError):
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        path = _folder() / _file_name(name, library)
        path.unlink(missing_ok=True)
        with replacing(path) as file:
            Path(file.name).chmod(0o600)
            file.write(library)


def _file_name(name: str, library: bytes) -> str:
    return f"{name}-{hashlib.sha256(library).hexdigest()[:32]}{LIBRARY_SUFFIX}"


def _folder() -> Path:
    if chosen := os.environ.get(CACHE_VARIABLE):
        return Path(chosen).resolve()
    usual = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(usual or Path.home() / ".cache", "gpu-brkga").resolve()


def _is_private(path: Path) -> bool:
    """Whether only this user can write the file, or put another in its place."""
    if sys.platform == "win32":
        return True  # its files have no such modes, and LOCALAPPDATA is the user's own
    file, folder = path.lstat(), path.parent.stat()
    by_others = stat.S_IWGRP | stat.S_IWOTH
    return (
        stat.S_ISREG(file.st_mode)
        and file.st_uid == os.geteuid()
        and not file.st_mode & by_others
        and folder.st_uid in (0, os.geteuid())
        and bool(folder.st_mode & stat.S_ISVTX or not folder.st_mode & by_others)
    )
