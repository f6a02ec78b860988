"""An experiment's folder: who may use it, and the results written into it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gpu_brkga.errors import InputError
from gpu_brkga.experiment.tables import Column, csv_text, latex_text, markdown_text
from gpu_brkga.storage import replacing, write_text


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Make the folder, and keep a second experiment from repeating this one's runs beside it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / ".lock").open("w")
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None
    with lock:
        if os.name == "posix":
            import fcntl

            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another experiment is running in {folder}") from None
            except OSError:
                pass  # some network file systems have no locks
        yield


def write_results(
    folder: Path, instances: list[str], columns: list[Column], *, plots: bool
) -> None:
    for ending, text_of in (("csv", csv_text), ("md", markdown_text), ("tex", latex_text)):
        write_text(folder / f"results.{ending}", text_of(instances, columns))
    if plots and any(column.measure for column in columns):
        from gpu_brkga.experiment.box_plots import box_plot_bytes

        for ending in ("png", "svg"):
            with replacing(folder / f"box-plots.{ending}") as file:
                file.write(box_plot_bytes(columns, ending))
