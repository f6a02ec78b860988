"""gpu-brkga exact."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from gpu_brkga.api.routing import exact
from gpu_brkga.cli import flags
from gpu_brkga.cli.plans import open_instance, print_plan, with_flags, write_all
from gpu_brkga.report.subject import Subject


def configure(parser: ArgumentParser) -> None:
    flags.add_outputs(parser)
    add = parser.add_argument
    add("--method", default="dp", metavar="NAME", help="dp, or milp: the paper's model.")
    add("--time-limit", type=float, metavar="S", help="Seconds, for milp.")
    add("--initial", type=Path, metavar="PLAN.json", help="A starting plan, for milp.")
    add("--write-model", type=Path, metavar="FILE", help="Write the milp as .lp or .mps.")
    flags.add_instance(parser)


def run(options: Namespace) -> int:
    instance = open_instance(options)
    result = exact(
        instance,
        method=options.method,
        time_limit=options.time_limit,
        initial=options.initial,
        write_model=options.write_model,
    )
    subject = Subject(instance, result.plan, with_flags(result.run, options))
    verdict = "proved optimal" if result.run["optimal"] else "optimality not proved"
    method = f"{options.method} in {result.run['seconds']:.2f} s: {verdict}"
    print_plan(subject, {"Lower bound": subject.duration(result.run["bound"]), "Method": method})
    write_all(options, subject)
    return 0
