"""gpu-brkga bench."""

import json
from argparse import ArgumentParser, Namespace
from itertools import product
from pathlib import Path
from typing import Any

from gpu_brkga.cli import flags
from gpu_brkga.cli.console import print_facts, print_table
from gpu_brkga.cli.flags import Flag, Repeated, at_least, given
from gpu_brkga.cli.streams import notice
from gpu_brkga.devices.selection import BACKENDS, Choice, open_backend
from gpu_brkga.diagnostics import machine, throughput
from gpu_brkga.errors import BackendError
from gpu_brkga.storage import require_writable, write_text

_COLUMNS = ("backend", "hardware", "stage", "unit", "customers", "population")


_BENCHMARK = {
    "backend": Flag(Repeated(), "NAME", "Repeatable. Default: all usable ones."),
    "customers": Flag(Repeated(at_least(2)), "N", "Repeatable. Default: 200, 1000.", None, ("-n",)),
    "population": Flag(Repeated(at_least(2)), "N", "Repeatable. Default: 4096."),
    "seconds": Flag(float, "S", "For each stage. Default: 0.3.", 0.3),
    "output": Flag(Path, "FILE", "Also write the results as JSON.", None, ("-o", "--json")),
}


def configure(parser: ArgumentParser) -> None:
    flags.add_groups(parser, benchmark=_BENCHMARK, hardware=flags.MACHINE)


def run(options: Namespace) -> int:
    if options.output:
        require_writable(options.output)
    choice, named = Choice(**given(options, flags.MACHINE)), options.backend or ["auto"]
    results: list[dict[str, Any]] = []
    for name in BACKENDS if "auto" in named else named:
        try:
            backend = open_backend(name, choice.naming(name), notice)
        except BackendError as error:
            if name in named:
                raise
            notice(f"Skipping {name}: {error}")
            continue
        for size, rows in product(options.customers or [200, 1000], options.population or [4096]):
            notice(f"Timing {name}, {size} customers, population {rows}")
            results += throughput.measure(backend, size, rows, options.seconds, notice)
    about = {**machine.hardware(), **machine.gpu_hardware()}
    print_facts(about)
    print()
    lines = [
        [*(str(row[name]) for name in _COLUMNS), f"{row['per_second']:,.0f}"] for row in results
    ]
    print_table([[*_COLUMNS, "a second"], *lines], left=4)
    if options.output:
        report = {"hardware": about, "versions": machine.versions(), "results": results}
        write_text(options.output, json.dumps(report, indent=2) + "\n")
        notice(f"Wrote {options.output}")
    return 0
