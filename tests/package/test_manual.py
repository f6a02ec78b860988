"""The manual's examples run, and its pages cover the product."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.cli import flags
from gpu_brkga.cli.flags import flag_of
from gpu_brkga.experiment.references import read_references
from gpu_brkga.search.fleet.activities import Genome
from tests.support import ROOT, uniform

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture
def workplace(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


@pytest.mark.parametrize("name", ["README.md", "docs/python.md", "docs/any-problem.md"])
def test_the_python_examples_run(workplace, name):
    code = "\n".join(blocks(ROOT / name, "python"))
    assert "import gpu_brkga" in code
    subprocess.run([sys.executable, "-c", code], cwd=workplace, check=True)


@pytest.mark.parametrize("name", ["README.md", "docs/command-line.md", "docs/tutorial.md"])
def test_the_commands_run(workplace, name):
    """All but those that install, which .ci/run runs."""
    lines = (
        "".join(blocks(ROOT / name, "sh"))
        .replace("\\\n", "")
        .replace("./run solve", "gpu-brkga solve")
        .splitlines()
    )
    commands = [line for line in lines if line.startswith("gpu-brkga ")]
    assert commands
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["sh", "-ec", "\n".join(commands)],
        cwd=workplace,
        env={**os.environ, "PATH": path},
        check=True,
    )


def test_every_flag_and_public_name_is_in_the_manual():
    commands, api = (
        (ROOT / "docs" / name).read_text(encoding="utf-8")
        for name in ("command-line.md", "python.md")
    )
    names = [*flags.INSTANCE, *flags.STOPPING, *flags.SEARCH, *flags.HARDWARE, *flags.RUN]
    assert [name for name in names if not re.search(f"`{flag_of(name)}[` ]", commands)] == []
    assert [name for name in gb.__all__ if not re.search(rf"(`|gb\.){name}[`(.]", api)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_worked_example_is_what_the_decoders_give():
    from docs.figures import KEYS, ORDER, plans

    page = (ROOT / "docs" / "algorithm.md").read_text(encoding="utf-8")
    assert " | ".join(map(str, KEYS)) in page and ", ".join(map(str, ORDER)) in page
    assert all(f" {plan.makespan:.1f}." in page for plan in plans().values())


def test_the_fleets_worked_example_is_what_the_decoder_gives():
    page = (ROOT / "docs" / "fleet-search.md").read_text(encoding="utf-8")
    keys = np.float32(re.search(r"\| Key \|(.*)\|", page)[1].split("|"))
    genome = Genome.of(uniform(3), np.arange(4), [1])
    (route,) = genome.as_routes(genome.decoded(keys))
    assert (route.truck_route, route.sorties) == ([0, 1, 3, 0], [gb.Sortie(0, 2, 1, 0, 1)])


def test_only_the_contributors_page_needs_a_folder_that_users_lack():
    naming = [page.name for page in PAGES if "../shared" in page.read_text(encoding="utf-8")]
    assert naming == ["contributing.md"]


@pytest.mark.parametrize(
    ("table", "name", "value"),
    [
        ("tsplib", "berlin52", 7542),
        ("ponza", "Instance_200.1", 25648.33),
        ("ponza-small", "Instance_005.1", 4456.8),
    ],
)
def test_the_published_values_serve_as_an_experiments_references(table, name, value):
    path = ROOT / "benchmarks" / "published" / f"{table}.csv"
    assert read_references(path, {name: Path(name)}, ["paper"])["reference"] == {name: value}


def test_the_package_and_its_build_have_one_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["version"] == gb.__version__
