import csv
import json
import statistics
import subprocess

import pytest

from gpu_brkga.experiment.folder import claimed
from tests.cluster.processes import cluster
from tests.formats import samples
from tests.support import COMMAND, wait_for

SETTINGS = [
    "--setting",
    "plain=--preset paper --population 10",
    "--setting",
    "split=--preset paper --population 10 --decoder split",
    "--generations",
    "3",
]


@pytest.fixture
def folder(cli, tmp_path):
    (tmp_path / "instances").mkdir()
    for name, size in (("a_1", 12), ("=b", 15)):
        cli("generate", size, "-o", tmp_path / "instances" / f"{name}.txt")
    return tmp_path / "instances"


def stored(output):
    return {path: path.read_bytes() for path in output.glob("runs/*/*.json")}


def results(output):
    return {
        row["Instance"]: row
        for row in csv.DictReader(
            (output / "results.csv").read_text(encoding="utf-8-sig").splitlines()
        )
    }


def test_the_table_follows_from_the_stored_runs(cli, folder, write, tmp_path):
    references, output = (
        write("Instance;BKS;theirs\na_1;2000,5;2500\nsets/=b.txt;3000;\n"),
        tmp_path / "out",
    )
    status, printed, _ = cli(
        "experiment",
        folder,
        "-o",
        output,
        *SETTINGS,
        "--references",
        references,
        "--compare",
        "theirs",
    )
    runs = [json.loads(path.read_text()) for path in output.glob("runs/a_1/plain-*")]
    makespans, table = [run["makespan"] for run in runs], results(output)
    assert (
        status == 0
        and sorted(run["run"]["seed"] for run in runs) == list(range(1, 11))
        and "numpy" in runs[0]["versions"]
    )
    expected = {
        "plain best": min(makespans),
        "plain mean": statistics.mean(makespans),
        "plain sd": statistics.stdev(makespans),
        "plain gap %": (min(makespans) - 2000.5) / 2000.5 * 100,
        "theirs gap %": 24.968758,
        "plain mean time s": statistics.mean(run["run"]["seconds"] for run in runs),
    }
    assert {name: float(table["a_1"][name]) for name in expected} == pytest.approx(
        expected, abs=1e-5
    )
    assert (
        list(table) == ["'=b", "a_1", "Median", "Mean", "Minimum", "Maximum"]
        and float(table["Mean"]["reference"]) == 2500.25
    )
    assert (
        printed == (output / "results.md").read_text()
        and r"a\_1 & 2000.50" in (output / "results.tex").read_text()
    )
    assert "gap of the best run" in (output / "box-plots.svg").read_text()


def test_killed_and_run_again_it_repeats_no_finished_run(cli, folder, tmp_path):
    output = tmp_path / "out"
    arguments = [
        "experiment",
        folder,
        "-o",
        output,
        "--seeds",
        "8",
        "--time-limit",
        "0.15",
        "--no-plots",
    ]
    process = subprocess.Popen([*COMMAND, *arguments])
    wait_for(lambda: len(stored(output)) >= 3)
    process.kill()
    process.wait()
    before = stored(output)
    assert f"{16 - len(before)} runs done, {len(before)} already stored" in cli(*arguments)[2]
    assert len(before) < 16 and before.items() <= stored(output).items()


def test_a_changed_setting_or_instance_is_run_anew(cli, folder, tmp_path):
    def done(*flags):
        return cli(
            "experiment", folder, "-o", tmp_path / "out", "--seeds", 1, "--no-plots", *flags
        )[2].splitlines()[-1][0]

    assert [done("--generations", 1), done("--generations", 1), done("--generations", 2)] == [
        "2",
        "0",
        "2",
    ]
    cli("generate", 12, "--seed", 5, "-o", folder / "a_1.txt")
    assert done("--generations", 1) == "1"


def test_one_bad_instance_is_reported_and_stops_nothing(cli, folder, tmp_path):
    (folder / "0-broken.txt").write_text("nonsense")
    status, _, errors = cli(
        "experiment", folder, "-o", tmp_path / "out", *SETTINGS, "--seeds", 2, "--no-plots"
    )
    assert (
        status == 1 and errors.count("Skipped 0-broken") == 1 and len(stored(tmp_path / "out")) == 8
    )


def test_two_experiments_cannot_share_a_folder(cli, folder, tmp_path):
    with claimed(tmp_path / "out"):
        assert "another experiment" in cli("experiment", folder, "-o", tmp_path / "out")[2]


@pytest.mark.parametrize("setting", ["--preset paper", "a=--colour red", "a=--preset none", "a='"])
def test_a_bad_setting_is_refused_before_any_run(cli, folder, tmp_path, setting):
    assert cli("experiment", folder, "-o", tmp_path / "out", f"--setting={setting}")[0] == 2
    assert not (tmp_path / "out").exists()


def test_on_a_cluster_each_machine_does_one_run_at_a_time(cli, folder, tmp_path):
    from distributed import get_task_stream

    flags = [folder, *SETTINGS, "--seeds", 2, "--no-plots"]
    with cluster(tmp_path) as (client, _), get_task_stream(client) as stream:
        assert (
            cli(
                "experiment",
                *flags,
                "-o",
                tmp_path / "there",
                "--scheduler",
                client.scheduler.address,
            )[0]
            == 0
        )
    # Both workers are on one machine, and a second one would show here if it were used.
    assert len(stream.data) == 8 and len({task["worker"] for task in stream.data}) == 1
    cli("experiment", *flags, "-o", tmp_path / "here")
    assert (
        results(tmp_path / "there")["a_1"]["split mean"]
        == results(tmp_path / "here")["a_1"]["split mean"]
    )


def test_a_fleets_runs_are_stored_and_compared_by_their_objective(cli, write, tmp_path):
    words = ("experiment", write(samples.CVRP, "tiny.vrp"), "-o", tmp_path / "out", "--seeds", 2)
    for stored in (0, 2):
        status, table, notices = cli(*words, "--generations", 2, "--no-plots")
        assert status == 0 and f"{stored} already stored" in notices and "| 40" in table
