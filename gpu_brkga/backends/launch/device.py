"""What runs kernels: a GPU, or the CPU's threads."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import DTypeLike

from gpu_brkga.backends.launch.signature import Arguments, signature_of
from gpu_brkga.engine.search import Array


class Launch(NamedTuple):
    kernel: str
    tasks: int
    work: float  # about how many microseconds one task takes one CPU core; it bounds launches
    times: str = ""  # TableTimes or PointTimes, for a routing kernel
    slots: int | None = None  # how many tasks the scratch memory serves at once
    sorted_items: int = 0  # for a block kernel


class Call(NamedTuple):
    """A launch whose arguments are checked and packed. It may be run many times."""

    launch: Launch
    packed: np.ndarray
    arguments: Arguments  # which keeps the arrays alive


class Device(Protocol):
    hardware: str
    xp: Any
    teams: int  # how many teams are worth running at once
    watch: Callable[[], None]  # called between launches; it may raise to abandon the step

    def active(self) -> AbstractContextManager[object]: ...

    def compile(self, kernels: list[str], times: str) -> float:
        """Make kernels ready. Return the seconds spent on work that later runs will not repeat."""

    def free_bytes(self) -> int: ...

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> Array: ...

    def upload(self, target: Array, values: np.ndarray) -> None: ...

    def download(self, array: Array) -> np.ndarray: ...

    def address(self, array: Array) -> int: ...

    def run(self, *calls: Call) -> None:
        """Task k of a call, counted from the end, may need only task k of the earlier calls, so
        that the device is free to interleave them."""

    def synchronize(self) -> None: ...


def prepare(device: Device, launch: Launch, arguments: Arguments) -> Call:
    return Call(launch, signature_of(launch.kernel).pack(arguments, device.address), arguments)


def run_once(device: Device, launch: Launch, arguments: Arguments) -> None:
    device.run(prepare(device, launch, arguments))


def on_device(device: Device, values: np.ndarray) -> Any:
    array = device.empty(values.shape, values.dtype)
    device.upload(array, values)
    return array
