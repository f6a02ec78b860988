"""gpu-brkga exact."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from gpu_brkga.api.routing import exact
from gpu_brkga.cli import flags
from gpu_brkga.cli.flags import Flag
from gpu_brkga.cli.plans import deliver, open_instance, with_flags
from gpu_brkga.report.subject import Subject

_METHOD = {
    "method": Flag(str, "NAME", "dp, or milp: the paper's model.", "dp"),
    "time_limit": Flag(float, "S", "Seconds, for milp."),
    "initial": Flag(Path, "PLAN.json", "A starting plan, for milp."),
    "write_model": Flag(Path, "FILE", "Write the milp as .lp or .mps."),
}


def configure(parser: ArgumentParser) -> None:
    flags.add_groups(parser, output=flags.OUTPUT, method=_METHOD)
    flags.add_instance(parser)


def run(options: Namespace) -> int:
    instance = open_instance(options)
    result = exact(instance, **flags.given(options, _METHOD))
    subject = Subject(instance, result.plan, with_flags(result.run, options))
    verdict = "proved optimal" if result.run["optimal"] else "optimality not proved"
    method = f"{options.method} in {result.run['seconds']:.2f} s: {verdict}"
    facts = {"Lower bound": subject.duration(result.run["bound"]), "Method": method}
    deliver(options, subject, facts)
    return 0
