"""No command overwrites what it should not, or passes one plan off as another."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import gpu_brkga as gb
from gpu_brkga.storage import replacing
from tests.formats.samples import MURRAY
from tests.formats.village import SECONDS, read, stop_rows, text
from tests.support import COMMAND, EXAMPLE, uniform, wait_for


def test_export_overwrites_neither_the_stops_nor_the_times(write):
    stops, times = write(text(stop_rows()), "stops.csv"), write(text(SECONDS), "times.csv")
    instance = gb.read(stops, truck_times=times)
    for path in (stops, times):
        before = path.read_bytes()
        with pytest.raises(gb.InputError, match="would overwrite"):
            gb.export(instance, gb.exact(instance), path)
        assert path.read_bytes() == before


def test_a_checkpoint_replaces_only_a_checkpoint(write):
    path = write("my thesis")
    with pytest.raises(gb.InputError, match="is not a checkpoint"):
        gb.solve(read(write), generations=1, checkpoint=path)
    assert path.read_text() == "my thesis"
    path.unlink()
    for _ in range(2):
        assert gb.solve(read(write), generations=1, checkpoint=path).run["saved"]


def test_plans_may_be_written_into_an_instances_folder_but_not_over_its_files(cli, write):
    folder = [write(content, f"folder/{name}") for name, content in MURRAY.items()][-1].parent
    statuses = [
        cli("exact", folder, "-o", folder / name)[0] for name in ("a.json", "a.json", "tau.csv")
    ]
    assert statuses == [0, 0, 2]


def test_a_plan_of_other_flags_is_named_with_them(cli, write, tmp_path):
    stops, plan = write(text(stop_rows())), tmp_path / "plan.json"
    flags = ["--endurance", "1439", "--column", "weight=none"]
    cli("solve", stops, "--generations", 2, *flags, "-o", plan)
    assert "Warning" not in cli("check", stops, plan, *flags)[2]
    for command in (["check"], ["export", "-o", tmp_path / "plan.csv"]):
        status, _, errors = cli(*command, stops, plan)
        assert status == 0 and "Warning: the plan" in errors and " ".join(flags) in errors


def test_export_warns_of_a_plan_that_was_solved_with_other_options(write, tmp_path):
    instance = read(write)
    with pytest.warns(UserWarning, match="other options"):
        gb.export(instance, gb.exact(instance, no_drone=True, truck_speed=5), tmp_path / "plan.csv")


@pytest.mark.parametrize(
    "flag", ["--vehicles", "--truck-times", "--drone-profile", "--initial", "--checkpoint"]
)
def test_a_second_file_for_one_flag_is_refused(cli, flag):
    status, _, errors = cli("solve", EXAMPLE, flag, "one", flag, "other")
    assert status == 2 and "takes one file, and was given one and other" in errors


def test_a_checkpoint_of_another_instance_or_a_damaged_one_is_kept(tmp_path):
    path = tmp_path / "run.npz"
    gb.solve(uniform(9), generations=1, checkpoint=path)
    for instance, content, cause in (
        (uniform(9, seed=1), path.read_bytes(), "another instance"),
        (uniform(9), path.read_bytes()[:-40], "damaged"),
    ):
        path.write_bytes(content)
        with pytest.raises(gb.InputError, match=f"{cause}.* would be overwritten"):
            gb.solve(instance, generations=1, checkpoint=path)
        assert path.read_bytes() == content


def test_a_checkpoint_of_another_decoder_is_kept(tmp_path):
    options = {"genes": 4, "generations": 1, "checkpoint": tmp_path / "run.npz"}
    gb.minimize(lambda keys: keys.sum(axis=1), **options)
    with pytest.raises(gb.InputError, match="another problem"):
        gb.minimize(lambda keys: -keys.sum(axis=1), **options)


def test_a_write_protected_output_is_kept(cli, write):
    path = write("signed off", "plan.json")
    path.chmod(0o444)
    status, _, errors = cli("solve", EXAMPLE, "--generations", 1, "-o", path)
    assert (status, path.read_text()) == (2, "signed off") and "write-protected" in errors


def test_two_writers_in_one_process_have_a_draft_each(tmp_path):
    with replacing(tmp_path / "plan") as first:
        first.write(b"the first")
        with replacing(tmp_path / "plan") as second:
            second.write(b"2")
    assert (tmp_path / "plan").read_bytes() == b"the first"


@pytest.mark.parametrize(
    "failure", [OSError(28, "No space left on device"), ValueError("bad cell")]
)
def test_a_failed_workbook_costs_no_other_output(cli, monkeypatch, tmp_path, failure):
    def save(*_):
        raise failure

    monkeypatch.setattr(openpyxl.Workbook, "save", save)
    outputs = [word for name in ("a.xlsx", "b.csv") for word in ("-o", tmp_path / name)]
    status, output, errors = cli("solve", EXAMPLE, "--generations", 1, *outputs)
    assert status == 2 and "Makespan" in output and "Error: cannot write" in errors
    assert [path.name for path in tmp_path.iterdir()] == ["b.csv"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("command", [["solve", "--generations", "1"], ["exact"]])
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_standard_output_costs_no_file(tmp_path, command, unbuffered):
    with Path("/dev/full").open("w") as full:
        run = subprocess.run(
            [*COMMAND, *command, EXAMPLE, "-o", tmp_path / "plan.json"],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            env={**os.environ, "PYTHONUNBUFFERED": unbuffered},
        )
    assert run.returncode == 2 and gb.read_plan(tmp_path / "plan.json").routes
    assert run.stderr.endswith("Error: standard output: No space left on device\n")


@pytest.mark.skipif(sys.platform != "linux", reason="needs a terminal that can hang up")
def test_a_closed_terminal_costs_neither_the_plan_nor_the_checkpoint(tmp_path):
    plan, checkpoint = tmp_path / "plan.json", tmp_path / "run.npz"
    flags = ["--time-limit", "600", "--checkpoint", checkpoint, "--checkpoint-interval", "0"]
    window, terminal = os.openpty()
    process = subprocess.Popen(
        [*COMMAND, "solve", EXAMPLE, *flags, "-o", plan, "-o", tmp_path / "plan.csv"],
        stdout=terminal,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    )
    os.close(terminal)
    wait_for(checkpoint.exists)
    os.close(window)
    process.send_signal(signal.SIGHUP)
    assert process.wait(timeout=60) == 130 and (tmp_path / "plan.csv").exists()
    assert gb.check(gb.read(EXAMPLE), gb.read_plan(plan)) > 0
