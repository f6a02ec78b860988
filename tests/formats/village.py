"""Five stops a few kilometres apart, their road times, and ways to write them down."""

import csv
import io
import json

import numpy as np
import openpyxl

import gpu_brkga as gb
from gpu_brkga.cli.flags import with_flag_names
from tests.formats.samples import joined

NAMES = ["Yard", "Inn", "Forge", "Chapel", "Dairy"]
POINTS = [(48.20, 11.40), (48.23, 11.44), (48.17, 11.47), (48.15, 11.38), (48.22, 11.33)]
MINUTES = [
    [0, 8, 11, 10, 9],
    [9, 0, 12, 17, 14],
    [11, 13, 0, 12, 20],
    [10, 18, 12, 0, 15],
    [9, 14, 21, 16, 0],
]
SECONDS = (60 * np.array(MINUTES)).tolist()
PAIRS = [(start, end) for start in range(5) for end in range(5)]


def text(rows):
    return joined([[str(cell) for cell in row] for row in rows])


def stop_rows(titles=("name", "lat", "lon"), **columns):
    extra = list(zip(*columns.values(), strict=True)) or [()] * 5
    rows = [[name, *point, *more] for name, point, more in zip(NAMES, POINTS, extra, strict=True)]
    return [[*titles, *columns], *rows]


def matrix_rows(values=SECONDS, corner=""):
    return [[corner, *NAMES], *([name, *row] for name, row in zip(NAMES, values, strict=True))]


def leg_rows(titles, cells):
    return [titles, *(cells(start, end) for start, end in PAIRS)]


def workbook(change=None, **sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    book.save(data)
    return data.getvalue()


def osrm(order=range(5), points=POINTS):
    places = [{"location": points[node][::-1]} for node in order]
    durations = [[SECONDS[start][end] for end in order] for start in order]
    return json.dumps(
        {"code": "Ok", "durations": durations, "sources": places, "destinations": places}
    )


def warnings_of(instance):
    return with_flag_names(
        "\n".join(note for note in instance.notes if note.startswith("Warning: "))
    )


def read(write, stops=None, times=None, **options):
    """Each of the two files is rows, text or bytes."""

    def saved(content, name):
        return write(text(content) if isinstance(content, list) else content, name)

    if times is not None:
        options["truck_times"] = saved(times, "times")
    return gb.read(saved(stop_rows() if stops is None else stops, "stops"), **options)


def each(cell):
    return [[cell(time) for time in row] for row in SECONDS]


TIME_FORMS = {
    "unit in the corner": matrix_rows(MINUTES, "minutes"),
    "unit in a title": [["Monday's drive times (min)"], *matrix_rows(MINUTES)],
    "h:mm:ss": matrix_rows(each(lambda time: f"0:{time // 60:02}:00")),
    "m:ss": matrix_rows(each(lambda time: f"{time // 60}:00"), "min"),
    "units in cells": matrix_rows(each(lambda time: f"{time // 60} min")),
    "milliseconds": leg_rows(["from", "to", "time_ms"], lambda a, b: [a, b, 1000 * SECONDS[a][b]]),
    "the mode that drives": leg_rows(
        ["from", "to", "walk_s", "drive_s"], lambda a, b: [a, b, 9 * SECONDS[a][b], SECONDS[a][b]]
    ),
    "ArcGIS": leg_rows(
        [
            "ObjectID",
            "OriginID",
            "DestinationRank",
            "DestinationID",
            "Total_Miles",
            "Total_Minutes",
        ],
        lambda a, b: [7, a + 1, 1, b + 1, 3, MINUTES[a][b]],
    ),
    "pgRouting": leg_rows(["start_vid", "end_vid", "agg_cost"], lambda a, b: [a, b, SECONDS[a][b]]),
    "OSRM": osrm(),
    "Valhalla": json.dumps(
        {"sources_to_targets": each(lambda time: {"time": time, "distance": 1})}
    ),
    "concise Valhalla": json.dumps({"sources_to_targets": {"durations": SECONDS}}),
    "GraphHopper": json.dumps({"distances": MINUTES, "times": SECONDS}),
    "Google": json.dumps(
        {"rows": [{"elements": row} for row in each(lambda time: {"duration": {"value": time}})]}
    ),
    "Google Routes": json.dumps(
        [
            {"originIndex": a, "destinationIndex": b, "duration": f"{SECONDS[a][b]}s"}
            for a, b in PAIRS[::-1]
        ]
    ),
    "a sheet after distances": workbook(
        Stops=stop_rows(), km=matrix_rows(each(lambda _: 4)), Minutes=matrix_rows(MINUTES)
    ),
}


def read_rows(write, rows, times=None, **options):
    """Read rows that are saved as CSV, with quotation marks where they are needed."""
    csv.writer(saved := io.StringIO()).writerows(rows)
    return read(write, saved.getvalue(), times, **options)


def window_rows(first, *others, title="window"):
    return stop_rows(**{title: [first, *others, "", "", "", ""][:5]})
