import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.report.placement import layout_of
from tests.support import EXAMPLE, uniform

NAMES = ["<script>alert(1)</script>", "=SUM(A1)", "$x_1$", '{{ 7*7 }} `a` \\ "&']
PLAN = gb.Plan([0, 1, 3, 0], [gb.Sortie(1, 2, 3, 1, 2)])


def places(points=((10, 20), (10.01, 20), (10.02, 20.01), (10, 20.01))):
    return gb.Instance.from_coordinates(
        points, metric="haversine", labels=NAMES, name="<b>$a$", endurance=1e6
    )


def exported(tmp_path, ending, instance=None, plan=PLAN):
    gb.export(instance or places(), plan, tmp_path / f"out.{ending}")
    return (tmp_path / f"out.{ending}").read_text(encoding="utf-8-sig")


def test_the_timetable_by_hand(tmp_path):
    instance = gb.Instance.from_matrices(
        [[10] * 4] * 4,
        [[7] * 4] * 4,
        labels="ABCD",
        launch_time=2,
        recovery_time=1,
        endurance=40,
        drone_service=3,
        truck_service=1,
    )
    lines = exported(tmp_path, "csv", instance).splitlines()
    assert [",".join(line.split(",")[:9]) for line in lines] == [
        "vehicle,stop,node,action,arrival,departure,wait,battery,battery_percent",
        "truck,A,0,start,0.0,0.0,0.0,,",
        "truck,B,1,deliver,10.0,13.0,0.0,,",
        "drone,B,1,launch,,13.0,,,",
        "drone,C,2,deliver,20.0,23.0,,,",
        "truck,D,3,deliver,23.0,31.0,6.0,,",
        "drone,D,3,rendezvous,30.0,,0.0,20.0,50.0",
        "truck,A,0,finish,41.0,41.0,0.0,,",
    ]


def test_names_stay_text_in_the_timetable(tmp_path):
    assert {row["stop"] for row in csv.DictReader(exported(tmp_path, "csv").splitlines())} == {
        NAMES[0],
        "'=SUM(A1)",
        *NAMES[2:],
    }


def test_names_stay_text_in_the_figure(tmp_path):
    root = ElementTree.fromstring(exported(tmp_path, "svg"))
    assert set(NAMES) <= {element.text for element in root.iter("{http://www.w3.org/2000/svg}text")}
    assert "stroke-dasharray" in exported(tmp_path, "svg")


def test_gpx_has_the_stops_and_a_route_for_each_vehicle(tmp_path):
    root, space = (
        ElementTree.fromstring(exported(tmp_path, "gpx")),
        {"": "http://www.topografix.com/GPX/1/1"},
    )
    assert [name.text for name in root.findall("wpt/name", space)] == NAMES
    latitudes = [
        [float(point.get("lat")) for point in route.findall("rtept", space)]
        for route in root.findall("rte", space)
    ]
    assert latitudes == [[10, 10.01, 10, 10], [10.01, 10.02, 10]]


def test_gpx_has_no_longitude_of_180_even_after_rounding(tmp_path):
    instance = places([(0, 180), (0, 179.99999996), (0, -180.00000001), (0, 179.9999999)])
    points = ElementTree.fromstring(exported(tmp_path, "gpx", instance)).findall("{*}wpt")
    assert [float(point.get("lon")) for point in points] == [-180, -180, -180, 179.9999999]


def test_geojson_puts_longitude_first(tmp_path):
    features = json.loads(exported(tmp_path, "geojson"))["features"]
    assert [feature["properties"]["name"] for feature in features[:4]] == NAMES
    assert features[-1]["geometry"] == {
        "type": "LineString",
        "coordinates": [[20, 10.01], [20.01, 10.02], [20.01, 10]],
    }


def test_geojson_cuts_a_line_at_the_180th_meridian(tmp_path):
    features = json.loads(
        exported(tmp_path, "geojson", places([(0, 179), (0, 179.5), (1, -179.5), (1, -179)]))
    )["features"]
    assert features[-1]["geometry"]["coordinates"] == [
        [[179.5, 0], [180, 0.5]],
        [[-180, 0.5], [-179.5, 1], [-179, 1]],
    ]


@pytest.mark.parametrize("ending", ["geojson", "gpx"])
def test_a_map_file_needs_latitudes_and_longitudes(tmp_path, ending):
    with pytest.raises(gb.InputError, match="needs latitudes"):
        exported(tmp_path, ending, uniform(3))


@pytest.mark.parametrize("customers", [2, 30, 450])
def test_a_matrix_is_laid_out_so_that_distances_match_its_times(customers):
    nodes = np.arange(customers + 1)
    times = uniform(customers).truck.between(nodes[:, None], nodes)
    points = layout_of(gb.Instance.from_matrices(times)).points
    assert np.allclose(np.linalg.norm(points[:, None] - points, axis=2), times)


@pytest.mark.parametrize("ending", ["svg", "html"])
@pytest.mark.parametrize("size", [1, 2, 4])
def test_a_figure_of_a_matrix_says_that_it_is_no_map(tmp_path, ending, size):
    instance = gb.Instance.from_matrices(np.ones((size, size)))
    assert "Laid out from travel times" in exported(
        tmp_path, ending, instance, gb.solve(instance, generations=1)
    )


def test_a_name_cannot_steer_the_terminal(cli, write):
    output = cli("solve", write("name,x,y\n[bold]a,0,0\n\x1b[2Jb,1,1\n"), "--generations", 1)[1]
    assert "\x1b" not in output and "[bold]a" in output


@pytest.mark.parametrize(
    ("tiles", "shown"), [("OpenTopoMap", "tile.opentopomap.org"), ("none", '"tiles":null')]
)
def test_a_tile_source_can_be_named(tmp_path, tiles, shown):
    gb.export(places(), PLAN, tmp_path / "out.html", tiles=tiles)
    page = (tmp_path / "out.html").read_text()
    assert shown in page and "tile.openstreetmap.org" not in page


@pytest.mark.parametrize("tiles", ["no such map", "https://127.0.0.1/a.png", "MapBox", "http://[/"])
def test_a_tile_source_that_cannot_work_is_refused_before_solving(cli, tmp_path, tiles):
    status, output, errors = cli("solve", EXAMPLE, "-o", tmp_path / "a.html", "--tiles", tiles)
    assert (status, output) == (2, "") and "--tiles" in errors


def test_a_vrplib_solution_lists_each_route_without_its_depots(tmp_path):
    points = [(0, 0), (3, 0), (3, 4), (0, 4)]
    instance = gb.Instance.from_coordinates(points, trucks=2, objective="cost")
    plan = gb.Plan(routes=[gb.Plan(stops, []).routes[0] for stops in ([0, 2, 1, 0], [0, 3, 0])])
    assert exported(tmp_path, "sol", instance, plan) == "Route #1: 2 1\nRoute #2: 3\nCost 20\n"


def test_a_vrplib_solution_is_refused_for_a_plan_with_sorties(tmp_path):
    with pytest.raises(gb.InputError, match="no place for sorties"):
        exported(tmp_path, "sol")
    assert not list(tmp_path.iterdir())
