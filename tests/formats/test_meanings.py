"""Planners' files are read as they are meant, with no false alarm."""

import json
from datetime import time, timedelta

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.model.problem.digest import fingerprint
from tests.formats.samples import MURRAY
from tests.formats.village import (
    MINUTES,
    NAMES,
    POINTS,
    SECONDS,
    TIME_FORMS,
    each,
    leg_rows,
    matrix_rows,
    osrm,
    read,
    stop_rows,
    warnings_of,
    workbook,
)
from tests.support import ROOT


def depot_third(**columns):
    header, *rows = stop_rows(**columns)
    return [header, rows[1], rows[2], rows[0], *rows[3:]]


def points_in(crs):
    features = [
        {"geometry": {"type": "Point", "coordinates": point[::-1]}, "properties": {"name": name}}
        for name, point in zip(NAMES, POINTS, strict=True)
    ]
    return json.dumps({"features": features, "crs": {"properties": {"name": crs}}})


@pytest.mark.parametrize("form", TIME_FORMS)
def test_times_in_any_form_are_the_same_seconds(write, form):
    instance = read(write, times=TIME_FORMS[form])
    assert instance.truck.matrix.tolist() == SECONDS and not warnings_of(instance)


@pytest.mark.parametrize(
    ("stops", "options"),
    [
        (stop_rows(["Customer name", "delivery_lat", "delivery_lng"]), {}),
        (stop_rows(["name", "latDeg", "lonDeg"]), {}),
        (stop_rows(["name", "site lat", "site long"], long_text=["a"] * 5), {}),
        (stop_rows(["name", "Y", "X"]), {"column": {"lat": "y", "lon": "x"}}),
        (stop_rows(["name", "Breite", "Laenge"]), {"column": ["lat=Breite", "lon=Laenge"]}),
        (stop_rows(service=[0, 5, 5, 5, 5]), {"column": {"service": None}}),
        (stop_rows(priority=[0, 1, 2, 1, 1]), {"column": "ignore=Priority"}),
        (depot_third(type=["Warehouse", *["customer"] * 4]), {}),
        (depot_third(nodeType=[0, 1, 1, 1, 1]), {}),
        (depot_third(), {"depot": "yard"}),
        (workbook(Monday=stop_rows()[:3], Tuesday=stop_rows()), {"sheet": "tuesday"}),
        (points_in("urn:ogc:def:crs:EPSG::4269"), {}),
        (points_in("EPSG:4674"), {}),
    ],
    ids=lambda value: "",
)
def test_a_stop_list_in_any_form_is_the_same_instance(write, stops, options):
    instance = read(write, stops, **options)
    assert fingerprint(instance) == fingerprint(read(write))
    assert list(instance.labels) == NAMES and not warnings_of(instance)


def test_a_depot_is_known_by_its_name_but_a_shop_is_not(write):
    rows = stop_rows()
    rows[3][0] = "Main warehouse"
    assert read(write, rows).labels[0] == "Main warehouse"
    rows[3][0] = "Home Depot"
    assert read(write, rows).labels[0] == "Yard"


def test_a_repeated_name_is_told_apart_and_still_places_a_matrix(write):
    stops, times = stop_rows(), matrix_rows()
    stops[4][0] = times[4][0] = times[0][4] = "Inn"
    instance = read(write, stops, times)
    assert instance.labels[1::2] == ("Inn (row 3)", "Inn (row 5)")
    assert instance.truck.matrix.tolist() == SECONDS


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"type": ["depot", "Truck", "shop", "truck only", ""]}, {}),
        ({"drone_ok": ["", "no", "yes", "FALSE", ""]}, {}),
        ({"parcelWtLbs": [-1, 100, 4, 6, 1]}, {"max_payload": "2.3kg"}),
    ],
)
def test_other_columns_can_keep_the_drone_away(write, columns, options):
    assert read(write, stop_rows(**columns), **options).access.tolist() == [1, 1, 0, 1, 0]


def test_ids_with_a_prefix_place_the_legs(write):
    ids = [0, 3, 1, 4, 2]
    legs = leg_rows(["from", "to", "s"], lambda a, b: [ids[a], ids[b], SECONDS[a][b]])
    assert read(write, stop_rows(order_ID=ids), legs).truck.matrix.tolist() == SECONDS


def test_the_flag_gives_the_unit_of_bare_times(write):
    assert read(write, times=MINUTES, times_unit="min").truck.matrix.tolist() == SECONDS


def test_a_workbook_has_time_cells_and_merged_cells(write):
    service = [None, time(0, 2, 30), timedelta(minutes=3), 45, None]
    rows = stop_rows(service=service, access=[None, "truck", None, None, "any"])
    instance = read(write, workbook(lambda sheet: sheet.merge_cells("E3:E5"), Stops=rows))
    assert instance.truck_service.tolist() == [0, 150, 180, 45, 0]
    assert instance.access.tolist() == [1, 1, 1, 1, 0]


@pytest.mark.parametrize("times", [matrix_rows(), SECONDS, TIME_FORMS["pgRouting"], osrm()])
def test_times_alone_are_an_instance_with_no_drone(write, times):
    instance = read(write, times)
    assert instance.truck.matrix.tolist() == SECONDS and instance.drone is None


@pytest.mark.parametrize("zero", ["0", "0.0", "0.000e+00"])
def test_a_symmetric_matrix_alone_keeps_its_first_row(tmp_path, zero):
    path = tmp_path / "times.csv"
    path.write_text(f"{zero},5.5,7.5\n5.5,{zero},9.5\n7.5,9.5,{zero}\n")
    times = gb.read(path).truck.matrix
    assert times.tolist() == [[0, 5.5, 7.5], [5.5, 0, 9.5], [7.5, 9.5, 0]]


def test_a_list_with_no_coordinates_goes_with_a_matrix(write):
    stops = [["name", "service"], *([name, 60 * (name != "Yard")] for name in NAMES[::-1])]
    instance = read(write, stops, matrix_rows(), depot="Yard")
    assert instance.labels[:2] == ("Yard", "Dairy") and instance.truck.between(1, 2) == 16 * 60
    assert instance.truck_service.sum() == 240


def test_nan_is_no_road(write):
    times = each(lambda time: "NaN" if time == 480 else time)
    assert read(write, times=times).truck.between(0, 1) == np.inf


def test_a_file_of_times_is_in_row_order_also_when_solve_reads_it(write):
    order = [1, 2, 0, 3, 4]
    path = write("\n".join(",".join(str(SECONDS[a][b]) for b in order) for a in order))
    late = gb.exact(read(write, depot_third(), depot="Yard"), truck_times=path)
    assert late.plan == gb.exact(read(write, times=SECONDS)).plan


def test_a_murray_folder_needs_no_list_of_flyable_customers(write):
    paths = [write(text, f"folder/{name}") for name, text in MURRAY.items() if name != "Cprime.csv"]
    assert gb.read(paths[0].parent).access.tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("florianopolis", {}),
        ("field-resupply", {}),
        (
            "deliveries",
            {
                "drone_profile": ROOT / "examples" / "drone.toml",
                "no_fly": ROOT / "examples" / "airfield.geojson",
            },
        ),
        (
            "busy-morning",
            {
                "vehicles": ROOT / "examples" / "fleet.csv",
                "max_payload": 2.5,
                "allow_unserved": True,
            },
        ),
    ],
)
def test_the_examples_draw_no_warning(name, options):
    assert not warnings_of(gb.read(ROOT / "examples" / f"{name}.csv", **options))


@pytest.mark.parametrize(
    ("stops", "times", "options", "message"),
    [
        (stop_rows(["who", "north", "east"]), None, {}, "'who', 'north', 'east'; wanted are lat"),
        (
            stop_rows(["name", "pickup_lat", "drop_lon"], drop_lat=[1] * 5),
            None,
            {},
            "both .* `column='lat=",
        ),
        (None, None, {"column": "weight=Mass"}, "no column is titled 'Mass'"),
        (None, None, {"column": "colour=red"}, "ROLE=TITLE"),
        (None, None, {"depot": "Harbour"}, "no stop is called 'Harbour'"),
        (None, None, {"times_unit": "min"}, "`times_unit=` applies to no"),
        (None, osrm(), {"times_unit": "min"}, "gives seconds"),
        (workbook(Monday=stop_rows()), None, {"sheet": "Friday"}, "the sheets are 'Monday'"),
        (stop_rows(service=["", "9:30", "", "", ""]), None, {}, "row 3: .* h:mm or m:ss"),
        (
            workbook(A=stop_rows(service=[0, "=1+1", 0, 0, 0])),
            None,
            {},
            "row 3: .* no stored value",
        ),
        (None, workbook(A=each(lambda time: time or "=0")), {}, "no stored value"),
        (
            None,
            leg_rows(["from", "to", "km"], lambda a, b: [a, b, 3]),
            {},
            "distances but no times",
        ),
        (points_in("EPSG:3857"), None, {}, "projected"),
        ("x,y\n" + "1,2\n" * 1_010_000, None, {}, "rows are past the limit of 1,000,100"),
        ("x,y" + ",a" * 20_000, None, {}, "20,002 columns is past the limit of 16,384"),
        ("x,y" + ",a" * 3_000_000, None, {}, "past the limit of 1,048,576 characters"),
    ],
    ids=lambda value: "",
)
def test_what_has_no_sound_reading_is_refused(write, stops, times, options, message):
    with pytest.raises(gb.InputError, match=message):
        read(write, stops, times, **options)
