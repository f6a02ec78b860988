"""Instances and paths that many tests use."""

import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.devices.selection import Choice, open_backend

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared" / "instances"
EXAMPLE = ROOT / "examples" / "florianopolis.csv"
COMMAND = [sys.executable, "-m", "gpu_brkga"]
CPU = pytest.param("cpu", marks=pytest.mark.compiled)
HOST_BACKENDS = [CPU, "numpy"]


@cache
def backend_error(name):
    try:
        open_backend(name, Choice(), print)
    except gb.BackendError as error:
        return str(error)
    return None


def uniform(customers, seed=0, **options):
    points = np.random.default_rng(seed).uniform(0, 100, (customers + 1, 2))
    return gb.Instance.from_coordinates(points, **options)


def wait_for(condition, seconds=120):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
