"""Between plans and the chromosomes for one truck, which have a gene for each customer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.engine.population import Keys
from gpu_brkga.model.problem.features import ONE_TRUCK
from gpu_brkga.model.problem.instance import InstanceData, one_truck_relaxation
from gpu_brkga.model.solution.assignment import assign
from gpu_brkga.model.solution.explanation import explain_infeasibility
from gpu_brkga.model.solution.plan import Plan
from gpu_brkga.model.validation.reach import on_the_road
from gpu_brkga.prepare.numbering import customers_of, keys_for, rough_tour


@dataclass(frozen=True, eq=False, repr=False)
class OrderEncoding:
    """The `Encoding` of the plain and the memetic search: the keys sort the customers."""

    SUPPORTS = ONE_TRUCK

    instance: InstanceData

    @cached_property
    def nodes(self) -> NDArray[np.intp]:
        return rough_tour(self.instance)

    @property
    def genes(self) -> int:
        return self.instance.customers

    @property
    def decoding_seconds(self) -> float:
        seconds_per_customer = 1.8e-5 if self.instance.drone else 1.8e-6
        return seconds_per_customer * self.instance.customers

    @property
    def windows_are_idle(self) -> bool:
        """Whether no window can bind: all are open from the start until the truck alone has driven
        the rough tour."""
        instance, hours = self.instance, self.instance.hours
        if hours.opens[1:].any() or not on_the_road(instance).all():
            return False
        legs = instance.truck.between(self.nodes, np.roll(self.nodes, -1))
        return bool(legs.sum() + instance.truck_service.sum() <= hours.closes[1:].min())

    def keys_for(self, plan: Plan) -> Keys:
        return keys_for(self.nodes, plan)

    def plan_of(self, keys: Keys | None, decoder: str) -> Plan | None:
        return assign(self.instance, self._order(keys), decoder)

    def explain_infeasibility(self, keys: Keys | None) -> str:
        plan = assign(one_truck_relaxation(self.instance, self.instance.rules), self._order(keys))
        if plan:
            return explain_infeasibility(self.instance, plan.routes)
        return (
            "the drone-only customers or the missing roads may leave none, "
            "or the search may need more time"
        )

    def _order(self, keys: Keys | None) -> list[int]:
        return self.nodes[1:].tolist() if keys is None else customers_of(self.nodes, keys)
