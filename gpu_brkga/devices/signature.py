"""A kernel's arguments, read from its source, so that no layout is written twice.

Neither CuPy nor ctypes checks what it is given. Here every dispatch is checked by name, type, range
and contiguity as it is packed into the one struct that the kernel takes.
"""

import re
from collections.abc import Callable, Mapping
from functools import cache
from operator import index
from typing import Any, NamedTuple

import numpy as np

from gpu_brkga.devices.sources import inlined, is_custom, kernel_files

Arguments = Mapping[str, Any]

_SCALARS = {
    "u8": np.uint8,
    "short": np.int16,
    "int": np.int32,
    "u32": np.uint32,
    "i64": np.int64,
    "float": np.float32,
}
# The last line of a kernel's file.
_ENTRY = re.compile(r"(?m)^(ROUTING_KERNEL\()?(TEAM|BLOCK)_KERNEL(?:\(|, )(\w+), (\w+),")
_STRUCT = re.compile(r"struct (?:alignas\((\d+)\) )?(\w+) \{([^{}(]*;)")
_MEMBER = re.compile(r"(?:const )?(\w+)(\*?) (\w+)(?:\[(\w+)\])?")
_CONSTANT = re.compile(r"\b(k[A-Z]\w*) = (\d+)[;, ]")


class Constant(dict[str, Any]):
    """The members of a struct that no longer changes, so that it is checked and packed once."""

    packed: tuple[Any, ...] | None = None


class Struct(NamedTuple):
    name: str
    members: tuple[tuple[str, "Struct | np.dtype", bool], ...]  # name, type, whether a pointer
    dtype: np.dtype

    def values(self, given: Arguments, address: Callable[[Any], int]) -> tuple[Any, ...]:
        if isinstance(given, Constant) and given.packed:
            return given.packed
        if len(given) != len(self.members):
            raise TypeError(f"{self.name} takes {self.dtype.names}, not {tuple(given)}")
        values: list[Any] = []
        for name, kind, pointer in self.members:
            value = given[name]
            if pointer:
                if value is not None and not _holds(value, kind):
                    raise TypeError(f"{self.name}.{name} cannot be this {value.dtype} array")
                values.append(0 if value is None else address(value))
            elif isinstance(kind, Struct):
                values.append(kind.values(value, address))
            elif self.dtype[name].shape:
                values.append(tuple(value))
            else:
                values.append(float(value) if kind.kind == "f" else index(value))
        if isinstance(given, Constant):
            given.packed = tuple(values)
        return tuple(values)


def _holds(array: Any, kind: Struct | np.dtype) -> bool:
    """Whether an array can be passed as a pointer to that type. Structs are rows of bytes."""
    if isinstance(kind, Struct):
        fits = array.dtype == np.uint8 and array.shape[-1] == kind.dtype.itemsize
    else:
        fits = array.dtype == kind
    return bool(fits and array.flags.c_contiguous)


class Signature(NamedTuple):
    name: str
    arguments: Struct
    by_block: bool  # whether an item takes a block, not a warp
    routing: bool  # whether it is built once for each kind of times
    by_features: bool  # whether a GPU builds it for the features of each instance

    def pack(self, given: Arguments, address: Callable[[Any], int]) -> np.ndarray:
        """Return the struct as an array of one item. NumPy refuses an integer that does not fit."""
        return np.array([self.arguments.values(given, address)], dtype=self.arguments.dtype)


@cache
def signature_of(kernel: str) -> Signature:
    source = _source_of(kernel)
    routing, kind, name, arguments = _ENTRY.findall(source)[-1]
    struct = struct_of(kernel, arguments)
    return Signature(name, struct, kind == "BLOCK", bool(routing), "#ifdef FEATURES" in source)


def build_of(kernel: str, variant: str) -> str:
    """Return the part of a dispatch's variant that a kernel is built for."""
    if is_custom(kernel):
        return variant
    (times, _, features), signature = variant.partition(" "), signature_of(kernel)
    return times if signature.routing else features if signature.by_features else ""


@cache
def constant_of(kernel: str, name: str) -> int:
    """Return a constant that a kernel's source gives as a plain number."""
    return int(dict(_CONSTANT.findall(_source_of(kernel)))[name])


@cache
def struct_of(kernel: str, name: str) -> Struct:
    """Return the layout of a struct in a kernel's source."""
    found = [struct for struct in _structs_in(kernel) if struct[1] == name]
    if len(found) != 1:
        raise TypeError(f"the source has {len(found)} structs called {name}")
    (alignment, _, body), members, fields = found[0], [], []
    for declaration in body.split(";")[:-1]:
        match = _MEMBER.fullmatch(declaration.strip())
        if not match:
            raise TypeError(f"{name} has a member that cannot be packed: {declaration.strip()}")
        kind, pointer, member, length = match.groups()
        known = np.dtype(_SCALARS[kind]) if kind in _SCALARS else struct_of(kernel, kind)
        members.append((member, known, bool(pointer)))
        stored = np.uint64 if pointer else known.dtype if isinstance(known, Struct) else known
        fields.append((member, stored, (constant_of(kernel, length),) if length else ()))
    dtype = np.dtype(fields, align=True)
    if padding := -dtype.itemsize % int(alignment or 1):
        dtype = np.dtype([*fields, ("padding", np.uint8, (padding,))], align=True)
    return Struct(name, tuple(members), dtype)


@cache
def _source_of(kernel: str) -> str:
    return re.sub(r"//.*", "", inlined(kernel_files()[kernel]))


@cache
def _structs_in(kernel: str) -> list[tuple[str, str, str]]:
    return _STRUCT.findall(_source_of(kernel))
