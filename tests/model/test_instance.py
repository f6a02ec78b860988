import math

import numpy as np
import pytest

import gpu_brkga as gb
from tests.support import uniform

LINE = [[0, 0], [10, 0], [200, 0]]


def test_a_degree_of_latitude_takes_the_papers_truck_its_arc_over_its_speed():
    instance = gb.Instance.from_coordinates([[10, 20], [11, 20]], metric="haversine")
    expected = 6_371_008.8 * math.pi / 180 / (15.6464 * 0.8)
    assert instance.truck.between(0, 1) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("speed", "metres_a_second"), [("36km/h", 10), ("35 MPH", 15.6464), ("3", 3), (4, 4)]
)
def test_speeds_take_units(speed, metres_a_second):
    instance = gb.Instance.from_coordinates(
        [[0, 0], [0, 1]], metric="haversine", truck_speed=speed, endurance="24min"
    )
    assert instance.truck.between(0, 1) == pytest.approx(111_195.08 / metres_a_second)
    assert instance.rules.endurance == 1440


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: gb.Instance.from_matrices([[0, 1], [1]]), "rows of equal length"),
        (lambda: gb.Instance.from_matrices([[0, 1, 2], [1, 0, 2]]), "square"),
        (
            lambda: gb.Instance.from_matrices([[0, math.nan], [1, 0]]),
            "from node 0 to node 1 is nan",
        ),
        (lambda: gb.Instance.from_matrices([[0, 1], [-1, 0]]), "from node 1 to node 0 is -1"),
        (lambda: gb.Instance.from_matrices([[0, 1], [1, 0]], [[0]]), "1 rows, but there are 2"),
        (lambda: gb.Instance.from_matrices([[0, 1], [1, 0]], drone_speed=2), "needs distances"),
        (
            lambda: gb.solve(gb.Instance.from_matrices([[0, 1], [1, 0]], endurance=2)),
            "needs a drone",
        ),
        (
            lambda: gb.Instance.from_matrices(np.broadcast_to(0.0, (10**5, 10**5))),
            "limit of 10,001",
        ),
        (
            lambda: gb.Instance.from_coordinates(np.broadcast_to(0.0, (10**9, 2))),
            "limit of 1,000,100",
        ),
        (lambda: gb.Instance.from_coordinates([[0, 0], [math.inf, 0]]), "node 1"),
        (lambda: gb.Instance.from_coordinates([[91, 0]], metric="haversine"), "not a latitude"),
        (lambda: uniform(2, access=["boat", "any"]), "unknown access 'boat'"),
        (lambda: uniform(2, rules="mine"), "unknown rules"),
        (
            lambda: uniform(2, no_drone=True, drone_speed=2),
            "`no_drone=True` contradicts `drone_speed=`",
        ),
        (lambda: uniform(2, truck_speed=0), "above 0"),
        (lambda: uniform(2, launch_time=-1), "not negative"),
        (lambda: uniform(2, endurance="5min"), "no units"),
        (lambda: uniform(2, endurance="5 parsecs"), "one of s, min, h"),
    ],
)
def test_bad_input_is_refused_with_its_cause(build, message):
    with pytest.raises(gb.InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"endurance": 190},
            r"customer 2 \('far'\) .* is drone-only, and out of the drone's reach.* needs 195",
        ),
        ({"no_drone": True}, "customer 2 .* there is no drone"),
    ],
)
def test_a_drone_only_customer_out_of_reach_is_named_before_the_search(options, message):
    instance = gb.Instance.from_coordinates(
        LINE, access=["any", "drone"], labels=["base", "near", "far"], **options
    )
    with pytest.raises(gb.InputError, match=message):
        gb.solve(instance)


def test_a_same_stop_sortie_brings_that_customer_within_reach():
    instance = gb.Instance.from_coordinates(
        LINE, access=["any", "drone"], endurance=190, rules="agatz"
    )
    assert gb.solve(instance, generations=2).plan.makespan == 10 + 190 + 10
