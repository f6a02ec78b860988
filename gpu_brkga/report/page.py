"""An HTML page: the route drawn, and on a map too if tiles load; a summary; the timetable."""

import json
from collections import defaultdict
from html import escape
from importlib.resources import files
from string import Template

from gpu_brkga.report.drawing import numbered_stops, svg_of
from gpu_brkga.report.layout import layout_of
from gpu_brkga.report.subject import DEPOT_COLOUR, DRONE_COLOUR, TRUCK_COLOUR, Subject
from gpu_brkga.report.tiles import Tiles, tiles_for
from gpu_brkga.report.timetable import HEADINGS, display_row, entries_of

_COLOURS = {"truck": TRUCK_COLOUR, "drone": DRONE_COLOUR, "depot": DEPOT_COLOUR}


def page_text(subject: Subject, source: str | None, credit: str | None) -> str:
    """folium makes the map, but sees none of the user's text: it would run that as a template."""
    entries = entries_of(subject)
    rows = [display_row(subject, entry) for entry in entries]
    notes: dict[int, list[str]] = defaultdict(list)
    for entry, (vehicle, _, action, *times) in zip(entries, rows, strict=True):
        details = (
            f"{heading.lower()} {time}"
            for heading, time in zip(HEADINGS[3:], times, strict=True)
            if time
        )
        notes[entry.node].append(f"{vehicle.title()}, {action}: {', '.join(details)}")
    return Template(
        files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    ).substitute(
        _COLOURS,
        **_map_parts(
            subject, notes, tiles_for(source, credit) if subject.instance.geographic else None
        ),
        title=escape(subject.title),
        headline=subject.headline,
        drawing=svg_of(subject),
        headings="".join(f"<th>{heading}</th>" for heading in HEADINGS),
        rows="\n".join(
            f'<tr class="{row[0]}">{"".join(f"<td>{escape(cell)}</td>" for cell in row)}</tr>'
            for row in rows
        ),
    )


def _map_parts(
    subject: Subject, notes: dict[int, list[str]], tiles: Tiles | None
) -> dict[str, str]:
    if tiles is None:
        return {
            "map_head": "",
            "map_body": "",
            "map_script": "",
            "map_name": "null",
            "map_data": "{}",
        }
    import folium

    places, plan = layout_of(subject.instance).points[:, ::-1], subject.plan
    chart = folium.Map(tiles=None, max_zoom=19, control_scale=True, prefer_canvas=len(places) > 500)
    # Leaflet alone: the page needs none of the other libraries that folium would fetch.
    chart.default_js = [link for link in chart.default_js if link[0] == "leaflet"]
    chart.default_css = [link for link in chart.default_css if link[0] == "leaflet_css"]
    weight = 3 if len(places) < 500 else 1.5
    folium.PolyLine(places[plan.truck_route].tolist(), color=TRUCK_COLOUR, weight=weight).add_to(
        chart
    )
    if plan.sorties:
        flights = places[[[s.launch, s.customer, s.rendezvous] for s in plan.sorties]].tolist()
        folium.PolyLine(flights, color=DRONE_COLOUR, weight=weight, dash_array="6 6").add_to(chart)
    chart.fit_bounds(
        [places.min(axis=0).tolist(), places.max(axis=0).tolist()], padding=(20, 20), max_zoom=17
    )
    root = chart.get_root()
    root.render()
    colours = {0: DEPOT_COLOUR} | {sortie.customer: DRONE_COLOUR for sortie in plan.sorties}
    numbers = numbered_stops(plan)
    stops = [
        [
            place,
            colours.get(node, TRUCK_COLOUR),
            subject.names[node],
            notes[node],
            numbers.get(node),
        ]
        for node, place in enumerate(places.tolist())
    ]
    return {
        # Deferred, so that a script that hangs cannot hold up the drawing.
        "map_head": root.header.render()
        .replace("<script src=", "<script defer src=")
        .replace('rel="stylesheet"', 'rel="stylesheet" media="print" onload="this.media=\'all\'"'),
        "map_body": root.html.render(),
        "map_script": root.script.render(),
        "map_name": chart.get_name(),
        "map_data": json.dumps({"stops": stops, "tiles": tiles._asdict()}).replace("<", "\\u003c"),
    }
