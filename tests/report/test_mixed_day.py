"""Every output of a mixed fleet names its vehicles, and shows its loads and its unserved stops."""

import csv
import io
import json
from xml.etree import ElementTree

import openpyxl
import pytest
from matplotlib.figure import Figure

import gpu_brkga as gb

NAME = "=<b>Van</b> [1]"
STOPS = [
    gb.Stop("Yard", lat=48.2, lon=11.4),
    gb.Stop("Roof", lat=48.25, lon=11.5),
    gb.Stop("Inn", lat=48.21, lon=11.41, weight=30, volume=3, pickup=45, pickup_volume=1),
    gb.Stop("Lab", lat=48.26, lon=11.5, pickup=1, needs="clean"),
    gb.Stop("Mill", lat=48.19, lon=11.42, weight=900),
]
TYPES = [
    gb.VehicleType(name=NAME, drones=0, capacity=50, volume=5),
    gb.VehicleType(name="Summary", kind="station", start="Roof", capacity=5, skills="clean"),
]
REASON = "its parcel weighs 900, and no vehicle that could take it holds more than 50"


@pytest.fixture(scope="module")
def result():
    instance = gb.Instance.from_stops(STOPS, vehicles=TYPES, allow_unserved=True, start="08:00")
    return gb.solve(instance, generations=3, seed=1)


@pytest.fixture
def exported(result, tmp_path):
    def export(ending):
        gb.export(result.instance, result, tmp_path / f"day.{ending}")
        return tmp_path / f"day.{ending}"

    return export


def test_the_schedule_follows_both_loads(result):
    rows = [(one["vehicle"], one["action"], one["load"], one["volume"]) for one in result.schedule]
    assert rows == [
        *((NAME, "start", 30, 3), (NAME, "deliver and collect", 45, 1), (NAME, "finish", 45, 1)),
        *(("Summary", "start", 0, 0), ("Summary", "launch", None, None)),
        *(("Summary", "collect", None, None), ("Summary", "rendezvous", None, None)),
        ("Summary", "finish", 1, 0),
    ]


def test_the_timetable(exported):
    with exported("csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["stop"]: row for row in csv.DictReader(file)}
    inn = [rows["Inn"][title] for title in ("vehicle_name", "pickup_kg", "volume", "load_volume")]
    assert inn == [f"'{NAME}", "45.0", "3.0", "1.0"]
    assert (rows["Mill"]["action"], rows["Mill"]["reason"]) == ("unserved", REASON)


def test_the_drivers_sheets(exported):
    book = openpyxl.load_workbook(exported("xlsx"))
    assert book.sheetnames == ["Summary", "Unserved", "=<b>Van< b>  1", "Summary (5)"]
    summary, unserved, van, _ = (list(sheet.values) for sheet in book)
    assert any(row[:5] == (NAME, 1, 0, 45, 3) for row in summary) and unserved[-1] == (
        "Mill",
        REASON,
    )
    assert any(row[3:8] == ("Deliver and collect", 30, 45, 3, 1) for row in van)
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_the_map_files(exported):
    features = [
        one["properties"] for one in json.loads(exported("geojson").read_text())["features"]
    ]
    kinds = {one.get("name", one.get("vehicle")): one["kind"] for one in features}
    assert kinds == {
        **{"Yard": "depot", "Roof": "station", "Inn": "customer", "Lab": "customer"},
        **{"Mill": "unserved", NAME: "truck route", "Summary": "sortie"},
    }
    assert any((one.get("pickup"), one.get("volume")) == (45, 3) for one in features)
    texts = list(ElementTree.parse(exported("gpx")).getroot().itertext())
    assert {NAME, "Station", f"Unserved: {REASON}", "Summary, drone to Lab"} <= set(texts)


def test_the_page_and_the_figure(exported):
    page, figure = exported("html").read_text(), exported("svg").read_text()
    assert "<b>Van" not in page and "=&lt;b&gt;Van&lt;/b&gt; [1]</option>" in page
    assert all(f'class="{mark}"' in page for mark in ("station", "pickup", "unserved"))
    assert f"<td>Mill</td><td>{REASON}</td>" in page
    assert all(
        f">{word}<" in figure for word in ("station", "pickup", "unserved", "Summary, drone")
    )


def test_a_vehicles_name_is_no_formula_on_the_users_own_axes():
    fleet = [gb.VehicleType(name="van $a^$")]
    result = gb.solve(
        gb.Instance.from_coordinates([(0, 0), (1, 0), (0, 1)], vehicles=fleet), generations=1
    )
    figure = Figure()
    axes = result.plot_timeline(figure.subplots())
    figure.savefig(io.BytesIO(), format="png")
    assert axes.get_yticklabels()[0].get_text() == "van $a^$"
