"""gpu-brkga generate."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from gpu_brkga.cli import flags
from gpu_brkga.cli.flags import Flag, at_least
from gpu_brkga.cli.streams import notice
from gpu_brkga.errors import InputError
from gpu_brkga.formats.benchmarks import agatz
from gpu_brkga.formats.stops import reader as stops
from gpu_brkga.model.problem.random_stops import random_stops
from gpu_brkga.model.problem.units import Units
from gpu_brkga.storage import write_text

_INSTANCE = {
    "output": Flag(Path, "FILE", "Default: standard output.", None, ("-o",)),
    "kind": Flag(str, "NAME", "uniform or clustered (Agatz), or ponza (a stop list).", "uniform"),
    "seed": Flag(at_least(0), "N", "Default: 1.", 1),
    "side": Flag(float, "L", "Of the square. Default: 1000, or 32 km for ponza."),
    "drone_speed": Flag(float, "V", "In truck speeds. Default: 2."),
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("customers", type=at_least(0), metavar="CUSTOMERS", help="How many.")
    flags.add_groups(parser, instance=_INSTANCE)


def run(options: Namespace) -> int:
    points, access = random_stops(options.kind, options.customers, options.seed, options.side)
    speed = options.drone_speed
    if options.kind != "ponza":
        text = agatz.as_text(
            points, 1 / Units().speed_of(2 if speed is None else speed, "--drone-speed")
        )
    elif speed is None:
        text = stops.as_text(points, access)
    else:
        raise InputError("a stop list holds no speeds: give --drone-speed to solve instead")
    if options.output is None:
        print(text, end="")
    else:
        write_text(options.output, text)
        notice(f"Wrote {options.output}")
    return 0
