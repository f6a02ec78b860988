"""gpu-brkga export."""

from argparse import ArgumentParser, Namespace

from gpu_brkga.cli import flags
from gpu_brkga.cli.check import checked
from gpu_brkga.cli.plans import open_instance, require_apart, write_all


def configure(parser: ArgumentParser) -> None:
    flags.add_outputs(parser, required=True)
    flags.add_instance(parser, with_plan=True)


def run(options: Namespace) -> int:
    require_apart(options.output, [options.plan])
    write_all(options, checked(open_instance(options), options.plan))
    return 0
