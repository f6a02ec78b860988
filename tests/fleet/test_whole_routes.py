"""Decisions that no single insertion makes: vehicles, skills, prizes and the makespan's slack."""

import numpy as np
import pytest

import gpu_brkga as gb
from benchmarks.mixed_fleets import KINDS, Day
from gpu_brkga.search.fleet.sweep import sweep_routes

pytestmark = pytest.mark.compiled


def solved(instance, **settings):
    return gb.solve(instance, generations=1, effort=300, population=3, seed=1, **settings).plan


@pytest.mark.parametrize("kind", KINDS)
def test_a_day_with_more_freedom_or_a_planted_plan_costs_no_more(kind):
    assert KINDS[kind](Day(60, 1), solved) < 1


@pytest.mark.parametrize("allow_unserved", [False, True])
def test_a_decomposed_plan_serves_every_stop_that_needs_a_skill(allow_unserved):
    day = Day(450, 1)
    vans = [{"capacity": 0.6 * day.weights.sum(), "skills": skill} for skill in ("cold", "lift")]
    needs = [None, *day.random.choice(["cold", "lift", None, None, None], day.customers)]
    plan = solved(day.instance(vans, needs=needs, allow_unserved=allow_unserved), subproblems=2)
    assert plan.unserved == []


def test_a_plan_with_prizes_is_no_dearer_than_serving_nobody():
    day = Day(450, 1)
    vans = [{"count": 50, "capacity": 300, "fixed_cost": 7500}]
    assert solved(day.instance(vans, prizes=100)).cost == pytest.approx(100 * day.customers)


def test_one_van_serves_a_village_that_does_not_set_the_makespan():
    village = np.random.default_rng(0).normal((-30, 0), 1, (30, 2))
    points = [(0, 0), (100, 0), *village]
    plan = solved(gb.Instance.from_coordinates(points, trucks=4, no_drone=True))
    assert (plan.makespan, len(plan.routes)) == (pytest.approx(200), 2)


def test_a_sweep_serves_each_customer_once_and_within_the_capacity():
    day = Day(300, 1)
    routes = sweep_routes(day.points, day.weights, 400)
    assert sorted(stop for route in routes for stop in route) == list(range(1, 301))
    assert max(day.weights[route].sum() for route in routes) <= 400
