"""Founders from the search for one truck, which is the stronger where its rules hold."""

import math
from dataclasses import dataclass, replace

from gpu_brkga.devices.device import Device
from gpu_brkga.engine.population import WORST_COST, Keys
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.model.assignment import assign
from gpu_brkga.model.fleet import Fleet
from gpu_brkga.model.instance import Instance
from gpu_brkga.model.plan import Plan
from gpu_brkga.prepare.numbering import customers_of
from gpu_brkga.prepare.ticks import Watch
from gpu_brkga.search.fleet.cutting import Cutter
from gpu_brkga.search.fleet.encoding import FleetEncoding
from gpu_brkga.search.memetic.algorithm import MemeticAlgorithm
from gpu_brkga.search.settings import Settings

_MOST_TOURS, _GENERATIONS = 8, 4


@dataclass(frozen=True, eq=False, repr=False)
class Tours:
    encoding: FleetEncoding
    relaxed: Instance  # one truck and one drone, with no windows or limits
    algorithm: MemeticAlgorithm

    @classmethod
    def prepared(cls, encoding: FleetEncoding, watch: Watch) -> "Tours":
        instance = encoding.instance
        rules = instance.rules
        if not rules.row.splits:
            spare = rules.overhead - rules.handling
            rules = replace(rules, name="ponza", endurance=rules.endurance + spare)
        relaxed = replace(instance, fleet=Fleet(), windows=None, profile=None, rules=rules)
        settings = Settings(decoder="split")
        algorithm = MemeticAlgorithm.prepared(
            relaxed, encoding.genome.nodes, settings, watch, None, None
        )
        return cls(encoding, relaxed, algorithm)

    def founders(
        self, device: Device, clock: Clock, seed: int, moves: float, teams: int
    ) -> list[Keys]:
        """`moves` per customer are for all the tours together, of which `teams` are wanted."""
        count = min(_MOST_TOURS, max(teams, round(math.sqrt(moves / 100))))
        effort = max(20, round(moves / count))
        settings = Settings(
            decoder="split", seed=seed, population=2 * count, elite=0.5, effort=effort
        )
        # With a clock that has no limit, it never hurries.
        search, _ = self.algorithm.open(settings, device, clock.successor())
        device.watch = clock.watch
        number = generations = 0
        while generations < _GENERATIONS:
            generations, number = generations + search.step(number), number + 1
        generation = search.population.save()
        rows = [row for row in generation.ranking[:count] if generation.costs[row] < WORST_COST]
        nodes = self.algorithm.problem.nodes
        plans = (assign(self.relaxed, customers_of(nodes, generation.keys[row])) for row in rows)
        return [self._cut(plan) for plan in plans if plan]

    def _cut(self, plan: Plan) -> Keys:
        encoding, genome = self.encoding, self.encoding.genome
        (tour,) = genome.as_events(plan.routes)
        return genome.keys_for(Cutter(encoding.instance, genome, tour).routes(encoding.routes))
