"""Tables of results on standard output, and the progress bar on standard error."""

import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from gpu_brkga.engine.evolution import Callback, Statistics
from gpu_brkga.engine.stopping import Stopping
from gpu_brkga.text import printable


def print_table(rows: Sequence[Sequence[str]], left: int) -> None:
    """Print whole rows, with the first `left` columns aligned left and the others right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        print(
            "  ".join(
                cell + gap if at < left else gap + cell
                for at, (cell, gap) in enumerate(zip(row, gaps, strict=True))
            ).rstrip()
        )


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def print_facts(facts: dict[str, str]) -> None:
    print_table([[name, printable(value)] for name, value in facts.items()], left=2)


@contextmanager
def progress_bar(stopping: Stopping) -> Iterator[Callback | None]:
    """On a terminal, yield a callback that feeds a bar."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}"))
    latest: list[Statistics] = []
    began, finished = time.monotonic(), threading.Event()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
    task = bar.add_task(
        "initialising", total=1 if stopping.time_limit or stopping.generations else None
    )

    def draw() -> None:
        # The terminal may close at any time.
        with suppress(OSError), bar:
            while not finished.wait(0.1):
                shares = [(time.monotonic() - began) / (stopping.time_limit or float("inf"))]
                for now in latest[:]:
                    shares.append(now.generation / (stopping.generations or float("inf")))
                    phase = f"generation {now.generation}" if now.generation else "initialising"
                    bar.update(task, description=f"{phase}, best {now.best:.6g}")
                bar.update(task, completed=max(shares), refresh=True)

    def note(now: Statistics) -> None:
        latest[:] = [now]

    painter = threading.Thread(target=draw, daemon=True)
    painter.start()
    try:
        yield note
    finally:
        finished.set()
        painter.join()
