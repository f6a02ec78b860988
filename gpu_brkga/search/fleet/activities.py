"""Chromosomes as routes of activities, and those as plans. This is the kernels' decoder, plainly.

See kernels/fleet/activity.cuh for the genes.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_brkga.engine.population import Keys, keys_of
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.vehicles import VehicleSpec
from gpu_brkga.model.solution.plan import Route, Sortie
from gpu_brkga.model.validation.reach import on_the_road

ARRIVE, DELIVER, LAUNCH, RECOVER = range(4)


class Activity(NamedTuple):
    """An arrival, a delivery, a launch or a recovery. An arrival at node 0 ends a route."""

    node: int
    kind: int


END = Activity(0, ARRIVE)
Activities = list[Activity]


@dataclass(frozen=True, eq=False, repr=False)
class Genome:
    """What the genes of one instance stand for. Activities use the search's own node numbers."""

    nodes: NDArray[np.intp]  # the instance's number for the depot and for each customer
    kinds: list[VehicleSpec]  # the vehicle types, in the instance's numbers
    type_of: list[int]  # by truck, its place among the kinds
    rows: list[list[int]]  # by kind, the row in the table of each of its vehicles in turn
    turn: str
    same_stop: bool
    spans_route: bool
    by_road: list[bool]
    flyable: list[bool]
    needs: list[int]  # a bit for each skill
    skills: list[int]  # by kind

    @classmethod
    def of(cls, instance: InstanceData, nodes: NDArray[np.intp], counts: list[int]) -> "Genome":
        """`counts` says how many vehicles of each kind there are."""
        flyable, row, kinds = instance.flyable[nodes], instance.rules.row, instance.vehicle_kinds
        rows = []
        for numbers, count in zip(kinds.values(), counts, strict=True):
            each = ((one, min(instance.vehicle_types[one - 1].count, count)) for one in numbers)
            rows.append([one for one, times in each for _ in range(int(times))][:count])
        return cls(
            nodes,
            list(kinds),
            [kind for kind, count in enumerate(counts) for _ in range(count)],
            rows,
            row.turn if flyable.any() else "first",
            row.same_stop,
            row.spans_route,
            on_the_road(instance)[nodes].tolist(),
            flyable.tolist(),
            instance.needs[nodes].tolist(),
            [instance.skill_bits(kind.skills) for kind in kinds],
        )

    @property
    def trucks(self) -> int:
        return len(self.type_of)

    def vehicle(self, truck: int) -> VehicleSpec:
        return self.kinds[self.type_of[truck]]

    def has_skills(self, truck: int, node: int) -> bool:
        return not self.needs[node] & ~self.skills[self.type_of[truck]]

    @property
    def count(self) -> int:
        return len(self.nodes) - 1

    @property
    def genes(self) -> int:
        return 2 * (self.count + self.trucks)

    def decoded(self, keys: Keys) -> list[Activities]:
        """Return a route for every truck. A customer whose genes are infeasible is left out."""
        routes: list[Activities] = []
        seen, driving = set(), False
        for gene in np.argsort(keys, kind="stable").tolist():
            node, odd = gene // 2 + 1, gene % 2
            if node > self.count:
                driving = not driving
                if driving:
                    routes.append([])
                else:
                    routes[-1].append(END)
                continue
            first, second = (LAUNCH, DELIVER) if odd else (ARRIVE, RECOVER)
            kind = second if node in seen else first
            seen.add(node)
            if routes:
                routes[-1].append(Activity(node, kind))
        return [self._in_turn(self._possible(*numbered)) for numbered in enumerate(routes)]

    def _possible(self, truck: int, asked: Activities) -> Activities:
        vehicle = self.vehicle(truck)
        if any(self.needs[node] for node, _ in asked):
            asked = [activity for activity in asked if self.has_skills(truck, activity.node)]
        served: set[int] = set()
        aloft: dict[int, int] = {}  # by customer, the stop where it launched
        stop, at_end = 0, False
        for node, kind in asked:
            somewhere = not at_end or vehicle.end is not None
            if kind == ARRIVE and (
                not node or (self.by_road[node] and not (at_end or vehicle.station))
            ):
                served.add(node)
                stop, at_end = stop + 1, not node
            elif (
                kind == LAUNCH and somewhere and self.flyable[node] and len(aloft) < vehicle.drones
            ):
                aloft[node] = stop
            elif kind == RECOVER and node in aloft:
                launch = aloft.pop(node)
                spans = at_end and launch == 0 and not self.spans_route
                if somewhere and (launch < stop or self.same_stop or vehicle.station) and not spans:
                    served.add(node)
        return [activity for activity in asked if activity.node in served]

    def _in_turn(self, route: Activities) -> Activities:
        """Return the route with each delivery first, last or anywhere among its stop's tasks, as
        the rule set says."""
        activities: Activities = []
        due: Activities = []
        for activity in route:
            if activity.kind == ARRIVE or (self.turn == "any" and [activity] == due):
                activities.extend(due)
                due = []
            if activity.kind != DELIVER:
                activities.append(activity)
            if activity.kind == ARRIVE and activity.node:
                (activities if self.turn == "first" else due).append(
                    Activity(activity.node, DELIVER)
                )
        return activities

    def keys_for(self, routes: list[Activities]) -> Keys:
        """Return keys that decode to these routes, which may omit trucks and customers."""
        genes: list[int] = []
        for number, route in enumerate(routes + [[END]] * (self.trucks - len(routes))):
            first = 2 * (self.count + number)
            genes.append(first)
            for node, kind in route:
                gene = 2 * node - 2 if node else first + 1
                genes.append(gene + 1 if kind in (DELIVER, LAUNCH) else gene)
        absent = np.ones(self.genes, dtype=bool)
        absent[genes] = False
        return keys_of(np.concatenate([genes, np.flatnonzero(absent)]))

    def as_routes(self, routes: list[Activities]) -> list[Route]:
        """Return the routes that serve a customer, in the instance's node numbers."""
        numbers, rows = self.nodes.tolist(), [iter(own) for own in self.rows]
        return [
            self._as_route(activities, numbers, self.kinds[kind], next(rows[kind]))
            for activities, kind in zip(routes, self.type_of, strict=False)
            if len(activities) > 1
        ]

    @staticmethod
    def _as_route(
        activities: Activities, numbers: list[int], vehicle: VehicleSpec, row: int
    ) -> Route:
        route = Route([vehicle.start], [], [[]], row)
        places: dict[int, int] = {}
        aboard = list(range(1, vehicle.drones + 1))
        for node, kind in activities:
            stop, here = len(route.truck_route) - 1, route.truck_route[-1]
            if kind == ARRIVE:
                if node or vehicle.end is not None:
                    route.truck_route.append(numbers[node] if node else vehicle.end or 0)
                    route.tasks.append([])
                continue
            route.tasks[-1].append(numbers[node])
            if kind == LAUNCH:
                places[node] = len(route.sorties)
                route.sorties.append(Sortie(here, numbers[node], 0, stop, 0, aboard.pop(0)))
            elif kind == RECOVER:
                sortie = route.sorties[places[node]]
                route.sorties[places[node]] = replace(sortie, rendezvous=here, rendezvous_stop=stop)
                aboard.append(sortie.drone)
        return route

    def as_activities(self, routes: list[Route]) -> list[Activities]:
        """Return a plan's routes as lists of activities."""
        own = {node: number for number, node in enumerate(self.nodes.tolist()) if number}
        found = []
        for route in routes:
            activities: Activities = []
            aloft: set[int] = set()
            for stop, (node, tasks) in enumerate(zip(route.truck_route, route.tasks, strict=True)):
                if stop:
                    activities.append(Activity(own.get(node, 0), ARRIVE))
                for task in tasks:
                    kind = DELIVER if task == node else RECOVER if task in aloft else LAUNCH
                    aloft.add(task)
                    activities.append(Activity(own[task], kind))
            found.append(activities if END in activities else [*activities, END])
        return found
