"""The rules that a plan must keep whatever its times are."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from gpu_brkga.errors import IllegalPlanError
from gpu_brkga.model.problem.arrays import first_where
from gpu_brkga.model.problem.instance import InstanceData, describe
from gpu_brkga.model.problem.stops import DRONE_ONLY, TRUCK_ONLY
from gpu_brkga.model.solution.plan import Plan, Route, Sortie, route_with_implied_tasks
from gpu_brkga.model.solution.schedule import vehicle_of

# Makes the error for a rule's name and what broke it.
Breaking = Callable[[str, str], IllegalPlanError]


def breaking(instance: InstanceData, routes: list[Route], index: int) -> Breaking:
    who = f"on truck {index + 1}, " if len(routes) > 1 else ""
    if instance.table:
        name = vehicle_of(instance, routes[index]).name
        who = f"on route {index + 1} ({name or f'vehicle {routes[index].vehicle}'}), "
    return lambda rule, text: IllegalPlanError(f"{rule}: {who}{text}")


def sortie_name(instance: InstanceData, sortie: Sortie) -> str:
    return f"the sortie from stop {sortie.launch_stop} to {describe(instance, sortie.customer)}"


def well_formed_routes(instance: InstanceData, plan: Plan) -> list[Route]:
    """Raise IllegalPlanError unless the routes can be timed, and serve everybody once who is not
    rightly listed as unserved."""
    routes = plan.routes
    _check_vehicles(instance, routes)
    _check_unserved(instance, plan.unserved)
    errors = [breaking(instance, routes, index) for index in range(len(routes))]
    served = [
        node
        for route, error in zip(routes, errors, strict=True)
        for node in _customers_of(instance, route, error)
    ]
    visits = np.bincount(
        [*instance.depots, *served, *plan.unserved], minlength=len(instance.labels)
    )
    if (node := first_where(visits != 1)) is not None:
        how = f"served {visits[node]} times" if visits[node] else "never served"
        if node in plan.unserved:
            how = "listed as unserved, and also served or listed again"
        raise IllegalPlanError(f"coverage: {describe(instance, node)} is {how}")
    for route, error in zip(routes, errors, strict=True):
        _check_sorties(instance, route, error)
        # Tasks that follow from the sorties of one drone are in order if those are.
        if (
            instance.rules.row.turn == "last"
            or instance.fleet.drones > 1
            or instance.table
            or route.tasks != route_with_implied_tasks(route.truck_route, route.sorties).tasks
        ):
            _check_tasks(instance, route, error)
    return routes


def _check_vehicles(instance: InstanceData, routes: list[Route]) -> None:
    types = instance.vehicle_types
    for number, used in Counter(route.vehicle for route in routes).items():
        if not 1 <= number <= len(types):
            known = f"the table has {len(types)} rows" if instance.table else "give `vehicles=`"
            raise IllegalPlanError(f"vehicles: a route has vehicle {number}, but {known}")
        if used > (count := types[number - 1].count):
            limit = f" for vehicle {number}, whose count" if instance.table else ", and `trucks=`"
            raise IllegalPlanError(f"trucks: the plan has {used} routes{limit} is {count}")


def _check_unserved(instance: InstanceData, unserved: list[int]) -> None:
    for node in unserved:
        if not 0 <= node < len(instance.labels) or node in instance.depots:
            raise IllegalPlanError(
                f"coverage: node {node} is listed as unserved, but is no customer"
            )
        if not instance.optional[node]:
            raise IllegalPlanError(
                f"coverage: {describe(instance, node)} is unserved, which needs a prize or "
                "`allow_unserved=True`"
            )


def _customers_of(instance: InstanceData, route: Route, error: Breaking) -> list[int]:
    stops, vehicle = route.truck_route, vehicle_of(instance, route)
    start, end = vehicle.start, vehicle.end
    if vehicle.station and stops != [start]:
        raise error("station", f"the route must be its one node, {start}")
    if not stops or stops[0] != start or (end is not None and (len(stops) < 2 or stops[-1] != end)):
        places = {start: f"and end at node {start}", None: f"at node {start}"}
        where = places.get(end, f"at node {start} and end at {end}")
        raise error("depot", f"the truck's route must start {where}")
    driven = stops[1 : None if end is None else -1]
    served, nodes = [*driven, *(sortie.customer for sortie in route.sorties)], len(instance.access)
    depots, needs = set(instance.depots), instance.stop_needs
    for node in served:
        if not 0 < node < nodes or node in depots:
            raise error("coverage", f"node {node} is not one of the {instance.customers} customers")
        if needs and (lacking := needs[node] - vehicle.skills):
            name = describe(instance, node)
            raise error("skills", f"{name} needs {min(lacking)!r}, which the vehicle lacks")
    if vehicle.station:
        return served
    if (stop := first_where(instance.access[stops] == DRONE_ONLY)) is not None:
        name = describe(instance, stops[stop])
        raise error("access", f"{name} is drone-only, but is the truck's stop {stop}")
    return served


def _check_sorties(instance: InstanceData, route: Route, error: Breaking) -> None:
    stops, row, vehicle = route.truck_route, instance.rules.row, vehicle_of(instance, route)
    drones, source = vehicle.drones, "its number of drones" if instance.table else "`drones=`"
    barred = instance.access[[sortie.customer for sortie in route.sorties]] == TRUCK_ONLY
    aboard_from = dict.fromkeys(range(1, drones + 1), 0)
    whole = None if row.spans_route or vehicle.end is None else (0, len(stops) - 1)
    for sortie, truck_only in zip(route.sorties, barred.tolist(), strict=True):
        first, last = sortie.launch_stop, sortie.rendezvous_stop
        if instance.drone is None:
            rule, text = "drone", "is flown, but there is no drone"
        elif sortie.drone not in aboard_from:
            rule, text = "drone", f"is flown by drone {sortie.drone}, and {source} is {drones}"
        elif truck_only:
            rule, text = "access", "serves a truck-only customer"
        elif not (0 <= first < len(stops) and 0 <= last < len(stops)):
            rule, text = "route", "names a stop that the truck's route does not have"
        elif (stops[first], stops[last]) != (sortie.launch, sortie.rendezvous):
            rule, text = "route", "names other nodes than the truck visits at its stops"
        elif last < first:
            rule, text = "order", f"lands at stop {last}, before it launches"
        elif drones == 1 and first < aboard_from[1]:
            rule, text = "order", f"launches before the drone is back, at stop {aboard_from[1]}"
        elif first == last and not (row.same_stop or vehicle.station):
            rule, text = "same stop", "lands where it launched, which only agatz rules allow"
        elif (first, last) == whole:
            rule, text = "span", f"spans the whole route, which {instance.rules.name} rules forbid"
        else:
            aboard_from[sortie.drone] = last
            continue
        raise error(rule, f"{sortie_name(instance, sortie)} {text}")


def _check_tasks(instance: InstanceData, route: Route, error: Breaking) -> None:
    stops, turn = route.truck_route, instance.rules.row.turn
    if len(route.tasks) != len(stops):
        raise error("tasks", f"there are {len(route.tasks)} lists of them for {len(stops)} stops")
    expected: list[list[int]] = [[node] for node in stops]
    expected[0] = []
    if vehicle_of(instance, route).end is not None:
        expected[-1] = []
    for sortie in route.sorties:
        expected[sortie.launch_stop].append(sortie.customer)
        expected[sortie.rendezvous_stop].append(sortie.customer)
    drones = {sortie.customer: sortie for sortie in route.sorties}
    aloft: dict[int, int] = {}
    for stop, (node, tasks, due) in enumerate(zip(stops, route.tasks, expected, strict=True)):
        if sorted(tasks) != sorted(due):
            raise error(
                "tasks", f"stop {stop} has {tasks}, but its delivery and sorties need {due}"
            )
        if node in due and turn != "any" and tasks[0 if turn == "first" else -1] != node:
            raise error("tasks", f"at stop {stop} the delivery must come {turn}")
        for sortie in (drones[customer] for customer in tasks if customer != node):
            if sortie.drone not in aloft:
                aloft[sortie.drone] = sortie.customer
            elif aloft.pop(sortie.drone) != sortie.customer:
                name = sortie_name(instance, sortie)
                raise error("order", f"{name} launches while drone {sortie.drone} is away")
