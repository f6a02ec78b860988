"""Mixed fleets, pickups and optional stops against the brute force."""

import json
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import pytest

import gpu_brkga as gb
from gpu_brkga.model.solution.replay import rank_of, timed
from tests.fleet.cases import instance_of, mixed_case, mixed_instance
from tests.fleet.oracle import STORED_MIXED, Day
from tests.fleet.test_oracle import as_route

OPTIMA = json.loads(STORED_MIXED.read_text())


def ranked(instance, generations=10, backend="cpu"):
    with suppress(gb.InputError, gb.NoPlanError):
        plan = gb.solve(instance, generations=generations, seed=1, backend=backend).plan
        return list(rank_of(instance, plan))
    return None


def test_the_replay_gives_every_vehicles_route_the_oracles_verdict_and_figures():
    feasible = infeasible = 0
    for seed in range(70):
        day, instance = Day(*mixed_case(seed, 3)), mixed_instance(seed, 3)
        for number, vehicle in enumerate(day.vehicles):
            for route in islice(
                day.routes(day.customers, number), 0, None if vehicle["count"] else 0, 7
            ):
                figures = None
                with suppress(gb.IllegalPlanError):
                    own = replace(as_route(*route), vehicle=number + 1)
                    plan = timed(instance, gb.Plan.from_routes([own]))
                    figures = plan.makespan, plan.cost
                expected = day.judge(*route, number)
                assert expected == (figures and pytest.approx(figures, rel=1e-7)), (seed, route)
                feasible, infeasible = feasible + bool(figures), infeasible + (not figures)
    assert min(feasible, infeasible) > 100


def test_the_stored_optima_are_those_of_the_present_cases():
    for seed, customers, best in OPTIMA[:40]:
        assert Day(*mixed_case(seed, customers)).ranked_optimum() == pytest.approx(best)
    assert 10 < sum(best is None for *_, best in OPTIMA) < 50
    assert sum(bool(best and best[0]) for *_, best in OPTIMA) > 5


@pytest.mark.compiled
@pytest.mark.parametrize(("seed", "customers", "best"), OPTIMA)
def test_the_search_finds_the_optimum_or_says_that_there_is_no_plan(seed, customers, best):
    found = ranked(mixed_instance(seed, customers), 10 if customers < 4 else 100)
    assert found == (best and pytest.approx(best, rel=1e-5))


def test_the_numpy_search_is_never_below_the_optimum_and_mostly_finds_it():
    cases = [(mixed_instance(seed, size), best) for seed, size, best in OPTIMA[:50]]
    found = [(ranked(instance, 25, "numpy"), best) for instance, best in cases]
    assert all(own is None for own, best in found if best is None)
    assert all(own >= [*best[:2], best[2] * (1 - 1e-9)] for own, best in found if own)
    assert sum(own == (best and pytest.approx(best, rel=1e-5)) for own, best in found) >= 45


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(200, 230))
def test_another_vehicle_or_skill_never_makes_the_plan_worse(seed):
    points, options = mixed_case(seed, 5)
    rows = options["vehicles"]
    extra = {**mixed_case(seed + 1, 5)[1]["vehicles"][0], "start": 0, "end": None}
    skilled = [{**rows[0], "skills": ["a", "b"]}, *rows[1:]]
    before = ranked(instance_of(points, options), 60)
    for more in ([*rows, extra], skilled):
        after = ranked(instance_of(points, {**options, "vehicles": more}), 60)
        assert before is None or after <= [*before[:2], before[2] * (1 + 1e-5)]
