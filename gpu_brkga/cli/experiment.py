"""gpu-brkga experiment."""

import shlex
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from gpu_brkga.api.routing import request_from
from gpu_brkga.cli import flags
from gpu_brkga.cli.flags import Flag, Parser, Repeated, at_least, given
from gpu_brkga.cli.streams import notice
from gpu_brkga.devices.selection import with_backend
from gpu_brkga.errors import InputError
from gpu_brkga.experiment import design, folder, runs, tables
from gpu_brkga.experiment.references import read_references
from gpu_brkga.extras import require_extra
from gpu_brkga.search.presets import with_preset

_GROUPS = {
    "stopping": flags.STOPPING,
    "search": flags.SEARCH,
    "hardware": flags.HARDWARE,
    "instance": flags.INSTANCE,
}


_EXPERIMENT = {
    "output": Flag(
        Path, "FOLDER", "Runs stored there are not redone.", Path("experiment"), ("-o",)
    ),
    "setting": Flag(Repeated(), "NAME=FLAGS", "Such as 'paper=--preset paper'. Repeatable."),
    "seeds": Flag(at_least(1), "N", "Seeds 1 to N. Default: 10.", 10),
    "references": Flag(Path, "FILE", "A table of instance and reference."),
    "compare": Flag(Repeated(), "COLUMN", "Show this column of it as a method. Repeatable.", []),
    "scheduler": Flag(str, "ADDRESS", "Run on this Dask cluster."),
    "no_plots": Flag(bool, "", "Draw no box plots."),
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("paths", type=Path, nargs="+", metavar="INSTANCE", help="Or a folder.")
    flags.add_groups(parser, experiment=_EXPERIMENT, **_GROUPS)


def run(options: Namespace) -> int:
    settings = [
        _setting(text, options) for text in options.setting or [f"{options.preset or 'default'}="]
    ]
    names = [setting.name for setting in settings]
    if len(set(names)) < len(names):
        raise InputError("two settings have the same name")
    if options.compare and not options.references:
        raise InputError("--compare needs --references")
    instances, output = design.find_instances(options.paths), options.output
    known = (
        read_references(options.references, instances, options.compare)
        if options.references
        else {}
    )
    if not options.no_plots:
        require_extra("plot", "drawing box plots (unless you give --no-plots)")
    runner = _runner(options.scheduler, settings)
    with folder.claimed(output):
        findings = runs.conduct(
            instances, settings, range(1, options.seeds + 1), output, runner, notice
        )
        columns = tables.columns_of(findings, names, known)
        folder.write_results(output, list(instances), columns, plots=not options.no_plots)
    print(tables.markdown_text(list(instances), columns), end="")
    notice(
        f"{findings.done} runs done, {findings.reused} already stored, "
        f"{len(findings.failures)} failures; see {output}"
    )
    return 1 if findings.failures else 0


def _runner(scheduler: str | None, settings: list[design.Setting]) -> runs.Runner:
    if scheduler:
        require_extra("cluster", "--scheduler")
        from gpu_brkga.experiment.remote import on_cluster

        return partial(on_cluster, scheduler)
    for choice in {request_from(setting.solving).choice for setting in settings}:
        with_backend(choice, notice, lambda _: None)
    return runs.in_turn


def _setting(text: str, shared: Namespace) -> design.Setting:
    name, equals, words = text.partition("=")
    if not equals or not name or name.startswith("-"):
        raise InputError(
            f"--setting {text!r} must be a name and flags, such as 'paper=--preset paper'"
        )
    parser = Parser(prog="gpu-brkga experiment", add_help=False)
    flags.add_groups(parser, **_GROUPS)
    try:
        options = parser.parse_args(shlex.split(words), Namespace(**vars(shared)))
        solving = given(options, flags.STOPPING, flags.SEARCH, flags.HARDWARE)
        with_preset(request_from(solving).settings)
    except ValueError as error:
        raise InputError(f"setting {name}: {error}") from None
    return design.Setting(name, given(options, flags.INSTANCE), solving)
