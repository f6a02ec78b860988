import io
import json

import openpyxl
import pytest

import gpu_brkga as gb
from gpu_brkga.formats.tables.source import Source
from tests.formats.samples import STOPS, joined

CLEAN = joined(STOPS)
COMMAS = [[cell.replace(".", ",") for cell in row] for row in STOPS]


def workbook(rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes come first"])
    sheet = book.create_sheet()
    for row in [["Monday"], [], *rows]:
        sheet.append([None, *(float(cell) if cell[-1].isdigit() else cell for cell in row)])
    book.save(data)
    return data.getvalue()


def geojson(rows):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [float(lon), float(lat), 12]},
            "properties": {"name": name, "access": access, "service_min": float(service)},
        }
        for name, lat, lon, access, service in rows[1:]
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": joined(STOPS, "\t", "\r\n").encode("utf-16"),
    "windows-1252": CLEAN.encode("cp1252"),
    "semicolons and decimal commas": joined(COMMAS, ";"),
    "quoted decimal commas": joined([[f'"{cell}"' for cell in row] for row in COMMAS]),
    "declared separator": "sep=|\n" + joined(STOPS, "|"),
    "crlf": joined(STOPS, ending="\r\n"),
    "blank rows": "\n" + joined(STOPS, ending="\n,,,,\n\n"),
    "title": "Deliveries, Monday\n\n" + CLEAN,
    "title above semicolons": "Deliveries, Monday\n" + joined(STOPS, ";"),
    "stray spaces": joined(STOPS, " , ", " \n"),
    "other spellings": CLEAN.replace("name,lat,lon,access", "NAME,Latitude (°),LNG,Access").replace(
        ",drone", ",Drone only"
    ),
    "other columns": joined([["x", *row, "note"] for row in STOPS]),
    "decomposed accents": CLEAN.replace("ó", "o\u0301"),
    "compass letters": CLEAN.replace("-27.6,", "27°36'S,").replace("-48.47", "48.47 W"),
    "units in cells": CLEAN.replace(",1.5", ",90 s").replace(",3\n", ",0:03:00\n"),
    "depot marked": joined(
        [
            [*STOPS[0], "depot"],
            [*STOPS[1 + 1], ""],
            [*STOPS[1], "Yes"],
            *([*row, "no"] for row in STOPS[3:]),
        ]
    ),
    "total row": CLEAN + "Total,-137.99,-242.67,,7\n",
    "house numbers": joined([[*STOPS[0], "No."], *([*row, "12"] for row in STOPS[1:])]),
    "xlsx": workbook(STOPS),
    "geojson": geojson(STOPS),
}


def solved(path, **options):
    instance = gb.read(path, **options)
    return instance.labels, gb.solve(instance, generations=2, seed=1).plan


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_gives_the_clean_files_plan(write, form):
    assert solved(write(FORMS[form])) == solved(write(CLEAN))


def test_another_code_page_is_announced_and_can_be_named(write):
    path = write(
        CLEAN.replace("ã", "a")
        .replace("ó", "o")
        .replace("é", "e")
        .replace("Lagoa", "Озеро")
        .encode("cp1251")
    )
    assert "Windows-1252" in gb.read(path).notes[0]
    assert gb.read(path, encoding="cp1251").labels[2] == "Озеро"


def test_the_notes_tell_what_was_understood(write):
    assert gb.read(write("Stop ID,X (km),Y (km),phone\na,0,0,1\nb,3,4,2\n")).notes == (
        "Stops: 2 from input.txt; the depot is 'a' (row 2, the first stop)",
        "Columns used: 'Stop ID' as id, 'X (km)' as x in km, 'Y (km)' as y in km. Ignored: 'phone'",
        "Truck at 45.1 km/h; drone at 64.4 km/h, endurance 24 min, launch 40 s, recovery 30 s",
    )


def test_a_plane_is_in_metres_with_the_papers_figures(write):
    instance = gb.read(write("x (km),y\n0,0\n3,4000\n"))
    assert instance.truck.between(0, 1) == pytest.approx(5000 / (15.6464 * 0.8))
    assert (instance.rules.launch_time, instance.rules.recovery_time, instance.rules.endurance) == (
        40,
        30,
        1440,
    )


@pytest.mark.parametrize("payload", ["5", "5lb", "2.3kg"])
def test_parcels_over_the_payload_go_by_truck(write, payload):
    path = write("x,y,Weight [lb]\n0,0,\n1,1,5\n2,2,5.5\n3,3,2000 g\n")
    assert gb.read(path, max_payload=payload).access.tolist() == [1, 0, 1, 0]


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ('x,y\n0,0.5\n"1,234",0', 1234),
        ("x;y\n0;0,5\n1.234;0", 1234),
        ("x;y\n0;0\n1,234;0", 1.234),
        ("x,y\n0,0\n1.234,0", 1.234),
    ],
)
def test_other_cells_tell_a_thousands_mark_from_a_decimal_one(write, text, x):
    assert gb.read(write(text)).coordinates[1, 0] == x


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("-27.61", "-97.61"), "row 3: the latitude -97.61 is beyond 90"),
        (CLEAN.replace("-48.47", ""), "row 4: the longitude is missing"),
        (CLEAN.replace("-48.47", "west"), "row 4: the longitude must be a number"),
        ("id,x,y\n1,0,0\n1,1,1", "row 3: duplicate id '1'"),
        ("x,y,depot\n0,0,1\n1,1,\n2,2,x", "row 4: there are two depots: this and row 2"),
        (CLEAN.replace("drone", "boat"), "row 5: the access must be"),
        (CLEAN.replace(",1.5", ",-1"), "row 3: the service time is negative"),
        (CLEAN.replace("-27.61", "-27,61"), "row 3: it has 6 cells"),
        (CLEAN.replace("Lagoa", '"Lagoa'), "quotation mark"),
        ("x;y\n0;0\n1.234;5", "row 3: .* decimal mark or a thousands mark"),
        ("x (furlongs),y\n0,0", "row 1: the unit of 'x \\(furlongs\\)'"),
        ("lat,latitude,lon\n0,0,0", "row 1: both 'lat' and 'latitude'"),
        ("name,lat\na,1", "row 1 has a lat column but none for longitude"),
        ("lat,lon\n", "no stops"),
        (geojson(STOPS).replace('"Point"', '"Polygon"', 1), "feature 1: it is a Polygon"),
        (geojson(STOPS)[:-9], "line 1: this is not whole, valid JSON"),
        (workbook(STOPS)[:-200], "damaged"),
        (workbook([*STOPS, ["Pole", "95", "0"]]), "row 9: the latitude 95 is beyond 90"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "xlsx",
)
def test_a_bad_list_is_refused_with_its_row_and_cause(write, text, message):
    with pytest.raises(gb.InputError, match=message):
        gb.read(write(text))


def test_a_heavy_parcel_for_a_drone_only_stop_is_refused(write):
    with pytest.raises(gb.InputError, match=r"\(row 3\) is drone-only, but its parcel is over"):
        gb.read(write("x,y,access,weight\n0,0,,\n1,1,drone,9"), max_payload=2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("name", ["Inn", "\u20ac1", "\u00c02", "Caf\u00e9 \u00bd"])
def test_a_lone_letter_far_down_keeps_its_meaning(write, encoding, name):
    for rows in (0, 30_000):
        content = "name,x,y\n" + "Stop,1,2\n" * rows + f"{name},3,4\n"
        source = Source(write(content.encode(encoding)))
        assert source.text == content
        assert bool(source.notes) == (encoding == "cp1252" and not name.isascii())
