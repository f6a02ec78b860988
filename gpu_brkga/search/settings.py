"""The settings of a search, and how they are checked."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Self, TypeVar

from gpu_brkga.engine.breeding import Breeding, require_integer
from gpu_brkga.errors import InputError

DECODERS = ("split", "greedy")
PRESETS = ("default", "paper")
_MOST_ISLANDS = 4096
# The warps of the largest block.
MOST_TRIALS = 32


@dataclass(frozen=True)
class Settings:
    """The settings that decide a search's course. One that is None is chosen later."""

    preset: str | None = None
    decoder: str | None = None
    improve: bool | None = None
    seed: int | None = None
    population: int | None = None
    elite: float | None = None
    mutants: float | None = None
    bias: float | None = None
    effort: int | None = None
    subproblems: int | None = None
    trials: int | None = None
    islands: int | None = None
    migration_interval: int | None = None

    def __post_init__(self) -> None:
        for what, value, known in (
            ("preset", self.preset, PRESETS),
            ("decoder", self.decoder, DECODERS),
        ):
            if value is not None and value not in known:
                raise InputError(f"unknown {what} {value!r}; choose from {', '.join(known)}")
        for flag, count, most in (
            ("`effort=`", self.effort, 10**9),
            ("`subproblems=`", self.subproblems, 10**6),
            ("`trials=`", self.trials, MOST_TRIALS),
            ("`islands=`", self.islands, _MOST_ISLANDS),
            ("`migration_interval=`", self.migration_interval, 10**9),
        ):
            if count is not None:
                require_integer(count, flag, 1, most)

    def filled(self, **defaults: Any) -> Self:
        return replace(
            self, **{name: value for name, value in defaults.items() if getattr(self, name) is None}
        )

    def given(self) -> dict[str, Any]:
        """Return the settings that are not None, as plain Python values."""
        values = ((name, value) for name, value in asdict(self).items() if value is not None)
        return {name: value.item() if hasattr(value, "item") else value for name, value in values}

    def breeding(self, island: int = 0) -> Breeding:
        """Return the make-up of the population. A size that is not chosen yet counts as 2."""
        given = {"population": 2, "mutants": 0.0, **self.given()}
        names = ("seed", "population", "elite", "mutants", "bias", "parents")
        return Breeding(island=island, **{name: given[name] for name in names if name in given})


AnySettings = TypeVar("AnySettings", bound=Settings)


def resumed(asked: AnySettings, stored: dict[str, Any], path: object) -> AnySettings:
    """Return a checkpoint's settings, and refuse any that were asked for and differ."""
    for name, value in asked.given().items():
        if stored.get(name) != value:
            raise InputError(
                f"{path} was saved with {name.replace('_', ' ')} {stored.get(name)}, "
                f"and cannot continue with {value}: leave that option out"
            )
    return type(asked)(**stored)
