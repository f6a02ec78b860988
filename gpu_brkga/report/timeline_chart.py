"""The figure's timeline, with a row for each vehicle."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from gpu_brkga.model.problem.clock import clock_text
from gpu_brkga.model.solution.schedule import Timeline
from gpu_brkga.report.route_chart import shortened
from gpu_brkga.report.subject import Subject

_STOPS_PER_LANE, _MOST_ROWS_WRAPPED, _MOST_ROWS_NAMED = 50, 40, 60
_ROW_INCHES, _MOST_INCHES = 0.16, 12
# In the order in which they are drawn. Travel has its vehicle's colour.
_ACTIVITIES = {
    "waiting": "#d4d4d4",
    "driving": "",
    "flying": "",
    "service": "#f2c744",
    "launch or recovery": "#222222",
}
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 240, 720)

# The drone, or 0 for the truck; the activity; its start and its end.
Span = tuple[int, str, float, float]


class TimelineChart:
    """One truck's long plan wraps onto several lanes, like lines of text."""

    def __init__(self, subject: Subject) -> None:
        self._subject, timelines = subject, subject.schedule.timelines
        self._vehicles = [
            (truck, drone)
            for truck, timeline in enumerate(timelines)
            for drone in sorted({0, *(sortie.drone for sortie in timeline.route.sorties)})
        ] or [(0, 0)]
        stops = len(timelines[0].route.truck_route) if len(timelines) == 1 else 1
        self._lanes = (
            min(
                _MOST_ROWS_WRAPPED // max(2, len(self._vehicles)),
                math.ceil(stops / _STOPS_PER_LANE),
            )
            or 1
        )
        # A gap parts one truck's rows from the next one's.
        self._rows = {vehicle: at + 0.5 * vehicle[0] for at, vehicle in enumerate(self._vehicles)}
        self._pitch = max(self._rows.values()) + 1.5
        self.inches = 1.2 + min(_ROW_INCHES * self._pitch * self._lanes, _MOST_INCHES)

    def draw(self, axes: Axes) -> None:
        subject, lanes = self._subject, self._lanes
        seconds, makespan = subject.instance.units.time, subject.schedule.makespan
        scale = seconds / 60 if seconds else 1.0
        width = makespan * scale / lanes or 1
        boxes: dict[str, list[list[tuple[float, float]]]] = {name: [] for name in _ACTIVITIES}
        colours: dict[str, list[str]] = {name: [] for name in _ACTIVITIES}
        for truck, timeline in enumerate(subject.schedule.timelines):
            for drone, activity, start, end in self._spans(timeline):
                crossed = range(
                    int(start * scale / width), min(lanes, int(end * scale / width) + 1)
                )
                for lane in crossed if end - start > 1e-9 * makespan else ():
                    left, right = (
                        min(max(time * scale - lane * width, 0), width) for time in (start, end)
                    )
                    middle = lane * self._pitch + self._rows[truck, drone]
                    half = 0.3 if drone else 0.43
                    top, bottom = middle - half, middle + half
                    boxes[activity].append(
                        [(left, top), (right, top), (right, bottom), (left, bottom)]
                    )
                    colours[activity].append(_ACTIVITIES[activity] or subject.colour(truck, drone))
        for activity, shapes in boxes.items():
            axes.add_collection(PolyCollection(shapes, facecolors=colours[activity], linewidths=0))
        axes.set(
            xlim=(0, width),
            ylim=(lanes * self._pitch - 0.8, -0.7),
            xlabel="minutes" if seconds else "time",
        )
        self._label(axes, width, scale)
        several = len(subject.schedule.timelines) > 1
        keys = [
            Patch(color=shades[0], label=activity)
            for activity, shades in colours.items()
            if shades and (_ACTIVITIES[activity] or not several)
        ]
        if several:
            keys.append(Patch(color="none", label="travel is in the truck's colour"))
        if keys:
            axes.legend(
                handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False
            )

    def _label(self, axes: Axes, width: float, scale: float) -> None:
        subject, start = self._subject, self._subject.instance.day_start
        if self._lanes > 1:
            firsts = np.arange(self._lanes) * width
            names = [
                f"+{first:,.{0 if width > 10 else 2}f}"
                if start is None
                else subject.moment(first / scale, exact=False)
                for first in firsts
            ]
            axes.set_yticks(np.arange(self._lanes) * self._pitch, names)
            alone = len(self._vehicles) == 1
            axes.set_ylabel("the truck" if alone else "the truck, with its drones below")
            return
        named = self._vehicles
        if len(named) > _MOST_ROWS_NAMED:
            named = [vehicle for vehicle in named if not vehicle[1]]
            named = named[:: math.ceil(len(named) / _MOST_ROWS_NAMED)]
        names = [shortened(subject.vehicle(truck, drone)) for truck, drone in named]
        # Ticks may be made before or after the drawing, and so under the user's own settings.
        rows = [self._rows[vehicle] for vehicle in named]
        axes.set_yticks(rows, names, fontsize=8, parse_math=False, usetex=False)
        if start is not None:
            step = next(
                (step for step in _CLOCK_STEPS if width < 12 * step),
                1440 * math.ceil(width / 17280),
            )
            axes.xaxis.set_major_locator(MultipleLocator(step, -start / 60 % step))
            axes.xaxis.set_major_formatter(FuncFormatter(lambda at, _: clock_text(start + 60 * at)))
            axes.set_xlabel("time of day")

    def _spans(self, timeline: Timeline) -> Iterator[Span]:
        instance, route = self._subject.instance, timeline.route
        for stop, (node, tasks) in enumerate(zip(route.truck_route, route.tasks, strict=True)):
            arrival, delivery = timeline.arrivals[stop], timeline.deliveries[stop]
            yield 0, "waiting", arrival, timeline.departures[stop]
            if node in tasks:
                yield 0, "service", delivery, delivery + instance.truck_service[node]
            yield 0, "driving", timeline.departures[stop - 1] if stop else arrival, arrival
        for flight in timeline.flights:
            drone, caught = flight.sortie.drone, flight.end - instance.rules.recovery_time
            yield drone, "flying", flight.takeoff, flight.arrival
            yield drone, "service", flight.arrival, flight.departure
            yield drone, "flying", flight.departure, flight.back
            yield drone, "waiting", flight.back, caught
            for vehicle in (0, drone):
                yield vehicle, "launch or recovery", flight.start, flight.takeoff
                yield vehicle, "launch or recovery", caught, flight.end
