"""PNG and SVG figures: the route, the timeline and the convergence."""

import io
import math
import warnings
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gpu_brkga.model.instance import DRONE_ONLY
from gpu_brkga.report.layout import layout_of
from gpu_brkga.report.subject import DEPOT_COLOUR, DRONE_COLOUR, TRUCK_COLOUR, Subject

# Names are the user's, so a dollar sign in one must not start a formula.
STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "agg.path.chunksize": 10_000,
}
_MOST_NAMED = 40
_LONGEST_NAME = 28
_STOPS_PER_LANE, _MOST_LANES = 50, 20
_ACTIVITIES = {
    "driving": TRUCK_COLOUR,
    "flying": DRONE_COLOUR,
    "service": "#1b9e77",
    "launch or recovery": "#333333",
    "waiting": "#c8c8c8",
}


def history_of(subject: Subject) -> np.ndarray:
    """Rows of seconds and best makespan. A plan file from elsewhere may have none."""
    try:
        return np.array(subject.run.get("history", []), dtype=float).reshape(-1, 2)
    except (TypeError, ValueError):
        return np.zeros((0, 2))


def figure_bytes(subject: Subject, which: str, image_format: str) -> bytes:
    lanes = min(_MOST_LANES, math.ceil(len(subject.plan.truck_route) / _STOPS_PER_LANE))
    heights = {
        "route": 6.5 if subject.instance.customers < 500 else 9.5,
        "timeline": 1.3 + 0.36 * lanes,
        "convergence": 2.0,
    }
    if which != "all":
        heights = {which: max(heights[which], 3 if which == "convergence" else 0)}
    elif len(history_of(subject)) == 0:
        del heights["convergence"]
    with rc_context(STYLE):
        figure = Figure(figsize=(10, sum(heights.values()) + 0.4), layout="constrained")
        panels = figure.subplot_mosaic(
            [[name] for name in heights], height_ratios=list(heights.values())
        )
        figure.suptitle(f"{_shortened(subject.title)}: {subject.headline}", fontsize=12)
        if "route" in panels:
            _draw_route(panels["route"], subject)
        if "timeline" in panels:
            _draw_timeline(panels["timeline"], subject, lanes)
        if "convergence" in panels:
            _draw_convergence(panels["convergence"], subject)
        return rendered(figure, image_format)


def rendered(figure: Figure, image_format: str) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format=image_format, dpi=130)
    return image.getvalue()


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "\u2026"


def _draw_route(axes: Axes, subject: Subject) -> None:
    layout, plan = layout_of(subject.instance), subject.plan
    points, route = layout.points, layout.points[plan.truck_route]
    weight = float(np.clip(12 / math.sqrt(len(points)), 0.12, 1.8))
    axes.plot(
        *route.T, color=TRUCK_COLOUR, lw=weight + 0.3, marker="o", ms=3.2 * weight, label="truck"
    )
    if plan.sorties:
        flights = points[
            [[sortie.launch, sortie.customer, sortie.rendezvous] for sortie in plan.sorties]
        ]
        axes.add_collection(
            LineCollection(
                list(flights),
                colors=DRONE_COLOUR,
                lw=0.7 * weight + 0.3,
                linestyles="--",
                label="drone",
            )
        )
        axes.plot(*flights[:, 1].T, "^", color=DRONE_COLOUR, ms=4 * weight)
    if (barred := subject.instance.access == DRONE_ONLY).any():
        axes.plot(
            *points[barred].T,
            "o",
            mfc="none",
            mec=DRONE_COLOUR,
            ms=8 * weight,
            label="drone-only stop",
        )
    axes.plot(*points[0], "s", color=DEPOT_COLOUR, ms=8, label="depot")
    if len(points) <= _MOST_NAMED:
        _annotate(axes, subject, points)
    axes.set_aspect(layout.aspect, adjustable="datalim")
    axes.margins(0.09 if len(points) <= _MOST_NAMED else 0.02)
    axes.set(xlabel=layout.caption or layout.axes[0], ylabel=layout.axes[1])
    if layout.caption:
        axes.set(xticks=[], yticks=[])
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)


def _annotate(axes: Axes, subject: Subject, points: np.ndarray) -> None:
    """Arrows along the truck's legs, and each name on the side away from its nearest neighbour."""
    route = points[subject.plan.truck_route]
    arrow = {"arrowstyle": "-|>", "color": TRUCK_COLOUR, "lw": 0, "mutation_scale": 16}
    for start, leg in zip(route, np.diff(route, axis=0), strict=False):
        if np.hypot(*leg) > 0.06 * np.ptp(points, axis=0).max():
            axes.annotate("", start + 0.55 * leg, start + 0.45 * leg, arrowprops=arrow)
    for node, point in enumerate(points):
        others = np.delete(points, node, axis=0) - point
        right, above = others[np.hypot(*others.T).argmin()] <= 0 if len(others) else (True, True)
        offset = (7 if right else -7, 4 if above else -4)
        placement: dict[str, Any] = {
            "ha": "left" if right else "right",
            "va": "bottom" if above else "top",
        }
        label = axes.annotate(
            _shortened(subject.names[node]), point, offset, textcoords="offset points", **placement
        )
        label.set_bbox({"boxstyle": "square,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.7})


def _spans(subject: Subject) -> list[tuple[int, str, float, float]]:
    """Vehicle (0 is the truck), activity, start and end."""
    schedule, instance = subject.schedule, subject.instance
    spans = []
    for stop, node in enumerate(subject.plan.truck_route):
        arrival, served = (
            schedule.arrivals[stop],
            schedule.arrivals[stop] + instance.truck_service[node],
        )
        spans += [
            (0, "service", arrival, served),
            (0, "waiting", served, schedule.departures[stop]),
        ]
        spans += [(0, "driving", schedule.departures[stop - 1], arrival)] if stop else []
    for flight in schedule.flights:
        caught = flight.end - instance.rules.recovery_time
        spans += [
            (1, "flying", flight.takeoff, flight.arrival),
            (1, "service", flight.arrival, flight.departure),
        ]
        spans += [(1, "flying", flight.departure, flight.back), (1, "waiting", flight.back, caught)]
        for vehicle in (0, 1):
            spans += [
                (vehicle, "launch or recovery", *times)
                for times in ((flight.start, flight.takeoff), (caught, flight.end))
            ]
    return [span for span in spans if span[3] - span[2] > 1e-9 * schedule.makespan]


def _draw_timeline(axes: Axes, subject: Subject, lanes: int) -> None:
    """A long plan wraps onto several lanes, like lines of text."""
    seconds = subject.instance.units.time
    scale, unit = (seconds / 60, "minutes") if seconds else (1.0, "time")
    width = subject.schedule.makespan * scale / lanes or 1
    boxes: dict[str, list[list[tuple[float, float]]]] = {
        activity: [] for activity in ("waiting", *_ACTIVITIES)
    }
    for vehicle, activity, start, end in _spans(subject):
        for lane in range(int(start * scale / width), min(lanes, int(end * scale / width) + 1)):
            left, right = (
                max(start * scale - lane * width, 0),
                min(end * scale - lane * width, width),
            )
            top = lane + 0.4 * vehicle
            boxes[activity].append(
                [(left, top), (right, top), (right, top + 0.34), (left, top + 0.34)]
            )
    edge = 0.6 if len(subject.plan.truck_route) < 400 else 0
    for activity, shapes in boxes.items():
        axes.add_collection(
            PolyCollection(
                shapes, facecolors=_ACTIVITIES[activity], edgecolors="white", linewidths=edge
            )
        )
    if lanes == 1:
        axes.set_yticks([0.17, 0.57], ["truck", "drone"])
    else:
        axes.set_yticks(
            np.arange(lanes) + 0.37,
            [f"+{lane * width:,.{0 if width > 10 else 2}f}" for lane in range(lanes)],
        )
        axes.set_ylabel("truck above, drone below")
    axes.set(xlim=(0, width), ylim=(lanes - 0.2, -0.06), xlabel=unit)
    keys = [
        Patch(color=colour, label=activity)
        for activity, colour in _ACTIVITIES.items()
        if boxes[activity]
    ]
    axes.legend(handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False)


def _draw_convergence(axes: Axes, subject: Subject) -> None:
    seconds, best = history_of(subject).T
    end = subject.run.get("seconds")
    end = max(end, seconds[-1]) if isinstance(end, int | float) else seconds[-1]
    axes.step([*seconds, end], [*best, best[-1]], where="post", color=TRUCK_COLOUR)
    # An early plan that is not legal carries a penalty, which would flatten the rest.
    if best[0] > 10 * best[-1] > 0:
        axes.set_ylim(0.9 * best[-1], 3 * best[-1])
    symbol = subject.instance.units.time_symbol
    axes.set(
        xlim=(0, end or 1),
        xlabel="seconds of search",
        ylabel="best makespan" + f" ({symbol})" * bool(symbol),
    )
