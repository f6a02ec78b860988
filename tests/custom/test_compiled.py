import math
import shutil
import sys

import numpy as np
import pytest

import gpu_brkga as gb
from examples import flow_shop
from gpu_brkga.devices import pacing
from gpu_brkga.devices.cpu import cache, threads
from tests.custom.problems import OPTIONS, PROBLEMS, course, flow_shop_of

pytestmark = pytest.mark.compiled
HEAD = "DEVICE double cost(const float* keys, int genes, const Data& data)"


@pytest.fixture(params=["cpu", pytest.param("cuda", marks=pytest.mark.emulated)])
def backend(request):
    if request.param == "cuda":
        request.getfixturevalue("emulator")
    return request.param


def briefly(decoder, backend, **options):
    return gb.minimize(decoder, 3, population=4, generations=2, seed=1, backend=backend, **options)


@pytest.mark.parametrize("genes", [1, 2, 9, 140])
@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_it_takes_the_course_of_an_array_decoder_on_numpy(problem, options, genes):
    compiled, on_arrays, shape = problem(genes)
    options = {**shape, **options, "population": 7, "generations": 4, "seed": 3}
    expected = gb.minimize(on_arrays, backend="numpy", **options)
    for count in (1, 3):
        found = gb.minimize(compiled, backend="cpu", threads=count, **options)
        assert course(found) == course(expected)
    assert course(gb.minimize(on_arrays, backend="cpu", **options)) == course(expected)


@pytest.mark.parametrize("genes", [9, 140])
@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_gpu_takes_the_cpus_course_wherever_it_pauses(cuda, monkeypatch, problem, options, genes):
    decoder, _, shape = problem(genes)
    rows = 5 if "improve" in options else 70
    options = {**shape, **options, "population": rows, "generations": 3, "seed": 3}
    expected = gb.minimize(decoder, backend="cpu", **options)
    monkeypatch.setattr(pacing.Pacer, "_allowed", lambda *_: 30.0)
    assert course(gb.minimize(decoder, backend="cuda", **options)) == course(expected)


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("machines", flow_shop.INSTANCES)
def test_the_local_search_finds_taillards_optima(machines, seed):
    generator, optimum = flow_shop.INSTANCES[machines]
    decoder = flow_shop.decoder_for(flow_shop.taillard(20, machines, generator))
    limits = {"generations": 3000, "target": optimum, "seed": seed, "backend": "cpu"}
    assert gb.minimize(decoder, 20, orders=True, improve=True, **limits).cost == optimum


def test_every_kind_of_data_arrives_and_is_a_copy(backend):
    table = np.arange(6, dtype=">i2").reshape(2, 3).T
    data = {"flags": [False, True, True], "table": table, "none": [], "small": np.uint8(200)}
    data |= {"big": 2**40, "ratio": 0.25, "single": np.float32(1.5), "yes": True, "minus": -3}
    decoder = gb.CompiledDecoder(
        f"""#define count 2  // café
        DEVICE double Team(double lesser) {{
          const int64_t zero = std::min(INT_MAX, 0) * M_PI;
          return std::sqrt(lesser) + max(1, 2.5f) + abs(-0.5) + zero;
        }}
        {HEAD} {{
          data.bytes[2] = 7, data.reals[0] = 0.5;
          return data.flags[count] + data.table[1] + data.small + data.big + data.ratio
                 + data.single + data.yes + data.minus + data.bytes[2] + data.reals[0] + Team(4);
        }}""",
        data,
        scratch={"bytes": ("int8", 3), "reals": (float, 1)},
    )
    table[:] = 0
    assert briefly(decoder, backend).cost == 1 + 3 + 200 + 2**40 + 0.25 + 1.5 + 1 - 3 + 7.5 + 5


@pytest.mark.parametrize("improve", [False, True])
def test_infinity_is_infeasible_and_nan_is_an_error(backend, improve):
    def returning(value):
        return gb.CompiledDecoder(f"{HEAD} {{ return keys[0] < 0.7f ? {value} : -keys[1]; }}")

    options = {"improve": improve, "initial": [0.9, 0.5, 0.5]}
    assert -1 < briefly(returning("INFINITY"), backend, **options).cost <= -0.5
    nowhere = gb.CompiledDecoder(f"{HEAD} {{ return INFINITY; }}")
    assert briefly(nowhere, backend, **options).cost == math.inf
    with pytest.raises(gb.InputError, match="returned NaN"):
        briefly(returning("NAN"), backend, **options)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            f"\r\n{HEAD} {{\r\n  return data.tims[0];\r\n}}",
            r"line 3 .*tims.*\n    return data.tims",
        ),
        (
            f"{HEAD} {{\nconst int* times = data.times;\nreturn 0; }}",
            r"(?s)line 2 .*long long\* times",
        ),
        (f"{HEAD} {{ }}", "line 1 .*return"),
        (
            f"{HEAD} {{ return 1; }}".replace("float", "int"),
            r"`orders=False`.*\n.*const float\* keys",
        ),
        ("", "must close its braces and define"),
    ],
)
def test_a_compile_error_shows_the_users_line(backend, source, message):
    with pytest.raises(gb.InputError, match=message):
        briefly(gb.CompiledDecoder(source, {"times": np.zeros(2, np.int64)}), backend)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"data": {"times": np.zeros(2, complex)}}, "'times' has the dtype complex128"),
        ({"data": {"times": np.zeros(2, np.float16)}}, "dtype float16"),
        ({"data": {"name": "Ada"}}, "'name' has the dtype"),
        ({"data": {"huge": 2**70}}, "dtype object"),
        ({"data": {"rows": [[1], [2, 3]]}}, "different lengths"),
        ({"data": {"two words": 1}}, "not a name"),
        ({"data": [1]}, "takes a dict"),
        ({"scratch": {"ends": 20}}, "needs a dtype and a length"),
        ({"scratch": {"ends": ("int32", -1)}}, "length must be a whole number"),
        ({"data": {"ends": 1}, "scratch": {"ends": (int, 1)}}, "in both"),
    ],
)
def test_wrong_data_is_refused_at_once(arguments, message):
    with pytest.raises(gb.InputError, match=message):
        gb.CompiledDecoder("", **arguments)


@pytest.mark.parametrize(
    "flaw", ["cut off", "another library", "open file", "open folder", "another owner"]
)
def test_a_build_that_is_not_whole_and_the_users_own_is_never_loaded(tmp_path, monkeypatch, flaw):
    loaded = []
    monkeypatch.setenv("GPU_BRKGA_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache.ctypes, "CDLL", loaded.append)
    cache.keep("decoder", b"a library")
    (path,) = (tmp_path / "cache").iterdir()
    cache.library_named("decoder")
    assert loaded == [str(path)]
    {
        "cut off": lambda: path.write_bytes(b"a lib"),
        "another library": lambda: path.write_bytes(b"A LIBRARY"),
        "open file": lambda: path.chmod(0o666),
        "open folder": lambda: path.parent.chmod(0o777),
        "another owner": lambda: monkeypatch.setattr(cache.os, "geteuid", lambda: 4242),
    }[flaw]()
    cache.library_named("decoder")
    assert len(loaded) == 1


def test_a_build_is_kept_for_other_data_and_made_again_if_it_is_damaged(tmp_path, monkeypatch):
    def solve(folder, value):
        threads._entry_point.cache_clear()
        monkeypatch.setenv("GPU_BRKGA_CACHE", str(tmp_path / folder))
        decoder = gb.CompiledDecoder(f"{HEAD} {{ return data.value; }}", {"value": value})
        return briefly(decoder, "cpu").cost

    monkeypatch.delenv("CXX", raising=False)
    assert solve("good", 1) == 1
    (build,) = (tmp_path / "good").iterdir()
    (tmp_path / "damaged").mkdir()
    (tmp_path / "damaged" / build.name).write_text("x")
    (tmp_path / "a file").touch()
    assert (solve("damaged", 2), solve("a file", 3)) == (2, 3)
    monkeypatch.setattr(shutil, "which", lambda _: None)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    assert solve("good", 4) == 4
    with pytest.raises(gb.BackendError, match=r"needs a C\+\+ compiler"):
        solve("empty", 5)
    for compiler, message in (("no-such-compiler", "does not run"), ("false", "failed")):
        monkeypatch.setenv("CXX", compiler)
        with pytest.raises(gb.BackendError, match=message):
            solve("empty", 5)


def test_numpy_cannot_run_it():
    with pytest.raises(gb.BackendError, match="needs the cuda or the cpu back end"):
        briefly(flow_shop_of(3)[0], "numpy", orders=True)


@pytest.mark.emulated
def test_a_time_limit_fills_the_gpu(emulator):
    options = {"orders": True, "improve": True, "generations": 1, "backend": "cuda"}
    runs = [gb.minimize(flow_shop_of(3)[0], 3, time_limit=limit, **options) for limit in (None, 99)]
    assert [found.run["population"] for found in runs] == [16, 16 * emulator.multiprocessors]
