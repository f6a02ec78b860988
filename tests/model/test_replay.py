import math

import pytest

import gpu_brkga as gb
from gpu_brkga import Plan, Sortie

# The truck takes 10 on every leg, and the drone 7.
TIMES = {
    "truck_times": [[10] * 4] * 4,
    "drone_times": [[7] * 4] * 4,
    "launch_time": 2,
    "recovery_time": 1,
}
FROM_DEPOT = Plan([0, 2, 3, 0], [Sortie(0, 1, 2, 0, 1)])


def instance(**options):
    return gb.Instance.from_matrices(**{**TIMES, **options}, labels=["base", "a", "b", "c"])


@pytest.mark.parametrize(
    ("rules", "makespan", "battery"), [("ponza", 37, 17), ("murray", 35, 15), ("agatz", 37, 14)]
)
def test_each_rule_set_times_a_sortie_and_its_battery_by_hand(rules, makespan, battery):
    assert gb.check(instance(rules=rules, endurance=battery), FROM_DEPOT) == makespan
    with pytest.raises(
        gb.IllegalPlanError, match=rf"endurance: .* stop 0 to customer 1 \('a'\) needs {battery}"
    ):
        gb.check(instance(rules=rules, endurance=battery - 0.01), FROM_DEPOT)


def test_service_counts_in_the_makespan_and_the_battery():
    serviced = {"truck_service": 6, "drone_service": 1}
    assert gb.check(instance(**serviced), FROM_DEPOT) == (2 + 16 + 1) + 16 + 10
    with pytest.raises(gb.IllegalPlanError, match="needs 19"):
        gb.check(instance(**serviced, endurance=18), FROM_DEPOT)


def test_same_stop_sorties_make_the_truck_wait():
    plan = Plan([0, 2, 0], [Sortie(2, 1, 2, 1, 1), Sortie(2, 3, 2, 1, 1)])
    assert gb.check(instance(rules="agatz"), plan) == 10 + 17 + 17 + 10
    assert plan.tour == [2, -1, -3]


@pytest.mark.parametrize(
    ("plan", "options", "message"),
    [
        (Plan([1, 2, 3, 0], []), {}, "depot: "),
        (Plan([0, 1, 2, 0], []), {}, r"coverage: customer 3 \('c'\) is never served"),
        (Plan([0, 1, 2, 3, 1, 0], []), {}, "customer 1 .* served 2 times"),
        (Plan([0, 1, 2, 3, 7, 0], []), {}, "node 7 is not one of the 3"),
        (Plan([0, 1, 2, 3, 0], [], 39), {}, "states 39 but takes 40"),
        (
            Plan([0, 1, 2, 3, 0], []),
            {"access": ["any", "drone", "any"]},
            "drone-only, but is the truck's stop 2",
        ),
        (
            Plan([0, 1, 2, 3, 0], []),
            {"truck_times": [[1, 1, math.inf, 1]] * 4},
            "roads: .* at stop 1",
        ),
        (FROM_DEPOT, {"access": ["truck", "any", "any"]}, "truck-only"),
        (FROM_DEPOT, {"drone_times": None, "launch_time": None, "recovery_time": None}, "no drone"),
        (Plan([0, 2, 3, 0], [Sortie(2, 1, 2, 1, 1)]), {}, "same stop: "),
        (Plan([0, 2, 3, 0], [Sortie(3, 1, 2, 2, 1)]), {}, "before it launches"),
        (Plan([0, 2, 3, 0], [Sortie(3, 1, 0, 1, 3)]), {}, "other nodes"),
        (Plan([0, 2, 3, 0], [Sortie(3, 1, 0, 2, -1)]), {}, "does not have"),
        (
            Plan([0, 2, 0], [Sortie(0, 1, 0, 0, 2), Sortie(2, 3, 0, 1, 2)]),
            {},
            "before the drone is back",
        ),
    ],
)
def test_check_names_the_broken_rule(plan, options, message):
    with pytest.raises(gb.IllegalPlanError, match=message):
        gb.check(instance(**options), plan)
