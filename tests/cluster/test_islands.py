import socket

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.cluster import connection, islands
from tests.cluster.processes import cluster
from tests.support import uniform

INSTANCE = uniform(120)
DEFAULT = {"islands": 3, "migration_interval": 2, "seed": 1, "effort": 100}
PAPER = {
    "islands": 3,
    "migration_interval": 4,
    "seed": 1,
    "preset": "paper",
    "population": 30,
    "stall": 0,
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with cluster(tmp_path_factory.mktemp("dask")) as (client, _):
        yield client


@pytest.mark.compiled
@pytest.mark.parametrize("anchor_seconds", [30, 0])
def test_a_workers_death_changes_nothing(client, tmp_path, monkeypatch, anchor_seconds):
    undisturbed = gb.solve(INSTANCE, generations=8, scheduler=client, **DEFAULT)
    monkeypatch.setattr(islands, "_ANCHOR_SECONDS", anchor_seconds)
    with cluster(tmp_path) as (other, workers):
        kill = lambda now: workers[0].kill() if now.generation == 4 else None  # noqa: E731
        disturbed = gb.solve(
            INSTANCE, generations=8, scheduler=other.scheduler.address, callback=kill, **DEFAULT
        )
        assert len(other.nthreads()) == 1
    assert (disturbed.plan, disturbed.run["generations"]) == (undisturbed.plan, 8)


def test_the_number_of_workers_changes_nothing(client):
    here = gb.solve(INSTANCE, generations=20, threads=1, **PAPER)
    there = gb.solve(INSTANCE, generations=20, scheduler=client, **PAPER)
    assert (here.run["workers"], there.run["workers"], here.plan) == (1, 2, there.plan)


def test_islands_differ_until_their_leaders_migrate(client, tmp_path):
    def costs(generations):
        gb.solve(
            INSTANCE,
            generations=generations,
            scheduler=client,
            checkpoint=tmp_path / "run.npz",
            **PAPER,
        )
        return [np.load(tmp_path / "run.npz")[f"costs_{island}"] for island in range(3)]

    before, after = costs(4), costs(5)
    leaders = [island.min() for island in before]
    best = int(np.argmin(leaders))
    assert len(set(leaders)) == 3 and leaders[best] in after[(best + 1) % 3]


@pytest.mark.parametrize("first", [4, 7])
def test_a_checkpoint_of_islands_resumes_exactly(client, tmp_path, first):
    gb.solve(INSTANCE, generations=first, scheduler=client, checkpoint=tmp_path / "run", **PAPER)
    resumed = gb.solve(INSTANCE, generations=14, stall=0, scheduler=client, resume=tmp_path / "run")
    assert resumed.plan == gb.solve(INSTANCE, generations=14, scheduler=client, **PAPER).plan


def test_the_instance_is_sent_once(client, monkeypatch):
    sent, submit = [], client.submit
    monkeypatch.setattr(
        client,
        "submit",
        lambda *arguments, **options: (
            sent.extend(map(type, arguments)) or submit(*arguments, **options)
        ),
    )
    gb.solve(INSTANCE, generations=12, scheduler=client, **PAPER)
    names = [kind.__name__ for kind in sent]
    assert (names.count("PlainAlgorithm"), names.count("Snapshot")) == (1, 0)


def test_workers_on_another_version_are_refused(client, monkeypatch):
    monkeypatch.setattr(connection, "VERSION", "99.0")
    with pytest.raises(
        gb.BackendError, match=rf"has version {gb.__version__}: install gpu-brkga 99\.0"
    ):
        gb.solve(INSTANCE, scheduler=client)


def test_an_unreachable_scheduler_is_an_error(monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(gb.BackendError, match="no Dask scheduler answers"):
            gb.solve(INSTANCE, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_a_cluster_with_no_workers_left_or_none_at_all_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "WORKER_SECONDS", 0.5)
    with cluster(tmp_path, hosts=["127.0.0.1"]) as (client, (worker,)):
        with pytest.raises(gb.BackendError, match="has had no workers"):
            gb.solve(
                INSTANCE,
                generations=100,
                scheduler=client,
                callback=lambda _: worker.kill(),
                **PAPER,
            )
        with pytest.raises(gb.BackendError, match="has no workers"):
            gb.solve(INSTANCE, generations=1, scheduler=client)
