"""Flags that several commands share, so that each means the same everywhere."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from gpu_brkga.model.instance import flag_of

Keywords = dict[str, Any]

InstancePath = Annotated[
    Path,
    typer.Argument(
        metavar="INSTANCE", help="A stop list or a benchmark instance.", show_default=False
    ),
]
PlanPath = Annotated[
    Path, typer.Argument(metavar="PLAN.json", help="A plan file.", show_default=False)
]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help=(
            "Write a .json plan, a .csv timetable, or .png, .svg, .html, "
            ".geojson or .gpx. Repeatable."
        ),
    ),
]
Figure = Annotated[
    str, typer.Option(metavar="WHICH", help="For PNG and SVG: route, timeline, convergence or all.")
]


class Flag(NamedTuple):
    kind: type
    metavar: str
    help: str
    declaration: str = ""


INSTANCE = {
    "rules": Flag(str, "R", "ponza, murray or agatz. Default: the format's own."),
    "endurance": Flag(str, "E", "What the battery lasts, such as 24min."),
    "launch_time": Flag(str, "T", "The time to launch the drone, such as 40s."),
    "recovery_time": Flag(str, "T", "The time to take it back aboard."),
    "no_drone": Flag(bool, "", "Route the truck alone."),
    "truck_speed": Flag(str, "V", "Such as 50km/h or 35mph."),
    "drone_speed": Flag(str, "V", "The same for the drone. It gives a TSPLIB file one."),
    "truck_times": Flag(Path, "FILE", "A matrix, a from/to/time table or an OSRM response."),
    "drone_times": Flag(Path, "FILE", "The same for the drone."),
    "truck_service": Flag(str, "T", "The truck's time at every customer."),
    "drone_service": Flag(str, "T", "The drone's time at every customer."),
    "max_payload": Flag(str, "W", "Heavier parcels go by truck, such as 2.3kg."),
    "encoding": Flag(str, "NAME", "The code page of text that is not Unicode. Default: cp1252."),
}
STOPPING = {
    "time_limit": Flag(float, "S", "Seconds, set-up included. Default: 1 to 120, by size."),
    "generations": Flag(int, "N", "Stop after this many generations."),
    "stall": Flag(int, "N", "Stop after this many with no gain; 0 for never."),
    "target": Flag(float, "MAKESPAN", "Stop at this makespan or less."),
}
SEARCH = {
    "preset": Flag(str, "NAME", "default, the memetic search, or paper, its Algorithm 1."),
    "population": Flag(int, "N", "How many chromosomes. Default: by hardware, or 500."),
    "decoder": Flag(str, "NAME", "split or greedy."),
    "improve": Flag(bool, "", "Turn the improvement step on or off.", "--improve/--no-improve"),
    "elite": Flag(float, "SHARE", "The share that is kept. Default: 0.5, or 0.2 if plain."),
    "mutants": Flag(float, "SHARE", "The plain search's share of mutants. Default: 0.1."),
    "bias": Flag(float, "P", "The plain search's chance of an elite gene. Default: 0.7."),
    "effort": Flag(int, "N", "Moves per customer that found a population. Default: by time."),
}
HARDWARE = {
    "backend": Flag(str, "NAME", "auto, cuda, cpu or numpy. A named one never falls back."),
    "threads": Flag(int, "N", "For the cpu back end. Default: all cores."),
    "device": Flag(int, "N", "Which GPU. Default: 0."),
}
RUN = {
    "seed": Flag(int, "N", "Default: a random one, which the plan file records."),
    "initial": Flag(Path, "PLAN.json", "Start from this plan; the result is never worse."),
    "checkpoint": Flag(Path, "FILE", "Save the search here, at intervals and at the end."),
    "checkpoint_interval": Flag(float, "S", "Seconds between checkpoints. Default: 60."),
    "resume": Flag(Path, "FILE", "Continue from this checkpoint."),
    "islands": Flag(int, "N", "Evolve this many populations, on Dask."),
    "migration_interval": Flag(int, "N", "Generations between swaps of elites. Default: 10."),
    "scheduler": Flag(str, "ADDRESS", "A Dask scheduler. Default: workers on this machine."),
}


def with_flags(**groups: dict[str, Flag]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Give a command groups of flags. It gets each group as a dict of those that were given."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def expanded(**values: Any) -> Any:
            for group, flags in groups.items():
                given = {name: values.pop(name) for name in flags}
                values[group] = {name: value for name, value in given.items() if value is not None}
            return command(**values)

        own = inspect.signature(command).parameters.values()
        parameters = [parameter for parameter in own if parameter.name not in groups]
        for group, flags in groups.items():
            for name, flag in flags.items():
                option = typer.Option(
                    flag.declaration or flag_of(name),
                    metavar=flag.metavar or None,
                    help=flag.help,
                    rich_help_panel=group.title(),
                    show_default=False,
                )
                annotation = Annotated[flag.kind | None, option]  # type: ignore[name-defined]
                parameters.append(
                    inspect.Parameter(
                        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
                    )
                )
        expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        expanded.__annotations__ = {
            parameter.name: parameter.annotation for parameter in parameters
        }
        return expanded

    return decorate
