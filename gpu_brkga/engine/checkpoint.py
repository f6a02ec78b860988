"""Checkpoints: a NumPy .npz archive of plain arrays and one JSON header. Nothing is pickled."""

import json
import zipfile
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gpu_brkga.engine.evolution import Progress, Snapshot
from gpu_brkga.engine.population import Generation
from gpu_brkga.errors import InputError
from gpu_brkga.storage import PathLike, replacing

FORMAT = "gpu-brkga checkpoint"
# Version 1 counted an initialisation's progress in other steps, and so did version 2 for a fleet.
# The searches convert them. Up to version 3, some inputs were read or priced otherwise.
FORMAT_VERSION = 4

# Says whether a checkpoint with this fingerprint, name and format version is of our problem.
Recogniser = Callable[[str, str, int], bool]


@dataclass(frozen=True)
class Checkpoint:
    """A saved run, with a snapshot per island. `problem` is its instance's fingerprint."""

    problem: str
    name: str
    settings: dict[str, Any]
    snapshots: list[Snapshot]
    version: int = FORMAT_VERSION


def write_checkpoint(path: PathLike, checkpoint: Checkpoint) -> None:
    header = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "problem": checkpoint.problem,
        "name": checkpoint.name,
        "settings": checkpoint.settings,
        "islands": [
            {"progress": asdict(snapshot.progress), "memory": snapshot.memory}
            for snapshot in checkpoint.snapshots
        ],
    }
    arrays: dict[str, Any] = {
        f"{name}_{island}": getattr(snapshot.generation, name)
        for island, snapshot in enumerate(checkpoint.snapshots)
        for name in ("keys", "costs", "ranking")
    }
    with replacing(path) as file:
        np.savez(file, header=np.frombuffer(json.dumps(header).encode(), dtype=np.uint8), **arrays)


def read_checkpoint(path: PathLike, is_own: Recogniser, genes: int) -> Checkpoint:
    """Read a checkpoint of a problem, or say why it is not one."""
    try:
        with Path(path).open("rb") as file, zipfile.ZipFile(file) as archive:
            header = json.loads(_array(archive, "header").tobytes())
            _require_readable(header, path, is_own)
            population = header["settings"]["population"]
            snapshots = [
                _snapshot(archive, island, state, (population, genes))
                for island, state in enumerate(header["islands"])
            ]
        if len(snapshots) != header["settings"]["islands"]:
            raise ValueError("some islands are missing")
        return Checkpoint(
            header["problem"],
            header["name"],
            header["settings"],
            snapshots,
            header["format_version"],
        )
    except InputError:
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"cannot read the checkpoint {path}: {error.strerror}") from None
    except Exception as error:  # zipfile, zlib, NumPy and json each fail in their own ways
        raise InputError(f"{path} is damaged, or is not a checkpoint: {error}") from None


def fingerprint_in(path: PathLike) -> object:
    """Return the fingerprint of a checkpoint's problem, or None if it cannot be read."""
    try:
        with Path(path).open("rb") as file, zipfile.ZipFile(file) as archive:
            return json.loads(_array(archive, "header").tobytes())["problem"]
    except Exception:  # `read_checkpoint` will say why
        return None


def _require_readable(header: dict[str, Any], path: PathLike, is_own: Recogniser) -> None:
    if header["format"] != FORMAT:
        raise ValueError("it has another format")
    if header["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} is from a newer gpu-brkga (checkpoint version {header['format_version']}; "
            f"this one reads up to {FORMAT_VERSION}): upgrade to resume it"
        )
    if not is_own(header["problem"], header["name"], header["format_version"]):
        raise InputError(
            f"{path} is a checkpoint of another instance ({header['name']}), "
            "or of this one with other instance options"
        )


def _array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with archive.open(f"{name}.npy") as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        member.read()  # the checksum is tested at the end of the member
    return array


def _snapshot(
    archive: zipfile.ZipFile, island: int, state: dict[str, Any], shape: tuple[int, int]
) -> Snapshot:
    # The kernels index memory by these arrays, so nothing about them is taken on trust.
    rows, genes = shape
    keys, costs, ranking = (
        _array(archive, f"{name}_{island}") for name in ("keys", "costs", "ranking")
    )
    found = [(array.dtype, array.shape) for array in (keys, costs, ranking)]
    if found != [(np.float32, (rows + 1, genes)), (np.int64, (rows,)), (np.int32, (rows,))]:
        raise ValueError("its arrays have the wrong shapes")
    if not ((keys >= 0) & (keys < 1)).all() or (np.sort(ranking) != np.arange(rows)).any():
        raise ValueError("its arrays hold impossible values")
    progress = Progress(**{name: int(value) for name, value in state["progress"].items()})
    memory = {name: int(value) for name, value in state["memory"].items()}
    return Snapshot(progress, memory, Generation(keys, costs, ranking, progress.cost))
