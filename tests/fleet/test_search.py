"""The fleet search against the replay and its plain twin."""

import math
from contextlib import suppress
from itertools import pairwise
from statistics import fmean, median

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.devices.device import on_device
from gpu_brkga.diagnostics.agreement import BRIEF_FLEET
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.model.problem.stops import PRIORITY
from gpu_brkga.model.solution.replay import rank_of, timed
from gpu_brkga.prepare import fleet_ticks
from gpu_brkga.prepare.fleet_ticks import INFEASIBLE
from gpu_brkga.search.fleet.algorithm import FleetAlgorithm
from gpu_brkga.search.fleet.encoding import FleetEncoding
from gpu_brkga.search.fleet.numpy_costs import Costs
from gpu_brkga.search.fleet.operators import Annealing, FleetOperators
from gpu_brkga.search.fleet.parameters import Parameters
from gpu_brkga.search.fleet.plans import DeviceFleet, Plans
from gpu_brkga.search.fleet.sizing import Hardware
from gpu_brkga.search.presets import with_preset
from gpu_brkga.search.settings import Settings
from tests.fleet.cases import mixed_instance, random_instance
from tests.search.operations import opened
from tests.support import HOST_BACKENDS, uniform

pytestmark = pytest.mark.compiled
any_fleet = pytest.mark.parametrize("drawn", [random_instance, mixed_instance])


def seeded(step):
    return {"low": 5, "high": 0, "island": 0, "step": step}


def prepared(instance, parameters=None):
    return FleetAlgorithm.prepared(FleetEncoding.of(instance), lambda: None, None, parameters)


class Bench:
    """Some chromosomes on the CPU's kernels, from random keys on."""

    def __init__(self, instance, parameters=None, rows=6, trials=1):
        self.algorithm = algorithm = prepared(instance, parameters)
        self.instance, self.encoding, device = instance, algorithm.encoding, opened("cpu")
        fleet = DeviceFleet(device, algorithm.problem, algorithm.near, algorithm.parameters)
        self.layout = algorithm.layout_for(Settings(trials=trials))
        self.operators, self.parents = FleetOperators(fleet, self.layout, rows), Plans(fleet, rows)
        self.keys = on_device(
            device, np.random.default_rng(0).random((rows, algorithm.genes), np.float32)
        )
        self.costs = np.zeros(rows, np.int64)
        self.operators.children.read(self.keys, self.costs)

    def ruin_and_recreate(self, step, rounds, recording_share=1.0):
        self.operators.ruin_and_recreate(
            seeded(step), Annealing(rounds, (1, 0.1), 0.05, recording_share)
        )
        self.operators.children.write(self.keys, self.costs)

    def cross(self, step):
        self.parents.read(self.keys)
        ranking = np.arange(len(self.keys), dtype=np.int32)
        self.operators.cross(seeded(step), self.parents, ranking, 3, len(self.keys) - 1)
        self.operators.children.write(self.keys, self.costs)

    def replayed(self, keys):
        """The plan just as the keys have it, with no optional customer left out to mend it."""
        with suppress(gb.IllegalPlanError):
            return timed(self.instance, self.encoding._plan(self.encoding.genome.decoded(keys)))
        return None

    @property
    def priorities(self):
        instance = self.instance
        counted = instance.amounts(PRIORITY)[instance.optional & ~instance.has_prize]
        return counted.astype(int)

    def feasible_ones(self):
        """Holds every cost to the plain decoder and to the replay."""
        plain, genome, feasible = Costs(self.algorithm.problem), self.encoding.genome, 0
        for keys, cost in zip(self.keys, self.costs.tolist(), strict=True):
            assert cost == plain.of(genome.decoded(keys))
            plan = self.replayed(keys)
            assert (plan is not None) == (cost < INFEASIBLE)
            if plan:
                shortfall, at_zero, value = rank_of(self.instance, plan)
                # The makespan's tie-breaker, the mean finish, is less than a tick.
                assert self.algorithm.objective_of(cost) == pytest.approx(value, rel=5e-4, abs=1e-3)
                problem = self.algorithm.problem
                units = cost // (INFEASIBLE >> problem.figures["priority_bits"])
                units, zeros = divmod(units, 1 + (self.priorities == 0).sum())
                assert (shortfall, at_zero) == (units * np.gcd.reduce(self.priorities), zeros)
                feasible += 1
        return feasible


@pytest.mark.parametrize("first", range(0, 200, 40))
@any_fleet
def test_the_kernels_price_any_chromosome_as_the_replay_does(first, drawn):
    feasible = 0
    for seed in range(first, first + 40):
        bench = Bench(drawn(seed, 2 + seed % 13, tight=seed % 2), trials=1 + seed % 3)
        feasible += bench.feasible_ones()
        for step in range(3):
            bench.ruin_and_recreate(step, 40, recording_share=0)
            feasible += bench.feasible_ones()
            bench.cross(step)
            feasible += bench.feasible_ones()
    assert feasible > 300


@pytest.mark.parametrize("seed", range(12))
@any_fleet
def test_times_from_points_are_priced_as_the_replay_does(monkeypatch, seed, drawn):
    monkeypatch.setattr(fleet_ticks, "MOST_NODES_TABULATED", 0)
    bench = Bench(drawn(seed, 12, tight=False))
    bench.ruin_and_recreate(0, 300)
    assert bench.feasible_ones()


@pytest.mark.parametrize("seed", range(30))
@any_fleet
def test_an_annealing_never_ends_on_a_worse_plan_than_it_began_with(seed, drawn):
    """It would, if its own labels or its drafts drifted from the decoder's costs."""
    bench = Bench(drawn(seed, 25, tight=False), trials=1 + seed % 4)
    for step in range(6):
        before = bench.costs.copy()
        bench.ruin_and_recreate(step, 150)
        assert (bench.costs <= before).all()
    assert bench.feasible_ones()


@pytest.mark.parametrize("seed", range(20))
@any_fleet
def test_nor_does_it_when_many_rounds_are_merged_into_each_route(seed, drawn):
    bench = Bench(drawn(seed, 90, tight=False), rows=2, trials=16)
    for step in range(5):
        before = bench.costs.copy()
        bench.ruin_and_recreate(step, 320)
        assert (bench.costs <= before).all()
        bench.feasible_ones()


def test_one_step_can_change_a_route_in_several_places():
    instance = uniform(150, trucks=1, no_drone=True, objective="cost", weights=1, capacity=999)
    # A round moves one customer, which makes at most three new legs.
    moving_one = Parameters().changed(most_removed=1, two_opt_rate=0.0)
    bench = Bench(instance, moving_one, trials=16)

    def legs():
        return [set(pairwise(bench.replayed(keys).truck_route)) for keys in bench.keys]

    bench.ruin_and_recreate(0, 0)
    before = legs()
    bench.ruin_and_recreate(1, 16)
    assert max(len(new - old) for new, old in zip(legs(), before, strict=True)) > 3


@pytest.mark.parametrize("seed", range(24))
@any_fleet
def test_a_plan_that_is_cut_into_segments_and_subproblems_becomes_feasible_and_better(seed, drawn):
    bench = Bench(drawn(seed, 130, tight=False), BRIEF_FLEET, 2, trials=1 + seed % 3)
    bench.keys[:] = bench.encoding.genome.keys_for(bench.encoding.rough)
    bench.operators.children.read(bench.keys, bench.costs)
    rough = bench.costs.copy()
    for step in range(8):
        bench.ruin_and_recreate(step, 200)
    for step in range(8, 11):
        bench.operators.repair(seeded(step))
    bench.operators.children.write(bench.keys, bench.costs)
    assert bench.layout.subproblems > 1 and bench.feasible_ones() and bench.costs.min() < rough[0]


@pytest.mark.parametrize("seed", range(4))
def test_siblings_end_as_one_plan_that_is_better_than_the_first_alone(seed):
    instance = uniform(200, seed, trucks=20, objective="cost", weights=[1] * 201, capacity=11)
    costs = []
    for rows in (1, 5):
        bench = Bench(instance, BRIEF_FLEET, rows)
        bench.keys[:] = bench.algorithm.rough_plans(lambda: None)[0]
        bench.operators.children.read(bench.keys, bench.costs)
        annealing = Annealing(100, (0.1, 0), 0.05, siblings=True)
        bench.operators.ruin_and_recreate(seeded(0), annealing)
        bench.operators.children.write(bench.keys, bench.costs)
        assert bench.feasible_ones() == rows and (bench.keys == bench.keys[0]).all()
        costs.append(bench.costs[0])
    assert costs[1] < costs[0]


def test_a_decomposed_search_continues_exactly_from_any_step():
    instance = uniform(120, trucks=6, drones=2, objective="cost")
    settings = Settings(seed=1, population=4, effort=12, subproblems=3, trials=2)
    algorithm = prepared(instance)

    def search():
        return algorithm.open(with_preset(settings), opened("cpu"), Clock())[0]

    straight, paused = search(), search()
    for number in range(15):
        straight.step(number), paused.step(number)
        generation, memory, paused = paused.population.save(), paused.memory, search()
        paused.population.load(generation)
        paused.memory = memory
    assert (straight.population.save().keys == paused.population.save().keys).all()


def test_the_numpy_search_finds_feasible_plans_near_the_kernels():
    def objective(instance, backend, generations):
        plan = gb.solve(instance, generations=generations, seed=1, backend=backend).plan
        return getattr(plan, instance.fleet.objective)

    instances = [random_instance(seed, 6, tight=False) for seed in range(25)]
    ratios = [objective(one, "numpy", 25) / objective(one, "cpu", 8) for one in instances]
    assert min(ratios) >= 1 - 1e-5 and max(ratios) <= 1.25 and fmean(ratios) <= 1.03


@pytest.mark.parametrize("backend", HOST_BACKENDS)
@any_fleet
def test_a_checkpoint_continues_exactly(tmp_path, backend, drawn):
    instance, path = drawn(3, 22, tight=False), tmp_path / "run.npz"
    options = {"seed": 1, "backend": backend, "effort": 20}
    gb.solve(instance, generations=2, checkpoint=path, **options)
    resumed = gb.solve(instance, generations=5, backend=backend, resume=path)
    assert resumed.plan == gb.solve(instance, generations=5, **options).plan


def test_threads_change_nothing():
    instance = uniform(450, trucks=5, drones=2)
    one, two = (
        gb.solve(
            instance, generations=2, seed=1, effort=4, population=3, backend="cpu", threads=threads
        ).plan
        for threads in (1, 2)
    )
    assert one == two


@pytest.mark.parametrize("backend", HOST_BACKENDS)
def test_a_warm_start_is_the_first_leader(backend):
    instance = uniform(30, trucks=2, drones=2)
    good = gb.solve(instance, generations=3, seed=1, backend="cpu").plan
    result = gb.solve(instance, generations=1, effort=1, initial=good, backend=backend)
    assert (
        result.history[0].best <= good.makespan * 1.0001 and result.plan.makespan <= good.makespan
    )


def test_a_target_and_a_callback_count_in_the_objective():
    instance, seen = uniform(15, trucks="any", objective="cost", truck_cost=3), []
    best = gb.solve(instance, generations=3, seed=1, callback=seen.append).plan
    assert seen[-1].best == pytest.approx(best.cost, rel=1e-4)
    assert [now.generation for now in seen if now.generation] == [1, 2, 3]
    assert gb.solve(instance, target=1.2 * best.cost, generations=50).run["stopped_by"] == "target"
    assert gb.solve(instance, stall=2, seed=1).run["stopped_by"] == "stall"


def test_more_vehicles_or_a_loose_window_make_the_plan_no_worse():
    instance, options = uniform(40), {"generations": 8, "seed": 1, "backend": "cpu"}
    alone = gb.solve(instance, **options).plan
    for more in ({"trucks": 2}, {"drones": 2}):
        assert gb.solve(instance, **more, **options).plan.makespan < alone.makespan
    assert gb.solve(instance, windows=[(0, 1e4)] * 41, **options).plan == alone
    windows = [(0, 1.1 * alone.makespan)] * 40 + [(1, None)]
    loose = (gb.solve(instance, windows=windows, **{**options, "seed": seed}) for seed in range(5))
    assert median(result.plan.makespan for result in loose) <= 1.005 * alone.makespan


def test_a_truck_that_finishes_early_still_has_a_short_route():
    ring = [
        (10 * math.cos(turn) - 10, 10 * math.sin(turn)) for turn in np.arange(1, 30) * math.pi / 15
    ]
    instance = gb.Instance.from_coordinates([(0, 0), (500, 0), *ring], trucks=2, no_drone=True)
    routes = gb.solve(instance, generations=10, seed=1).plan.routes
    near = next(route.truck_route for route in routes if 1 not in route.truck_route)
    assert near[1:-1] in (list(range(2, 31)), list(range(30, 1, -1)))


def test_a_load_may_be_just_the_capacity_and_a_delivery_just_on_time():
    windows = [(0, None), (0, 0.3), (0, 0.1), (0, 0.2)]
    instance = gb.Instance.from_matrices(
        0.1 * (1 - np.eye(4)), weights=[0, 0.1, 0.2, 0.4], capacity=0.7, windows=windows
    )
    assert gb.solve(instance, generations=2).plan.truck_route == [0, 2, 3, 1, 0]


def test_an_instance_with_no_customers_has_no_routes():
    plan = gb.solve(uniform(1, trucks=2, end=1), generations=1).plan
    assert (plan.routes, plan.makespan, plan.cost) == ([], 0, 0)


def test_a_subproblem_does_not_grow_with_the_instance():
    small, large = (
        prepared(uniform(size, drones=2)).layout_for(Settings()) for size in (6000, 24000)
    )
    assert large.largest_subproblem <= 1.1 * small.largest_subproblem


@pytest.mark.parametrize(("trucks", "subproblems"), [(20, 5), (100, 10)])
def test_a_gpu_takes_siblings_rather_than_subproblems_of_few_routes(trucks, subproblems):
    instance = uniform(2000, trucks=trucks, objective="cost", weights=1, capacity=2000 // trucks)
    layout = prepared(instance).layout_for(Settings(), Hardware(blocks=10, trials=12))
    assert layout.subproblems == subproblems


def test_windows_drawn_round_a_good_plan_cost_next_to_nothing():
    free = uniform(60, 3)
    good = gb.solve(free, generations=5, seed=1)
    order = [abs(customer) for customer in good.plan.tour]
    length, windows = good.plan.makespan, [(0, None)] * 61
    for at, customer in enumerate(order):
        windows[customer] = (max(0, (at / 60 - 0.2) * length), (at / 60 + 0.2) * length)
    bound = uniform(60, 3, windows=windows)
    gb.check(bound, good.plan)
    makespans = [gb.solve(bound, generations=5, seed=seed).plan.makespan for seed in range(5)]
    assert median(makespans) < 1.01 * length


@pytest.mark.parametrize(
    ("closes", "count", "tight"), [(100, 15, True), (100, 2, False), (900, 30, False)]
)
def test_only_many_narrow_windows_count_as_tight(closes, count, tight):
    windows = [(0, None)] * (31 - count) + [(10, closes)] * count
    encoding = FleetEncoding.of(uniform(30, drones=2, windows=windows))
    assert (
        FleetAlgorithm.prepared(encoding, lambda: None, None, None).problem.tight_windows == tight
    )
