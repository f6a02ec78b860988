import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpu_brkga as gb
from gpu_brkga.engine.breeding import Breeding
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.search.custom.moves import moved_keys, moved_orders
from gpu_brkga.search.custom.problem import open_population
from tests.custom.problems import OPTIONS, PROBLEMS, course, flow_shop_of, loading_of
from tests.emulator.arrays import add_arithmetic
from tests.search.operations import opened
from tests.support import HOST_BACKENDS


def misplaced(orders):
    return abs(orders - np.arange(orders.shape[1])).sum(axis=1)


def recording(decoder, seen):
    return lambda solutions: seen.append(solutions.copy()) or decoder(solutions)


@pytest.mark.parametrize("backend", HOST_BACKENDS)
@pytest.mark.parametrize(
    "initial",
    [range(40), [range(39, -1, -1), range(40)], np.arange(40.0), 0.5 + 1e-12 * np.arange(40)],
    ids=["an order", "two", "as floats", "keys that are nearly equal"],
)
def test_a_starting_chromosome_is_in_the_first_generation(backend, initial):
    found = gb.minimize(misplaced, 40, orders=True, initial=initial, generations=1, backend=backend)
    assert found.cost == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initial": [1, 2, 3], "orders": True}, "row 0 .* from 0 to 2 once"),
        ({"initial": [[0, 0, 1], [0, 2, 1]]}, "row 1 .* not from 0 to 1"),
        ({"initial": [0, np.nan, 1]}, "not from 0 to 1"),
        ({"initial": [0.5]}, "rows of 3 numbers"),
        ({"initial": np.zeros((5, 3)), "population": 4}, "room for 4"),
        ({"improve": lambda keys: keys[1:]}, "has 499 rows, and it was given 500"),
        ({"improve": lambda keys: None}, "rows of 3 numbers"),
        ({"improve": "yes"}, "True, False or a function"),
        ({"effort": 3}, "add `improve=True`"),
        ({"migration_interval": 3}, "needs `islands=`"),
        ({"parents": 9}, "from 2 to 8"),
        ({"restart_after": -1}, "at least 0"),
    ],
)
def test_a_wrong_option_is_a_clear_error(options, message):
    with pytest.raises(gb.InputError, match=message):
        gb.minimize(misplaced, 3, backend="numpy", **options)


@pytest.mark.parametrize("backend", HOST_BACKENDS)
def test_what_the_hook_returns_is_decoded_and_inherited(backend):
    def put_first(orders):
        return np.take_along_axis(orders, np.argsort(orders != 7, kind="stable"), axis=1)

    found = gb.minimize(
        misplaced, 9, orders=True, improve=put_first, generations=4, backend=backend
    )
    orders = np.argsort(found.population, kind="stable")
    assert (orders[:, 0] == 7).all() and found.costs.tolist() == misplaced(orders).tolist()


def test_a_hook_and_the_local_search_take_a_gpus_arrays(cuda, monkeypatch):
    if cuda:
        add_arithmetic(monkeypatch)
    for improve in (lambda keys: keys * 0.5, True):
        options = {"improve": improve, "population": 4, "generations": 3, "seed": 1}
        on_gpu, on_host = (
            gb.minimize(lambda keys: keys[:, 0] - keys[:, 1], 2, backend=backend, **options)
            for backend in ("cuda", "numpy")
        )
        assert course(on_gpu) == course(on_host)


def test_a_restart_draws_a_whole_population_and_the_best_is_not_lost():
    seen = []
    decoder = recording(lambda keys: (keys[:, 0] != 0.25) * 1, seen)
    options = {"population": 10, "restart_after": 2, "generations": 7, "backend": "numpy"}
    found = gb.minimize(decoder, 1, initial=[0.25], **options)
    assert list(map(len, seen)) == [10, 8, 8, 10, 8, 8, 10]
    assert (found.cost, found.keys[0], found.costs[0]) == (0, 0.25, 1)


@pytest.mark.parametrize(("generations", "reached"), [(3, 1), (4, 3)])
def test_the_best_migrates_round_the_islands(generations, reached):
    options = {"islands": 3, "migration_interval": 3, "population": 5, "bias": 0.5, "seed": 1}
    found = gb.minimize(
        misplaced,
        60,
        orders=True,
        initial=range(60),
        generations=generations,
        backend="numpy",
        **options,
    )
    assert (len(found.costs), (found.costs == 0).sum()) == (15, reached)


@pytest.mark.parametrize("backend", HOST_BACKENDS)
def test_several_parents_give_their_shares_of_the_genes(backend):
    breeding = Breeding(1, population=1000, elite=0.5, bias=0.6, parents=4)
    population = open_population(opened(backend), breeding, 4000, Clock())
    keys, costs = population.breed(0, 0, 0)
    keys[:], costs[:] = np.arange(1000)[:, None] / 1024, np.arange(1000)
    population.commit()
    children = population.breed(1, 500, 20)[0][500:520] * 1024
    families = [np.unique(child, return_counts=True) for child in children]
    # A parent may be drawn twice.
    families = [family for family in families if len(family[0]) == 4]
    assert len(families) >= 18
    for parents, genes in families:
        assert (parents < 500).tolist() == [True, True, False, False]
        assert genes / 4000 == pytest.approx(np.array([27, 18, 12, 8]) / 65, abs=0.03)


@pytest.mark.compiled
@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_checkpoint_continues_exactly_with_its_own_settings(tmp_path, problem, options):
    decoder, _, shape = problem(12)
    path, shape = tmp_path / "run", {**shape, "backend": "cpu"}
    options = {**shape, **options, "population": 8, "seed": 2}
    gb.minimize(decoder, generations=3, checkpoint=path, **options)
    whole = gb.minimize(decoder, generations=9, **options)
    assert (
        course(gb.minimize(decoder, generations=9, resume=path, **shape))[:3] == course(whole)[:3]
    )
    with pytest.raises(gb.InputError, match="another problem"):
        gb.minimize(problem(12, machines=4)[0], resume=path, **shape)


@pytest.mark.parametrize("problem", [flow_shop_of, loading_of])
def test_the_local_search_writes_its_result_into_the_keys(problem):
    _, decoder, shape = problem(15)
    options = {**shape, "population": 6, "generations": 3, "seed": 1, "backend": "numpy"}
    found = gb.minimize(decoder, improve=True, **options)
    solutions = (
        np.argsort(found.population, kind="stable") if "orders" in shape else found.population
    )
    assert decoder(solutions).tolist() == found.costs.tolist() == sorted(found.costs)
    assert found.cost == found.costs[0] < gb.minimize(decoder, **options).cost


@given(st.integers(2, 50), st.integers(0, 2**32))
def test_a_move_leaves_another_order_or_keys_in_their_range(genes, seed):
    random = np.random.default_rng(seed)
    words = random.integers(0, 2**64, (1, 32), np.uint64)
    orders = moved_orders(np.arange(genes)[None], words)[0]
    assert (np.sort(orders) == np.arange(genes)).all() and misplaced(orders).all()
    keys = np.float32(random.choice([0, 0.5, 1 - 2**-24], (1, genes)))
    moved = moved_keys(keys, words)[0]
    assert ((moved >= 0) & (moved < 1) & (moved * 2**24 % 1 == 0)).all()
    assert (moved != keys).sum(axis=1).max() <= 2


def test_a_run_with_no_time_for_a_generation_still_returns_a_cost():
    found = gb.minimize(lambda keys: keys.sum(axis=1), 1000, time_limit=1e-9)
    assert found.run["generations"] == 0 and found.cost == pytest.approx(found.keys.sum())


def test_long_chromosomes_get_a_population_that_the_time_allows():
    found = gb.minimize(lambda keys: keys[:, 0], 500_000, time_limit=1, generations=0)
    assert found.run["population"] == 10 and found.cost == found.keys[0]
