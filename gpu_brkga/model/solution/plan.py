"""A plan: the trucks' routes and the drones' sorties."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from gpu_brkga.errors import InputError
from gpu_brkga.text import counted


@dataclass(frozen=True)
class Sortie:
    """One flight of a drone.

    Attributes
    ----------
    launch, customer, rendezvous
        The nodes where it takes off, delivers and lands.
    launch_stop, rendezvous_stop
        The positions of the launch and the rendezvous in the truck's route.
    drone
        Which of the truck's drones flies it, from 1.
    """

    launch: int
    customer: int
    rendezvous: int
    launch_stop: int
    rendezvous_stop: int
    drone: int = field(default=1, repr=False)


@dataclass(frozen=True)
class Route:
    """What one truck or station, and its drones, do.

    Attributes
    ----------
    truck_route
        The nodes that the truck visits, from its depot on. A station has its one node.
    sorties
        The flights, in the order of their launches.
    tasks
        For each stop, the driver's tasks in order, by customer. The stop's own number is its
        delivery. A flown customer is a launch the first time, and a recovery the second.
    vehicle
        The number of its row in the table of vehicle types, from 1.
    """

    truck_route: list[int]
    sorties: list[Sortie]
    tasks: list[list[int]]
    vehicle: int = 1


class SeveralTrucksError(InputError, AttributeError):
    """Raised by an attribute that only a plan with one truck has, so that `hasattr` is False."""


@dataclass(frozen=True, init=False, repr=False)
class Plan:
    """A solution: a route for each truck that is used.

    Parameters
    ----------
    truck_route, sorties
        The stops and the flights of one truck with one drone. Each delivery comes before the
        launches and recoveries at its stop.
    makespan, cost
        When all the vehicles are done, and what their driving and flying cost. NaN if not stated.
    routes
        The routes of any fleet. They take the place of `truck_route` and `sorties`.
    unserved
        The optional customers that no route serves.
    solved_for
        The digest of the instance, if the plan is from a file that records it.
    """

    routes: list[Route]
    makespan: float = math.nan
    cost: float = field(default=math.nan, compare=False)
    unserved: list[int] = field(default_factory=list)
    solved_for: str = field(default="", compare=False)

    def __init__(
        self,
        truck_route: list[int] | None = None,
        sorties: list[Sortie] | None = None,
        makespan: float = math.nan,
        cost: float = math.nan,
        *,
        routes: Iterable[Route] | None = None,
        unserved: Iterable[int] | None = None,
        solved_for: str = "",
    ) -> None:
        if routes is None:
            if truck_route is None:
                raise InputError("a plan needs a truck_route, or routes")
            routes = [route_with_implied_tasks(truck_route, [] if sorties is None else sorties)]
        elif truck_route is not None or sorties is not None:
            raise InputError("a plan has a truck_route and sorties, or routes, but not both")
        unserved = [] if unserved is None else list(unserved)
        vars(self).update(routes=list(routes), makespan=makespan, cost=cost, unserved=unserved)
        vars(self).update(solved_for=solved_for)

    @staticmethod
    def from_routes(
        routes: list[Route], makespan: float = math.nan, cost: float = math.nan
    ) -> "Plan":
        """Build a plan for any fleet.

        Parameters
        ----------
        routes
            A route for each truck that is used.
        makespan, cost
            The figures that the plan states, which `check` verifies.
        """
        return Plan(makespan=makespan, cost=cost, routes=routes)

    @property
    def truck_route(self) -> list[int]:
        """The nodes that the only truck visits. With several trucks, see `routes`."""
        return self._only_route().truck_route

    @property
    def sorties(self) -> list[Sortie]:
        """The flights from the only truck. With several trucks, see `routes`."""
        return self._only_route().sorties

    @property
    def tour(self) -> list[int]:
        """The only truck's customers in order, each flown one negated and after its launch stop."""
        route = self._only_route()
        stops = route.truck_route
        ends_at_customer = stops[-1] in route.tasks[-1]
        if len(stops) > 1 and not ends_at_customer:
            stops = stops[:-1]
        flown: dict[int, list[int]] = {}
        for sortie in route.sorties:
            flown.setdefault(min(sortie.launch_stop, len(stops) - 1), []).append(-sortie.customer)
        tour = [entry for stop, node in enumerate(stops) for entry in (node, *flown.get(stop, ()))]
        return tour[1:]

    def _only_route(self) -> Route:
        if len(self.routes) > 1:
            raise SeveralTrucksError(f"this plan has {len(self.routes)} trucks: see its `routes`")
        return self.routes[0] if self.routes else Route([0, 0], [], [[], []])

    def __repr__(self) -> str:
        trucks = counted(len(self.routes), "truck")
        sorties = counted(sum(len(route.sorties) for route in self.routes), "sortie")
        left = f", {len(self.unserved):,} unserved" if self.unserved else ""
        figures = f"makespan {self.makespan:.6g}, cost {self.cost:.6g}"
        return f"<Plan: {trucks}, {sorties}{left}, {figures}>"


def route_with_implied_tasks(truck_route: list[int], sorties: list[Sortie]) -> Route:
    """Return the route on which each delivery comes first, and then the sorties' tasks in order."""
    tasks = [[node] if node else [] for node in truck_route]
    for sortie in sorties:
        for stop in (sortie.launch_stop, sortie.rendezvous_stop):
            if 0 <= stop < len(tasks):
                tasks[stop].append(sortie.customer)
    return Route(truck_route, sorties, tasks)
