"""Mixed fleets and optional stops, on cases that can be worked out by hand."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.search.fleet.encoding import FleetEncoding
from tests.support import HOST_BACKENDS, uniform

LINE = [(0, 0), (1, 0), (2, 0), (3, 0), (10, 0)]


def on_a_line(**options):
    return gb.Instance.from_coordinates(LINE, **{"no_drone": True, **options})


def solved(instance, **options):
    return gb.solve(instance, **{"generations": 20, "seed": 1, **options})


@pytest.mark.parametrize("backend", HOST_BACKENDS)
def test_a_pickup_waits_until_there_is_room_for_it(backend):
    instance = on_a_line(
        weights=[0, 0, 0, 0, 5], pickups=[0, 2, 2, 1, 0], capacity=5, end="anywhere"
    )
    assert solved(instance, backend=backend).plan.truck_route == [0, 4, 3, 2, 1]


@pytest.mark.compiled
def test_a_whole_route_moves_to_the_type_that_is_cheapest_for_it():
    types = [gb.VehicleType(fixed_cost=100 - number, capacity=60 + number) for number in range(6)]
    instance = uniform(60, vehicles=types, no_drone=True, objective="cost", weights=1)
    start = gb.Plan.from_routes(
        [gb.Route([0, *range(1, 61), 0], [], [[], *([n] for n in range(1, 61)), []])]
    )
    assert [
        route.vehicle for route in solved(instance, initial=start, generations=3).plan.routes
    ] == [6]


@pytest.mark.compiled
def test_a_stations_drones_fly_side_by_side():
    turns = np.arange(60) * math.pi / 30
    points = [(0, 0), *np.column_stack([np.cos(turns), np.sin(turns)]).tolist()]
    instance = gb.Instance.from_coordinates(
        points, vehicles=[gb.VehicleType(kind="station", drones=4)]
    )
    assert solved(instance, generations=2).plan.makespan == pytest.approx(15)


@pytest.mark.parametrize(
    ("options", "reasons"),
    [
        ({"shift": 7}, {4: "serving it alone takes until 20, past the working hours"}),
        ({"needs": [None, "cold", None, None, None]}, {1: "it needs 'cold', which no vehicle has"}),
        ({"weights": 1, "capacity": 3}, {4: "in this plan, every vehicle"}),
        (
            {"weights": 1, "capacity": 3, "priorities": [0, 2, 2, 1, 2]},
            {3: "in this plan, every vehicle"},
        ),
        ({"volumes": [0, 1, 9, 1, 1], "volume": 5}, {2: "its parcel has a volume of 9"}),
        ({"shift": 22, "truck_service": 1}, {4: "probably, no vehicle with room for it has time"}),
        ({"windows": [None, None, (0, 1), None, None]}, {2: "its window closes at 1"}),
        ({"priorities": [0, 1, 1, 1, 0]}, {}),
        (
            {"access": ["any", "any", "any", "drone"]},
            {4: "it is drone-only, and there is no drone"},
        ),
    ],
)
def test_each_unserved_stop_has_its_reason_and_a_warning(options, reasons):
    notices = []
    result = solved(on_a_line(allow_unserved=True, **options), notify=notices.append)
    assert result.unserved.keys() == reasons.keys()
    for node, reason in reasons.items():
        assert result.unserved[node].startswith(reason)
        assert f"Warning: '{node}' is unserved: {result.unserved[node]}" in notices


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            {"needs": [None, "cold", None, None, None]},
            "customer 1 cannot be served: it needs 'cold'",
        ),
        (
            {
                "needs": [None, "a b", None, None, None],
                "vehicles": [{"skills": "a"}, {"skills": "b"}],
            },
            "which no vehicle has together",
        ),
        (
            {"weights": 3, "needs": [None, "a", None, None, None]}
            | {"vehicles": [{"skills": "a", "capacity": 2}, {"capacity": 20}]},
            "its parcel weighs 3, and no vehicle with its skills",
        ),
        ({"pickups": 2, "capacity": 7}, "the pickups weigh 8 in all"),
        ({"vehicles": [gb.VehicleType(hours=(5, 24))]}, "alone takes until 25"),
        ({"shift": 22, "truck_service": 1}, "no feasible plan was found"),
    ],
)
def test_a_day_that_does_not_fit_says_why_and_suggests_a_partial_plan(options, cause):
    with pytest.raises((gb.InputError, gb.NoPlanError), match=f"{cause}.*`allow_unserved=True`"):
        solved(on_a_line(**options))


def test_a_day_in_which_nothing_fits_has_an_empty_plan(tmp_path):
    result = solved(on_a_line(shift=1, allow_unserved=True))
    assert (result.plan.routes, result.plan.unserved, result.plan.makespan) == ([], [1, 2, 3, 4], 0)
    for ending in ("json", "csv", "xlsx", "html", "png", "sol"):
        gb.export(result.instance, result, tmp_path / f"plan.{ending}")
    assert gb.read_plan(tmp_path / "plan.json").unserved == [1, 2, 3, 4]


def test_a_search_that_is_cut_short_still_gives_a_feasible_partial_plan():
    instance = uniform(80, allow_unserved=True, windows=[None, *[(0, 150)] * 80], no_drone=True)
    plan = FleetEncoding.of(instance).plan_of(None, "")
    assert 0 < len(plan.unserved) < 80 and gb.check(instance, plan) <= 250


def test_a_target_is_not_reached_by_leaving_stops_out():
    result = solved(on_a_line(shift=7, allow_unserved=True), target=100, generations=3)
    assert result.run["stopped_by"] == "generations"


def test_a_huge_prize_makes_its_stop_as_good_as_required():
    prizes = [None, 1e-3, 1e-3, 1e-3, 1e15]
    plan = solved(on_a_line(prizes=prizes, objective="cost", weights=1, capacity=1)).plan
    assert plan.truck_route == [0, 4, 0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda plan: plan["routes"][0].update(vehicle=3), "the table has 2 rows"),
        (lambda plan: plan["routes"][0].update(vehicle=2), "2 routes for vehicle 2"),
        (lambda plan: plan["routes"][1].update(truck_route=[4, 4]), "must be its one node, 4"),
        (lambda plan: plan.update(unserved=[]), "customer 2 is never served"),
        (lambda plan: plan.update(unserved=[2, 2]), "listed as unserved, and also"),
        (
            lambda plan: plan.update(unserved=[2, 4]),
            "node 4 is listed as unserved, but is no customer",
        ),
        (lambda plan: plan.update(unserved=[2, 1]), "customer 1 is unserved, which needs a prize"),
        (lambda plan: plan.update(cost=1), "the plan states 1 but costs 2.7"),
    ],
)
def test_check_names_what_a_version_3_plan_breaks(write, change, cause):
    types = [gb.VehicleType(drones=0), gb.VehicleType(kind="station", start=4, skills="a")]
    stops = {"needs": [None, None, None, "a", None], "prizes": [None, None, 0, None, None]}
    instance = on_a_line(no_drone=False, vehicles=types, objective="cost", **stops)
    sortie = {"launch": 4, "customer": 3, "rendezvous": 4, "launch_stop": 0, "rendezvous_stop": 0}
    routes = [
        {"vehicle": 1, "truck_route": [0, 1, 0], "sorties": [], "tasks": [[], [1], []]},
        {"vehicle": 2, "truck_route": [4], "sorties": [sortie], "tasks": [[3, 3]]},
    ]
    plan = {"format_version": 3, "routes": routes, "unserved": [2]}
    assert gb.check(instance, gb.read_plan(write(json.dumps(plan)))) == 7
    change(plan)
    with pytest.raises(gb.IllegalPlanError, match=cause):
        gb.check(instance, gb.read_plan(write(json.dumps(plan))))


def test_a_copy_of_a_plan_keeps_its_unserved_stops():
    plan = solved(on_a_line(shift=7, allow_unserved=True)).plan
    assert replace(plan, makespan=1).unserved == [4]


@pytest.mark.parametrize("backend", HOST_BACKENDS)
def test_a_warm_start_keeps_each_route_on_its_vehicle(backend):
    types = [{"capacity": 6, "count": 2}, {"start": "1", "cost": 2}, {"capacity": 6, "name": "B"}]
    instance = uniform(24, vehicles=types, weights=1, objective="cost", prizes=12, no_drone=True)
    good = solved(instance, generations=3).plan
    result = solved(instance, generations=1, effort=1, initial=good, backend=backend)
    assert result.history[0].best <= good.cost * 1.0001


@pytest.mark.parametrize(
    ("options", "feature"),
    [
        ({"vehicles": [{"capacity": 1}, {"capacity": 9}], "weights": 1}, "several vehicle types"),
        ({"vehicles": [{"start": "1"}]}, "another start"),
        ({"vehicles": [gb.VehicleType(hours=(1, 99))]}, "own hours"),
        ({"vehicles": [{"skills": "a"}], "needs": [None, "a", None, None, None]}, "skills"),
        ({"pickups": 1, "capacity": 9}, "pickups"),
        ({"volumes": 1, "volume": 9}, "a second load"),
        ({"allow_unserved": True}, "optional stops"),
    ],
)
def test_exact_and_the_papers_preset_refuse_what_they_do_not_model(options, feature):
    for refusing in (gb.exact, lambda instance: gb.solve(instance, preset="paper")):
        with pytest.raises(gb.InputError, match=f"does not model .*{feature}"):
            refusing(on_a_line(**options))


def test_one_plain_vehicle_is_the_flying_sidekick_tsp_in_a_version_3_file(tmp_path):
    instance = on_a_line(no_drone=False, vehicles=[{"name": "Van"}])
    for result in (gb.exact(instance), gb.solve(instance, preset="paper", seed=1)):
        gb.export(instance, result, tmp_path / "plan.json")
        assert json.loads((tmp_path / "plan.json").read_text())["routes"][0]["vehicle"] == 1
        assert gb.check(instance, gb.read_plan(tmp_path / "plan.json")) == result.plan.makespan
