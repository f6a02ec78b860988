"""The truck's own best tour, against which a plan's saving is told."""

from gpu_brkga.backends.selection import Choice
from gpu_brkga.engine.stopping import Clock, Stopping
from gpu_brkga.errors import InputError, NoPlanError
from gpu_brkga.model.instance import Instance
from gpu_brkga.model.reach import require_reachable
from gpu_brkga.solver.settings import Settings
from gpu_brkga.solver.solve import Request, solve_request

# Its share of a time limit.
TIME_SHARE = 0.03
_LEAST_SECONDS = 0.3
_GENERATIONS = 4


def truck_can_serve_all(instance: Instance) -> bool:
    try:
        require_reachable(instance.with_options(no_drone=True))
    except InputError:
        return False
    return True


def truck_alone(
    instance: Instance, choice: Choice, time_limit: float | None, clock: Clock
) -> float | None:
    """The best tour of a short search, or None if that ended too soon for a fair figure."""
    seconds = time_limit and max(_LEAST_SECONDS, TIME_SHARE * time_limit)
    generations = _GENERATIONS if instance.customers < 2000 else 1
    request = Request(Settings(seed=0, population=4), Stopping(seconds, generations), choice)
    try:
        result = solve_request(instance.with_options(no_drone=True), request, clock.successor())
    except NoPlanError:
        return None
    return result.plan.makespan if result.history[1:] or result.run["generations"] else None
