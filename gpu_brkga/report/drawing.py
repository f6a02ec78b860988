"""The route as a small SVG, for a page that must show it with no network and no library."""

import math
from html import escape
from itertools import pairwise

import numpy as np

from gpu_brkga.model.plan import Plan
from gpu_brkga.report.layout import layout_of
from gpu_brkga.report.subject import DEPOT_COLOUR, DRONE_COLOUR, TRUCK_COLOUR, Subject

_WIDTH, _HEIGHT, _MARGIN = 960, 600, 40
_MOST_NAMED = 40
# A longer plan gets a number at every few deliveries, and an arrow on every few legs.
_MOST_NUMBERS, _MOST_ARROWS = 100, 300
_ARROW = 12.0


def numbered_stops(plan: Plan) -> dict[int, int]:
    """Some customers' places in the order of deliveries, by node. A flight counts at launch."""
    tour = plan.tour
    every = math.ceil(len(tour) / _MOST_NUMBERS) or 1
    return {abs(tour[at]): at + 1 for at in range(0, len(tour), every)}


def _arrows(legs: list[tuple[list[float], list[float]]], colour: str, size: float) -> list[str]:
    """A head just past the middle of each leg that has room for one."""
    roomy = [leg for leg in legs if math.dist(*leg) > size]
    heads = []
    for (x, y), (to_x, to_y) in roomy[:: math.ceil(len(roomy) / _MOST_ARROWS) or 1]:
        angle = math.degrees(math.atan2(to_y - y, to_x - x))
        heads.append(
            f'<path class="arrow" d="M.6 0L-.6 .45V-.45z" fill="{colour}" transform="translate('
            f"{x + 0.55 * (to_x - x):.1f} {y + 0.55 * (to_y - y):.1f}) rotate({angle:.0f}) "
            f'scale({size:g})"/>'
        )
    return heads


def svg_of(subject: Subject) -> str:
    layout, plan = layout_of(subject.instance), subject.plan
    points = layout.points * (1, -layout.aspect)
    room = np.array([_WIDTH, _HEIGHT]) - 2 * _MARGIN
    points = (points - (points.min(axis=0) + points.max(axis=0)) / 2) / (
        (np.ptp(points, axis=0) / room).max() or 1
    )
    places = (points + np.array([_WIDTH, _HEIGHT]) / 2).round(1).tolist()
    weight = round(float(np.clip(20 / len(places) ** 0.5, 0.3, 2.5)), 2)

    def line(nodes: list[int], colour: str, dashes: str) -> str:
        corners = " ".join(f"{places[node][0]},{places[node][1]}" for node in nodes)
        return (
            f'<polyline points="{corners}" fill="none" stroke="{colour}" '
            f'stroke-width="{weight}" stroke-dasharray="{dashes}"/>'
        )

    shapes = [line(plan.truck_route, TRUCK_COLOUR, "none")]
    shapes += [
        line([s.launch, s.customer, s.rendezvous], DRONE_COLOUR, f"{3 * weight:g} {2 * weight:g}")
        for s in plan.sorties
    ]
    paths = {
        TRUCK_COLOUR: [plan.truck_route],
        DRONE_COLOUR: [[s.launch, s.customer, s.rendezvous] for s in plan.sorties],
    }
    for colour, ways in paths.items():
        legs = [(places[start], places[end]) for way in ways for start, end in pairwise(way)]
        shapes += _arrows(legs, colour, min(_ARROW, 3 + 4 * weight))
    numbers, captions = numbered_stops(plan), []
    colours = {0: DEPOT_COLOUR} | {sortie.customer: DRONE_COLOUR for sortie in plan.sorties}
    for node, (x, y) in enumerate(places):
        name = escape(subject.names[node])
        shapes.append(
            f'<circle cx="{x}" cy="{y}" r="{2 * weight if node else 7}" '
            f'fill="{colours.get(node, TRUCK_COLOUR)}"><title>{name}</title></circle>'
        )
        words = [str(numbers.get(node, "")), name * (len(places) <= _MOST_NAMED or not node)]
        if caption := ". ".join(filter(None, words)):
            captions.append(f'<text x="{x}" y="{y - 10:g}" text-anchor="middle">{caption}</text>')
    shapes += captions
    shapes.append(f'<text x="8" y="{_HEIGHT - 8}">{layout.caption}</text>')
    return (
        f'<svg id="drawing" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="The '
        f'route">{"".join(shapes)}</svg>'
    )
