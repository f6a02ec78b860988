"""Opens the back end that was asked for, or the best that works."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TypeVar

from gpu_brkga.devices.backend import Backend, NumpyBackend
from gpu_brkga.devices.host import driver_version, usable_cores
from gpu_brkga.devices.sources import has_host_library
from gpu_brkga.engine.breeding import require_integer
from gpu_brkga.errors import BackendError, InputError

BACKENDS = ("cuda", "cpu", "numpy")
_MOST_THREADS = 1024

Notify = Callable[[str], object]
T = TypeVar("T")


@dataclass(frozen=True)
class Choice:
    backend: str = "auto"
    threads: int | None = None
    device: int | None = None

    def __post_init__(self) -> None:
        if self.backend not in ("auto", *BACKENDS):
            raise InputError(
                f"unknown back end {self.backend!r}; choose from auto, {', '.join(BACKENDS)}"
            )
        if self.threads is not None:
            require_integer(self.threads, "`threads=`", 1, _MOST_THREADS)
        if self.device is not None:
            require_integer(self.device, "`device=`", 0)
            if self.backend not in ("auto", "cuda"):
                raise InputError(
                    f"`device=` picks a GPU, and contradicts `backend={self.backend!r}`"
                )

    @property
    def open(self) -> bool:
        """Whether the choice is left to us: nothing asks for a GPU, or against one."""
        return self.backend == "auto" and self.device is None

    def naming(self, backend: str) -> "Choice":
        """Return this choice of hardware, with the back end replaced."""
        return Choice(backend, self.threads, self.device if backend in ("auto", "cuda") else None)


def open_backend(name: str, choice: Choice, notify: Notify, *, awaited: bool = True) -> Backend:
    """Open the back end of that name, or raise BackendError with the fix. If `awaited`, a time
    limit waits for a GPU's kernels to compile."""
    if name == "numpy":
        return NumpyBackend()
    if name == "cuda":
        from gpu_brkga.devices.cuda.gpu import CudaDevice

        return CudaDevice(choice.device or 0, notify, awaited=awaited)
    from gpu_brkga.devices.cpu.library import chosen_build
    from gpu_brkga.devices.cpu.threads import CpuDevice

    return CpuDevice(choice.threads or usable_cores(), chosen_build())


def with_backend(
    choice: Choice,
    notify: Notify,
    set_up: Callable[[Backend], T],
    gpu_pays: Callable[[int], bool] | None = None,
) -> tuple[Backend, T]:
    """Set a run up on the chosen back end. Only `auto` falls back, and it says why.

    `gpu_pays` says whether a GPU would beat that many threads.
    """
    names = list(BACKENDS) if choice.backend == "auto" else [choice.backend]
    awaited = True
    if choice.open and find_spec("cupy") is None and driver_version() is None:
        names.remove("cuda")
    elif choice.open and gpu_pays and has_host_library():
        # The forecast has counted the time to compile.
        awaited = False
        if not gpu_pays(choice.threads or usable_cores()):
            notify(
                "Using the CPU: it is likely to finish this run sooner than a GPU, "
                "start-up included"
            )
            names.remove("cuda")
    for name, fallback in zip(names, [*names[1:], None], strict=True):
        backend = None
        try:
            backend = open_backend(name, choice, notify, awaited=awaited)
            if name == "cuda" and choice.open and not has_host_library():
                from gpu_brkga.devices.cpu.library import HOW_TO_BUILD

                cause = f"the cpu back end is missing: {HOW_TO_BUILD}"
                notify(f"Using the GPU even for short runs, as {cause}")
            with backend.active():
                return backend, set_up(backend)
        except BackendError as error:
            # NumPy needs more memory than the cpu back end, so it is no way out of a shortage.
            if fallback is None or (name == "cpu" and backend):
                raise
            notify(f"Using {'NumPy, which is slow' if fallback == 'numpy' else 'the CPU'}: {error}")
    raise AssertionError("the last back end returns or raises")
