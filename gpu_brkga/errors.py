"""The failures that a user can fix. Their messages name the cause and need no traceback.

Messages and notes name an option as Python does, in backticks: `trucks=`, or `trucks=3` with a
literal value. The command line respells these as --trucks and --trucks 3.
"""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, TypeVar, cast

T = TypeVar("T")

SCREENFUL = 20


class InputError(ValueError):
    """A file, an argument or a combination of them is wrong or ambiguous."""


class InputErrors(InputError):
    """Several faults of one input, which a user can mend in one go. Each has a line."""

    def __str__(self) -> str:
        return "\n".join(self.args)


def refusal_for(causes: Iterable[str]) -> InputError:
    """Return an error with these causes, up to a screenful."""
    first = list(islice(dict.fromkeys(causes), SCREENFUL + 1))
    if len(first) > SCREENFUL:
        first[-1] = f"there are more errors than these {SCREENFUL}"
    return InputError(*first) if len(first) == 1 else InputErrors(*first)


class Faults:
    """Collects the InputErrors of steps that do not depend on each other, and raises them all when
    its `with` block ends, or as soon as there is more than a screenful."""

    def __init__(self) -> None:
        self.causes: dict[str, None] = {}
        self._count = 0  # a limit that is passed fails every later step with one cause

    def __enter__(self) -> "Faults":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, InputError):
            raise refusal_for([*self.causes, *causes_of(error)]) from None
        if self.causes and error is None:
            raise refusal_for(self.causes)

    def note(self, error: InputError) -> None:
        self.causes.update(dict.fromkeys(causes_of(error)))
        self._count += 1
        if max(self._count, len(self.causes)) > SCREENFUL:
            raise error

    def tried(self, step: Callable[..., T], *arguments: Any) -> T:
        """Return what a step gives. If it fails, that is None, which is of no use in the block."""
        try:
            return step(*arguments)
        except InputError as error:
            self.note(error)
            return cast(T, None)


def each_checked(read: Callable[[Any], T], entries: Iterable[Any]) -> list[T]:
    """Read every entry, and raise the errors of all that fail."""
    with Faults() as faults:
        return [faults.tried(read, entry) for entry in entries]


def causes_of(error: Exception) -> tuple[str, ...]:
    return error.args if isinstance(error, InputErrors) else (str(error),)


class BackendError(RuntimeError):
    """A back end or a cluster is unavailable, or cannot hold the run.

    If it failed in the middle of a run, `result` is the best so far, where that could be saved.
    """

    result: Any = None


class IllegalPlanError(ValueError):
    """A plan breaks a rule of the problem."""


class NoPlanError(RuntimeError):
    """No feasible plan was found."""


class Interrupted(KeyboardInterrupt):
    """A signal such as Ctrl-C stopped a run. Its checkpoint is saved, and `result` is its best."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result
