"""Plans, checkpoints and experiments that released versions stored."""

import shutil
from pathlib import Path

import pytest

import gpu_brkga as gb

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_stored_files_of_format_version_1_open_whole(preset):
    instance, plan = gb.read(STORED / "stops.txt"), gb.read_plan(STORED / f"{preset}-v1.json")
    resumed = gb.solve(instance, resume=STORED / f"{preset}-v1.npz", generations=3).plan
    assert (resumed.truck_route, resumed.sorties) == (plan.truck_route, plan.sorties)
    assert resumed.makespan == pytest.approx(plan.makespan, rel=1e-12)
    assert gb.solve(
        instance, resume=STORED / f"{preset}-v1.npz", generations=6
    ).plan.makespan <= gb.check(instance, plan)


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("name", "file"), [("founding", "stops.txt"), ("islands", "stops.txt"), ("att", "att.tsp")]
)
def test_a_stored_checkpoint_of_format_version_1_goes_on(name, file):
    """`founding` was cut off in the middle of its annealing."""
    instance, before = gb.read(STORED / file), gb.read_plan(STORED / f"{name}-v1.json")
    result = gb.solve(instance, resume=STORED / f"{name}-v1.npz", generations=4, threads=1)
    assert result.run["generations"] == 4
    assert result.plan.makespan <= before.makespan * (0.9 if name == "founding" else 1 + 1e-12)


def test_a_stored_experiment_is_not_run_again(cli, tmp_path):
    folder = shutil.copytree(STORED / "experiment-v1", tmp_path / "experiment")
    flags = ["--seeds", 2, "--generations", 2, "--no-plots", "-o", folder]
    _, table, errors = cli("experiment", STORED / "stops.txt", *flags)
    assert "0 runs done, 2 already stored" in errors
    assert table == (STORED / "experiment-v1" / "results.md").read_text()


# Written by commit 39cdfe9. Never make them again with newer code.
VERSION_2 = STORED / "v2"
DAY = {"drone_profile": VERSION_2 / "drone.toml", "no_fly": VERSION_2 / "airfield.geojson"}
BY_COST = {"trucks": "any", "objective": "cost", "end": "anywhere", "rules": "murray-raj"}
VERSION_2_RUNS = {
    "fleet": (
        "deliveries.csv",
        {**DAY, "trucks": 2, "drones": 2, "capacity": 60, "no_fly_margin": "50m"},
    ),
    "cost": ("deliveries.csv", {**BY_COST, "max_payload": "2kg", "drone_speed": "70km/h"}),
    "no-drone": ("deliveries.csv", {**DAY, "trucks": 2, "no_drone": True}),
    "drone-removed": ("deliveries.csv", {**DAY, "trucks": 2}),
    "one-truck": ("../stops.txt", {}),
    "one-truck-interrupted": ("../stops.txt", {}),
    "fleet-interrupted": ("../stops.txt", {"drones": 2}),
    "fleet-islands": ("../stops.txt", {"trucks": 2}),
}


@pytest.mark.compiled
@pytest.mark.parametrize("name", VERSION_2_RUNS)
def test_stored_files_of_format_version_2_open_whole_and_go_on(name):
    """`drone-removed` was read with a drone, which `solve` then took away."""
    file, options = VERSION_2_RUNS[name]
    instance, stored = (
        gb.read(VERSION_2 / file, **options),
        gb.read_plan(VERSION_2 / f"{name}.json"),
    )
    if name == "drone-removed":
        instance = instance.with_options(no_drone=True)
    assert gb.check(instance, stored) == pytest.approx(stored.makespan, rel=1e-12)
    resuming = {"resume": VERSION_2 / f"{name}.npz", "backend": "cpu", "threads": 1}
    if "islands" not in name:
        assert gb.solve(instance, generations=0, **resuming).plan.routes == stored.routes
    later, objective = gb.solve(instance, generations=4, **resuming), instance.fleet.objective
    assert later.run["generations"] == 4
    assert getattr(later.plan, objective) <= getattr(stored, objective) * (1 + 1e-9)


def test_a_stored_experiment_on_a_fleet_is_not_run_again(cli, tmp_path):
    folder = shutil.copytree(VERSION_2 / "experiment", tmp_path / "experiment")
    _, table, errors = cli(
        *("experiment", VERSION_2 / "deliveries.csv", "--trucks", 2, "-o", folder),
        *("--drone-profile", DAY["drone_profile"], "--no-fly", DAY["no_fly"]),
        *("--setting", "drones=--drones 2", "--setting", "alone=--no-drone"),
        *("--seeds", 2, "--generations", 2, "--no-plots"),
    )
    assert "0 runs done, 4 already stored" in errors
    assert table == (VERSION_2 / "experiment" / "results.md").read_text()


def test_files_from_before_a_workbooks_pickups_and_vehicles_were_read_still_open(cli, tmp_path):
    shutil.copytree(VERSION_2 / "unread", tmp_path, dirs_exist_ok=True)
    book, plan = tmp_path / "day.xlsx", tmp_path / "plan.json"
    flags = [book, "--capacity", 80, "--backend", "numpy"]
    experiment = ["--seeds", 1, "--generations", 2, "--no-plots", "-o", tmp_path / "experiment"]
    for arguments, expected in (
        (["check", *flags[:3], plan], "Feasible"),
        (["solve", *flags, "--resume", tmp_path / "run.npz", "--generations", 3], "3 generations"),
        (["experiment", *flags, *experiment], "0 runs done, 1 already stored"),
    ):
        status, output, errors = cli(*arguments)
        assert status == 0 and expected in output + errors
        assert "left out, as by" in errors and "--column pickup=none" in errors
    with pytest.warns(UserWarning, match="as by .*`trucks=1`"):
        assert gb.check(gb.read(book, capacity=80), gb.read_plan(plan)) > 0


# Written by commit 068c799. Never make them again with newer code.
VERSION_3 = STORED / "v3"
# By name: the instance with its flags, and the options that are needed to read it as it was read.
READ_AS_BEFORE = {
    "mixed": ("busy-morning.csv --vehicles fleet.csv --max-payload 2.5kg --allow-unserved", ""),
    "heavy": ("heavy.csv", "--max-payload inf"),
    "heavy-fleet": ("heavy.csv --trucks 2 --capacity 90", "--max-payload inf"),
    "columns": ("orders.csv --vehicles vans.csv --start 08:00", "--column ignore=depot_id"),
    "depots": ("depots.xlsx", "--column depot=none"),
}
# These were misread or mispriced, in a way that no option brings back.
SEARCHED_ANEW = {
    "day-rate": "heavy.csv --vehicles day-rate.csv --objective cost --no-drone",
    "priorities": "priorities.csv --allow-unserved --shift 50min --no-drone",
    "prizes": "prizes.csv --objective cost --no-drone",
    "circle": "heavy.csv --max-payload 50 --no-fly range.json",
}


@pytest.fixture
def in_version_3(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(VERSION_3, tmp_path / "v3"))


@pytest.mark.compiled
@pytest.mark.parametrize("name", READ_AS_BEFORE)
def test_stored_files_of_format_version_3_open_whole_and_go_on(cli, in_version_3, name):
    words, options = READ_AS_BEFORE[name]
    stored = gb.read_plan(f"{name}.json")
    resuming = ["solve", *words.split(), "--resume", f"{name}.npz", "--checkpoint", f"{name}.npz"]
    for arguments in (
        ["check", *words.split(), f"{name}.json"],
        ["export", *words.split(), f"{name}.json", "-o", "again.json"],
        [*resuming, "--generations", 0, "-o", "again.json"],
    ):
        status, _, errors = cli(*arguments)
        assert status == 0 and options in errors and ("left out, as by" in errors) == bool(options)
    assert gb.read_plan("again.json") == stored
    status, output, _ = cli(*resuming, "--generations", 4)
    assert status == 0 and "4 generations" in output


@pytest.mark.compiled
@pytest.mark.parametrize("name", SEARCHED_ANEW)
def test_a_checkpoint_of_a_misread_input_starts_a_search_of_the_true_one(cli, in_version_3, name):
    words = SEARCHED_ANEW[name].split()
    status, _, errors = cli(
        "solve", *words, "--resume", f"{name}.npz", "--generations", 3, "-o", "new.json"
    )
    assert status == 0 and "starts again from its best plan" in errors
    assert "Warning: the plan" not in cli("check", *words, "new.json")[2]
    stored, new = gb.read_plan(f"{name}.json"), gb.read_plan("new.json")
    assert len(new.unserved) < len(stored.unserved) or not stored.unserved
    status, _, errors = cli("export", *words, f"{name}.json", "-o", "day.csv")
    assert status == 0 or "timed anew" in errors


def test_a_stored_plan_with_heavy_flights_opens_in_python_but_a_new_one_is_refused():
    instance, stored = gb.read(VERSION_3 / "heavy.csv"), gb.read_plan(VERSION_3 / "heavy.json")
    with pytest.warns(UserWarning, match="max_payload='inf'"):
        assert gb.check(instance, stored) == stored.makespan
    assert gb.Result(stored, instance=instance).schedule
    with pytest.raises(gb.IllegalPlanError, match="truck-only"):
        gb.check(instance, gb.Plan.from_routes(stored.routes))


@pytest.mark.parametrize(
    ("name", "options"), [("heavy", {}), ("heavy-fleet", {"trucks": 2, "capacity": 90})]
)
def test_a_stored_plan_with_heavy_flights_is_a_start_for_a_safe_one(name, options):
    instance = gb.read(VERSION_3 / "heavy.csv", **options)
    plan = gb.solve(instance, initial=VERSION_3 / f"{name}.json", generations=2).plan
    assert gb.check(instance, plan) > gb.read_plan(VERSION_3 / f"{name}.json").makespan


def test_an_experiment_that_was_stored_with_no_payload_is_not_run_again(cli, in_version_3):
    stored = Path("experiment/results.md").read_text()
    _, table, errors = cli(
        "experiment", "heavy.csv", "--seeds", 2, "--generations", 2, "--no-plots"
    )
    assert "0 runs done, 2 already stored" in errors and table == stored
