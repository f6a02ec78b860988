"""What a caller asks of the solver."""

from dataclasses import dataclass, field
from typing import Any

from gpu_brkga.devices.selection import Choice, Notify
from gpu_brkga.engine.evolution import Callback
from gpu_brkga.engine.stopping import Stopping
from gpu_brkga.model.solution.plan import Plan
from gpu_brkga.search.settings import Settings
from gpu_brkga.solver.checkpointing import Checkpointing


@dataclass(frozen=True, eq=False, repr=False)
class Request:
    """Everything about a run but its instance."""

    settings: Settings = field(default_factory=Settings)
    stopping: Stopping = field(default_factory=Stopping)
    choice: Choice = field(default_factory=Choice)
    initial: Plan | None = None
    start: Plan | None = None  # like `initial`, but it may be infeasible
    checkpointing: Checkpointing = field(default_factory=Checkpointing)
    scheduler: Any = None
    callback: Callback | None = None
    notify: Notify = lambda _: None
    parameters: Any = None  # in place of the algorithm's own tuned figures
    # Off for a search whose plan is never stored: the digest of a large matrix takes seconds.
    fingerprinted: bool = True
