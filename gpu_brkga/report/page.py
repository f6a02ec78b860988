"""An HTML page: the route on OpenStreetMap or, failing that, drawn; a summary; the timetable."""

import json
from collections import defaultdict
from html import escape
from importlib.resources import files
from string import Template

from gpu_brkga.report.drawing import svg_of
from gpu_brkga.report.layout import layout_of
from gpu_brkga.report.subject import DEPOT_COLOUR, DRONE_COLOUR, TRUCK_COLOUR, Subject
from gpu_brkga.report.timetable import HEADINGS, display_row, entries_of

_COLOURS = {"truck": TRUCK_COLOUR, "drone": DRONE_COLOUR, "depot": DEPOT_COLOUR}


def page_text(subject: Subject) -> str:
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
        **_map_parts(subject, notes),
        title=escape(subject.title),
        headline=subject.headline,
        drawing=svg_of(subject),
        headings="".join(f"<th>{heading}</th>" for heading in HEADINGS),
        rows="\n".join(
            f'<tr class="{row[0]}">{"".join(f"<td>{escape(cell)}</td>" for cell in row)}</tr>'
            for row in rows
        ),
    )


def _map_parts(subject: Subject, notes: dict[int, list[str]]) -> dict[str, str]:
    if not subject.instance.geographic:
        return {"map_head": "", "map_body": "", "map_script": "", "map_name": "null", "stops": "[]"}
    import folium

    places, plan = layout_of(subject.instance).points[:, ::-1], subject.plan
    chart = folium.Map(tiles="OpenStreetMap", control_scale=True, prefer_canvas=len(places) > 500)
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
    stops = [
        [place, colours.get(node, TRUCK_COLOUR), subject.names[node], notes[node]]
        for node, place in enumerate(places.tolist())
    ]
    return {
        "map_head": root.header.render(),
        "map_body": root.html.render(),
        "map_script": root.script.render(),
        "map_name": chart.get_name(),
        "stops": json.dumps(stops).replace("<", "\\u003c"),
    }
