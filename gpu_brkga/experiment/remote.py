"""Runs trials on a Dask cluster, one at a time on each machine, so that none competes for cores."""

import time
from collections.abc import Iterable, Iterator
from typing import Any

from gpu_brkga.cluster.connection import WORKER_SECONDS, connect, host_of, no_workers, workers_of
from gpu_brkga.devices.host import memory_allowance
from gpu_brkga.devices.selection import Choice
from gpu_brkga.engine.stopping import Clock
from gpu_brkga.errors import BackendError
from gpu_brkga.experiment.runs import Outcome, Trial, perform

_POLL_SECONDS = 0.1
_MOST_TRIES = 3


def on_cluster(scheduler: Any, trials: Iterable[Trial]) -> Iterator[Outcome]:
    fresh = ((trial, 1) for trial in trials)
    retries: list[tuple[Trial, int]] = []
    running: dict[str, tuple[str, Any, Trial, int]] = {}  # by machine: worker, future, trial, try
    with connect(scheduler, Choice(), 1, Clock()) as cluster:
        staffed = time.monotonic()
        while True:
            workers = workers_of(cluster.client)
            staffed = time.monotonic() if workers else staffed
            if time.monotonic() - staffed > WORKER_SECONDS:
                raise no_workers()
            for host, (worker, future, trial, tries) in list(running.items()):
                if future.status == "finished":
                    yield trial, future.result()
                elif worker in workers and not future.done():
                    continue
                elif tries < _MOST_TRIES:
                    retries.append((trial, tries + 1))
                else:
                    yield trial, BackendError(f"it failed on {tries} workers")
                future.cancel()
                del running[host]
            for worker in workers:
                if host_of(worker) not in running and (
                    entry := retries.pop() if retries else next(fresh, None)
                ):
                    future = cluster.client.submit(
                        _perform_within, cluster.spare_bytes, entry[0], workers=[worker], pure=False
                    )
                    running[host_of(worker)] = (worker, future, *entry)
            if workers and not running:
                return
            time.sleep(_POLL_SECONDS)


def _perform_within(spare_bytes: int, trial: Trial) -> str | Exception:
    with memory_allowance(spare_bytes):
        return perform(trial)
