"""Writes files so that a crash or a full disk never damages what was there."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gpu_brkga.errors import InputError

PathLike = str | os.PathLike[str]


def require_writable(path: PathLike) -> None:
    """Raise InputError now if writing `path` later is bound to fail."""
    try:
        target = Path(path).resolve()
        if target.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
        if not _is_stream(Path(path)):
            _require_unprotected(target)
            draft = _draft_of(target)
            draft.touch(exist_ok=False)
            draft.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` once it is whole and on disk."""
    target = Path(path).resolve()
    draft = _draft_of(target)
    try:
        if _is_stream(Path(path)):
            with Path(path).open("wb") as stream:
                yield stream
            return
        _require_unprotected(target)
        with draft.open("xb") as file:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: PathLike, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as file:
        file.write(text.encode(encoding, errors="replace"))


def _is_stream(path: Path) -> bool:
    """Whether it is a pipe or a device, which must be written to and never replaced."""
    return path.exists() and not path.is_file()


def _require_unprotected(target: Path) -> None:
    """A rename would pass over the file's own permissions, and so would the superuser."""
    if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
        raise PermissionError(errno.EACCES, "it is write-protected")


def _draft_of(target: Path) -> Path:
    """Return a name that no other thread, container or user of the folder can have chosen."""
    return target.with_name(f".{target.name[:50]}.{os.urandom(8).hex()}.part")
