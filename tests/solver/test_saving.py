"""The saving that `solve` tells does not flatter the drones."""

import json
import re

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.report.subject import Subject
from gpu_brkga.report.summary import saving_text
from tests.formats.village import text


@pytest.fixture
def town(write):
    points = np.random.default_rng(1).uniform(0, 9000, (151, 2)).round()
    return write(text([["x", "y"], *points.tolist()]))


def test_with_no_sortie_there_is_no_saving(cli, town):
    output = cli("solve", town, "--trucks", 6, "--endurance", 75, "--generations", 1)[1]
    assert re.search("Sorties +0\nTrucks alone .* save nothing", output)


@pytest.mark.compiled
@pytest.mark.parametrize(("trucks", "endurance"), [(10, 300), (6, 1440)])
def test_the_saving_is_no_larger_than_two_full_runs_show(cli, town, tmp_path, trucks, endurance):
    flags = ["--trucks", trucks, "--endurance", endurance, "--generations", 60, "--effort", 600]
    output = cli("solve", town, *flags, "--seed", 1, "-o", tmp_path / "plan.json")[1]
    plan = json.loads((tmp_path / "plan.json").read_text())
    grounded = gb.read(town, trucks=trucks, no_drone=True)
    alone = gb.solve(grounded, generations=60, effort=600, seed=1)
    shown = 100 * (1 - plan["makespan"] / alone.plan.makespan)
    told = float((re.findall(r"saving is ([\d.]+)%", output) or [0])[0])
    assert "trucks_alone" in plan["run"] and shown - 6 < told <= max(shown, 0) + 0.3


def test_a_stored_comparison_with_no_margin_is_not_repeated():
    result = gb.exact(gb.Instance.from_coordinates([(0, 0), (6, 0), (-3, 0)]))
    for run, saving in (({}, ""), ({"trucks_alone_margin": 0.2}, "saving is 60.0% or more")):
        told = saving_text(Subject(result.instance, result.plan, {"trucks_alone": 18, **run}))
        assert told.endswith(saving) and bool(told) == bool(saving)
