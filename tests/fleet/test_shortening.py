"""The Lin-Kernighan search on a fleet's long routes."""

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.devices import pacing
from gpu_brkga.devices.selection import Choice
from gpu_brkga.diagnostics.agreement import Case
from gpu_brkga.search.fleet.activities import ARRIVE
from gpu_brkga.search.fleet.cutting import driven
from gpu_brkga.search.fleet.parameters import Parameters
from gpu_brkga.search.fleet.shortening import Shortener
from gpu_brkga.search.settings import Settings
from tests.fleet.test_search import Bench, prepared, seeded
from tests.support import uniform

pytestmark = pytest.mark.compiled
TRUCKS_ALONE = {"no_drone": True, "objective": "cost"}


def with_routes(instance, routes, longest_piece=1500):
    bench = Bench(instance, Parameters(shortenings=1, longest_piece=longest_piece), rows=2)
    bench.keys[:] = bench.encoding.genome.keys_for([driven(route) for route in routes])
    bench.operators.children.read(bench.keys, bench.costs)
    return bench


def shortened(bench, passes=1):
    """The stops of each route afterwards."""
    plans = bench.operators.children
    shortener = Shortener(plans, 1, rounds=1e9)
    for step in range(passes):
        shortener.shorten(seeded(step))
    plans.write(bench.keys, bench.costs)
    routes = bench.encoding.genome.decoded(bench.keys[0])
    return [[node for node, kind in route if node and kind == ARRIVE] for route in routes]


def shuffled(*lengths):
    nodes = np.random.default_rng(0).permutation(sum(lengths)) + 1
    return [route.tolist() for route in np.split(nodes, np.cumsum(lengths)[:-1])]


def test_stops_on_a_line_are_put_in_order():
    instance = gb.Instance.from_coordinates([(x, 0) for x in range(61)], trucks=2, **TRUCKS_ALONE)
    x_of = prepared(instance).encoding.genome.nodes
    in_order = np.argsort(x_of)[1:].tolist()
    middle = np.random.default_rng(0).permutation(in_order[1:-1]).tolist()
    bench = with_routes(instance, [[in_order[0], *middle, in_order[-1]], []])
    assert shortened(bench)[0] == in_order


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("longest_piece", [8, 19, 20, 21, 1500])
def test_routes_get_shorter_and_keep_their_stops_and_ends(longest_piece, one_way):
    times = np.random.default_rng(0).uniform(1, 99, (131, 131)) if one_way else None
    instance = uniform(130, trucks=5, truck_times=times, no_drone=True)
    routes = shuffled(21, 0, 3, 64, 42)
    bench = with_routes(instance, routes, longest_piece)
    before, after = bench.costs[0], shortened(bench)
    assert bench.feasible_ones() == 2 and bench.costs[0] < before
    assert (bench.keys[0] == bench.keys[1]).all(), "siblings must stay alike"
    for old, new in zip(routes, after, strict=True):
        assert sorted(old) == sorted(new) and (old[:1], old[-1:]) == (new[:1], new[-1:])
        assert (old != new) == (len(old) > 3)


def test_the_cuts_between_pieces_move():
    [route] = shuffled(120)
    bench = with_routes(uniform(120, trucks=2, no_drone=True), [route, []], longest_piece=30)
    once = shortened(bench)[0]
    often = shortened(bench, passes=6)[0]
    # No stop passes a cut.
    assert max(abs(once.index(node) - at) for at, node in enumerate(route)) < 30
    assert max(abs(often.index(node) - at) for at, node in enumerate(route)) > 30


def test_pauses_change_nothing(monkeypatch):
    instance, routes = uniform(150, trucks=2, no_drone=True), shuffled(100, 50)
    straight = shortened(with_routes(instance, routes, 60))
    monkeypatch.setattr(pacing.Pacer, "_allowed", lambda *_: 20.0)
    assert shortened(with_routes(instance, routes, 60)) == straight


def test_random_keys_stay_a_permutation():
    bench = Bench(uniform(90, trucks=2, no_drone=True), Parameters(shortenings=1))
    plans = bench.operators.children
    before = np.sort(plans.orders)
    shortened(bench)
    assert (np.sort(plans.orders) == before).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_brief_search_of_long_routes_gains_by_it(seed):
    instance = uniform(900, seed, trucks=2, weights=1, capacity=500, **TRUCKS_ALONE)
    usual, settings = prepared(instance).parameters, Settings(seed=1, population=2, effort=4)
    costs = [
        Case("", instance, settings, parameters).plan_on(Choice("cpu")).cost
        for parameters in (usual, usual.changed(shortenings=0))
    ]
    assert costs[0] < costs[1]


@pytest.mark.parametrize(
    "options",
    [
        {"drones": 1},
        {"no_drone": True, "windows": [(0, None)] + [(50, 900)] * 450},
        {"no_drone": True, "weights": 1, "pickups": 1, "capacity": 300},
    ],
    ids=["drones", "windows", "pickups"],
)
def test_it_is_left_out_where_the_order_matters(options):
    assert not prepared(uniform(450, trucks=2, **options)).parameters.shortenings
