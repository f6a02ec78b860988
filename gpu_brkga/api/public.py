"""Gathers the package's public names."""

from gpu_brkga.api.files import export, read_plan
from gpu_brkga.api.routing import exact, solve
from gpu_brkga.engine.evolution import Statistics
from gpu_brkga.formats.reading import read
from gpu_brkga.model.instance import Instance
from gpu_brkga.model.plan import Plan, Sortie
from gpu_brkga.model.replay import check
from gpu_brkga.solver.custom import Minimum, minimize
from gpu_brkga.solver.result import Result

__all__ = [
    "Instance",
    "Minimum",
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
