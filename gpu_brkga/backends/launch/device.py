"""What runs kernels: a GPU, or the CPU's threads."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import DTypeLike

from gpu_brkga.backends.launch.signature import Arguments
from gpu_brkga.engine.search import Array


@dataclass(frozen=True)
class Launch:
    kernel: str
    tasks: int
    work: float  # about how many microseconds one task takes one CPU core; it bounds launches
    times: str = ""  # TableTimes or PointTimes, for a routing kernel
    slots: int | None = None  # how many tasks the scratch memory serves at once
    sorted_items: int = 0  # for a block kernel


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

    def run(self, launch: Launch, arguments: Arguments) -> None: ...

    def row_by_row(self) -> AbstractContextManager[object]:
        """A context for launches whose task k, counted from the end, needs only the earlier
        launches' task k. The device may then interleave them; they are over when it closes."""

    def synchronize(self) -> None: ...


def on_device(device: Device, values: np.ndarray) -> Any:
    array = device.empty(values.shape, values.dtype)
    device.upload(array, values)
    return array
