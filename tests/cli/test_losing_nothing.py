"""No command overwrites what it should not, or passes one plan off as another."""

import pytest

import gpu_brkga as gb
from tests.formats.samples import MURRAY
from tests.formats.village import SECONDS, read, stop_rows, text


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
