"""gpu-brkga doctor."""

import typer

from gpu_brkga.backends.selection import BACKENDS, Choice, open_backend
from gpu_brkga.cli import flags
from gpu_brkga.cli.console import notice, print_facts
from gpu_brkga.cli.flags import Keywords, with_flags
from gpu_brkga.errors import BackendError


@with_flags(hardware={name: flags.HARDWARE[name] for name in ("threads", "device")})
def command(*, hardware: Keywords) -> None:
    """Show what this machine can run, and test that its back ends agree."""
    from gpu_brkga.diagnostics import agreement, machine

    print_facts({**machine.versions(), **machine.hardware(), **machine.gpu_hardware()})
    Choice(**hardware)
    usable, states = [], {}
    for name in BACKENDS:
        choice = Choice(
            name, hardware.get("threads"), hardware.get("device") if name == "cuda" else None
        )
        try:
            states[name] = f"usable: {open_backend(name, choice, notice).hardware}"
            usable.append(choice)
        except BackendError as error:
            states[name] = f"not usable: {error}"
    print()
    print_facts(states)
    print(flush=True)
    verdicts = {case.name: agreement.verdict(case, usable) for case in agreement.cases()}
    print_facts({name: words for name, (words, _) in verdicts.items()})
    if not all(sound for _, sound in verdicts.values()):
        print("\nThe back ends DISAGREE or fail: please report this whole output.")
        raise typer.Exit(1)
    print(
        "\nThe back ends agree."
        if len(usable) > 1
        else "\nOnly one back end is usable, so there is nothing to compare."
    )
