"""The savings plan from which a large search starts, and the map by which it is decomposed."""

import numpy as np

import gpu_brkga as gb
from gpu_brkga.prepare.sites import sites_of
from gpu_brkga.search.fleet.algorithm import FleetAlgorithm
from gpu_brkga.search.fleet.encoding import FleetEncoding


def rough_plan(points, **options):
    instance = gb.Instance.from_coordinates(points, objective="cost", no_drone=True, **options)
    algorithm = FleetAlgorithm.prepared(FleetEncoding.of(instance), lambda: None, None, None)
    return algorithm.encoding.plan_of(algorithm.rough_plans(lambda: None)[0], "")


def test_savings_join_neighbours_as_far_as_the_capacity_allows():
    points = [(0, 0), (10, 0), (-10, 0), (11, 1), (-11, 1), (0, 9)]
    plan = rough_plan(points, trucks=5, weights=[0, 1, 1, 1, 1, 1], capacity=2)
    served = sorted(sorted(route.truck_route[1:-1]) for route in plan.routes)
    assert served == [[1, 3], [2, 4], [5]]


def test_towns_that_share_no_neighbours_still_go_on_the_few_trucks():
    random = np.random.default_rng(0)
    towns = [random.normal((1000 * town, 500), 1, (50, 2)) for town in range(5)]
    assert len(rough_plan([(0, 0), *np.vstack(towns)], trucks=2).routes) <= 2


def test_a_matrix_is_mapped_as_its_points_lie():
    def distances(points):
        return np.linalg.norm(points[:, None] - points, axis=2)

    times = distances(np.random.default_rng(0).random((60, 2)))
    sites = sites_of(gb.Instance.from_matrices(times).truck, np.arange(1, 60))[1:]
    assert np.corrcoef(distances(sites).ravel(), times[1:, 1:].ravel())[0, 1] > 0.999
