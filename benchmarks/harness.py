"""What the benchmark scripts share."""

import argparse
import csv
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import gpu_brkga as gb
from gpu_brkga.diagnostics.machine import hardware


@dataclass(frozen=True)
class Entry:
    """A row of a benchmark folder's references.csv."""

    path: Path
    flags: str
    seconds: float
    reference: float

    def read(self) -> gb.Instance:
        words = shlex.split(self.flags)
        options = {
            flag[2:].replace("-", "_"): value
            for flag, value in zip(words[::2], words[1::2], strict=True)
        }
        return gb.read(self.path, **options)  # type: ignore[arg-type]

    def gap(self, makespan: float) -> float:
        return 100 * (makespan / self.reference - 1)


def entries(folder: Path, name: str, containing: str = "") -> list[Entry]:
    rows = csv.DictReader((folder / "references.csv").read_text(encoding="utf-8").splitlines())
    return [
        Entry(
            folder / row["instance"],
            row["flags"].replace("{root}", str(folder)),
            float(row["seconds"]),
            float(row["reference"]),
        )
        for row in rows
        if row["set"] == name and containing in row["instance"]
    ]


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("instances", type=Path, help="the folder that holds references.csv")
    return parser


def print_heading(*titles: str) -> None:
    """Start a Markdown table, under the hardware that it is measured on."""
    print(f"\n{', '.join(hardware().values())}\n")
    print_row(titles)
    print_row(["---", *["--:"] * (len(titles) - 1)])


def print_row(cells: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
