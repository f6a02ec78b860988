"""When each vehicle is where."""

import csv
import io
from collections import defaultdict
from typing import NamedTuple

from gpu_brkga.report.subject import Subject
from gpu_brkga.text import as_text_cell

HEADINGS = ("Vehicle", "Stop", "Action", "Arrival", "Departure", "Wait", "Battery")


class Entry(NamedTuple):
    """A wait is for the other vehicle. The battery is the endurance that a sortie has used."""

    vehicle: str
    node: int
    action: str
    arrival: float | None
    departure: float | None
    wait: float | None = None
    battery: float | None = None


def entries_of(subject: Subject) -> list[Entry]:
    """The truck's stops in order, each followed by what the drone does there or from there."""
    schedule, route = subject.schedule, subject.plan.truck_route
    by_stop: dict[int, list[Entry]] = defaultdict(list)
    for flight in schedule.flights:
        sortie = flight.sortie
        wait = max(0.0, flight.end - subject.instance.rules.recovery_time - flight.back)
        by_stop[sortie.launch_stop] += [
            Entry("drone", sortie.launch, "launch", None, flight.takeoff),
            Entry("drone", sortie.customer, "deliver", flight.arrival, flight.departure),
        ]
        by_stop[sortie.rendezvous_stop].append(
            Entry("drone", sortie.rendezvous, "rendezvous", flight.back, None, wait, flight.battery)
        )
    entries = []
    for stop, node in enumerate(route):
        action = "deliver" if node else "finish" if stop else "start"
        entries.append(
            Entry(
                "truck",
                node,
                action,
                schedule.arrivals[stop],
                schedule.departures[stop],
                schedule.waits[stop],
            )
        )
        entries += by_stop[stop]
    return entries


def display_row(subject: Subject, entry: Entry) -> list[str]:
    """The cells under HEADINGS."""
    times = ["" if time is None else subject.clock(time) for time in entry[3:]]
    if entry.battery is not None and (share := _battery_share(subject, entry)):
        times[-1] += f" ({share:.0f}%)"
    return [entry.vehicle, subject.names[entry.node], entry.action, *times]


def csv_text(subject: Subject) -> str:
    """Times are plain numbers in the instance's unit, which the headings name."""
    symbol = subject.instance.units.time_symbol
    timed = [f"{name}_{symbol}".rstrip("_") for name in ("arrival", "departure", "wait", "battery")]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["vehicle", "stop", "node", "action", *timed, "battery_percent"])
    for entry in entries_of(subject):
        figures = [
            "" if value is None else round(value, 6)
            for value in (*entry[3:], _battery_share(subject, entry))
        ]
        writer.writerow(
            [
                entry.vehicle,
                as_text_cell(subject.names[entry.node]),
                entry.node,
                entry.action,
                *figures,
            ]
        )
    return text.getvalue()


def _battery_share(subject: Subject, entry: Entry) -> float | None:
    endurance = subject.instance.rules.endurance
    if entry.battery is None or not 0 < endurance < float("inf"):
        return None
    return round(100 * entry.battery / endurance, 1)
