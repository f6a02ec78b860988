"""The gpu-brkga command. Each subcommand is a module with `configure` and `run`.

It uses argparse, because importing Typer takes longer than solving a small instance.
"""

import errno
import gc
import io
import os
import sys
from importlib import import_module
from typing import NoReturn

from gpu_brkga.cli.flags import Parser
from gpu_brkga.cli.streams import abandon, notice
from gpu_brkga.errors import BackendError, IllegalPlanError, InputError, NoPlanError, causes_of
from gpu_brkga.version import VERSION

_OUTPUT_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
_COMMANDS = {
    "solve": "Search for the plan with the least makespan or cost.",
    "check": "Replay a plan, and name any rule that it breaks.",
    "exact": "Find an optimal plan for a small instance.",
    "export": "Turn a plan into a timetable, drivers' sheets, a picture or a map.",
    "experiment": "Run instances x settings x seeds, and tabulate them.",
    "generate": "Write a seeded random instance.",
    "bench": "Measure chromosomes and moves a second, stage by stage.",
    "doctor": "Show what this machine can run, and test that its back ends agree.",
}


def main(arguments: list[str] | None = None) -> NoReturn:
    """Run a command. A failure that the user can fix is one line and an exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    # A large instance is millions of small objects with no cycles, which the collector would scan
    # over and over.
    gc.set_threshold(100_000)
    # Nothing here multiplies matrices, and OpenBLAS's idle threads would spin on the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        status = _run(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
    except IllegalPlanError as error:
        _fail(f"Infeasible plan: {error}", status=1)
    except NoPlanError as error:
        _fail(f"Error: {error}", status=1)
    except (InputError, BackendError) as error:
        _fail(*(f"Error: {cause}" for cause in causes_of(error)), status=2)
    except MemoryError:
        _fail("Error: out of memory: lower --population, or use a machine with more", status=2)
    except KeyboardInterrupt:
        _fail("Interrupted", status=130)
    except BrokenPipeError:
        abandon(sys.stdout)  # its reader has left, as `head` does
        status = 141
    except OSError as error:
        # Files are written through `storage`, which words its own errors.
        is_output = error.errno in _OUTPUT_ERRORS and not error.filename
        _fail(
            f"Error: standard output: {error.strerror}" if is_output else f"Error: {error}",
            status=2,
        )
    if arguments is None:
        gc.freeze()  # the process ends here, and a last collection would only take time
    sys.exit(status)


def _run(arguments: list[str]) -> int:
    parser = Parser(prog="gpu-brkga", description="Routes for trucks that carry drones.")
    parser.add_argument("--version", action="version", version=f"gpu-brkga {VERSION}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if arguments[:1] == [name]:
            module = import_module(f"gpu_brkga.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    options = parser.parse_args(arguments or ["--help"])
    return int(options.run(options))


def _fail(*lines: str, status: int) -> NoReturn:
    try:
        sys.stdout.flush()
    except OSError:
        abandon(sys.stdout)
    for line in lines:
        notice(line)
    sys.exit(status)
