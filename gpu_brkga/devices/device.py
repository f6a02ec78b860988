"""What runs kernels: a GPU, or the CPU's threads."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeGuard

import numpy as np
from numpy.typing import DTypeLike

from gpu_brkga.devices.backend import Backend
from gpu_brkga.devices.signature import Arguments, signature_of
from gpu_brkga.engine.population import Array
from gpu_brkga.engine.stopping import Clock


class Dispatch(NamedTuple):
    """One start of a kernel over some items. CUDA calls it a launch."""

    kernel: str
    items: int
    work: float  # of one item, in rough CPU microseconds; the device learns what they are worth
    # For a routing kernel, TableTimes or PointTimes. For a fleet's, that and the number of its
    # features. For a kernel of a user's decoder, the program
    # that it is built into: see `with_kernel` in devices/sources.py.
    variant: str = ""
    slots: int | None = None  # how many items the scratch memory serves at once
    threads: int = 0  # how many a block kernel can use for one item
    shared_bytes: int = 0  # of a team
    pausable: bool = False  # see `Job` in kernels/common/types.cuh


class Call(NamedTuple):
    """A dispatch whose arguments are checked and packed. It may be run many times."""

    dispatch: Dispatch
    packed: np.ndarray
    address: int  # of that, on the host
    arguments: Arguments  # which keeps the arrays alive


class Device(Backend, Protocol):
    lanes: int  # the threads of a team that is not a block
    shared_bytes: int  # the most that a block may keep on the chip
    watch: Callable[[], None]  # called between dispatches; it may raise to abandon the step

    def compile(self, kernels: list[str], variant: str) -> float:
        """Make kernels ready. Return the seconds spent on work that later runs will not repeat."""

    def most_threads(self, kernel: str, variant: str) -> int:
        """Return the most threads that a block kernel can give one item."""

    def blocks_at_once(self, dispatch: Dispatch) -> int:
        """Return how many items a block kernel can work on at once."""

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> Array: ...

    def upload(self, target: Array, values: np.ndarray) -> None: ...

    def download(self, array: Array) -> np.ndarray: ...

    def copy(self, target: Array, source: Array) -> None:
        """Copy between two of the device's arrays, without waiting."""

    def address(self, array: Array) -> int: ...

    def run(self, *calls: Call) -> None:
        """Run calls in order. Item k of a call, counted from the end, may depend only on item k of
        the earlier calls, so that the device is free to interleave them."""

    def synchronize(self) -> None: ...


def runs_kernels(backend: Backend) -> TypeGuard[Device]:
    return hasattr(backend, "run")


def teams_for(device: Device, threads: int) -> int:
    """Return how many items are worth doing at once, if each can use that many threads."""
    return (
        device.teams
        if device.lanes == 1
        else max(1, device.teams * device.lanes // max(threads, device.lanes))
    )


def get_ready(device: Device, kernels: list[str], variant: str, clock: Clock) -> None:
    """Compile the kernels, and let the clock abandon their work."""
    clock.reserve(-device.compile(kernels, variant))
    device.watch = clock.watch


def pack(device: Device, dispatch: Dispatch, arguments: Arguments) -> Call:
    packed = signature_of(dispatch.kernel).pack(arguments, device.address)
    return Call(dispatch, packed, packed.ctypes.data, arguments)


def run_once(device: Device, dispatch: Dispatch, arguments: Arguments) -> None:
    device.run(pack(device, dispatch, arguments))


def on_device(device: Device, values: np.ndarray) -> Any:
    array = device.empty(values.shape, values.dtype)
    device.upload(array, values)
    return array
