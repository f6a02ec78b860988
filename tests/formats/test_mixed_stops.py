"""Pickups, volumes, needs, prizes and priorities in stop lists and in benchmark files."""

import json

import pytest

import gpu_brkga as gb
from gpu_brkga.model.problem.stops import PRIORITY, PRIZE
from tests.formats import samples, village
from tests.formats.village import warnings_of


@pytest.fixture
def listed(write):
    def read(columns, **options):
        return gb.read(write(village.text(village.stop_rows(**columns))), **options)

    return read


@pytest.mark.parametrize(
    "columns",
    [
        {"weight": ["", 4, "", 2, ""], "pickup": ["", "", 3, "", 1]},
        {"Weight (kg)": ["", 4, 0, 2, 0], "Pick-up weight (g)": ["", "-", 3000, 0, "1 kg"]},
        {"weight": ["", 4, 3, 2, 1], "type": ["depot", "Delivery", "Pick-up", "", "collection"]},
        {"weight": ["", 4, 3, 2, 1], "job type": ["", "D", "P", "D", "P"]},
        {"weight": ["", 4, 3, 2, 1], "pickup": ["", "no", "yes", "", "x"]},
    ],
)
def test_pickups_are_read_however_a_list_marks_them(listed, columns):
    instance = listed(columns, capacity=9, no_drone=True)
    (load,) = instance.loads
    assert (load.dropped.tolist(), load.collected.tolist()) == ([0, 4, 0, 2, 0], [0, 0, 3, 0, 1])
    assert warnings_of(instance) == ""


def test_a_type_that_is_both_is_not_taken_for_a_pickup(listed):
    instance = listed({"weight": ["", 4, 3, 2, 1], "type": ["", "pickup and delivery", "", "", ""]})
    assert instance.stops.collected is None and "'pickup and delivery'" in warnings_of(instance)


def test_volumes_share_one_unit(listed):
    columns = {
        "Volume (m³)": ["", 1, "500 l", "", 2],
        "pickup volume (litres)": ["", "", 250, "", ""],
    }
    (load,) = listed(columns, volume=4).loads
    assert (load.dropped.tolist(), load.collected[2]) == ([0, 1, 0.5, 0, 2], 0.25)
    with pytest.raises(
        gb.InputError, match="row 4: the volume is in 'boxes', and others in 'pallets'"
    ):
        listed({"pallets": ["", 1, "2 boxes", "", 2]}, volume=4)


def test_prizes_may_have_a_currency_and_priorities_may_be_words(listed):
    columns = {"prize": ["", "$12.50", "", 0, ""], "priority": ["", 2, "High", "", "low"]}
    instance = listed(columns, objective="cost", allow_unserved=True)
    assert instance.has_prize.tolist() == [False, True, False, True, False]
    assert instance.amounts(PRIZE)[1] == 12.5
    assert instance.amounts(PRIORITY).tolist() == [0, 2, 4, 1, 0.5]
    assert "read with high as 4, low as 0.5" in warnings_of(instance)


@pytest.mark.parametrize(
    ("title", "remedy"),
    [
        ("pickup", "--capacity"),
        ("pallets", "--volume"),
        ("prize", "--objective cost"),
        ("priority", "--allow-unserved"),
    ],
)
def test_a_column_that_the_run_has_no_use_for_draws_a_warning_and_may_hold_anything(
    listed, title, remedy
):
    for cells in (["", 2, 3, "", ""], ["", "ask Ann", 3, "", ""]):
        warnings = warnings_of(listed({title: cells}, no_drone=True))
        assert repr(title) in warnings and remedy in warnings


def test_a_heavy_pickup_keeps_the_drone_away(listed):
    instance = listed({"pickup": ["", 2, 3, "", ""]}, max_payload=2)
    assert instance.flyable.tolist() == [False, True, False, True, True]


def test_an_hfvrp_file_has_a_vehicle_for_each_line_and_unrounded_distances(write, cli, tmp_path):
    path, plan, solution = write(samples.HFVRP), tmp_path / "plan.json", tmp_path / "plan.sol"
    assert cli("solve", path, "--generations", 3, "-o", plan, "-o", solution)[0] == 0
    stored = json.loads(plan.read_text())
    assert stored["cost"] == pytest.approx(20 + 20 + 2 * 2**0.5)
    assert (stored["format_version"], stored["unserved"]) == (3, [])
    assert sorted(route["vehicle"] for route in stored["routes"]) == [1, 2]
    assert solution.read_text().splitlines()[2] == "Route #3:"
    assert cli("check", path, plan)[0] == 0


def test_a_pcvrptw_file_leaves_out_what_does_not_pay(write):
    result = gb.solve(gb.read(write(samples.PCVRPTW)), generations=3)
    assert (result.plan.cost, result.plan.unserved) == (pytest.approx(2 * 3.6 + 2), [2])
    assert result.unserved == {2: "its prize is 2, and a detour to it costs 12.8 or more"}


@pytest.mark.parametrize(
    "change", [str, str.lower, lambda text: text.replace("\t", ",").replace("\n", "\r\n")]
)
def test_a_pdstsp_file_has_a_manhattan_truck_and_a_station_for_each_drone(write, change):
    plan = gb.solve(gb.read(write(change(samples.PDSTSP))), generations=3).plan
    routes = sorted((route.vehicle, route.truck_route, route.tasks[0]) for route in plan.routes)
    assert routes == [(1, [0, 1, 0], []), (2, [0], [2, 2]), (2, [0], [3, 3])]
    assert plan.makespan == 14


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            samples.HFVRP.replace("3 9\n", ""),
            "CAPACITY_SECTION has 2 vehicles, and the header says 3",
        ),
        (samples.HFVRP.replace("3 20", "4 20"), "for vehicles 1 to 3"),
        (
            samples.PCVRPTW.replace("TYPE : PCVRPTW", "TYPE : VRPTW"),
            "PRIZE_SECTION is not supported",
        ),
        (samples.PDSTSP.replace("TRUCK SPEED,1\n", ""), "does not give TRUCK SPEED"),
        (samples.PDSTSP.replace("4\t 1", "4\t 2"), "line 5: the mark for truck only"),
    ],
)
def test_a_damaged_benchmark_file_is_refused(write, text, cause):
    with pytest.raises(gb.InputError, match=cause):
        gb.read(write(text))
