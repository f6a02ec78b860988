"""What the solver asks of a search algorithm."""

from typing import NamedTuple, Protocol, runtime_checkable

from gpu_brkga.devices.backend import Backend
from gpu_brkga.devices.forecast import Workload
from gpu_brkga.engine.evolution import Search
from gpu_brkga.engine.population import Keys
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.model.solution.plan import Plan
from gpu_brkga.search.settings import Settings


class Share(NamedTuple):
    """An island's share of its worker's hardware."""

    island: int = 0
    time: float = 1.0  # of the clock's
    # In place of the back end's, where the result must not depend on those.
    teams: int | None = None


ALONE = Share()


class Encoding(Protocol):
    """What the chromosomes for one instance stand for. It is quick to make."""

    @property
    def genes(self) -> int: ...

    @property
    def decoding_seconds(self) -> float:
        """About how long `plan_of` takes. A search ends that much before its time limit."""

    def keys_for(self, plan: Plan) -> Keys: ...

    def plan_of(self, keys: Keys | None, decoder: str) -> Plan | None:
        """Return the plan that keys decode to, or None if it is infeasible. With no keys, it is the
        plan of the rough tour."""

    def explain_infeasibility(self, keys: Keys | None) -> str:
        """Say why these keys give no feasible plan."""


class Algorithm(Protocol):
    """An algorithm that is prepared for one instance. It holds no device, so it can be sent to a
    cluster's workers."""

    @property
    def genes(self) -> int: ...

    def objective_of(self, cost: int) -> float:
        """Return the makespan or the cost of a feasible plan whose chromosome has that cost."""

    def workload(self, settings: Settings, generations: float) -> Workload:
        """Estimate what that many generations take on a CPU. They may be infinitely many."""

    def open(
        self, settings: Settings, backend: Backend, clock: Clock, share: Share = ALONE
    ) -> tuple[Search, Settings]:
        """Compile and allocate all that the search needs, or raise BackendError.

        Settings that are still open are fitted to the hardware and to the clock's time limit.
        """


@runtime_checkable
class Tidying(Protocol):
    """An algorithm that, after its search, shortens the best plan's routes at no loss."""

    @property
    def tidying_share(self) -> float:
        """The share of a time limit that it needs for that."""

    def tidied(self, keys: Keys, settings: Settings, backend: Backend, clock: Clock) -> Keys: ...
