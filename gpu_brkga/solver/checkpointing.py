"""Joins checkpoints to a run's settings."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from gpu_brkga.devices.selection import Notify
from gpu_brkga.engine.evolution import Snapshot
from gpu_brkga.errors import InputError
from gpu_brkga.search.settings import AnySettings, Settings, resumed
from gpu_brkga.storage import PathLike, require_writable

if TYPE_CHECKING:
    from gpu_brkga.engine.checkpoint import Checkpoint


@dataclass(frozen=True, eq=False, repr=False)
class Checkpointing:
    checkpoint: PathLike | None = None
    checkpoint_interval: float = 60.0
    resume: PathLike | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.checkpoint_interval, Real) and self.checkpoint_interval >= 0):
            raise InputError(
                f"`checkpoint_interval=` must be 0 or more, not {self.checkpoint_interval!r}"
            )


class Problem(NamedTuple):
    """What a checkpoint must be of."""

    fingerprint: str
    name: str
    genes: int
    earlier_fingerprints: Callable[[], Iterable[str]] = tuple
    # Whether a checkpoint up to version 3 of the same input would have another fingerprint.
    was_misread: bool = False


class CheckpointStore:
    """The checkpoints of one problem."""

    def __init__(self, checkpointing: Checkpointing, problem: Problem, notify: Notify) -> None:
        self._checkpointing, self._problem, self._notify = checkpointing, problem, notify
        # Whether the last try to save succeeded; None before the first.
        self.saved: bool | None = None
        path = checkpointing.resume
        self.resumed = None if path is None else self._read(path, or_misread=problem.was_misread)
        self.displaced = self._displaced(checkpointing.checkpoint)

    def opening(self, asked: AnySettings) -> tuple[AnySettings, list[Snapshot]]:
        """Return a checkpoint's settings and populations, or else those that were asked for."""
        if self.resumed is None:
            return asked, []
        settings = resumed(asked, self.resumed.settings, self._checkpointing.resume)
        return settings, self.resumed.snapshots

    def is_exact(self, fingerprint: str) -> bool:
        """Whether a checkpoint's fingerprint is of the problem just as it is read now."""
        problem = self._problem
        return fingerprint == problem.fingerprint or fingerprint in problem.earlier_fingerprints()

    def _read(self, path: PathLike, *, or_misread: bool = False) -> "Checkpoint":
        from gpu_brkga.engine.checkpoint import read_checkpoint

        problem = self._problem
        try:
            return read_checkpoint(path, lambda digest, *_: self.is_exact(digest), problem.genes)
        except InputError:
            if or_misread:
                with suppress(InputError):
                    return read_checkpoint(
                        path,
                        lambda _, name, version: name == problem.name and version <= 3,
                        problem.genes,
                    )
            raise

    def _displaced(self, path: PathLike | None) -> list[Snapshot]:
        """Return what saving will replace, which must be a whole checkpoint of this problem."""
        if path is None:
            return []
        require_writable(path)
        resume = self._checkpointing.resume
        if not (Path(path).is_file() and Path(path).stat().st_size):
            return []
        if resume is not None and Path(path).samefile(resume):
            return []
        try:
            return self._read(path).snapshots
        except InputError as error:
            raise InputError(f"{error}. It would be overwritten: choose another name") from None

    def saver(self, settings: Settings) -> Callable[[list[Snapshot]], None] | None:
        path = self._checkpointing.checkpoint
        if path is None:
            return None
        from gpu_brkga.engine.checkpoint import Checkpoint, write_checkpoint

        def save(snapshots: list[Snapshot]) -> None:
            # A full disk must not cost the run, which may yet be able to write its plan.
            try:
                digest, name = self._problem.fingerprint, self._problem.name
                write_checkpoint(path, Checkpoint(digest, name, settings.given(), snapshots))
                self.saved = True
            except InputError as error:
                if self.saved is not False:
                    self._notify(f"The checkpoint is not up to date: {error}")
                self.saved = False

        return save
