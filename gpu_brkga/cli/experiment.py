"""gpu-brkga experiment."""

import shlex
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gpu_brkga.api.routing import request_from
from gpu_brkga.backends.selection import with_backend
from gpu_brkga.cli import flags
from gpu_brkga.cli.console import notice
from gpu_brkga.cli.flags import Keywords, with_flags
from gpu_brkga.errors import InputError
from gpu_brkga.extras import require_extra
from gpu_brkga.solver.settings import with_preset

if TYPE_CHECKING:
    from gpu_brkga.experiment.design import Setting

_GROUPS = {
    "stopping": flags.STOPPING,
    "search": flags.SEARCH,
    "hardware": flags.HARDWARE,
    "instance": flags.INSTANCE,
}


@with_flags(**_GROUPS)
def command(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="INSTANCE...", help="Instances, or folders of them.", show_default=False
        ),
    ],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FOLDER", help="Where the runs and the results go."),
    ] = Path("experiment"),
    setting: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=FLAGS",
            help="Such as 'paper=--preset paper'. Repeatable; it adds to the flags below.",
        ),
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, metavar="N", help="Run seeds 1 to N.")] = 10,
    references: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table with instance and reference columns."),
    ] = None,
    compare: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Show this column of it as a method too. Repeatable."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    plots: Annotated[bool, typer.Option(help="Draw box plots.")] = True,
    *,
    stopping: Keywords,
    search: Keywords,
    hardware: Keywords,
    instance: Keywords,
) -> None:
    """Run instances x settings x seeds, and tabulate them. Run it again to do what is missing."""
    from gpu_brkga.experiment import design, folder, runs, tables
    from gpu_brkga.experiment.references import read_references

    settings = [
        _parse(text, instance, {**stopping, **search, **hardware})
        for text in setting or [f"{search.get('preset', 'default')}="]
    ]
    names = [entry.name for entry in settings]
    if len(set(names)) < len(names):
        raise InputError("two settings have the same name")
    if compare and not references:
        raise InputError("--compare needs --references")
    instances = design.find_instances(paths)
    known = read_references(references, instances, compare or ()) if references else {}
    if plots:
        require_extra("plot", "drawing box plots (unless you give --no-plots)")
    runner: runs.Runner = runs.in_turn
    if scheduler:
        require_extra("cluster", "--scheduler")
        from gpu_brkga.experiment.remote import on_cluster

        runner = partial(on_cluster, scheduler)
    else:
        for choice in {request_from(entry.solving).choice for entry in settings}:
            with_backend(choice, notice, lambda _: None)
    with folder.claimed(output):
        findings = runs.conduct(instances, settings, range(1, seeds + 1), output, runner, notice)
        columns = tables.columns_of(findings, names, known)
        folder.write_results(output, list(instances), columns, plots=plots)
    print(tables.markdown_text(list(instances), columns), end="")
    notice(
        f"{findings.done} runs done, {findings.reused} already stored, "
        f"{len(findings.failures)} failures; see {output}"
    )
    if findings.failures:
        raise typer.Exit(1)


def _parse(text: str, reading: Keywords, solving: Keywords) -> "Setting":
    """A setting's flags go through the same parser as the command's own."""
    from gpu_brkga.experiment.design import Setting

    name, equals, words = text.partition("=")
    if not equals or not name or name.startswith("-"):
        raise InputError(
            f"--setting {text!r} must be a name and flags, such as 'paper=--preset paper'"
        )

    @with_flags(**_GROUPS)
    def gather(
        *, stopping: Keywords, search: Keywords, hardware: Keywords, instance: Keywords
    ) -> Setting:
        return Setting(name, {**reading, **instance}, {**solving, **stopping, **search, **hardware})

    parser = typer.Typer(add_completion=False)
    parser.command(add_help_option=False)(gather)
    try:
        setting: Setting = parser(shlex.split(words), standalone_mode=False)
    except Exception as error:  # shlex's, or the parser's own kind
        raise InputError(f"--setting {name}: {error}") from None
    with_preset(request_from(setting.solving).settings)
    return setting
