"""A stop's column that names a vehicle, a depot or an ability restricts who serves it."""

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.model.problem.digest import fingerprint
from tests.formats.village import read_rows, stop_rows, warnings_of

FLEET = (
    "name,depot,skills,vehicle_type,driver,has_tail_lift\n"
    "Ash,Yard,chilled,van,Ida,no\n"
    "Elm,Inn,,lorry,Tom,yes\n"
    "Oak,Yard,,lorry,Uwe,no\n"
)
ALL = {"Ash", "Elm", "Oak"}


def allowed(instance):
    """The names of the vehicles that may serve the Forge, the Chapel and the Dairy."""
    return [
        {
            one.name
            for one in instance.vehicle_types
            if not instance.needs[node] & ~instance.skill_bits(one.skills)
        }
        for node in (2, 3, 4)
    ]


def read(write, title, cells, fleet=FLEET, **options):
    rows = stop_rows(**{title: ["", "", *cells]})
    return read_rows(write, rows, vehicles=write(fleet, "fleet.csv"), **options)


@pytest.mark.parametrize(
    ("title", "cells", "vehicles"),
    [
        ("vehicle", ["Elm", "", "ash; OAK"], [{"Elm"}, ALL, {"Ash", "Oak"}]),
        ("Fahrzeug", ["Elm", "any", "Ash"], [{"Elm"}, ALL, {"Ash"}]),
        ("vehicle_id", ["Elm", "Fir", ""], [{"Elm"}, set(), ALL]),
        ("depot_id", ["Inn", "Yard", ""], [{"Elm"}, {"Ash", "Oak"}, ALL]),
        ("depot", ["Inn", "Yard", "Yard"], [{"Elm"}, {"Ash", "Oak"}, {"Ash", "Oak"}]),
        ("Lager", ["Inn", "Inn", ""], [{"Elm"}, {"Elm"}, ALL]),
        ("chilled_required", [1, 0, ""], [{"Ash"}, ALL, ALL]),
        ("Needs chilled?", ["no", "yes", ""], [ALL, {"Ash"}, ALL]),
        ("temperature", ["Chilled", "", ""], [{"Ash"}, ALL, ALL]),
        ("tail lift", ["", "x", ""], [ALL, {"Elm"}, ALL]),
        ("needs", ["tail-lift", "chilled", ""], [{"Elm"}, {"Ash"}, ALL]),
        ("Vehicle type", ["van", "lorry", ""], [{"Ash"}, {"Elm", "Oak"}, ALL]),
        ("driver", ["Uwe", "", ""], [{"Oak"}, ALL, ALL]),
    ],
)
def test_a_column_restricts_by_its_cells_or_by_its_title(write, title, cells, vehicles):
    instance = read(write, title, cells)
    assert allowed(instance) == vehicles and repr(title) not in warnings_of(instance)
    assert allowed(read(write, title, cells, column=f"ignore={title}")) == [ALL] * 3
    later = read_rows(write, stop_rows(**{title: ["", "", *cells]}))
    assert fingerprint(later.with_options(vehicles=write(FLEET))) == fingerprint(instance)


@pytest.mark.parametrize(
    ("title", "cells", "warning"),
    [
        ("not_chilled", [1, 0, 0], "'not_chilled' (which may name a vehicle's skill)"),
        ("crane_required", [1, 0, 0], "no account of 'crane_required'"),
        ("contact", ["Ida", "Max", ""], "'contact' (the vehicles' words, such as 'ida')"),
        ("floor", [1, 2, 3], ""),
        ("gift", [1, 0, 1], ""),
    ],
)
def test_a_column_in_doubt_restricts_nothing(write, title, cells, warning):
    instance = read(write, title, cells)
    assert allowed(instance) == [ALL] * 3
    assert warning in warnings_of(instance) if warning else title not in warnings_of(instance)


def test_the_search_and_the_check_keep_to_a_restriction(write):
    instance = read(write, "van", ["Oak", "Oak", "Oak"], no_drone=True)
    (route,) = gb.solve(instance, generations=2).plan.routes
    assert route.vehicle == 3
    with pytest.raises(gb.IllegalPlanError, match="needs 'van: oak'"):
        gb.check(instance, gb.Plan.from_routes([gb.Route(route.truck_route, [], route.tasks, 1)]))


def test_more_vehicles_can_be_named_than_there_are_bits_for_skills(write):
    owners = np.random.default_rng(0).permutation(np.arange(100) % 50) + 1
    rows = [["x", "y", "vehicle"], [0, 0, ""]]
    rows += [[100 * at, 700 * (at % 7), f"V{owner}"] for at, owner in enumerate(owners)]
    fleet = [{"name": f"V{number}"} for number in range(1, 51)]
    plan = gb.solve(
        read_rows(write, rows, vehicles=fleet, no_drone=True), generations=1, effort=20
    ).plan
    served = {node: route.vehicle for route in plan.routes for node in route.truck_route[1:-1]}
    assert [served[node] for node in range(1, 101)] == owners.tolist()


@pytest.mark.parametrize(
    ("need", "vehicles"),
    [
        ("Boom Lift", {"A", "C"}),
        ("boom crane; scissor lift", {"B"}),
        ("lift boom", {"A"}),
        ("ramp", {"C"}),
    ],
)
def test_skills_between_separators_are_phrases(write, need, vehicles):
    fleet = 'name,skills\nA,Boom Lift\nB,"Scissor Lift, Boom Crane"\nC,boom lift;ramp\n'
    assert allowed(read(write, "needs", [need, "", ""], fleet))[0] == vehicles
