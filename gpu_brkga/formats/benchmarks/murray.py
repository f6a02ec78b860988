"""Murray and Chu's (2015) folders, in minutes."""

from pathlib import Path

import numpy as np

from gpu_brkga.errors import InputError
from gpu_brkga.formats.benchmarks.closed_matrix import access_of, without_last_depot
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.tables.table import Table, read_table
from gpu_brkga.model.instance import Instance, assemble
from gpu_brkga.model.rules import Rules
from gpu_brkga.model.travel import Floats, MatrixTimes
from gpu_brkga.model.units import Units

_NEEDED = ("tau.csv", "tauprime.csv", "Cprime.csv")


def read(folder: Path, encoding: str | None) -> Instance:
    files = {path.name.lower(): path for path in folder.iterdir()}
    if missing := [name for name in _NEEDED if name.lower() not in files]:
        raise InputError(
            f"{folder}: a Murray & Chu folder needs {', '.join(_NEEDED)}; {missing[0]} is missing"
        )
    truck_table, drone_table, flyable_table = (
        read_table(Source(files[name.lower()], encoding)) for name in _NEEDED
    )
    truck = _matrix(truck_table, None)
    customers = len(truck) - 2
    flyable = [
        flyable_table.source.integer(cell, row.number, "a customer", 1, customers)
        for row in flyable_table.numeric_rows()
        for cell in row.cells
        if cell
    ]
    nodes = read_table(Source(files["nodes.csv"], encoding)) if "nodes.csv" in files else None
    return assemble(
        MatrixTimes(without_last_depot(truck)),
        MatrixTimes(without_last_depot(_matrix(drone_table, len(truck)))),
        access_of(flyable, customers),
        rules=Rules("murray", launch_time=1.0, recovery_time=1.0, endurance=20.0),
        units=Units(time=60.0),
        coordinates=_coordinates(nodes, customers + 1) if nodes else None,
    )


def _matrix(table: Table, size: int | None) -> Floats:
    rows = table.numeric_rows()
    if not rows or len(rows[0].cells) < 2:
        raise table.error(None, "there is no matrix in it")
    size = size or len(rows[0].cells)
    table.source.require_size(size - 1, rows[0].number, matrix=True)
    for row in rows:
        if len(row.cells) != size:
            raise table.error(row, f"this row has {len(row.cells)} times, not {size}")
    if len(rows) != size:
        raise table.error(rows[-1], f"the matrix has {len(rows)} rows, not {size}")
    return np.array([table.source.times(row.cells, row.number, "a time") for row in rows])


def _coordinates(table: Table, nodes: int) -> Floats | None:
    """They serve only for drawing, so a file that does not fit is left out."""
    rows = table.numeric_rows()[:nodes]
    if len(rows) < nodes or any(len(row.cells) < 3 for row in rows):
        return None
    return np.array(
        [
            [table.source.number(cell, row.number, "a coordinate") for cell in row.cells[1:3]]
            for row in rows
        ]
    )
