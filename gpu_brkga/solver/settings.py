"""The presets, and how settings that are left open get their values."""

import math
import os
from dataclasses import asdict, dataclass, replace
from typing import Any

from gpu_brkga.backends.protocol import Backend
from gpu_brkga.backends.recipe import Recipe
from gpu_brkga.engine.breeding import MOST_CHROMOSOMES, Breeding, require_integer
from gpu_brkga.engine.stopping import Stopping
from gpu_brkga.errors import InputError

DECODERS = ("split", "greedy")
_PRESETS: dict[str, dict[str, Any]] = {
    "default": {"decoder": "split", "improve": True},
    "paper": {"decoder": "greedy", "improve": False},
}
_PLAIN = {"population": 500, "elite": 0.2, "mutants": 0.1, "bias": 0.7}
_PAPER_STOPPING = {"generations": 500, "stall": 15}
_MOST_ISLANDS = 4096
# A wide population gains more from many children of few families than from many families.
_MOST_ELITES = 8
_UNTIMED_EFFORT = 1000


@dataclass(frozen=True)
class Settings:
    """All that decides the course of a search. A setting of None is left open."""

    preset: str | None = None
    decoder: str | None = None
    improve: bool | None = None
    seed: int | None = None
    population: int | None = None
    elite: float | None = None
    mutants: float | None = None
    bias: float | None = None
    effort: int | None = None
    islands: int | None = None
    migration_interval: int | None = None

    def __post_init__(self) -> None:
        for what, value, known in (
            ("preset", self.preset, _PRESETS),
            ("decoder", self.decoder, DECODERS),
        ):
            if value is not None and value not in known:
                raise InputError(f"unknown {what} {value!r}; choose from {', '.join(known)}")
        for flag, count, most in (
            ("--effort", self.effort, 10**9),
            ("--islands", self.islands, _MOST_ISLANDS),
            ("--migration-interval", self.migration_interval, 10**9),
        ):
            if count is not None:
                require_integer(count, flag, 1, most)

    def filled(self, **defaults: Any) -> "Settings":
        return replace(
            self, **{name: value for name, value in defaults.items() if getattr(self, name) is None}
        )

    def given(self) -> dict[str, Any]:
        """The settings that are not open, as plain Python values."""
        values = ((name, value) for name, value in asdict(self).items() if value is not None)
        return {name: value.item() if hasattr(value, "item") else value for name, value in values}

    @property
    def breeding(self) -> Breeding:
        """The memetic search has no mutants or bias, and a population that is open counts as 2."""
        given = {"population": 2, "mutants": 0.0, **self.given()}
        return Breeding(**{name: given[name] for name in ("seed", *_PLAIN) if name in given})


def with_preset(settings: Settings) -> Settings:
    """Fill in all that does not depend on the hardware."""
    preset = settings.preset or "default"
    settings = settings.filled(
        preset=preset, seed=int.from_bytes(os.urandom(3)), islands=1, **_PRESETS[preset]
    )
    if settings.improve:
        for name in ("mutants", "bias"):
            if getattr(settings, name) is not None:
                raise InputError(
                    f"--{name} belongs to the plain search: add --no-improve or --preset paper"
                )
    elif settings.effort is not None:
        raise InputError("--effort belongs to the improvement step, which is off: add --improve")
    else:
        settings = settings.filled(**_PLAIN)
    if settings.islands != 1:
        settings = settings.filled(migration_interval=10)
    _ = settings.breeding  # which checks its figures
    return settings


def resumed(asked: Settings, stored: dict[str, Any], path: object) -> Settings:
    """A checkpoint's settings, which those asked for may repeat but not change."""
    for name, value in asked.given().items():
        if stored.get(name) != value:
            raise InputError(
                f"{path} was saved with {name.replace('_', ' ')} {stored.get(name)}, "
                f"and cannot continue with {value}: leave that flag out"
            )
    return Settings(**stored)


def with_default_limits(stopping: Stopping, preset: str | None, customers: int) -> Stopping:
    if preset == "paper":
        open_limits = {
            name: limit
            for name, limit in _PAPER_STOPPING.items()
            if getattr(stopping, name) is None
        }
        return replace(stopping, **open_limits)
    if stopping.bounded:
        return stopping
    return replace(
        stopping, time_limit=min(120.0, max(1.0, round(min(customers / 25, 6 * customers**0.26))))
    )


def default_population(teams: int, fewest: int, stretches: int, elite: float | None) -> int:
    """Enough new chromosomes to keep every team at work, and their elites."""
    children = max(fewest, teams) if stretches == 1 else max(1, teams // (2 * stretches))
    if elite is None:
        return children + min(children, _MOST_ELITES)
    return min(max(2, round(children / (1 - elite))), MOST_CHROMOSOMES)


def default_elite(population: int) -> float:
    return min(0.5, _MOST_ELITES / population)


def founding_budget(
    backend: Backend, recipe: Recipe, seconds: float, customers: int, stretches: int
) -> float:
    """The moves per customer that one team makes in the founding's share of the time."""
    # An accepted move shifts the labels of its whole stretch.
    moves = seconds * backend.moves_per_second / (0.9 + customers / stretches / 600)
    share = recipe.founding_share if stretches == 1 else recipe.long_founding_share
    return share * moves / customers


def affordable_founders(recipe: Recipe, budget: float, teams: int, effort: int | None) -> int:
    """How many share the teams' budgets best, the same number for each team."""
    each = math.sqrt(budget / teams / recipe.effort_per_founder)
    # A founder that cannot melt its tour and cool it again adds no variety.
    each = min(each, recipe.most_founders / teams, budget / (effort or 2 * recipe.melting_effort))
    return teams * round(each)


def default_effort(recipe: Recipe, affordable: float | None, customers: int) -> int:
    """A founder's moves per customer. With no time limit, nothing says what is `affordable`."""
    if affordable is None:
        return _UNTIMED_EFFORT
    most = max(recipe.most_effort_for(customers), recipe.melting_effort)
    return max(20, min(most, math.ceil(affordable)))
