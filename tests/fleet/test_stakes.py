"""Optional stops: amounts of very different sizes, priority 0, and what is said of those left."""

import numpy as np
import pytest

import gpu_brkga as gb
from tests.support import HOST_BACKENDS, uniform

QUICK = {"generations": 3, "effort": 50, "seed": 1}


@pytest.mark.compiled
@pytest.mark.parametrize("huge", [[1e12], [1e9, 1e12, 1e25], 10.0 ** np.arange(4, 29)])
def test_huge_prizes_leave_the_others_their_worth(huge):
    prizes = np.full(41, 100.0)
    prizes[1 : len(huge) + 1] = huge
    plan = gb.solve(uniform(40, prizes=prizes, objective="cost", no_drone=True), **QUICK).plan
    tour = gb.solve(uniform(40, no_drone=True), **QUICK).plan.makespan
    assert not plan.unserved and plan.cost < 1.1 * tour


@pytest.mark.compiled
def test_huge_prizes_keep_their_order():
    options = {"weights": 1, "capacity": 2, "objective": "cost", "no_drone": True}
    instance = uniform(4, prizes=[0, 1e12, 1e20, 500, 3e12], **options)
    assert gb.solve(instance, **QUICK).plan.unserved == [1, 3]


@pytest.mark.compiled
def test_a_huge_fixed_cost_or_priority_leaves_the_others_their_worth():
    fleet = [gb.VehicleType(drones=0), gb.VehicleType(drones=0, fixed_cost=1e12)]
    assert not gb.solve(
        uniform(30, prizes=100, objective="cost", vehicles=fleet), **QUICK
    ).plan.unserved
    options = {"weights": 1, "capacity": 4, "allow_unserved": True, "no_drone": True}
    instance = uniform(8, priorities=[0, 7, 1, 1e12, 6, 2, 3, 5, 4], **options)
    assert gb.solve(instance, **QUICK).plan.unserved == [2, 5, 6, 8]


@pytest.mark.parametrize("backend", HOST_BACKENDS)
@pytest.mark.parametrize(("capacity", "left"), [(9, []), (5, [4]), (3, [2, 3, 4])])
def test_stops_of_priority_0_are_served_if_they_fit_and_displace_no_other(backend, capacity, left):
    options = {"priorities": [0, 0.5, 0, 0, 0], "weights": [0, 3, 1, 1, 2], "capacity": capacity}
    instance = uniform(4, allow_unserved=True, no_drone=True, **options)
    assert gb.solve(instance, generations=20, seed=1, backend=backend).plan.unserved == left


def test_many_unserved_stops_draw_one_warning_and_the_way_that_priority_counts():
    heard, options = [], {"weights": 1, "capacity": 3, "priorities": np.arange(31) % 3 + 1}
    instance = uniform(30, allow_unserved=True, no_drone=True, **options)
    gb.solve(instance, generations=1, notify=heard.append)
    summary, direction = (note for note in heard if note.startswith("Warning"))
    assert "27 stops are unserved" in summary and "a higher priority is more urgent" in direction


def test_time_is_not_blamed_where_there_are_no_hours():
    instance = uniform(2, allow_unserved=True, no_drone=True)
    plan = gb.Plan([0, 1, 0], [], unserved=[2])
    assert gb.Result(plan, instance=instance).unserved[2].startswith("the search found no place")
