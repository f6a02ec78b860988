"""The routes as a small SVG, for a page that must show it with no network and no library."""

import math
from collections.abc import Iterator
from html import escape
from itertools import pairwise

import numpy as np

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.travel import Floats
from gpu_brkga.model.solution.plan import Plan
from gpu_brkga.report.placement import layout_of
from gpu_brkga.report.subject import DEPOT_COLOUR, UNSERVED_COLOUR, ZONE_COLOUR, Subject

_WIDTH, _HEIGHT, _MARGIN = 960, 720, 40
_LEAST_SIZE = (560, 300)
_MOST_NAMED = 40
# A longer plan gets a number at every few deliveries, and an arrow on every few legs.
_MOST_NUMBERS, _MOST_ARROWS = 100, 300
_ARROW = 12.0
_MOST_IN_NOTEBOOK = 5000


def _numbered_stops(subject: Subject) -> dict[int, int]:
    """Return the customers to number in a drawing, with their positions on their routes."""
    every = math.ceil(subject.instance.customers / _MOST_NUMBERS) or 1
    numbers: dict[int, int] = {}
    for timeline in subject.schedule.timelines:
        served = list(dict.fromkeys(task for tasks in timeline.route.tasks for task in tasks))
        numbers |= {served[at]: at + 1 for at in range(0, len(served), every)}
    return numbers


class Canvas:
    """Fits a layout's points into the drawing: `offset + scale x point`."""

    def __init__(self, subject: Subject) -> None:
        self.layout = layout = layout_of(subject.instance)
        self.flights = {one.customer: layout.flight(subject, one) for one in subject.sorties}
        points = np.vstack([layout.points, *self.flights.values()]) * (1, -layout.aspect)
        extent = np.ptp(points, axis=0)
        zoom = 1 / ((extent / (np.array([_WIDTH, _HEIGHT]) - 2 * _MARGIN)).max() or 1)
        self.size = np.maximum(np.rint(zoom * extent + 2 * _MARGIN), _LEAST_SIZE)
        self.scale = zoom * np.array([1, -layout.aspect])
        self.offset = self.size / 2 - zoom * (points.min(axis=0) + extent / 2)

    def __call__(self, points: Floats) -> list[list[float]]:
        return (self.offset + self.scale * points).round(1).tolist()


def _arrows(
    legs: list[tuple[list[float], list[float]]], colour: str, size: float, most: float
) -> list[str]:
    """Return an arrowhead just past the middle of each leg that has room for one."""
    roomy = [leg for leg in legs if math.dist(*leg) > size]
    heads = []
    for (x, y), (to_x, to_y) in roomy[:: math.ceil(len(roomy) / most) or 1]:
        angle = math.degrees(math.atan2(to_y - y, to_x - x))
        heads.append(
            f'<path class="arrow" d="M.6 0L-.6 .45V-.45z" fill="{colour}" transform="translate('
            f"{x + 0.55 * (to_x - x):.1f} {y + 0.55 * (to_y - y):.1f}) rotate({angle:.0f}) "
            f'scale({size:g})"/>'
        )
    return heads


def _corners(places: list[list[float]]) -> str:
    return " ".join(f"{x},{y}" for x, y in places)


def _cross(place: list[float], size: float, title: str) -> str:
    return (
        f'<path class="unserved" transform="translate({place[0]} {place[1]}) scale({size:g})" '
        f'd="M-1 -1L1 1M-1 1L1 -1" stroke="{UNSERVED_COLOUR}" stroke-width="0.5">'
        f"<title>{escape(title)}</title></path>"
    )


def _ring(place: list[float], radius: float, colour: str) -> str:
    return (
        f'<circle class="pickup" cx="{place[0]}" cy="{place[1]}" r="{radius:g}" fill="none" '
        f'stroke="{colour}"/>'
    )


def _station(place: list[float], name: str) -> str:
    return (
        f'<path class="station" transform="translate({place[0]} {place[1]})" d="M0 -5L4.5 3H-4.5z" '
        f'fill="white"><title>{escape(name)}, a drone station</title></path>'
    )


def _zones(subject: Subject, canvas: Canvas) -> Iterator[str]:
    airspace = subject.instance.airspace
    for kind, zones in (("margin", airspace.margins), ("zone", airspace.zones)) if airspace else ():
        for rings in zones:
            path = "".join(f"M{_corners(canvas(canvas.layout.placed(ring)))}z" for ring in rings)
            yield (
                f'<path class="{kind}" d="{path}" fill-rule="evenodd" fill="{ZONE_COLOUR}" '
                f'fill-opacity="0.12" stroke="{ZONE_COLOUR if kind == "zone" else "none"}">'
                f"<title>No-fly {kind}</title></path>"
            )


def svg_of(subject: Subject, canvas: Canvas) -> str:
    """Return the routes as SVG, in a group for each truck, so that the page can hide it."""
    places, numbers = canvas(canvas.layout.points), _numbered_stops(subject)
    weight = round(float(np.clip(20 / len(places) ** 0.5, 0.5, 2.5)), 2)
    timelines, ends = subject.schedule.timelines, subject.depots

    def line(corners: list[list[float]], colour: str, width: float, dashes: str) -> str:
        return (
            f'<polyline points="{_corners(corners)}" fill="none" stroke="{colour}" '
            f'stroke-width="{width:g}" stroke-dasharray="{dashes}"/>'
        )

    def stop(node: int, colour: str, fill: str) -> str:
        x, y = places[node]
        return (
            f'<circle class="stop" data-node="{node}" cx="{x}" cy="{y}" '
            f'r="{7 if node in ends else 2 * weight}" '
            f'fill="{fill}" stroke="{colour}" stroke-width="{weight / 2:g}">'
            f"<title>{escape(subject.names[node])}</title></circle>"
        )

    def caption(node: int) -> str:
        (x, y), number = places[node], str(numbers.get(node, ""))
        text = number
        if len(places) <= _MOST_NAMED or node in ends:
            text += (
                f'<tspan class="name">{". " if number else ""}{escape(subject.names[node])}</tspan>'
            )
        side = "middle"
        if not 2 * _MARGIN <= x <= canvas.size[0] - 2 * _MARGIN:
            side = "start" if x < 2 * _MARGIN else "end"
        return (
            f'<text x="{x}" y="{y}" dy="-.8em" text-anchor="{side}">{text}</text>' if text else ""
        )

    shapes, captions = list(_zones(subject, canvas)), []
    for truck, timeline in enumerate(timelines):
        route, (colour, flying) = timeline.route, subject.colours(truck)
        flights = [canvas(canvas.flights[sortie.customer]) for sortie in route.sorties]
        drive = [places[node] for node in route.truck_route]
        thin, dashes = weight * (0.6 if colour == flying else 1), f"{3 * weight:g} {2 * weight:g}"
        own = [
            line(drive, colour, weight, "none"),
            *(line(way, flying, thin, dashes) for way in flights),
        ]
        for ways, shade in (([drive], colour), (flights, flying)):
            legs = [leg for way in ways for leg in pairwise(way)]
            own += _arrows(legs, shade, min(_ARROW, 3 + 4 * weight), _MOST_ARROWS / len(timelines))
        driven = [node for node in route.truck_route if node not in ends]
        flown = [one.customer for one in route.sorties]
        own += [stop(node, colour, colour) for node in driven]
        own += [stop(node, flying, "white" if colour == flying else flying) for node in flown]
        collected = [node for node in driven + flown if "collect" in subject.action(node)]
        own += [_ring(places[node], 2 + 3 * weight, colour) for node in collected]
        shapes.append(f'<g data-truck="{truck}">{"".join(own)}</g>')
        captions.append(
            f'<g data-truck="{truck}">{"".join(map(caption, sorted(driven + flown)))}</g>'
        )
    if not (timelines or subject.unserved):
        customers = subject.instance.customer_nodes.tolist()
        shapes += [stop(node, DEPOT_COLOUR, "white") for node in customers]
        captions += map(caption, customers)
    for node, reason in subject.unserved.items():
        shapes.append(
            _cross(places[node], 2 + 1.5 * weight, f"{subject.names[node]} is unserved: {reason}")
        )
        captions.append(caption(node))
    shapes += [stop(node, DEPOT_COLOUR, DEPOT_COLOUR) for node in ends]
    shapes += [
        _station(places[node], subject.names[node]) for node in ends if "station" in ends[node]
    ]
    shapes += [*map(caption, ends), *captions]
    shapes.append(f'<text x="8" y="{canvas.size[1] - 8:g}">{canvas.layout.caption}</text>')
    return (
        f'<svg id="drawing" viewBox="0 0 {canvas.size[0]:g} {canvas.size[1]:g}" role="img" '
        f'aria-label="The routes">{"".join(shapes)}</svg>'
    )


def notebook_svg(instance: InstanceData, plan: Plan) -> str | None:
    """Return a drawing that stands alone, or None if it would be too large for a notebook."""
    if len(instance.labels) > _MOST_IN_NOTEBOOK:
        return None
    subject = Subject(instance, plan, {})
    canvas = Canvas(subject)
    width, height = canvas.size
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height:g}" '
        f'width="{0.75 * width:g}" height="{0.75 * height:g}" font-family="sans-serif" '
        f'font-size="13"><rect width="100%" height="100%" fill="white"/>{svg_of(subject, canvas)}'
        "</svg>"
    )
