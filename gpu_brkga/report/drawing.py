"""The route as a small SVG, for a page that must show it with no network and no library."""

from html import escape

import numpy as np

from gpu_brkga.report.layout import layout_of
from gpu_brkga.report.subject import DEPOT_COLOUR, DRONE_COLOUR, TRUCK_COLOUR, Subject

_WIDTH, _HEIGHT, _MARGIN = 960, 600, 40
_MOST_NAMED = 40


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
    colours = {0: DEPOT_COLOUR} | {sortie.customer: DRONE_COLOUR for sortie in plan.sorties}
    for node, (x, y) in enumerate(places):
        name = escape(subject.names[node])
        shapes.append(
            f'<circle cx="{x}" cy="{y}" r="{2 * weight if node else 7}" '
            f'fill="{colours.get(node, TRUCK_COLOUR)}"><title>{name}</title></circle>'
        )
        if len(places) <= _MOST_NAMED:
            shapes.append(f'<text x="{x}" y="{y - 10:g}" text-anchor="middle">{name}</text>')
    shapes.append(f'<text x="8" y="{_HEIGHT - 8}">{layout.caption}</text>')
    return (
        f'<svg id="drawing" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="The '
        f'route">{"".join(shapes)}</svg>'
    )
