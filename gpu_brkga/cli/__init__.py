"""The gpu-brkga command: one file per subcommand."""

import io
import sys
from typing import Annotated

import typer

from gpu_brkga.cli import bench, check, doctor, exact, experiment, export, generate, solve
from gpu_brkga.cli.console import notice
from gpu_brkga.errors import BackendError, IllegalPlanError, InputError, NoPlanError
from gpu_brkga.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (solve, check, exact, export, experiment, generate, bench, doctor):
    app.command(module.__name__.rpartition(".")[2])(module.command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"gpu-brkga {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Routes for one truck and one drone."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A failure that the user can mend is one line and an exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="gpu-brkga")
    except IllegalPlanError as error:
        _fail(f"Illegal plan: {error}", 1)
    except NoPlanError as error:
        _fail(f"Error: {error}", 1)
    except (InputError, BackendError) as error:
        _fail(f"Error: {error}", 2)
    except MemoryError:
        _fail("Error: out of memory: lower --population, or use a machine with more", 2)


def _fail(message: str, status: int) -> None:
    notice(message)
    sys.exit(status)
