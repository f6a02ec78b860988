import errno
import json
import os
import subprocess
import time

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.engine.stopping import Abandoned, Clock
from tests.support import COMMAND, HOST_BACKENDS, uniform, wait_for

INSTANCE = uniform(40)


def state(path):
    with np.load(path) as archive:
        return {name: archive[name].tobytes() for name in archive.files}


@pytest.fixture
def saved(tmp_path):
    gb.solve(
        INSTANCE,
        preset="paper",
        population=20,
        generations=3,
        seed=1,
        checkpoint=tmp_path / "run.npz",
    )
    return tmp_path / "run.npz"


@pytest.mark.parametrize(
    "settings", [{"preset": "paper", "stall": 0}, {"population": 4}], ids=["paper", "default"]
)
@pytest.mark.parametrize("backend", HOST_BACKENDS)
def test_fifty_generations_and_a_resume_give_a_hundred_in_one_go(tmp_path, backend, settings):
    half = 3 if (backend, "preset" in settings) == ("numpy", False) else 50
    parts, whole = tmp_path / "parts", tmp_path / "whole"
    gb.solve(INSTANCE, generations=half, seed=1, backend=backend, checkpoint=parts, **settings)
    resumed = gb.solve(
        INSTANCE, generations=2 * half, backend=backend, resume=parts, checkpoint=parts, stall=0
    )
    direct = gb.solve(
        INSTANCE, generations=2 * half, seed=1, backend=backend, checkpoint=whole, **settings
    )
    assert (resumed.plan, state(parts)) == (direct.plan, state(whole))


@pytest.mark.compiled
def test_a_run_cut_off_between_any_two_launches_resumes_exactly(tmp_path, monkeypatch):
    options = {"generations": 3, "seed": 1, "population": 4, "effort": 900}
    path, whole = tmp_path / "cut", tmp_path / "whole"
    gb.solve(INSTANCE, checkpoint=whole, **options)
    for launches in range(6, 42, 2):
        calls = iter(range(launches))

        def watch(clock, calls=calls):
            if next(calls, None) is None:
                clock.limit = 0
                raise Abandoned

        with monkeypatch.context() as patch:
            patch.setattr(Clock, "watch", watch)
            assert gb.solve(INSTANCE, checkpoint=path, **options).run["stopped_by"] == "time limit"
        gb.solve(INSTANCE, checkpoint=path, resume=path, generations=3)
        assert state(path) == state(whole), launches


@pytest.mark.compiled
def test_a_run_killed_again_and_again_resumes_to_the_uninterrupted_result(tmp_path, cli):
    instance, path, plan = tmp_path / "stops.txt", tmp_path / "run.npz", tmp_path / "plan.json"
    cli("generate", 150, "-o", instance)
    flags = ["--seed", "1", "--population", "4", "-o", plan]
    flags += ["--checkpoint", path, "--checkpoint-interval", "0"]
    # No machine may finish before it is killed.
    endless = [*COMMAND, "solve", instance, *flags, "--generations", "1000000"]
    for pause in (0, 0.03, 0.11, 0.2):
        before = path.exists() and path.read_bytes()
        process = subprocess.Popen([*endless, *(["--resume", path] if before else [])])
        try:
            wait_for(lambda before=before: path.exists() and path.read_bytes() != before)
            time.sleep(pause)
        finally:
            process.kill()
        assert process.wait() == -9
    generations = json.loads(state(path)["header"])["islands"][0]["progress"]["generation"] + 10
    assert cli("solve", instance, *flags, "--generations", generations, "--resume", path)[0] == 0
    whole = tmp_path / "whole.npz"
    direct = gb.solve(
        gb.read(instance), generations=generations, seed=1, population=4, checkpoint=whole
    )
    assert (gb.read_plan(plan), state(path)) == (direct.plan, state(whole))


def test_a_full_disk_leaves_the_last_checkpoint_and_plan_whole(saved, monkeypatch):
    plan, result = saved.with_name("plan.json"), gb.solve(INSTANCE, generations=1)
    gb.export(INSTANCE, result, plan)
    before = {path: path.read_bytes() for path in saved.parent.iterdir()}

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    notices = []
    result = gb.solve(
        INSTANCE, generations=9, resume=saved, checkpoint=saved, notify=notices.append
    )
    assert (
        result.run["generations"] == 9
        and "No space left" in notices[-1]
        and not result.run["saved"]
    )
    with pytest.raises(gb.InputError, match=r"plan\.json: No space left"):
        gb.export(INSTANCE, result, plan)
    assert {path: path.read_bytes() for path in saved.parent.iterdir()} == before


def rewrite(path, **changes):
    with np.load(path) as archive:
        arrays = dict(archive)
    header = {**json.loads(arrays["header"].tobytes()), **changes.pop("header", {})}
    np.savez(
        path,
        **{**arrays, "header": np.frombuffer(json.dumps(header).encode(), np.uint8), **changes},
    )


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("damage", "options", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-50]), {}, "is damaged"),
        (flip_a_bit, {}, "is damaged"),
        (lambda path: path.write_text("{}"), {}, "is not a checkpoint"),
        (lambda path: rewrite(path, ranking_0=np.full(20, 99, np.int32)), {}, "impossible values"),
        (lambda path: rewrite(path, costs_0=np.array([print], dtype=object)), {}, "allow_pickle"),
        (lambda path: rewrite(path, header={"islands": []}), {}, "is damaged"),
        (lambda path: rewrite(path, header={"format_version": 5}), {}, "from a newer gpu-brkga"),
        (lambda _: None, {"endurance": 50}, "another instance"),
        (lambda _: None, {"population": 30}, "saved with population 20"),
    ],
)
def test_an_unfit_checkpoint_is_refused_by_name_and_left_as_it_was(saved, damage, options, message):
    damage(saved)
    before = saved.read_bytes()
    with pytest.raises(gb.InputError, match=rf"run\.npz .*{message}"):
        gb.solve(INSTANCE, generations=5, resume=saved, checkpoint=saved, **options)
    assert saved.read_bytes() == before
