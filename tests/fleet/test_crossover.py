"""What a child takes from its donor, on plans that are written out by hand."""

import numpy as np
import pytest

from gpu_brkga.search.fleet.activities import LAUNCH, RECOVER, Activity
from gpu_brkga.search.fleet.cutting import driven
from gpu_brkga.search.fleet.parameters import Parameters
from tests.fleet.test_search import Bench, seeded
from tests.support import uniform

pytestmark = pytest.mark.compiled


def children_of(instance, parent, donor, route_exchange_rate):
    """Return the routes of 40 children, as events."""
    parameters = Parameters(crossover_rate=1.0, route_exchange_rate=route_exchange_rate)
    bench = Bench(instance, parameters, rows=40)
    genome = bench.encoding.genome
    bench.keys[:], bench.keys[0] = genome.keys_for(donor), genome.keys_for(parent)
    bench.parents.read(bench.keys)
    bench.operators.cross(seeded(0), bench.parents, np.arange(40, dtype=np.int32), 1, 1)
    bench.operators.children.write(bench.keys, bench.costs)
    return [genome.decoded(keys) for keys in bench.keys]


def with_sortie(stops, launch, customer, rendezvous):
    events = driven(stops)
    events.insert(2 * stops.index(rendezvous) + 2, Activity(customer, RECOVER))
    events.insert(2 * stops.index(launch) + 2, Activity(customer, LAUNCH))
    return events


def test_a_child_takes_only_the_routes_in_which_its_parents_differ():
    common = [driven([7, 8, 9]), driven([10, 11, 12]), driven([13, 14]), driven([15, 16])]
    parent = [driven([1, 2, 3]), driven([4, 5, 6]), *common]
    donor = [*common[::-1], driven([1, 2, 4]), driven([3, 5, 6])]
    children = children_of(uniform(16, trucks=6, no_drone=True), parent, donor, 1.0)
    assert all(child[2:] == common for child in children)
    # A child that may take two routes or three takes the two that leave nobody out.
    assert sum(child[:2] == donor[4:] for child in children) >= 20


@pytest.mark.parametrize("direction", [1, -1])
def test_a_child_takes_a_path_with_its_sortie_whichever_way_the_donor_drives_it(direction):
    parent = with_sortie([1, 2, 3, 4, 5, 6, 7, 8, 9], 4, 10, 6)
    stops = [1, 2, 3, 10, 6, 4, 7, 8, 9]
    launch, rendezvous = (3, 6)[::direction]
    donor = with_sortie(stops[::direction], launch, 5, rendezvous)
    children = children_of(uniform(10, drones=2), [parent], [donor], 0.0)
    assert children.count([with_sortie(stops, 3, 5, 6)]) >= 20


def test_no_path_is_turned_round_where_there_are_windows():
    instance = uniform(6, drones=2, windows=[(0, None)] + [(1, 900)] * 6)
    parent = [driven([1, 2, 3, 4, 5, 6])]
    children = children_of(instance, parent, [driven([6, 5, 3, 4, 2, 1])], 0.0)
    assert [driven([1, 2, 4, 3, 5, 6])] not in children


def test_a_child_of_equal_plans_is_a_copy():
    routes = [with_sortie([1, 2, 3], 1, 4, 3), driven([5, 6])]
    assert children_of(uniform(6, trucks=2), routes, routes[::-1], 0.5) == [routes] * 40
