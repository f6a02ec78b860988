"""A real scheduler and workers on loopback, each in its own process."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

from distributed import Client

from tests.support import wait_for


@contextmanager
def cluster(
    folder, hosts=("127.0.0.1", "127.0.0.1"), scheduler_flags=(), worker_flags=("--no-nanny",)
):
    """Yields a client and the workers' processes."""
    file, processes = folder / "scheduler.json", []

    def start(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--scheduler-file",
            file,
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        processes.append(
            subprocess.Popen(
                command,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
                env={**os.environ, "DASK_TEMPORARY_DIRECTORY": str(folder)},
            )
        )

    try:
        start("scheduler", "--host", "127.0.0.1", "--port", "0", *scheduler_flags)
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        for host in hosts:
            start("worker", "--host", host, "--nthreads", "1", *worker_flags)
        with Client(json.loads(file.read_text())["address"], set_as_default=False) as client:
            wait_for(lambda: len(client.nthreads()) == len(hosts))
            yield client, processes[1:]
    finally:
        for process in processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
