"""gpu-brkga doctor."""

from argparse import ArgumentParser, Namespace

from gpu_brkga.cli import flags
from gpu_brkga.cli.console import print_facts
from gpu_brkga.cli.flags import given
from gpu_brkga.cli.streams import notice
from gpu_brkga.devices.selection import BACKENDS, Choice, open_backend
from gpu_brkga.diagnostics import agreement, machine
from gpu_brkga.errors import BackendError


def configure(parser: ArgumentParser) -> None:
    flags.add_groups(parser, hardware=flags.MACHINE)


def run(options: Namespace) -> int:
    machine_choice = Choice(**given(options, flags.MACHINE))
    print_facts({**machine.versions(), **machine.hardware(), **machine.gpu_hardware()})
    usable, states = [], {}
    for name in BACKENDS:
        try:
            states[name] = f"usable: {open_backend(name, machine_choice, notice).hardware}"
            usable.append(machine_choice.naming(name))
        except BackendError as error:
            states[name] = f"not usable: {flags.with_flag_names(str(error))}"
    print()
    print_facts(states)
    print(flush=True)
    verdicts = {case.name: agreement.verdict(case, usable) for case in agreement.cases()}
    verdicts["a compiled decoder"] = agreement.compiled_verdict(usable)
    print_facts({name: flags.with_flag_names(words) for name, (words, _) in verdicts.items()})
    if not all(sound for _, sound in verdicts.values()):
        print("\nThe back ends DISAGREE or fail: please report this whole output.")
        return 1
    print(
        "\nThe back ends agree."
        if len(usable) > 1
        else "\nOnly one back end is usable, so there is nothing to compare."
    )
    return 0
