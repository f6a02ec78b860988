"""When a run ends."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real

from gpu_brkga.engine.breeding import require_integer
from gpu_brkga.errors import InputError

INTERRUPT = "interrupt"


class Abandoned(Exception):
    """Raised inside a step to end it early. The population stays as it was before the step."""


@dataclass(frozen=True)
class Stopping:
    """The stopping criteria, of which the first that is met ends a run. None is no limit, and so is
    a stall of 0."""

    time_limit: float | None = None
    generations: int | None = None
    stall: int | None = None
    target: float | None = None

    def __post_init__(self) -> None:
        limit, target = self.time_limit, self.target
        if limit is not None and not (isinstance(limit, Real) and 0 < limit < math.inf):
            raise InputError(f"`time_limit=` must be a number of seconds above 0, not {limit!r}")
        if target is not None and not (isinstance(target, Real) and math.isfinite(target)):
            raise InputError(f"`target=` must be a finite number, not {target!r}")
        for name in ("generations", "stall"):
            if getattr(self, name) is not None:
                require_integer(getattr(self, name), f"`{name}=`", 0)

    @property
    def bounded(self) -> bool:
        """Whether the run is sure to end. A target may never be reached."""
        return self.time_limit is not None or self.generations is not None or bool(self.stall)

    def given(self) -> dict[str, float]:
        """Return the limits that are set, as plain Python numbers."""
        kinds = {"time_limit": float, "generations": int, "stall": int, "target": float}
        return {
            name: kind(getattr(self, name))
            for name, kind in kinds.items()
            if getattr(self, name) is not None
        }

    def counted_out(self, generation: int, stalled: int) -> str | None:
        if self.generations is not None and generation >= self.generations:
            return "generations"
        return "stall" if self.stall and stalled >= self.stall else None


class Clock:
    """A run's time and its interrupts. It starts when it is made."""

    def __init__(self, limit: float | None = None, kept: float = 0.0) -> None:
        """Start the clock. `kept` seconds of a limit that is set later are kept for the caller."""
        self.limit, self._kept = limit, kept
        self._interrupt = threading.Event()
        self._started = time.perf_counter()

    @property
    def interrupted(self) -> bool:
        return self._interrupt.is_set()

    def successor(self) -> "Clock":
        """Return a new clock that hears the same interrupts."""
        clock = Clock()
        clock._interrupt = self._interrupt
        return clock

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def left(self) -> float:
        return math.inf if self.limit is None else self.limit - self.seconds

    def set_limit(self, seconds: float | None) -> None:
        self.limit = None if seconds is None else seconds - self._kept

    def reserve(self, seconds: float) -> None:
        """Keep back time for work that follows the search."""
        if self.limit is not None:
            self.limit -= seconds

    def alarm(self) -> str | None:
        if self.interrupted:
            return INTERRUPT
        return "time limit" if self.left <= 0 else None

    def watch(self) -> None:
        """Raise Abandoned if the time is up or the run is interrupted. Call it during long work."""
        if self.alarm():
            raise Abandoned

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """Turn Ctrl-C, SIGTERM and a closed terminal into an orderly stop, unless the program
        handles or ignores them itself."""

        def interrupt(*_: object) -> None:
            self._interrupt.set()

        defaults = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
        if hasattr(signal, "SIGHUP"):
            defaults[signal.SIGHUP] = signal.SIG_DFL
        on_main_thread = threading.current_thread() is threading.main_thread()
        taken = [
            number
            for number, default in defaults.items()
            if on_main_thread and signal.getsignal(number) == default
        ]
        for number in taken:
            signal.signal(number, interrupt)
        try:
            yield
        finally:
            for number in taken:
                signal.signal(number, defaults[number])  # type: ignore[arg-type]
