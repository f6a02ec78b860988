"""One plan type, which Python's own tools can inspect whatever its fleet."""

import inspect
import json
import pickle
from dataclasses import asdict, replace

import pytest

import gpu_brkga as gb

SORTIE = gb.Sortie(0, 2, 1, 0, 1)
FIRST, SECOND = (
    gb.Route([0, 1, 0], [SORTIE], [[2], [1, 2], []]),
    gb.Route([0, 3, 0], [], [[], [3], []]),
)
ONE_DRONE = gb.Plan([0, 1, 0], [SORTIE], 9.0)
ONE_ROUTE, TWO_TRUCKS = gb.Plan.from_routes([FIRST], 9.0), gb.Plan.from_routes([FIRST, SECOND], 9.0)


@pytest.mark.parametrize("name", ["truck_route", "sorties", "tour"])
def test_two_trucks_lack_the_attributes_of_one_and_point_to_routes(name):
    assert not hasattr(TWO_TRUCKS, name) and hasattr(ONE_ROUTE, name)
    with pytest.raises(gb.InputError, match="2 trucks: see its `routes`"):
        getattr(TWO_TRUCKS, name)


@pytest.mark.parametrize("plan", [ONE_DRONE, ONE_ROUTE, TWO_TRUCKS], ids=repr)
def test_any_plan_can_be_inspected_replaced_and_pickled(plan):
    assert type(plan) is gb.Plan and dict(inspect.getmembers(plan))["routes"] == plan.routes
    assert asdict(plan)["makespan"] == 9 and pickle.loads(pickle.dumps(plan)) == plan
    later = replace(plan, makespan=10)
    assert (later.routes, later.makespan) == (plan.routes, 10)
    assert replace(plan, routes=[SECOND]).truck_route == [0, 3, 0]


def test_a_fleets_plan_is_a_dictionary_of_routes():
    assert asdict(TWO_TRUCKS)["routes"][1] == asdict(SECOND)


def test_one_trucks_plan_is_the_same_however_it_is_built():
    assert ONE_DRONE == ONE_ROUTE
    assert asdict(ONE_DRONE).keys() == asdict(TWO_TRUCKS).keys() >= {"routes", "unserved"}
    assert vars(ONE_DRONE).keys() == asdict(ONE_DRONE).keys()
    with pytest.raises(gb.InputError, match="not both"):
        replace(ONE_DRONE, truck_route=[0, 2, 1, 0])


@pytest.mark.parametrize(
    ("options", "version"), [({}, 1), ({"trucks": 2}, 2), ({"allow_unserved": True}, 3)]
)
def test_the_instance_decides_a_files_version(tmp_path, options, version):
    instance = gb.Instance.from_coordinates([(0, 0), (4, 0), (0, 3)], **options)
    for plan in (gb.Plan([0, 1, 0], [SORTIE]), gb.Plan.from_routes([FIRST])):
        gb.export(instance, plan, tmp_path / "plan.json")
        assert json.loads((tmp_path / "plan.json").read_text())["format_version"] == version
