"""Chooses an exact method, and refuses what it cannot do."""

import math
from pathlib import Path
from typing import Any

from gpu_brkga.engine.stopping import Clock, Stopping
from gpu_brkga.errors import InputError, NoPlanError
from gpu_brkga.exact_solvers.subsets import MOST_CUSTOMERS, optimal_order
from gpu_brkga.extras import require_extra
from gpu_brkga.model.problem.features import FSTSP, ONE_TRUCK, require_supported
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.solution.assignment import assign
from gpu_brkga.model.solution.plan import Plan
from gpu_brkga.model.solution.replay import as_initial
from gpu_brkga.model.validation.feasibility import require_feasible
from gpu_brkga.storage import require_writable
from gpu_brkga.version import VERSION

# The model's Equation 22 has about c^5 coefficients.
_LIMITS = {"dp": MOST_CUSTOMERS, "milp": 25}
_SUPPORTED = {"dp": ONE_TRUCK, "milp": FSTSP}
_NO_PLAN = "no feasible plan exists: drone-only customers, missing roads or the shift leave none"


def solve_exactly(
    instance: InstanceData,
    method: str,
    time_limit: float | None,
    initial: Plan | None,
    model: Path | None,
) -> tuple[Plan, dict[str, Any]]:
    clock = Clock(Stopping(time_limit).time_limit)
    if method not in _LIMITS:
        raise InputError(f"unknown method {method!r}; choose from {', '.join(_LIMITS)}")
    require_supported(instance, _SUPPORTED["dp"], "exact", "use solve")
    require_supported(
        instance,
        _SUPPORTED[method],
        f"`method={method!r}`",
        "use `method='dp'`, or give `rules='ponza'`",
    )
    if instance.customers > _LIMITS[method]:
        raise InputError(
            f"`method={method!r}` holds at most {_LIMITS[method]} customers, and this instance has "
            f"{instance.customers}: use solve"
        )
    require_feasible(instance)
    if method == "milp":
        plan, bound, optimal = _by_milp(
            instance, clock, initial and as_initial(instance, initial), model
        )
    else:
        for name, value in (
            ("time_limit", time_limit),
            ("initial", initial),
            ("write_model", model),
        ):
            if value is not None:
                raise InputError(f"`{name}=` needs `method='milp'`")
        order = optimal_order(instance)
        found = None if order is None else assign(instance, order)
        if found is None:
            raise NoPlanError(_NO_PLAN)
        plan, bound, optimal = found, found.makespan, True
    return plan, {
        "method": method,
        "optimal": optimal,
        "bound": bound,
        "seconds": round(clock.seconds, 3),
        "version": VERSION,
    }


def _by_milp(
    instance: InstanceData, clock: Clock, initial: Plan | None, path: Path | None
) -> tuple[Plan, float, bool]:
    if path and path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"cannot write a model to {path}: its name must end in .lp or .mps")
    if path:
        require_writable(path)
    require_extra("milp", "`method='milp'`")
    from gpu_brkga.exact_solvers.milp import Model, horizons

    known, bound = initial or assign(instance, range(1, instance.customers + 1)), 0.0
    for horizon in horizons(instance, known):
        model = Model(instance, horizon, known)
        if path:
            model.write(path)
        order, reached, ended = model.solve(max(clock.left, 0.01))
        bound = max(bound, reached)
        if order is not None or not ended:
            break
    plans = [plan for plan in (None if order is None else assign(instance, order), known) if plan]
    if not plans:
        raise NoPlanError(_NO_PLAN if ended else "no feasible plan was found within the time limit")
    plan = min(plans, key=lambda plan: plan.makespan)
    proved = ended and math.isclose(plan.makespan, bound, rel_tol=1e-6, abs_tol=1e-6 * model.unit)
    return plan, min(bound, plan.makespan), proved
