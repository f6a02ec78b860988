"""The settings of a search with a decoder of the user's own, and their defaults."""

import os
from dataclasses import dataclass, replace

from gpu_brkga.engine.breeding import require_integer
from gpu_brkga.errors import InputError
from gpu_brkga.search.plain.parameters import PAPER_BREEDING
from gpu_brkga.search.settings import Settings

# With the local search. benchmarks/engine.py shows what the others give.
_IMPROVING = {
    "population": 16,
    "elite": 0.5,
    "mutants": 0.1,
    "bias": 0.6,
    "effort": 3,
    "restart_after": 10,
}
_MIGRATION_INTERVAL = 100
# A population has at most this many keys for each second of a time limit. One thread breeds and
# sorts that many several times a second.
_KEYS_A_SECOND, _FEWEST_ROWS = 5_000_000, 10
# The local search's rounds double in each generation from these, so that even a brief run has some.
_FIRST_ROUNDS, _MOST_ROUNDS = 16, 1 << 30


@dataclass(frozen=True)
class CustomSettings(Settings):
    parents: int | None = None
    restart_after: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.restart_after is not None:
            require_integer(self.restart_after, "`restart_after=`", 0)

    def within(self, seconds: float, genes: int, starts: int) -> "CustomSettings":
        """Return the settings with fewer chromosomes than usual, if the time allows no more."""
        usual = (_IMPROVING if self.improve else PAPER_BREEDING)["population"]
        rows = max(
            _FEWEST_ROWS, starts, int(seconds * _KEYS_A_SECOND / genes / (self.islands or 1))
        )
        return self.filled(population=rows) if rows < usual else self

    def with_defaults(self) -> "CustomSettings":
        if self.effort and not self.improve:
            raise InputError("`effort=` belongs to the local search: add `improve=True`")
        if self.migration_interval and (self.islands or 1) == 1:
            raise InputError("`migration_interval=` needs `islands=`")
        settings = self.filled(preset="paper", seed=int.from_bytes(os.urandom(3)), islands=1)
        settings = settings.filled(
            improve=False, **(_IMPROVING if self.improve else PAPER_BREEDING)
        )
        if settings.islands != 1:
            settings = settings.filled(migration_interval=_MIGRATION_INTERVAL)
        settings.breeding()  # which checks its figures
        return settings

    def filling(self, teams: int) -> "CustomSettings":
        """Return the settings with a chromosome for each team of a device, if that is more."""
        return replace(self, population=max(self.breeding().population, teams))

    def rounds_for(self, step: int, genes: int) -> int:
        """Return the rounds of the local search for each chromosome. The first step has none."""
        if not (step and self.effort and genes > 1):
            return 0
        return min(_FIRST_ROUNDS << min(step - 1, 30), self.effort * genes, _MOST_ROUNDS)
