"""A real scheduler and workers on loopback, each in its own process."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

from distributed import Client

from tests.support import wait_for


@contextmanager
def cluster(folder, hosts=("127.0.0.1", "127.0.0.1")):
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
                env={**os.environ, "DASK_TEMPORARY_DIRECTORY": str(folder)},
            )
        )

    try:
        start("scheduler", "--host", "127.0.0.1", "--port", "0")
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        for host in hosts:
            start("worker", "--host", host, "--nthreads", "1", "--no-nanny")
        with Client(json.loads(file.read_text())["address"], set_as_default=False) as client:
            wait_for(lambda: len(client.nthreads()) == len(hosts))
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()
