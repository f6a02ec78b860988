"""Writes a plan in the format that a file's ending names."""

from pathlib import Path
from typing import NamedTuple

from gpu_brkga.errors import InputError
from gpu_brkga.extras import require_extra
from gpu_brkga.formats.plan_file import plan_text
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.report.subject import Subject
from gpu_brkga.storage import replacing, require_writable

FIGURES = ("all", "route", "timeline", "convergence")
_ENDINGS = (".json", ".csv", ".xlsx", ".png", ".svg", ".html", ".geojson", ".gpx", ".sol")


class OutputOptions(NamedTuple):
    """The options that say how figures and maps look."""

    figure: str = "all"
    tiles: str | None = None
    tiles_credit: str | None = None


def require_output(path: Path, instance: InstanceData, options: OutputOptions) -> None:
    """Raise InputError now for anything that would stop this file from being written later."""
    ending = _ending_of(path)
    instance.origin.require_apart(path)
    require_writable(path)
    if ending not in _ENDINGS:
        raise InputError(f"cannot write {path}: its name must end in one of {', '.join(_ENDINGS)}")
    if options.figure not in FIGURES:
        raise InputError(f"unknown figure {options.figure!r}; choose from {', '.join(FIGURES)}")
    if ending in (".geojson", ".gpx") and not instance.geographic:
        raise InputError(
            f"cannot write {path}: it needs latitudes and longitudes, and this instance has none"
        )
    if ending in (".png", ".svg"):
        require_extra("plot", f"writing {path}")
    if ending == ".xlsx":
        require_extra("xlsx", f"writing {path}")
    if ending == ".html" and instance.geographic:
        from gpu_brkga.report.tiles import tiles_for

        tiles_for(options.tiles, options.tiles_credit)


def require_room_for_sorties(path: Path) -> None:
    if _ending_of(path) == ".sol":
        raise InputError(
            f"cannot write {path}: a VRPLIB solution has no place for sorties, "
            "so write .json or solve with `no_drone=True`"
        )


def write_output(path: Path, subject: Subject, options: OutputOptions) -> None:
    require_output(path, subject.instance, options)
    if subject.sorties:
        require_room_for_sorties(path)
    with replacing(path) as file:
        content = _content(_ending_of(path), subject, options)
        file.write(content if isinstance(content, bytes) else content.encode(errors="replace"))


def _ending_of(path: Path) -> str:
    """Return the ending that decides a path's format. One with none gets the plan file."""
    return {"": ".json", ".htm": ".html"}.get(path.suffix.lower(), path.suffix.lower())


def _content(ending: str, subject: Subject, options: OutputOptions) -> str | bytes:
    if ending == ".json":
        extras = {"labels": subject.instance.labels, "run": subject.run}
        return plan_text(subject.instance, subject.plan, extras)
    if ending == ".csv":
        from gpu_brkga.report.timetable import csv_text

        # Excel reads accents right only after a byte-order mark.
        return csv_text(subject).encode("utf-8-sig")
    if ending == ".xlsx":
        from gpu_brkga.report.driver_sheets import workbook_bytes

        return workbook_bytes(subject)
    if ending == ".html":
        from gpu_brkga.report.page import page_text

        return page_text(subject, options.tiles, options.tiles_credit)
    if ending == ".geojson":
        from gpu_brkga.report.geojson import geojson_text

        return geojson_text(subject)
    if ending == ".gpx":
        from gpu_brkga.report.gpx import gpx_text

        return gpx_text(subject)
    if ending == ".sol":
        from gpu_brkga.report.vrplib_solution import solution_text

        return solution_text(subject)
    from gpu_brkga.report.figures import figure_bytes

    return figure_bytes(subject, options.figure, ending[1:])
