"""What the benchmark scripts share."""

import argparse
import csv
from collections.abc import Iterable
from pathlib import Path

from gpu_brkga.diagnostics.machine import hardware

PUBLISHED = Path(__file__).parent / "published"


def published(name: str, column: str) -> dict[str, float]:
    """One column of a table in `published`, by its first."""
    header, *rows = csv.reader((PUBLISHED / f"{name}.csv").read_text(encoding="utf-8").splitlines())
    return {row[0]: float(row[header.index(column)]) for row in rows}


def gap(makespan: float, reference: float) -> float:
    return 100 * (makespan / reference - 1)


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="the folder that holds the set's files")
    return parser


def print_heading(*titles: str) -> None:
    """Start a Markdown table, under the hardware that it is measured on."""
    print(f"\n{', '.join(hardware().values())}\n")
    print_row(titles)
    print_row(["---", *["--:"] * (len(titles) - 1)])


def print_row(cells: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
