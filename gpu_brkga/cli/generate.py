"""gpu-brkga generate."""

from pathlib import Path
from typing import Annotated

import typer

from gpu_brkga.cli.console import notice
from gpu_brkga.errors import InputError
from gpu_brkga.formats import agatz, stops
from gpu_brkga.model.generation import random_stops
from gpu_brkga.model.units import Units
from gpu_brkga.storage import write_text


def command(
    customers: Annotated[int, typer.Argument(min=0, help="How many customers.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Default: standard output."),
    ] = None,
    kind: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="uniform or clustered, as an Agatz file, or ponza, as a stop list."
        ),
    ] = "uniform",
    seed: Annotated[
        int, typer.Option(min=0, metavar="N", help="The same seed gives the same file.")
    ] = 1,
    side: Annotated[
        float | None,
        typer.Option(metavar="L", help="The square's side. Default: 1000, or 32,000 m for ponza."),
    ] = None,
    drone_speed: Annotated[
        float | None, typer.Option(metavar="V", help="In truck speeds. Default: 2.")
    ] = None,
) -> None:
    """Write a seeded random instance."""
    points, access = random_stops(kind, customers, seed, side)
    if kind != "ponza":
        text = agatz.as_text(
            points, 1 / Units().speed_of(2 if drone_speed is None else drone_speed, "--drone-speed")
        )
    elif drone_speed is None:
        text = stops.as_text(points, access)
    else:
        raise InputError("a stop list holds no speeds: give --drone-speed to solve instead")
    if output is None:
        print(text, end="")
    else:
        write_text(output, text)
        notice(f"Wrote {output}")
