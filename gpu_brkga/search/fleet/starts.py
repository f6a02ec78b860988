"""Rough plans for a search to start from."""

import math

import numpy as np

from gpu_brkga.engine.population import Keys
from gpu_brkga.model.problem.travel import CoordinateTimes
from gpu_brkga.prepare.fleet_neighbours import neighbourhoods
from gpu_brkga.prepare.fleet_ticks import Feature, FleetProblem
from gpu_brkga.prepare.numbering import flattened
from gpu_brkga.prepare.ticks import Ints, Watch
from gpu_brkga.search.fleet.copies import Copies
from gpu_brkga.search.fleet.cutting import driven, on_time
from gpu_brkga.search.fleet.encoding import FleetEncoding
from gpu_brkga.search.fleet.layout import Layout
from gpu_brkga.search.fleet.mixed import usual_truck
from gpu_brkga.search.fleet.operators import Annealing
from gpu_brkga.search.fleet.parameters import has_wide_wedges
from gpu_brkga.search.fleet.plans import DeviceFleet
from gpu_brkga.search.fleet.savings import as_one_load, savings_routes
from gpu_brkga.search.fleet.sweep import sweep_routes

# The most rough plans that are compared, the most customers in them all, and the effort of each.
_MOST_RIVALS, _MOST_CUSTOMERS, _DESCENT_EFFORT = 4, 50_000, 4
# What a leg between two customers weighs in their saving, against their legs to the depot.
_SAVINGS_SHAPE = 1.2


def rough_plans(
    encoding: FleetEncoding,
    problem: FleetProblem,
    near: Ints,
    watch: Watch,
    shape: float = _SAVINGS_SHAPE,
) -> list[Keys]:
    """Return the rough tour in parts or, under the cost objective, a savings plan for each size of
    vehicle that might do all the work, and a sweep where that suits."""
    instance, genome = encoding.instance, encoding.genome

    def nearest(customers: Ints) -> Ints:
        if len(customers) == problem.count:
            return near[1:]
        return customers[neighbourhoods(instance, genome.nodes[customers], watch).near[1:] - 1]

    if problem.has(Feature.MAKESPAN):
        plans = [encoding.rough]
    else:
        usual = usual_truck(instance, genome)
        found = [
            savings_routes(problem, nearest, kind, shape, watch) for kind in _sizes(problem, usual)
        ]
        truck, has_roads = instance.truck, len(instance.depots) == 1 and all(genome.by_road)
        if (
            isinstance(truck, CoordinateTimes)
            and has_roads
            and problem.count <= _MOST_CUSTOMERS
            and has_wide_wedges(problem)
        ):
            points = flattened(truck.cartesian)[genome.nodes]
            found.append(sweep_routes(points, *as_one_load(problem, usual))[: genome.trucks])
        plans = [encoding.dispatched([driven(route) for route in routes]) for routes in found]
    if problem.has(Feature.WINDOWS):
        plans = [
            [on_time(instance, genome, *numbered) for numbered in enumerate(routes)]
            for routes in plans
        ]
    return [genome.keys_for(routes) for routes in plans]


def _sizes(problem: FleetProblem, usual: int) -> list[int]:
    """Return the usual vehicle type, and those of other sizes whose room is the cheapest. There
    must be enough trucks that are at least as large."""
    vehicles, loads = problem.vehicles, problem.loads
    counts = np.bincount(problem.type_of, minlength=len(loads.limits)) * ~vehicles["station"]
    hours = vehicles["closes"] - vehicles["opens"]
    # The routes that each type would need.
    needed = (
        np.maximum(loads.dropped, loads.collected).sum(axis=0) / np.maximum(loads.limits, 1)
    ).max(axis=1)
    sizes = {(needed[usual], hours[usual]): usual}
    for kind in np.lexsort((vehicles["rate"], needed * vehicles["fixed_cost"])).tolist():
        if counts[kind] and counts[needed <= needed[kind]].sum() >= needed[kind]:
            sizes.setdefault((needed[kind], hours[kind]), kind)
    return list(sizes.values())[: max(2, min(_MOST_RIVALS, _MOST_CUSTOMERS // problem.count))]


def best_of(fleet: DeviceFleet, layout: Layout, plans: list[Keys]) -> Keys:
    """Return the plan that is the best after a brief descent. No round could turn a plan for
    lorries into one for vans."""
    if len(plans) == 1:
        return plans[0]
    copies = Copies(fleet, layout, plans)
    rounds = math.ceil(_DESCENT_EFFORT * fleet.problem.count / layout.subproblems / 2)
    for _ in range(2):
        copies.anneal(Annealing(rounds, (0, 0), 0))
    return plans[copies.costs().argmin()]
