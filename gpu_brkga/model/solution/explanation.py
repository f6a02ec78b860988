"""Says why the best infeasible plan is infeasible."""

import numpy as np

from gpu_brkga.model.problem.instance import InstanceData, describe, end_of_day
from gpu_brkga.model.problem.origin import listed
from gpu_brkga.model.solution.plan import Route
from gpu_brkga.model.solution.replay import violations
from gpu_brkga.model.solution.schedule import schedule_of
from gpu_brkga.model.validation.feasibility import PARTIAL_PLAN

_CAUSES = {
    "window": "would be late: the windows may be too tight for this fleet",
    "shift": "would not fit in the shift: try a longer `shift=`",
    "capacity": "would not fit in a truck: try a greater `capacity=`",
    "volume": "would not fit in a truck: try a greater `volume=`",
    "hours": "would not fit in a vehicle's hours",
    "endurance": "would outlast the drone's battery: see `endurance=`",
    "roads": "would need a road that does not exist",
    "flight": "would need a flight that cannot be made",
    "left out": "would not fit anywhere: perhaps no drone is free to reach them",
}


def explain_infeasibility(instance: InstanceData, routes: list[Route]) -> str:
    """Say which customers break which rule, in well-formed routes that may omit some."""
    found: dict[str, list[int]] = {}
    for timeline in schedule_of(instance, routes).timelines:
        for violation in violations(instance, timeline):
            found.setdefault(violation.rule, []).extend(violation.customers)
    served = [task for route in routes for tasks in route.tasks for task in tasks]
    left_out = np.setdiff1d(instance.customer_nodes, served).astype(np.intp)
    found["left out"] = left_out[~instance.optional[left_out]].tolist()
    reasons = dict(_CAUSES)
    if instance.depot_closes_first:
        reasons["shift"] = f"would not fit in the day, since {end_of_day(instance)}"
    if instance.table:
        reasons |= dict.fromkeys(("capacity", "volume"), "would overload a vehicle")
        reasons["left out"] = (
            "would not fit anywhere: perhaps no vehicle that could serve them is free"
        )
    causes = [
        f"{listed([describe(instance, node) for node in nodes], 8)} {reasons[rule]}"
        for rule, nodes in found.items()
        if nodes
    ]
    more = "More vehicles or a" if instance.table else "More `trucks=` or a"
    return (
        f"in the best infeasible plan, {'; '.join(causes)}. "
        f"{more if instance.fleet.trucks < instance.customers else 'A'} longer `time_limit=` may "
        f"help, and {PARTIAL_PLAN}"
    )
