"""Truck-and-drone routing by a biased random-key genetic algorithm.

The names below are the whole public interface. The submodules are private, and may change.
"""

from gpu_brkga.api.files import export, read_plan
from gpu_brkga.api.routing import exact, solve
from gpu_brkga.engine.evolution import Statistics
from gpu_brkga.errors import BackendError, IllegalPlanError, InputError, Interrupted, NoPlanError
from gpu_brkga.formats.reading import read
from gpu_brkga.model.instance import Instance
from gpu_brkga.model.plan import Plan, Sortie
from gpu_brkga.model.replay import check
from gpu_brkga.solver.custom import Minimum, minimize
from gpu_brkga.solver.result import Result
from gpu_brkga.version import VERSION

__version__ = VERSION

__all__ = [
    "BackendError",
    "IllegalPlanError",
    "InputError",
    "Instance",
    "Interrupted",
    "Minimum",
    "NoPlanError",
    "Plan",
    "Result",
    "Sortie",
    "Statistics",
    "check",
    "exact",
    "export",
    "minimize",
    "read",
    "read_plan",
    "solve",
]
