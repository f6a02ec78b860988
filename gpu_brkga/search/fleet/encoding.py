"""Between the fleet search's chromosomes and plans."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpu_brkga.engine.population import Keys
from gpu_brkga.errors import IllegalPlanError
from gpu_brkga.model.problem.features import HOMOGENEOUS, MIXED, unsupported
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.solution.explanation import explain_infeasibility
from gpu_brkga.model.solution.loads import tasks_of
from gpu_brkga.model.solution.plan import Plan
from gpu_brkga.model.solution.replay import timed, violations
from gpu_brkga.model.solution.schedule import schedule_of
from gpu_brkga.model.validation.reach import on_the_road
from gpu_brkga.prepare.numbering import rough_tour
from gpu_brkga.search.fleet.activities import END, Activities, Genome
from gpu_brkga.search.fleet.cutting import Cutter, driven
from gpu_brkga.search.fleet.mixed import Dispatcher, counts_for, usual_truck

# With any number of trucks and the cost as the objective, a chromosome has this many times as many
# as a rough plan needs, and a few more.
_SPARE_RATIO, _SPARE_TRUCKS = 1.25, 3
# A search that is cut short may end on an infeasible plan, which optional customers can then leave.
_PRUNING_PASSES = 8
# Measured at 100,000 customers with drones, and doubled for slower machines.
_DECODING_SECONDS_PER_CUSTOMER = 2e-5


@dataclass(frozen=True, eq=False, repr=False)
class FleetEncoding:
    """The `Encoding` of the fleet search: the keys sort the activities of all the routes."""

    SUPPORTS = MIXED

    instance: InstanceData
    genome: Genome
    routes: int  # about how many trucks will be used
    mixed: bool

    @classmethod
    def of(cls, instance: InstanceData) -> "FleetEncoding":
        nodes, fleet = rough_tour(instance), instance.fleet
        nodes = nodes[~np.isin(nodes, instance.depots[1:])]
        mixed = bool(unsupported(instance, HOMOGENEOUS))
        by_road = bool(on_the_road(instance)[nodes].all())
        counts = [int(max(1, min(fleet.trucks, instance.customers)))]
        genome = Genome.of(
            instance, nodes, counts_for(instance, nodes, by_road) if mixed else counts
        )
        routes = max(1, sum(not genome.kinds[kind].station for kind in genome.type_of))
        encoding = cls(instance, genome, routes, mixed)
        if fleet.objective != "cost":
            return encoding
        routes = min(routes, encoding.cutter(encoding.rough_tour).trucks_needed)
        # Windows and islands may need a truck for each customer.
        if instance.windows is None and by_road and not mixed:
            trucks = min(genome.trucks, math.ceil(_SPARE_RATIO * routes) + _SPARE_TRUCKS)
            genome = Genome.of(instance, nodes, [trucks])
        return cls(instance, genome, routes, mixed)

    @property
    def rough_tour(self) -> Activities:
        by_road = self.genome.by_road
        return driven([node for node in range(1, len(by_road)) if by_road[node]])

    @cached_property
    def rough(self) -> list[Activities]:
        """The rough tour, cut into routes."""
        return self.cut(self.rough_tour)

    def cutter(self, tour: Activities) -> Cutter:
        usual = self.genome.kinds[usual_truck(self.instance, self.genome)]
        return Cutter(self.instance, self.genome, usual, tour)

    def cut(self, tour: Activities) -> list[Activities]:
        return self.dispatched(self.cutter(tour).routes(self.routes))

    def dispatched(self, routes: list[Activities]) -> list[Activities]:
        """Return rough routes in the places of vehicles that suit them."""
        return Dispatcher(self.instance, self.genome).routes(routes) if self.mixed else routes

    @property
    def genes(self) -> int:
        return self.genome.genes

    @property
    def decoding_seconds(self) -> float:
        return _DECODING_SECONDS_PER_CUSTOMER * self.instance.customers

    def keys_for(self, plan: Plan) -> Keys:
        """Return keys for a plan. Routes beyond the chromosome's vehicles are left out."""
        genome, kinds = self.genome, self.instance.vehicle_kinds
        kind_of = {row: kind for kind, rows in enumerate(kinds.values()) for row in rows}
        by_kind: list[list[Activities]] = [[] for _ in kinds]
        for route, activities in zip(plan.routes, genome.as_activities(plan.routes), strict=True):
            if len(activities) > 1:
                by_kind[kind_of[route.vehicle]].append(activities)
        given = [iter(routes) for routes in by_kind]
        return genome.keys_for([next(given[kind], [END]) for kind in genome.type_of])

    def plan_of(self, keys: Keys | None, decoder: str) -> Plan | None:
        activities = self._activities_of(keys)
        for passes_left in range(_PRUNING_PASSES if self.instance.optional.any() else 0, -1, -1):
            with suppress(IllegalPlanError):
                return timed(self.instance, self._plan(activities))
            if passes_left:
                activities = self._pruned(activities, wholly=passes_left == 1)
        return None

    def explain_infeasibility(self, keys: Keys | None) -> str:
        return explain_infeasibility(
            self.instance, self.genome.as_routes(self._activities_of(keys))
        )

    def _activities_of(self, keys: Keys | None) -> list[Activities]:
        genome = self.genome
        return genome.decoded(genome.keys_for(self.rough) if keys is None else np.asarray(keys))

    def _plan(self, activities: list[Activities]) -> Plan:
        instance, routes = self.instance, self.genome.as_routes(activities)
        unserved = instance.optional.copy()
        if unserved.any():
            unserved[[task for route in routes for task in tasks_of(route)]] = False
        return Plan(routes=routes, unserved=np.flatnonzero(unserved).tolist())

    def _pruned(self, activities: list[Activities], *, wholly: bool) -> list[Activities]:
        """Leave out the optional customers that break a limit or, if `wholly`, their routes."""
        instance, genome = self.instance, self.genome
        dropped = np.zeros(len(instance.labels), dtype=bool)
        for timeline in schedule_of(instance, genome.as_routes(activities)).timelines:
            for violation in violations(instance, timeline):
                dropped[tasks_of(timeline.route) if wholly else violation.customers] = True
        gone = (dropped & instance.optional)[genome.nodes].tolist()
        kept = [[activity for activity in route if not gone[activity.node]] for route in activities]
        return genome.decoded(genome.keys_for(kept))
