"""gpu-brkga bench."""

import json
from itertools import product
from pathlib import Path
from typing import Annotated, Any

import typer

from gpu_brkga.backends.selection import BACKENDS, Choice, open_backend
from gpu_brkga.cli import flags
from gpu_brkga.cli.console import notice, print_facts, print_table
from gpu_brkga.cli.flags import Keywords, with_flags
from gpu_brkga.errors import BackendError
from gpu_brkga.storage import require_writable, write_text


@with_flags(hardware={name: flags.HARDWARE[name] for name in ("threads", "device")})
def command(
    backend: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Repeatable. Default: all that are usable."),
    ] = None,
    customers: Annotated[
        list[int] | None,
        typer.Option(
            "--customers", "-n", min=2, metavar="N", help="Repeatable. Default: 200 and 1000."
        ),
    ] = None,
    population: Annotated[
        list[int] | None, typer.Option(min=2, metavar="N", help="Repeatable. Default: 4096.")
    ] = None,
    seconds: Annotated[
        float, typer.Option(min=0.001, metavar="S", help="How long to time each stage.")
    ] = 0.3,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "--json", "-o", metavar="FILE", help="Also write the results as JSON."
        ),
    ] = None,
    *,
    hardware: Keywords,
) -> None:
    """Measure chromosomes and moves a second, stage by stage."""
    from gpu_brkga.diagnostics import machine, throughput

    if output:
        require_writable(output)
    results: list[dict[str, Any]] = []
    for name in BACKENDS if not backend or "auto" in backend else backend:
        try:
            opened = open_backend(
                name,
                Choice(
                    name,
                    hardware.get("threads"),
                    hardware.get("device") if name == "cuda" else None,
                ),
                notice,
            )
        except BackendError as error:
            if backend and name in backend:
                raise
            notice(f"Skipping {name}: {error}")
            continue
        for size, rows in product(customers or [200, 1000], population or [4096]):
            notice(f"Timing {name}, {size} customers, population {rows}")
            results += throughput.measure(opened, size, rows, seconds)
    about = {**machine.hardware(), **machine.gpu_hardware()}
    print_facts(about)
    print()
    lines = [
        [
            f"{row['backend']} ({row['hardware']})",
            row["stage"],
            row["unit"],
            str(row["customers"]),
            str(row["population"]),
            f"{row['per_second']:,.0f}",
        ]
        for row in results
    ]
    print_table(
        [["Back end", "Stage", "Of", "Customers", "Population", "A second"], *lines], left=3
    )
    if output:
        write_text(
            output,
            json.dumps(
                {"hardware": about, "versions": machine.versions(), "results": results}, indent=2
            )
            + "\n",
        )
        notice(f"Wrote {output}")
