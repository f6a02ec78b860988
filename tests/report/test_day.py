"""Every output of a fleet's day, on a plan whose times are known."""

import csv
import json
import re
from datetime import time
from xml.etree import ElementTree

import pytest
import shapely
from openpyxl import load_workbook

import gpu_brkga as gb
from tests.report.browser import browsing
from tests.support import wait_for

STOPS = """name,address,lat,lon,weight (kg),window
Depot,,0,0,,23:30-04:00
=1+1,@home,0.05,0,10,00:00-01:00
<b>Isle</b>,,0,0.06,1.5,
Mill,4 Mill Lane,-0.05,0,20,
Hut,,-0.05,0.01,2,
"""
TIMES = "".join(
    ",".join(str(600 * (one != other)) for other in range(5)) + "\n" for one in range(5)
)
ZONE = shapely.box(0.02, -0.01, 0.04, 0.005)
PLAN = gb.Plan.from_routes(
    [
        gb.Route([0, 1, 0], [], [[], [1], []]),
        gb.Route(
            [0, 3, 0],
            [gb.Sortie(0, 2, 3, 0, 1, 1), gb.Sortie(0, 4, 3, 0, 1, 2)],
            [[2, 4], [3, 4, 2], []],
        ),
    ]
)


@pytest.fixture
def flags(write):
    return {
        "truck_times": write(TIMES, "times.csv"),
        "no_fly": write(json.dumps(ZONE.__geo_interface__), "zone.geojson"),
        "trucks": 2,
        "drones": 2,
    }


@pytest.fixture
def export(write, flags, tmp_path):
    def run(name):
        gb.export(gb.read(write(STOPS, "stops.csv"), **flags), PLAN, tmp_path / name)
        return tmp_path / name

    return run


def test_the_timetable_names_the_vehicles_and_keeps_its_first_columns(export):
    rows = list(csv.DictReader(export("day.csv").read_text("utf-8-sig").splitlines()))
    first = "vehicle,stop,node,action,arrival_s,departure_s,wait_s,battery_s,battery_percent,"
    assert ",".join(rows[0]).startswith(first)
    delivery = [
        rows[1][name]
        for name in ("truck", "wait_s", "delivery_clock", "window_close_clock", "weight_kg")
    ]
    assert delivery == ["1", "1200.0", "00:00:00 +1", "01:00:00 +1", "10.0"]
    flown = [
        (row["truck"], row["drone"])
        for row in rows
        if row["vehicle"] == "drone" and row["action"] == "deliver"
    ]
    assert flown == [("2", "1"), ("2", "2")]
    assert [float(row["load_kg"]) for row in rows if row["load_kg"]] == [10, 0, 0, 20, 0, 0]


def test_the_workbook_has_a_sheet_for_each_driver_and_text_stays_text(export):
    workbook = load_workbook(export("day.xlsx"))
    assert workbook.sheetnames == ["Summary", "Truck 1", "Truck 2"]
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert "f" not in {cell.data_type for cell in cells} and "=1+1\n@home" in [
        cell.value for cell in cells
    ]
    rows = list(workbook["Truck 2"].iter_rows(min_row=5, values_only=True))
    assert [row[3] for row in rows] == [
        *("Start", "Launch drone 1 to <b>Isle</b>", "Launch drone 2 to Hut"),
        *("Deliver", "Recover drone 2", "Recover drone 1", "Finish here"),
    ]
    assert rows[0][1] == time(23, 30)
    for sheet in workbook:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.print_title_rows


def test_geojson_and_gpx_have_a_line_for_each_truck_and_each_flight_with_its_detours(export):
    features = json.loads(export("day.geojson").read_text())["features"]
    drawn = [
        one["geometry"]["coordinates"]
        for one in features
        if one["geometry"]["type"] == "LineString"
    ]
    routes = ElementTree.parse(export("day.gpx")).findall("{*}rte")
    assert [route.find("{*}name").text for route in routes] == [
        "Truck 1",
        "Truck 2",
        "Drone 2.1 to <b>Isle</b>",
        "Drone 2.2 to Hut",
    ]
    written = [
        [(float(point.get("lon")), float(point.get("lat"))) for point in route.findall("{*}rtept")]
        for route in routes
    ]
    for lines in (drawn, written):
        assert [len(line) for line in lines] == [3, 3, 5, 3]
        assert not any(ZONE.intersects(shapely.LineString(line)) for line in lines)


def test_the_figure_has_a_row_for_each_vehicle_and_clock_times(export):
    words = {text.text for text in ElementTree.parse(export("day.svg")).findall(".//{*}text")}
    assert {"truck 1", "truck 2", "drone 2.1", "drone 2.2", "no-fly zone", "23:45"} <= words


def test_the_summary_has_each_truck_and_the_saving(cli, write, flags, tmp_path):
    words = [
        word for name, value in flags.items() for word in (f"--{name.replace('_', '-')}", value)
    ]
    words += ["--max-payload", 50]
    stops, plan = write(STOPS, "stops.csv"), tmp_path / "plan.json"
    status, out, _ = cli("solve", stops, *words, "--generations", 2, "-o", plan)
    assert status == 0 and re.search(r"Truck +Stops +Flights +Load +Finish +Driven +Flown", out)
    assert "in straight lines" in out and "Trucks alone" in out and "23:30 to 00:0" in out
    assert cli("export", stops, plan, *words, "-o", tmp_path / "day.html")[0] == 0
    assert "so the saving is" in (tmp_path / "day.html").read_text()


def shown(page, selector):
    return page.value(
        f"[...document.querySelectorAll('{selector}')].filter(one => one.getClientRects().length "
        "&& getComputedStyle(one).visibility == 'visible').length"
    )


def choose(page, control, value, event):
    element = f"document.getElementById('{control}')"
    page.value(f"{element}.value = '{value}'; {element}.dispatchEvent(new Event('{event}'))")


def centre(page, selector):
    box = f"document.querySelector('{selector}').getBoundingClientRect()"
    return page.value(f"(box => [box.x + box.width / 2, box.y + box.height / 2])({box})")


@pytest.mark.browser
def test_with_no_network_the_slider_moves_the_vehicles(export):
    with browsing(export("day.html")) as page:
        depot, stop = centre(page, "#drawing > circle"), centre(page, "#drawing g circle")
        assert shown(page, ".zone[d]") == 1 and shown(page, ".flier") == 0
        for seconds, share, clock, aloft in ((300, 0.5, "23:35:00", 2), (1500, 1, "23:55:00", 0)):
            choose(page, "time", seconds, "input")
            expected = [
                start + share * (end - start) for start, end in zip(depot, stop, strict=True)
            ]
            assert centre(page, ".driver") == pytest.approx(expected, abs=1)
            assert (page.value("clock.textContent"), shown(page, ".flier")) == (clock, aloft)
        page.value("play.click()")
        wait_for(lambda: page.value("Number(time.value)") > 1500)
        assert not page.problems


@pytest.mark.browser
def test_one_truck_shows_at_a_time_on_the_drawing_and_the_timetable(export):
    with browsing(export("day.html"), tiles=True, hosted=True) as page:
        for truck, counts in (("0", [1, 3, 2, 1]), ("1", [3, 9, 4, 1]), ("", [4, 12, 5, 2])):
            choose(page, "truck", truck, "change")
            parts = ("#drawing polyline", "#timetable tbody tr", ".stop", ".driver")
            assert [shown(page, part) for part in parts] == counts
        assert not page.problems


@pytest.mark.browser
def test_the_page_fits_a_phone(export):
    with browsing(export("day.html")) as page:
        page.call(
            "Emulation.setDeviceMetricsOverride",
            width=360,
            height=740,
            deviceScaleFactor=2,
            mobile=True,
        )
        assert page.value("document.documentElement.scrollWidth") == 360
        assert page.value("time.getBoundingClientRect().width") > 300


def test_a_drivers_sheet_tells_the_days_apart(write, tmp_path):
    rows = [f"Stop {day},0.0{day},0,2026-03-0{day} 08:00-09:00" for day in (2, 3, 4)]
    stops = "\n".join(["name,lat,lon,window", "Depot,0,0,after 2026-03-02 07:00", *rows])
    instance = gb.read(write(stops), no_drone=True)
    gb.export(instance, gb.Plan([0, 1, 2, 3, 0], []), tmp_path / "day.xlsx")
    times = load_workbook(tmp_path / "day.xlsx")["Truck 1"]["B"][-4:-1]
    assert [cell.number_format for cell in times] == ["hh:mm", 'hh:mm" +1"', 'hh:mm" +2"']


@pytest.mark.parametrize("name", ["a;=1+1;", "a; +1", 'a;"=1"', "a;b;@c"])
def test_no_formula_appears_where_a_csv_is_split_at_semicolons(tmp_path, name):
    instance = gb.Instance.from_coordinates([(0, 0), (1, 1)], labels=["Depot", name])
    gb.export(instance, gb.Plan([0, 1, 0], []), tmp_path / "day.csv")
    cells = re.split("[;\n]", (tmp_path / "day.csv").read_text())
    assert not any(cell.lstrip(' "').startswith(("=", "+", "@")) for cell in cells)
    assert any(cell.startswith("'") for cell in cells)
