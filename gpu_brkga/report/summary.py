"""What each truck does, in a few figures."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from gpu_brkga.model.problem.origin import as_warning, listed
from gpu_brkga.model.problem.stops import PRIORITY
from gpu_brkga.model.problem.travel import CoordinateTimes
from gpu_brkga.model.solution.loads import along
from gpu_brkga.model.solution.schedule import Timeline
from gpu_brkga.model.validation.notes import straight_lines
from gpu_brkga.report.subject import Subject

_MOST_WARNED_OF, _MOST_REASONS = 5, 4
_LEAST_TOLD = 0.0005


class Truck(NamedTuple):
    stops: int
    flights: int
    load: float | None  # the greatest
    volume: float | None  # likewise
    finish: float
    driven: float | None  # in kilometres
    flown: float | None


def trucks_of(subject: Subject) -> list[Truck]:
    return [
        Truck(
            sum(
                node in tasks
                for node, tasks in zip(one.route.truck_route, one.route.tasks, strict=True)
            ),
            len(one.route.sorties),
            *_peaks(subject, one),
            one.finish,
            *_kilometres(subject, one),
        )
        for one in subject.schedule.timelines
    ]


def _peaks(subject: Subject, timeline: Timeline) -> tuple[float | None, float | None]:
    peaks = {
        one.is_volume: float(along(timeline.route, one).max()) for one in subject.instance.loads
    }
    return peaks.get(False), peaks.get(True)


def _kilometres(subject: Subject, timeline: Timeline) -> tuple[float | None, float | None]:
    instance, route = subject.instance, timeline.route
    units, truck, drone = instance.units, instance.truck, instance.drone
    if not (units.time and units.speed):
        return None, None
    stops, ruler = np.array(route.truck_route), straight_lines(instance)
    per_time = units.time * units.speed / 1000
    driven = flown = None
    if isinstance(truck, CoordinateTimes) and truck.speed:
        driven = timeline.driving * truck.speed * per_time
    elif ruler:
        driven = float(ruler.between(stops[:-1], stops[1:]).sum()) / 1000
    if drone and drone.speed:
        flown = (timeline.flying - 2 * drone.lag * len(route.sorties)) * drone.speed * per_time
    return driven, flown


def distance_note(subject: Subject) -> str:
    """Return how the distances were measured, or "" if there are none."""
    if not any(truck.driven is not None for truck in trucks_of(subject)):
        return ""
    truck = subject.instance.truck
    grid = isinstance(truck, CoordinateTimes) and truck.metric.shape == "manhattan"
    way = "along a grid" if grid else "in straight lines"
    return f"Distances driven are {way} from stop to stop, and not by road"


def summary_rows(subject: Subject) -> list[list[str]]:
    """Return the headings, and a row for each truck. A column with nothing in it is left out."""
    named, most = subject.instance.table, "Peak " if subject.has_pickups else ""
    loads = (f"{most}load".capitalize(), f"{most}volume".capitalize())
    rows = [
        ["Vehicle" if named else "Truck", "Stops", "Flights", *loads, "Finish", "Driven", "Flown"]
    ]
    for number, truck in enumerate(trucks_of(subject), 1):
        rows.append(
            [
                subject.titles[number - 1] if named else str(number),
                str(truck.stops),
                str(truck.flights) if subject.instance.drone else "",
                "" if truck.load is None else subject.weight(truck.load),
                "" if truck.volume is None else subject.volume(truck.volume),
                subject.moment(truck.finish),
                *("" if km is None else f"{km:z,.1f} km" for km in (truck.driven, truck.flown)),
            ]
        )
    filled = [at for at in range(len(rows[0])) if any(row[at] for row in rows[1:])]
    return [[row[at] for at in filled] for row in rows]


def unserved_rows(subject: Subject) -> list[list[str]]:
    """Return the headings, and a row for each unserved customer."""
    rows = [[subject.names[node], reason] for node, reason in subject.unserved.items()]
    return [["Unserved", "Reason"], *rows]


def unserved_warnings(subject: Subject) -> list[str]:
    """Return a warning for each unserved stop that has no prize, or one if they are many."""
    instance = subject.instance
    nodes = [node for node in subject.plan.unserved if not instance.has_prize[node]]
    places = {node: instance.origin.place(subject.names, node) for node in nodes}
    warnings = [f"{places[node]} is unserved: {subject.unserved[node]}" for node in nodes]
    if len(nodes) > _MOST_WARNED_OF:
        by_reason: dict[str, list[str]] = defaultdict(list)
        for node in nodes:
            by_reason[subject.unserved[node]].append(places[node])
        groups = sorted(by_reason.items(), key=lambda group: -len(group[1]))
        shown = [f"{listed(stops)}: {reason}" for reason, stops in groups[:_MOST_REASONS]]
        warnings = [
            f"{len(nodes):,} stops are unserved. {'. '.join(shown)}. The timetable, the workbook "
            "and the page list each with its reason"
        ]
    priorities = instance.amounts(PRIORITY)[instance.customer_nodes]
    if nodes and priorities.min() < priorities.max():
        warnings.append(
            f"a higher priority is more urgent, so a stop of priority {priorities.min():g} is left "
            f"out before one of {priorities.max():g}: if yours count the other way, reverse them"
        )
    return list(map(as_warning, warnings))


def saving_text(subject: Subject) -> str:
    """Return what the trucks take alone and what the drones save, or "" if unknown. A plan file
    with no margin is from a comparison that flattered the drones."""
    alone, margin = (subject.run.get(key) for key in ("trucks_alone", "trucks_alone_margin"))
    if not (isinstance(alone, int | float) and isinstance(margin, int | float)):
        return ""
    if not (0 < alone < 1e30 and 0 <= margin < 1e30):
        return ""
    objective = subject.instance.fleet.objective
    figure = f"cost {alone:.6g}" if objective == "cost" else subject.duration(alone)
    own = getattr(subject.schedule, objective)
    saving = 1 - own / alone * (1 + margin)
    if own >= alone:
        return f"{figure}, so the drones save nothing in this plan"
    if saving < _LEAST_TOLD:
        return f"{figure} in a short search, which is too close to tell of a saving"
    if margin < _LEAST_TOLD:
        return f"{figure}, so the saving is {saving:.1%}"
    further = f"perhaps {margin / (1 + margin):.1%} less in a full search"
    return f"{figure}, and {further}, so the saving is {saving:.1%} or more"
