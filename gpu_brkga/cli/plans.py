"""The steps that the commands which handle plans share."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gpu_brkga.api.instance import Instance, read
from gpu_brkga.cli.console import print_facts, print_table
from gpu_brkga.cli.flags import INSTANCE, flag_of, given
from gpu_brkga.cli.streams import notice
from gpu_brkga.errors import InputError, refusal_for
from gpu_brkga.model.validation.consistency import require_consistent
from gpu_brkga.report.outputs import (
    OutputOptions,
    require_output,
    require_room_for_sorties,
    write_output,
)
from gpu_brkga.report.subject import Subject
from gpu_brkga.report.summary import distance_note, summary_rows, unserved_rows
from gpu_brkga.report.timetable import display_row, entries_of, headings_of

_MOST_IN_TIMETABLE, _MOST_ROWS = 25, 30


def inputs_of(options: Namespace) -> list[Path | None]:
    return [
        options.instance,
        options.truck_times,
        options.drone_times,
        options.drone_profile,
        *(options.no_fly or ()),
        options.vehicles,
    ]


def with_flags(run: dict[str, Any], options: Namespace) -> dict[str, Any]:
    """Return a run's record with its instance flags, which `check` and `export` can then recall."""
    words = [flag_of(name, value) for name, value in given(options, INSTANCE).items()]
    return {**run, "instance_flags": " ".join(words)}


def _output_options(options: Namespace) -> OutputOptions:
    return OutputOptions(options.figure, options.tiles, options.tiles_credit)


def open_instance(options: Namespace) -> Instance:
    """Read the instance, and make sure that every output can be written for it."""
    instance = read(options.instance, **given(options, INSTANCE))
    require_consistent(instance)
    for output in getattr(options, "output", []):
        require_output(output, instance, _output_options(options))
        if instance.drone and not hasattr(options, "plan"):
            require_room_for_sorties(output)
    for note in instance.notes:
        notice(note)
    return instance


def require_apart(outputs: Iterable[Path | None], others: Iterable[Path | None]) -> None:
    taken = {path.resolve() for path in others if path}
    for output in outputs:
        if output and output.resolve() in taken:
            raise InputError(
                f"writing {output} would overwrite another file of this run: choose another name"
            )


def write_all(options: Namespace, subject: Subject) -> None:
    """Write every output, plan files first. Failures are raised once the others are written."""
    failures = []
    for output in sorted(options.output, key=lambda path: path.suffix.lower() != ".json"):
        try:
            write_output(output, subject, _output_options(options))
            notice(f"Wrote {output}")
        except InputError as error:
            failures.append(str(error))
        except Exception as error:  # openpyxl and Matplotlib each fail in their own ways
            failures.append(f"cannot write {output}: {str(error) or type(error).__name__}")
    if failures:
        raise refusal_for(failures)


def deliver(options: Namespace, subject: Subject, facts: dict[str, str]) -> None:
    """Write the outputs and then print the plan, so that neither's failure costs the other."""
    try:
        write_all(options, subject)
    finally:
        print_plan(subject, facts)


def print_plan(subject: Subject, facts: dict[str, str]) -> None:
    instance, schedule = subject.instance, subject.schedule
    if instance.customers <= _MOST_IN_TIMETABLE:
        rows = (display_row(subject, entry) for entry in entries_of(subject))
        print_table([headings_of(subject), *rows], left=3)
        print()
    note = distance_note(subject)
    if schedule.timelines and (subject.has_fleet or note):
        titles, *trucks = summary_rows(subject)
        print_table([titles, *trucks[:_MOST_ROWS]], left=1 if instance.table else 0)
        if (more := len(trucks) - _MOST_ROWS) > 0:
            print(f"And {more:,} more trucks: see -o day.xlsx")
        print(f"{note}.\n" if note else "")
    if subject.plan.unserved:
        titles, *stops = unserved_rows(subject)
        print_table([titles, *stops[:_MOST_ROWS]], left=2)
        more = len(stops) - _MOST_ROWS
        print(f"And {more:,} more stops: see -o day.xlsx\n" if more > 0 else "")
    vehicles = f"{instance.rules.name} rules" if instance.drone else "no drone"
    day = f"{subject.moment(0, exact=False)} to {subject.moment(schedule.makespan, exact=False)}"
    facts = {
        "Instance": f"{subject.title}: {instance.customers} customers, {vehicles}",
        "Unserved": f"{len(subject.plan.unserved):,}" if instance.optional.any() else "",
        "Cost": f"{schedule.cost:.8g}" if instance.fleet.objective == "cost" else "",
        "Makespan": subject.duration(subject.plan.makespan),
        "Day": "" if instance.day_start is None else day,
        "Sorties": str(len(subject.sorties)),
        **facts,
    }
    print_facts({name: fact for name, fact in facts.items() if fact})
