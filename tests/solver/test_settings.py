import pytest

import gpu_brkga as gb
from tests.support import uniform


@pytest.mark.compiled
def test_more_time_buys_more_founders_and_longer_annealings():
    runs = [
        gb.solve(
            uniform(200), time_limit=seconds, generations=0, backend="cpu", threads=2, seed=1
        ).run
        for seconds in (1, 10, 100)
    ]
    for setting in ("population", "effort"):
        first, second, third = (run[setting] for run in runs)
        assert first < second < third


@pytest.mark.compiled
def test_a_given_population_is_kept_whatever_the_time():
    run = gb.solve(uniform(200), time_limit=100, generations=0, population=6, backend="cpu").run
    assert run["population"] == 6
