"""An instance stores what it was given, so neither the order of options nor their way matters."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_brkga as gb
from gpu_brkga.model.problem.digest import fingerprint
from tests.formats.samples import TSPLIB
from tests.support import ROOT, uniform

DELIVERIES, PROFILE, AIRFIELD = (
    ROOT / "examples" / name for name in ("deliveries.csv", "drone.toml", "airfield.geojson")
)


def choices(nodes):
    """Some values of every instance option that contradicts no other."""
    dice = np.random.default_rng(nodes)
    return {
        "rules": ["murray", "sacramento"],
        "objective": ["cost"],
        "trucks": [6, "any"],
        "drones": [1, 3],
        "capacity": [900, "2t"],
        "shift": ["9h"],
        "start": ["07:45"],
        "end": ["anywhere", 3],
        "truck_cost": [2.5],
        "drone_cost": [0.3],
        "truck_times": [dice.uniform(60, 200, (nodes, nodes))],
        "drone_speed": ["61km/h"],
        "endurance": ["13min"],
        "launch_time": [7],
        "recovery_time": ["9s"],
        "max_payload": [1, "2kg", 50],
        "drone_profile": [PROFILE],
        "no_fly": [AIRFIELD],
        "no_fly_margin": ["40m"],
        "weights": [5, dice.uniform(0, 4, nodes)],
        "truck_service": [0, "1min"],
        "drone_service": [0, dice.uniform(0, 50, nodes)],
        "windows": [[None, *["8:00-18:00"] * (nodes - 1)], [(0, 3e4)] * nodes],
    }


def problem_of(instance):
    return fingerprint(instance), instance.fleet, instance.rules, instance.notes


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """Stops round the airfield, with no weights, service times or windows."""
    path = tmp_path_factory.mktemp("options") / "bare.csv"
    points = gb.read(DELIVERIES).coordinates[:10].tolist()
    path.write_text("lat,lon\n" + "".join(f"{lat},{lon}\n" for lat, lon in points))
    return path


@settings(max_examples=150)
@given(data=st.data())
def test_options_in_any_order_and_by_any_way_make_the_same_problem(bare, data):
    path, nodes = data.draw(st.sampled_from([(DELIVERIES, 37), (bare, 10)]))
    known = choices(nodes)
    names = set(data.draw(st.lists(st.sampled_from(sorted(known)), min_size=2, max_size=12)))
    names |= {"no_fly"} if "no_fly_margin" in names else set()
    names |= {"weights"} if path == bare and names & {"capacity", "max_payload"} else set()
    options = {name: data.draw(st.sampled_from(known[name])) for name in sorted(names)}
    order = data.draw(st.permutations(list(options)))
    first, last = sorted(data.draw(st.integers(0, len(order))) for _ in range(2))

    instance = gb.read(path, **{name: options[name] for name in order[:first]})
    for name in order[first:last]:
        instance = instance.with_options(**{name: options[name]})
    rest = {name: options[name] for name in order[last:]}
    assert problem_of(instance.with_options(**rest)) == problem_of(gb.read(path, **options))
    if path == bare:
        result = gb.solve(instance, generations=1, effort=1, population=2, seed=1, **rest)
        assert problem_of(result.instance) == problem_of(gb.read(path, **options))


@pytest.mark.parametrize("name", [name for name in choices(37) if "drone" not in name])
def test_removing_the_drone_commutes_with_the_other_options(name):
    base, option = gb.read(DELIVERIES), {name: choices(37)[name][0]}
    before = base.with_options(no_drone=True).with_options(**option)
    after = base.with_options(**option).with_options(no_drone=True)
    assert before.drone is None and problem_of(before) == problem_of(after)


@pytest.mark.parametrize("limit", [{"drone_profile": PROFILE}, {"max_payload": 2.5}], ids=list)
def test_later_weights_are_held_to_the_payload(limit):
    instance, heavy = gb.read(DELIVERIES, trucks=3, **limit), [5] * 37
    flying = gb.solve(instance, generations=1, effort=20, seed=1).plan
    assert any(route.sorties for route in flying.routes)
    result = gb.solve(instance, weights=heavy, generations=1, effort=20, seed=1)
    assert not any(route.sorties for route in result.plan.routes)
    with pytest.raises(gb.IllegalPlanError, match="access"):
        gb.check(gb.read(DELIVERIES, trucks=3, weights=heavy, **limit), flying)


def test_a_larger_payload_or_lighter_parcels_free_the_stops():
    free = gb.read(DELIVERIES, max_payload="inf").access.tolist()
    strict = gb.read(DELIVERIES, max_payload=1)
    assert strict.access.tolist() != free
    assert strict.with_options(max_payload=1000).access.tolist() == free
    assert strict.with_options(weights=0.5).access.tolist() == free


def test_a_formats_own_payload_holds_for_other_weights(write):
    file = write("Customers 2\nCoordinate X Coordinate Y Demand\n1 0 1.5\n0 1 60\n")
    assert gb.read(file, weights=[0, 60, 1.5]).access.tolist() == [1, 1, 0]


def test_a_drone_that_comes_back_still_goes_round_the_zones():
    wall = gb.Zone([(4, -3), (6, -3), (6, 3), (4, 3)])
    instance = gb.Instance.from_coordinates([(0, 0), (10, 0)], metric="manhattan", no_fly=[wall])
    again = instance.with_options(no_drone=True).with_options(drone_speed=1)
    assert again.drone.between(0, 1) == pytest.approx(5 + 2 + 5, abs=0.02)


def test_a_drone_that_comes_back_keeps_its_profile_and_zones():
    instance = gb.read(DELIVERIES, drone_profile=PROFILE, no_fly=AIRFIELD)
    again = instance.with_options(no_drone=True).with_options(drone_speed=20)
    assert fingerprint(again) == fingerprint(instance.with_options(drone_speed=20))


def test_a_given_time_comes_before_a_later_profiles():
    instance = gb.read(DELIVERIES, launch_time=1).with_options(drone_profile=PROFILE)
    assert (instance.rules.launch_time, instance.rules.recovery_time) == (1, 30)


def test_a_payload_above_the_profiles_draws_a_warning():
    instance = gb.read(DELIVERIES, drone_profile=PROFILE, max_payload=9)
    assert "payload, 2.5 kg, is below `max_payload=`" in instance.notes[-1]


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"windows": [(50, None), None, None, None]}, "before the depot opens at 50"),
        ({"windows": [None, None, None, (0, 1e3)], "end": 3}, "the end, does not count"),
        ({"endurance": 0.1}, "too short for any sortie"),
    ],
)
def test_an_instance_with_no_units_draws_the_same_warnings(options, warning):
    heard, instance = [], uniform(3, **options)
    gb.solve(instance, generations=1, notify=heard.append)
    assert warning in heard[0] == instance.notes[-1] and "1 warning" in repr(instance)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacity": 9}, "`capacity=` needs weights"),
        ({"max_payload": 9, "drone_speed": 2}, "`max_payload=` needs weights"),
        ({"no_fly_margin": 9}, "`no_fly_margin=` needs `no_fly=`"),
        ({"drones": 1}, "`drones=` needs a drone"),
        ({"drone_service": 1}, "`drone_service=` needs a drone"),
        ({"no_fly": [gb.Zone([(0, 0), (1, 0), (0, 1)])], "drone_speed": 2}, "stops' coordinates"),
    ],
)
def test_an_option_that_lacks_another_is_noted_and_refused_on_use(write, options, message):
    instance = gb.read(write(TSPLIB), **options)
    assert message in instance.notes[-1]
    plan = gb.Plan([*range(instance.customers + 1), 0], [])
    for use in (gb.solve, gb.exact, lambda one: gb.check(one, plan)):
        with pytest.raises(gb.InputError, match=message):
            use(instance)


def test_an_unreadable_column_is_refused_once_an_option_needs_it(write):
    instance = gb.read(write("x,y,weight\n0,0,\n900,0,heavy\n"), no_drone=True)
    for options in ({"max_payload": 2}, {"drones": 1}):
        with pytest.raises(gb.InputError, match="row 3: the weight must be a number"):
            instance.with_options(**options)
    assert instance.with_options(max_payload=2, weights=3).access.tolist() == [1, 1]


@pytest.mark.parametrize("options", [{"preset": "paper"}, {"improve": False}], ids=list)
def test_a_search_that_misses_the_shift_falls_back_on_the_first_tour(options):
    ring = [(math.cos(turn), math.sin(turn)) for turn in np.arange(60) * math.pi / 30]
    instance = gb.Instance.from_coordinates(ring, shift=2 * math.pi)
    plan = gb.solve(instance, generations=3, seed=1, **options).plan
    assert gb.check(instance, plan) <= 2 * math.pi
