"""Flags that several commands share, so that each means the same everywhere."""

import ast
import re
import shlex
from argparse import (
    Action,
    ArgumentError,
    ArgumentParser,
    ArgumentTypeError,
    BooleanOptionalAction,
    Namespace,
)
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from gpu_brkga.errors import InputError

Keywords = dict[str, Any]
Switch = BooleanOptionalAction
_ENDINGS = (
    ".json (the plan), .csv, .xlsx (drivers' sheets), .png, .svg, .html, .geojson, .gpx or .sol"
)


class Parser(ArgumentParser):
    """An argument parser that raises InputError, and takes no abbreviated flags."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _OneFile(Action):
    """Stores a path, and refuses a second one, which would displace the first."""

    _first: Path | None = None

    def __call__(self, _: Any, options: Namespace, path: Any, flag: str | None = None) -> None:
        if self._first not in (None, path):
            raise ArgumentError(self, f"takes one file, and was given {self._first} and {path}")
        self._first = path
        setattr(options, self.dest, path)


class Repeated(NamedTuple):
    kind: Callable[[str], Any] = str


class Flag(NamedTuple):
    """A command-line flag. `kind` converts its text: bool if it has no value, Switch if it has a
    --no- form too, and `Repeated` if it may be given several times."""

    kind: Callable[..., Any] | Repeated
    metavar: str
    help: str
    default: Any = None
    aliases: tuple[str, ...] = ()


INSTANCE = {
    "rules": Flag(str, "R", "ponza, murray, agatz, sacramento or murray-raj. Default: by format."),
    "endurance": Flag(str, "E", "What the battery lasts, such as 24min."),
    "launch_time": Flag(str, "T", "The time to launch the drone, such as 40s."),
    "recovery_time": Flag(str, "T", "The time to take it back aboard."),
    "no_drone": Flag(bool, "", "Route the truck alone."),
    "truck_speed": Flag(str, "V", "Such as 50km/h or 35mph."),
    "drone_speed": Flag(str, "V", "The same for the drone. It gives a TSPLIB file one."),
    "truck_times": Flag(
        Path, "FILE", "A matrix, a from/to/time table or a routing service's JSON."
    ),
    "drone_times": Flag(Path, "FILE", "The same for the drone."),
    "truck_service": Flag(str, "T", "The truck's time at every customer."),
    "drone_service": Flag(str, "T", "The drone's time at every customer."),
    "max_payload": Flag(str, "W", "Heavier parcels go by truck. Default for a stop list: 2.3kg."),
    "drone_profile": Flag(Path, "FILE", "A drone's speeds, battery and power, as TOML."),
    "no_fly": Flag(
        Repeated(Path), "FILE", "Zones to fly round: GeoJSON, KML and others. Repeatable."
    ),
    "no_fly_margin": Flag(str, "D", "How far they keep from those, such as 50m."),
    "vehicles": Flag(Path, "FILE", "A table of vehicle types, in place of --trucks."),
    "trucks": Flag(str, "N|any", "At most this many trucks. Default: 1."),
    "drones": Flag(str, "N", "On each truck, up to 8. Default: 1."),
    "capacity": Flag(str, "W", "The most that a truck carries, such as 800kg."),
    "volume": Flag(str, "V", "The same for a second load, such as 10 pallets."),
    "allow_unserved": Flag(bool, "", "Leave out stops that do not fit, by their priority."),
    "shift": Flag(str, "T", "Every truck is done by then, such as 8h."),
    "start": Flag(str, "HH:MM", "When the trucks leave. Default: when the depot opens."),
    "end": Flag(str, "STOP|anywhere", "Where every route ends. Default: the depot."),
    "objective": Flag(str, "NAME", "makespan, or cost: that of driving and flying."),
    "truck_cost": Flag(str, "C", "For driving time, such as 36/h. Default: 1 a unit of time."),
    "drone_cost": Flag(str, "C", "For flying time, such as 5/h. Default: 0.1 a unit of time."),
    "times_unit": Flag(str, "U", "Of bare numbers in a table of times: s, min, h or ms."),
    "sheet": Flag(
        Repeated(), "NAME", "The workbook's sheet with the stops or the times. Repeatable."
    ),
    "depot": Flag(str, "STOP", "The id or the name of the depot."),
    "column": Flag(Repeated(), "ROLE=TITLE", "Such as lat=Y, or service=none. Repeatable."),
    "encoding": Flag(str, "NAME", "The code page of text that is not Unicode. Default: cp1252."),
}
STOPPING = {
    "time_limit": Flag(float, "S", "Seconds, set-up included. Default: 1 to 120, by size."),
    "generations": Flag(int, "N", "Stop after this many generations."),
    "stall": Flag(int, "N", "Stop after this many with no gain; 0 for never."),
    "target": Flag(
        float, "MAKESPAN", "Stop at this makespan or less; or cost, if that is the objective."
    ),
}
SEARCH = {
    "preset": Flag(str, "NAME", "default, the memetic search, or paper, its Algorithm 1."),
    "population": Flag(int, "N", "How many chromosomes. Default: by hardware, or 500."),
    "decoder": Flag(str, "NAME", "split or greedy."),
    "improve": Flag(Switch, "", "Turn the local search on or off."),
    "elite": Flag(float, "SHARE", "The share that is kept. Default: half but at most 8, or 0.2."),
    "mutants": Flag(float, "SHARE", "The plain search's share of mutants. Default: 0.1."),
    "bias": Flag(float, "P", "The plain search's chance of an elite gene. Default: 0.7."),
    "effort": Flag(int, "N", "Moves per customer that found a population. Default: by time."),
    "subproblems": Flag(
        int, "N", "Parts of a fleet's plan improved at once. Default: by hardware."
    ),
    "trials": Flag(int, "N", "Iterations that each part tries at once. Default: by hardware."),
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


OUTPUT = {
    "output": Flag(Repeated(Path), "FILE", f"Ends in {_ENDINGS}. Repeatable.", [], ("-o",)),
    "figure": Flag(str, "WHICH", "For PNG and SVG: route, timeline, convergence or all.", "all"),
    "tiles": Flag(str, "SOURCE", "For HTML: OpenStreetMap, another provider, a tile URL, or none."),
    "tiles_credit": Flag(str, "TEXT", "The credit that the tiles need."),
}
MACHINE = {name: HARDWARE[name] for name in ("threads", "device")}
_KEYWORDS = {
    *INSTANCE,
    *STOPPING,
    *SEARCH,
    *HARDWARE,
    *RUN,
    "method",
    "write_model",
    "side",
    *OUTPUT,
}


def flag_of(keyword: str, value: object = True) -> str:
    """Return a keyword and its value as they are typed on the command line."""
    flag = "--" + keyword.replace("_", "-")
    if isinstance(value, list):
        return " ".join(flag_of(keyword, one) for one in value)
    if isinstance(value, bool):
        return flag if value else f"--no-{flag[2:]}"
    return f"{flag} {shlex.quote(str(value))}"


def with_flag_names(message: str) -> str:
    """Respell the options that a message names: `trucks=` as --trucks, `trucks=3` as --trucks 3."""

    def respelt(match: re.Match[str]) -> str:
        with suppress(SyntaxError, ValueError):
            if match[1] in _KEYWORDS:
                return flag_of(match[1], ast.literal_eval(match[2] or "True"))
        return match[0]

    return re.sub(r"`(\w+)=([^`]{0,500})`", respelt, message)


def add_groups(parser: ArgumentParser, **groups: dict[str, Flag]) -> None:
    for title, flags in groups.items():
        group = parser.add_argument_group(title)
        for name, (kind, metavar, text, default, aliases) in flags.items():
            form: Keywords = {"type": kind, "metavar": metavar}
            if isinstance(kind, Repeated):
                form.update(type=kind.kind, action="append")
            elif kind is Path:
                form.update(action=_OneFile)
            elif not metavar:
                form = {"action": "store_true" if kind is bool else Switch}
            group.add_argument(
                *aliases, flag_of(name), dest=name, default=default, help=text, **form
            )


def given(options: Namespace, *groups: dict[str, Flag]) -> Keywords:
    values = ((name, getattr(options, name)) for flags in groups for name in flags)
    return {name: value for name, value in values if value is not None}


def add_instance(parser: ArgumentParser, *, with_plan: bool = False) -> None:
    parser.add_argument(
        "instance", type=Path, metavar="INSTANCE", help="A stop list or a benchmark instance."
    )
    if with_plan:
        parser.add_argument("plan", type=Path, metavar="PLAN.json", help="A plan file.")
    add_groups(parser, instance=INSTANCE)


def at_least(least: int) -> Callable[[str], int]:
    def integer(text: str) -> int:
        if int(text) < least:
            raise ArgumentTypeError(f"must be at least {least}")
        return int(text)

    return integer
