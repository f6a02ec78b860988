import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import gpu_brkga as gb
from tests.support import COMMAND, EXAMPLE, ROOT, wait_for

QUICK = ["--generations", 3, "--seed", 1]


def test_solve_writes_a_plan_that_check_accepts(cli, tmp_path):
    plan = tmp_path / "plan.json"
    status, output, errors = cli("solve", EXAMPLE, *QUICK, "-o", plan)
    assert status == 0 and "Columns used" in errors and "Columns used" not in output
    assert re.search(r"drone +Offshore platform +deliver", output)
    assert re.search(
        r"Makespan .*\nSorties +\d\nTruck alone +cannot serve .*\nBack end +\w+", output
    )
    assert {"backend", "seed", "population", "generations", "seconds"} <= json.loads(
        plan.read_text()
    )["run"].keys()
    assert cli("check", EXAMPLE, plan)[0] == 0
    status, _, errors = cli("check", EXAMPLE, plan, "--endurance", "1min")
    assert status == 1 and re.search("Infeasible plan: endurance: .* other instance flags", errors)


def test_the_saving_is_against_the_trucks_own_best_tour(cli, write):
    output = cli("solve", write("1\n0.5\n3\n0 0\n6 0\n-3 0\n"), *QUICK)[1]
    assert "Truck alone  18, so the saving is 66.7%" in output


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--no-drone", "--endurance", 5], "contradicts"),
        (["--backend", "cpu", "--device", 0], "contradicts"),
        (["--backend", "tpu"], "unknown back end"),
        (["--time-limit", "nan"], "--time-limit must be"),
        (["--generations", -1], "--generations must be"),
        (["--population", 1], "--population must be"),
        (["--threads", 0], "--threads must be"),
        (["--preset", "paper", "--elite", 0.95], "add up to more than 1"),
        (["--bias", 0.6], "plain search"),
        (["--preset", "best"], "unknown preset"),
        (["--truck-speed", "fast"], "--truck-speed: 'fast'"),
        (["--endurance", "2min"], "'Offshore platform'.* out of the drone's reach"),
        (["-o", "missing/plan.json"], "there is no folder missing"),
        (["-o", "plan.pdf"], "must end in"),
        (["-o", EXAMPLE], "would overwrite"),
        (["--checkpoint", "."], "it is a folder"),
        (["--resume", "nothing.npz"], "cannot read the checkpoint"),
        (["--initial", "nothing.json"], "cannot read nothing.json"),
        (["--truck-times", "nothing.csv"], "cannot read nothing.csv"),
    ],
)
def test_bad_input_is_one_message_and_exit_2_before_any_search(
    cli, tmp_path, monkeypatch, flags, message
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gpu_brkga.solver.solving.run", None)
    status, output, errors = cli("solve", EXAMPLE, *flags)
    assert (status, output, list(tmp_path.iterdir())) == (2, "", [])
    assert re.fullmatch(
        f"(Stops: .*\nColumns used.*\nTruck at .*\n(Warning: .*\n)?)?Error: .*{message}.*\n", errors
    )


def test_no_feasible_plan_is_exit_1(cli, write):
    status, _, errors = cli("solve", write("x,y,access\n0,0,\n9,9,drone\n8,8,drone\n"), *QUICK)
    assert status == 1 and "no feasible plan" in errors


@pytest.mark.parametrize(
    ("ending", "module", "extra"), [("png", "matplotlib", "plot"), ("html", "xyzservices", "map")]
)
def test_a_missing_library_gives_its_install_command_before_solving(
    cli, monkeypatch, tmp_path, ending, module, extra
):
    monkeypatch.setitem(sys.modules, module, None)
    status, output, errors = cli(
        "solve", EXAMPLE, "-o", tmp_path / f"route.{ending}", "--tiles", "OpenTopoMap"
    )
    assert (status, output) == (2, "") and f'pip install ".[{extra}]"' in errors


def test_with_no_compiled_library_it_says_once_that_it_uses_numpy(cli, monkeypatch):
    from gpu_brkga.devices.cpu import library

    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr(library, "host_library", lambda _: None)
    status, output, errors = cli("solve", ROOT / "examples" / "field-resupply.csv", *QUICK)
    assert (
        status == 0
        and "numpy" in output
        and errors.count("Using NumPy") == 1
        and "C++ compiler" in errors
    )
    assert cli("solve", EXAMPLE, "--backend", "cpu")[0] == 2


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("islands", ["1", "2"])
def test_a_signal_writes_the_plan_and_the_checkpoint_and_says_so(tmp_path, number, islands):
    plan, checkpoint = tmp_path / "plan.json", tmp_path / "run.npz"
    flags = [
        "--time-limit",
        "600",
        "--islands",
        islands,
        "-o",
        plan,
        "--checkpoint",
        checkpoint,
        "--checkpoint-interval",
        "1",
    ]
    process = subprocess.Popen(
        [*COMMAND, "solve", EXAMPLE, *flags],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    wait_for(checkpoint.exists)
    checkpoint.unlink()
    os.killpg(process.pid, number)
    errors = process.communicate(timeout=60)[1]
    assert (
        process.returncode == 130
        and "Interrupted" in errors
        and "--resume" in errors
        and "Traceback" not in errors
    )
    assert checkpoint.exists() and gb.check(gb.read(EXAMPLE), gb.read_plan(plan)) > 0


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    flags = ["--time-limit", "600", "--backend", "numpy"]
    process = subprocess.Popen(
        [*COMMAND, "solve", EXAMPLE, *flags], stderr=theirs, env={**os.environ, "TERM": "xterm"}
    )
    os.close(theirs)
    shown = b""
    with suppress(OSError):
        while not re.search(rb"generation \d+, best \d", shown):
            shown += os.read(ours, 4096)
    process.kill()
    process.wait()
    assert re.search(rb"generation \d+, best \d", shown)


def test_a_small_solve_imports_no_heavy_library():
    code = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
    code += "from gpu_brkga.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", code, "solve", EXAMPLE, "--generations", "1", "--backend", "numpy"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert not {
        "scipy",
        "matplotlib",
        "pyproj",
        "openpyxl",
        "highspy",
        "distributed",
        "cupy",
    } & set(done.stdout.split())
