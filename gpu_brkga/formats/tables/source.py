"""Reads text as people save it, and numbers with the line that they stand on."""

import io
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any, BinaryIO

import numpy as np

from gpu_brkga.errors import InputError
from gpu_brkga.model.problem.travel import LARGEST_VALUE, Floats, require_size
from gpu_brkga.storage import PathLike

File = PathLike | IO[Any]

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_CODE_PAGE = "cp1252"
# The encoding is judged by this many bytes, which is all of any file but a large matrix.
_JUDGED_BYTES = 1 << 26
_HEAD_BYTES = 1 << 16
_LONGEST_LINE = 1 << 20  # of a table
_LOOKALIKES = {
    "\r\n": "\n",
    "\r": "\n",
    "\u00a0": " ",
    "\u202f": " ",
    "\u2212": "-",
    "\ufeff": "",
    "\u200b": "",
    "\x1a": "",
}


def is_file(given: object) -> bool:
    """Whether it is a path or an open file."""
    return isinstance(given, str | os.PathLike) or callable(getattr(given, "read", None))


def path_of(given: object) -> Path | None:
    """Return a path, or that of an open file, if it has one."""
    name = given if isinstance(given, str | os.PathLike) else getattr(given, "name", None)
    return Path(name) if is_file(given) and isinstance(name, str | os.PathLike) else None


class Source:
    """A text file. Its head is read first, so that a reader can refuse it before the rest is."""

    def __init__(
        self, path: Path, encoding: str | None = None, content: bytes | None = None
    ) -> None:
        """Open a file or, with `content`, some bytes for which the path is only a name."""
        self.path, self._encoding = path, encoding
        self.notes: list[str] = []
        if encoding:
            try:
                b"a".decode(encoding, errors="ignore")
            except (LookupError, ValueError):
                raise InputError(f"unknown encoding {encoding!r}") from None
        # A pipe can be read only once.
        self._content = content
        if content is None and not path.is_file():
            self._content = self._read(-1)
        self.start = self._read(_HEAD_BYTES)

    @classmethod
    def of(cls, file: File, encoding: str | None = None) -> "Source":
        """Open a path, or read an open file from where it stands."""
        if isinstance(file, str | os.PathLike):
            return cls(Path(file), encoding)
        path = path_of(file) or Path("the open file")
        try:
            content = file.read()
        except (AttributeError, OSError, ValueError) as error:
            raise InputError(f"cannot read {path}: {error}") from None
        if isinstance(content, str):
            return cls(path, "utf-8", content.encode(errors="replace"))
        return cls(path, encoding, content)

    @property
    def size(self) -> int:
        """How many bytes it has."""
        return self.path.stat().st_size if self._content is None else len(self._content)

    @property
    def is_zip(self) -> bool:
        return self.start.startswith(b"PK\x03\x04")

    @property
    def is_binary(self) -> bool:
        """Whether it is no text. A NUL alone does not say so, as databases leave them in cells."""
        has_controls = bool(re.search(r"[\x01-\x08\x0e-\x19]", self.head))
        return "\0" in self.head and (has_controls or "\0" in self.head.partition("\n")[0])

    @cached_property
    def head(self) -> str:
        encoding = "utf-8" if self.is_zip else self._found_encoding
        return _tidy(self.start.decode(encoding, errors="replace"))

    @cached_property
    def text(self) -> str:
        with self._opened_as_text() as text:
            return _tidy(text.read())

    def lines(self) -> Iterator[str]:
        """Yield the text a line at a time, so that a large table is never held whole."""
        with self._opened_as_text() as text:
            for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
                if len(line) == _LONGEST_LINE:
                    raise self.error(
                        number, f"a row is past the limit of {_LONGEST_LINE:,} characters"
                    )
                yield self._without_nuls(_tidy(line), number) if "\0" in line else _tidy(line)

    @contextmanager
    def opened(self) -> Iterator[BinaryIO]:
        try:
            with (
                self.path.open("rb") if self._content is None else io.BytesIO(self._content) as file
            ):
                yield file
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None

    @contextmanager
    def _opened_as_text(self) -> Iterator[IO[str]]:
        encoding = self._found_encoding
        # Five bytes of the code page stand for nothing.
        errors = "replace" if encoding == _CODE_PAGE else "strict"
        try:
            with self.opened() as file, io.TextIOWrapper(file, encoding, errors) as text:
                yield text
        except UnicodeError:
            raise self.error(None, f"this is not {encoding} text: see `encoding=`") from None

    @cached_property
    def _found_encoding(self) -> str:
        import chardet

        found = chardet.detect(
            self._read(_JUDGED_BYTES),
            max_bytes=_JUDGED_BYTES,
            include_encodings=(*_UNICODE, _CODE_PAGE),
            compat_names=False,
        )["encoding"]
        # A byte-order mark comes before the user's word, which may be meant for another file.
        if self._encoding and found in (None, "ascii", "utf-8", _CODE_PAGE):
            return self._encoding
        if found == _CODE_PAGE:
            self.notes.append(
                f"{self.path.name} is not UTF-8, and was read as Windows-1252; "
                "if names look wrong, give `encoding=`"
            )
        return "utf-8" if found is None or found == "ascii" else found

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {cause}")

    @property
    def last_line(self) -> int:
        return self.text.rstrip().count("\n") + 1

    def number(self, word: str, line: int, what: str, least: float = -LARGEST_VALUE) -> float:
        """Read a finite number. The benchmark formats have no thousands, so a comma is decimal."""
        try:
            value = float(word.replace(",", ".").replace("_", "?"))
        except ValueError:
            value = math.nan
        if not abs(value) <= LARGEST_VALUE:
            raise self.error(line, f"{what} must be a finite number, not {word[:40]!r}")
        if value < least:
            raise self.error(line, f"{what} must be at least {least:g}, not {word}")
        return value

    def integer(
        self, word: str, line: int, what: str, least: int = 0, most: float = math.inf
    ) -> int:
        value = self.number(word, line, what, least)
        if value % 1 or value > most:
            bound = f" up to {most}" if most < math.inf else ""
            raise self.error(line, f"{what} must be a whole number{bound}, not {word}")
        return int(value)

    def times(self, words: list[str], line: int, what: str) -> Floats:
        """Read a line of times, each finite and not negative."""
        try:
            values = np.array(words, dtype=np.float64)
            if ((values >= 0) & (values <= LARGEST_VALUE)).all():
                return values
        except ValueError:
            pass
        return np.array([self.number(word, line, what, least=0) for word in words])

    def require_size(self, nodes: int, line: int | None, *, matrix: bool) -> None:
        try:
            require_size(nodes, matrix=matrix)
        except InputError as error:
            raise self.error(line, str(error)) from None

    def _without_nuls(self, line: str, number: int) -> str:
        """Drop the NULs that pad a cell, and take a lone one for a space."""
        line = re.sub(r'(?<!\0)\0+(?=[,;|"\t\n]|$)', "", line)
        if "\0\0" in line:
            raise self.error(number, "it has a run of NUL bytes: the file may be damaged")
        return line.replace("\0", " ")

    def _read(self, size: int) -> bytes:
        with self.opened() as file:
            return file.read(size)


def _tidy(text: str) -> str:
    for odd, plain in _LOOKALIKES.items():
        text = text.replace(odd, plain)
    return text


def without_comments(text: str) -> str:
    """Remove /* */ and // comments, and keep every line's number."""
    return re.sub(
        r"(?s)/\*.*?(?:\*/|\Z)|//[^\n]*", lambda match: " " + "\n" * match[0].count("\n"), text
    )


def numbered_lines(text: str, first: int = 1) -> Iterator[tuple[int, str]]:
    """Return the lines that are not blank, trimmed, with their numbers."""
    lines = enumerate(map(str.strip, text.split("\n")), first)
    return ((number, line) for number, line in lines if line)
