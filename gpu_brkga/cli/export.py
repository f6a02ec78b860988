"""gpu-brkga export."""

from gpu_brkga.cli import flags
from gpu_brkga.cli.check import checked
from gpu_brkga.cli.flags import Figure, InstancePath, Keywords, Outputs, PlanPath, with_flags
from gpu_brkga.cli.plans import open_instance, require_apart, write_all
from gpu_brkga.errors import InputError


@with_flags(instance=flags.INSTANCE)
def command(
    path: InstancePath,
    plan: PlanPath,
    output: Outputs = None,
    figure: Figure = "all",
    *,
    instance: Keywords,
) -> None:
    """Turn a plan into a timetable, a picture or a map."""
    if not output:
        raise InputError("say what to write, such as -o route.png")
    require_apart(output, [plan])
    subject = checked(open_instance(path, instance, output, figure), plan)
    write_all(output, subject.instance, subject.plan, subject.run, figure)
