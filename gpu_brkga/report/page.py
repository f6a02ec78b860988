"""An HTML page that stands alone: the routes over any tiles that load, and the timetable."""

import base64
import hashlib
import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from string import Template

from gpu_brkga.report.drawing import Canvas, svg_of
from gpu_brkga.report.subject import DEPOT_COLOUR, ZONE_COLOUR, Subject
from gpu_brkga.report.summary import distance_note, saving_text, summary_rows, unserved_rows
from gpu_brkga.report.tiles import Tiles, tiles_for
from gpu_brkga.report.timetable import display_row, entries_of, headings_of
from gpu_brkga.report.tracks import tracks_of


def page_text(subject: Subject, source: str | None, credit: str | None) -> str:
    instance, canvas = subject.instance, Canvas(subject)
    entries, (titles, *trucks) = entries_of(subject), summary_rows(subject)
    rows = [display_row(subject, entry) for entry in entries]
    tiles = tiles_for(source, credit) if instance.geographic else None
    data = {
        "tracks": tracks_of(subject, canvas),
        "makespan": subject.schedule.makespan,
        "start": instance.day_start,
        "unit": instance.units.time,
        "scale": canvas.scale.tolist(),
        "offset": canvas.offset.tolist(),
        "tiles": tiles and {"url": tiles.url, "needsReferer": tiles.needs_referer},
    }
    saving, (truck_colour, drone_colour) = saving_text(subject), subject.colours(0)
    remarks = (saving and f"With no drones: {saving}", distance_note(subject))
    script = _resource("page_map.js") + _resource("page.js")
    return Template(_resource("page.html")).substitute(
        policy=escape(_policy(script, tiles)),
        credit=tiles.attribution if tiles else "",
        title=escape(subject.title),
        headline=subject.headline,
        remarks=" ".join(f"{remark}." for remark in remarks if remark),
        truck=truck_colour if len(trucks) < 2 else DEPOT_COLOUR,
        drone=drone_colour if len(trucks) < 2 else DEPOT_COLOUR,
        zone=ZONE_COLOUR,
        further_keys=_further_keys(subject),
        vehicles="Vehicles" if instance.table else "Trucks",
        every="All vehicles" if instance.table else "All trucks",
        unserved=_unserved(subject),
        choices="".join(
            f'<option value="{at}">{escape(title)}</option>'
            for at, title in enumerate(subject.titles)
        ),
        chooser="hidden" if len(trucks) < 2 else "",
        drawing=svg_of(subject, canvas),
        truck_headings=_cells("th", titles),
        trucks="\n".join(
            f'<tr data-truck="{at}" style="--colour: {subject.colours(at)[0]}">'
            f"{_cells('td', row)}</tr>"
            for at, row in enumerate(trucks)
        ),
        headings=_cells("th", headings_of(subject)),
        rows="\n".join(
            f'<tr class="{entry.vehicle}" data-truck="{entry.truck}" data-node="{entry.node}">'
            f"{_cells('td', row)}</tr>"
            for entry, row in zip(entries, rows, strict=True)
        ),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
    )


def _further_keys(subject: Subject) -> str:
    keys = {
        '<span class="key zone"></span> no-fly zone': subject.instance.airspace,
        '<span class="sign">&#9651;</span> station': any(
            "station" in one for one in subject.depots.values()
        ),
        '<span class="sign">&#9678;</span> pickup': subject.has_pickups,
        '<span class="sign unserved">&#10005;</span> unserved': subject.unserved,
    }
    return " ".join(key for key, shown in keys.items() if shown)


def _unserved(subject: Subject) -> str:
    headings, *rows = unserved_rows(subject)
    if not rows:
        return ""
    body = "\n".join(f"<tr>{_cells('td', row)}</tr>" for row in rows)
    return (
        f'<h2>Unserved stops</h2>\n<table id="unserved">\n'
        f"<thead><tr>{_cells('th', headings)}</tr></thead>\n<tbody>\n{body}\n</tbody>\n</table>"
    )


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _cells(tag: str, texts: Sequence[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _policy(script: str, tiles: Tiles | None) -> str:
    """Return a content security policy that lets the page run its own script and fetch tiles."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        f"img-src data:{f' {tiles.origin}' if tiles else ''}; base-uri 'none'; form-action 'none'"
    )
