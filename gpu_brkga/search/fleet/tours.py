"""Initial solutions from the search for one truck, which is the stronger where its rules hold."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gpu_brkga.devices.device import Device
from gpu_brkga.engine.population import WORST_COST, Keys, keys_of
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.model.problem.instance import InstanceData, one_truck_relaxation
from gpu_brkga.model.solution.assignment import assign
from gpu_brkga.prepare.numbering import customers_of
from gpu_brkga.prepare.ticks import Watch, with_windows
from gpu_brkga.search.fleet.activities import ARRIVE, END, LAUNCH, RECOVER, Activities, Activity
from gpu_brkga.search.fleet.encoding import FleetEncoding
from gpu_brkga.search.fleet.parameters import Parameters
from gpu_brkga.search.memetic.algorithm import MemeticAlgorithm
from gpu_brkga.search.settings import Settings

MOST_TOURS = 8
# That search makes about so many moves in the time of one round of ruin and recreate.
MOVES_PER_ROUND = 12
# Above this many customers, a few long annealings do better than more of them.
_MOST_FOR_MANY_TOURS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Tours:
    encoding: FleetEncoding
    relaxed: InstanceData  # one truck and one drone, with no windows or limits
    algorithm: MemeticAlgorithm
    parameters: Parameters

    @classmethod
    def prepared(cls, encoding: FleetEncoding, parameters: Parameters, watch: Watch) -> "Tours":
        instance = encoding.instance
        rules = instance.rules
        if not rules.row.splits:
            spare = rules.overhead - rules.handling
            rules = replace(rules, name="ponza", endurance=rules.endurance + spare)
        relaxed = one_truck_relaxation(instance, rules)
        settings = Settings(decoder="split")
        algorithm = MemeticAlgorithm.prepared(
            relaxed, encoding.genome.nodes, settings, watch, None, None
        )
        # The annealing's one clock says little about several vehicles.
        alone = instance.fleet.trucks == instance.fleet.drones == 1
        if instance.windows and alone and encoding.genome.count <= parameters.most_whole:
            algorithm = replace(algorithm, problem=with_windows(algorithm.problem, instance))
        return cls(encoding, relaxed, algorithm, parameters)

    def initial_solutions(
        self, device: Device, clock: Clock, seed: int, moves: float, teams: int, start: Keys | None
    ) -> list[Keys]:
        """Return about `teams` giant tours cut into routes, for `moves` per customer in all."""
        algorithm, genome = self.algorithm, self.encoding.genome
        whole = genome.count <= _MOST_FOR_MANY_TOURS
        count = min(MOST_TOURS, max(teams, round(math.sqrt(moves / 100)) if whole else 0))
        effort = max(20, round(moves / count))
        settings = Settings(
            decoder="split", seed=seed, population=2 * count, elite=0.5, effort=effort
        )
        if start is not None:
            served = [
                node - 1
                for node, kind in genome.decoded(start)[0]
                if node and kind in (ARRIVE, LAUNCH)
            ]
            order = np.array([*dict.fromkeys([*served, *range(genome.count)])])
            parameters = replace(
                algorithm.parameters, start_temperature=self.parameters.reanneal_temperature
            )
            algorithm = replace(algorithm, start=keys_of(order), parameters=parameters)
        # With a clock that has no limit, it never hurries.
        search, _ = algorithm.open(settings, device, clock.successor())
        device.watch = clock.watch
        number = generations = 0
        while generations < self.parameters.tour_generations:
            generations, number = generations + search.step(number), number + 1
        generation = search.population.save()
        by_cost = {generation.costs[row]: row for row in generation.ranking}
        rows = [row for cost, row in by_cost.items() if cost < WORST_COST]
        rows = rows[:count] if start is None else rows[: 2 * count]
        nodes = self.algorithm.problem.nodes
        plans = (assign(self.relaxed, customers_of(nodes, generation.keys[row])) for row in rows)
        tours = [genome.as_activities(plan.routes)[0] for plan in plans if plan]
        if self.encoding.instance.windows and start is None and whole:
            tours += [_turned(tour) for tour in tours]
        return [genome.keys_for(self.encoding.cut(tour)) for tour in tours]


def _turned(tour: Activities) -> Activities:
    """Return a tour driven the other way round, with each delivery still first at its stop."""
    stops: list[tuple[Activities, Activities]] = [([END], [])]
    for activity in tour:
        if activity.kind == ARRIVE:
            stops.append(([activity] if activity.node else [], []))
        elif activity.kind in (LAUNCH, RECOVER):
            stops[-1][1].insert(0, Activity(activity.node, LAUNCH + RECOVER - activity.kind))
        else:
            stops[-1][0].append(activity)
    return [activity for visit, tasks in stops[::-1] for activity in (*visit, *tasks)]
