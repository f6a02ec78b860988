import json

import numpy as np
import pytest

import gpu_brkga as gb
from tests.support import EXAMPLE, HOST_BACKENDS


@pytest.mark.parametrize("kind", ["uniform", "clustered", "ponza"])
def test_generate_is_seeded_and_reads_back(cli, write, kind):
    first, again, other = (
        cli("generate", 500, "--kind", kind, "--seed", seed)[1] for seed in (1, 1, 2)
    )
    assert first == again != other
    instance = gb.read(write(first))
    assert instance.customers == 500
    occupied = np.count_nonzero(np.histogram2d(*instance.coordinates.T)[0])
    assert (occupied < 70) == (kind == "clustered")
    if kind == "ponza":
        assert (instance.access == 0).sum() == 400 and 31_000 < np.ptp(
            instance.coordinates
        ) <= 32_000


def test_generate_refuses_a_size_past_the_limit(cli):
    assert cli("generate", 10**10)[0] == 2


def test_export_writes_each_format_from_a_plan_file(cli, tmp_path):
    plan = tmp_path / "plan.json"
    assert "proved optimal" in cli("exact", EXAMPLE, "-o", plan)[1]
    outputs = [
        tmp_path / f"route.{ending}" for ending in ("png", "svg", "html", "geojson", "gpx", "csv")
    ]
    assert (
        cli("export", EXAMPLE, plan, *(part for path in outputs for part in ("-o", path)))[0] == 0
    )
    assert outputs[0].read_bytes().startswith(b"\x89PNG")
    assert all("Ribeirão da Ilha" in path.read_text(encoding="utf-8") for path in outputs[1:])
    assert cli("export", EXAMPLE, plan, "-o", outputs[0], "--figure", "convergence")[0] == 2
    assert cli("export", EXAMPLE, plan, "-o", outputs[0], "--no-drone")[0] == 1


@pytest.mark.parametrize("backend", HOST_BACKENDS)
def test_bench_reports_a_table_and_json_with_the_hardware(cli, tmp_path, backend):
    status, output, _ = cli(
        "bench",
        "--backend",
        backend,
        "-n",
        20,
        "--population",
        16,
        "--seconds",
        0.001,
        "-o",
        tmp_path / "b.json",
    )
    report = json.loads((tmp_path / "b.json").read_text())
    assert status == 0 and report["hardware"]["cpu"] in output
    assert all(
        f"{row['per_second']:,.0f}" in output and row["per_second"] > 0 for row in report["results"]
    )
    assert ("moves" in output) == (backend == "cpu")


@pytest.mark.skipif("cpu" not in HOST_BACKENDS, reason="needs the cpu back end")
def test_bench_says_why_it_has_no_compiled_decoder(cli, monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    status, output, errors = cli(
        "bench", "--backend", "cpu", "-n", 20, "--population", 16, "--seconds", 0.001
    )
    assert status == 0 and "rebuild" in output and "compiled" not in output
    assert "Skipping the compiled decoder" in errors and "CXX" in errors


def test_doctor_names_versions_and_back_ends(cli):
    status, output, _ = cli("doctor")
    assert status == 0 and gb.__version__ in output and "numpy  usable" in output


def test_a_vrplib_solution_is_refused_before_a_drone_is_planned(cli, write, tmp_path):
    plan, solution = tmp_path / "plan.json", tmp_path / "plan.sol"
    stops = write(cli("generate", 6)[1])
    status, _, error = cli("exact", stops, "-o", plan, "-o", solution)
    assert status == 2 and "--no-drone" in error and not plan.exists()
    assert cli("exact", stops, "--no-drone", "-o", plan)[0] == 0
    assert cli("export", stops, plan, "-o", solution)[0] == 0
    assert solution.read_text().startswith("Route #1: ")
