"""A stop list's rows and columns, with what has been said about them so far."""

import math
from contextlib import suppress

from gpu_brkga.errors import SCREENFUL, Faults, InputError, refusal_for
from gpu_brkga.formats.stops.cells import Cells
from gpu_brkga.formats.stops.columns import Header
from gpu_brkga.formats.tables.table import UNCOMPUTED, Row, Table
from gpu_brkga.formats.tables.titles import folded
from gpu_brkga.model.problem.origin import as_warning, listed
from gpu_brkga.model.problem.travel import MOST_NODES_BY_COORDINATES

TOTALS = {"total", "totals", "total:", "grand total"}
# Reading stops this many rows after the limit, however long the file is.
_SPARE_ROWS = 100


class Sheet:
    """A list of stops or of vehicles while it is read: its columns by role, its rows, and notes."""

    def __init__(self, table: Table, header: Header, noun: str = "stops") -> None:
        self._noun = noun
        self.table, self.columns, self.header = table, header.columns, table.rows[header.at]
        self.remarks: list[str] = []
        self.faults = Faults()  # which the reader raises, once it has looked at every column
        self.window_noun = "the window" if noun == "stops" else "the working day"
        self.marked_depots: list[Row] = []
        self.joined_depots: list[tuple[Row, str]] = []  # from another sheet, each with its id there
        self.volume_unit = ""  # of the first volume that names one
        self.passed_over = set(header.switched_off)  # the positions of columns
        table.read_on(MOST_NODES_BY_COORDINATES + _SPARE_ROWS)
        if next(table.unread, None):
            raise table.error(
                None, f"its rows are past the limit of {MOST_NODES_BY_COORDINATES:,} {noun}"
            )
        rows = [
            row
            for row in table.rows[header.at + 1 :]
            if row.cells != self.header.cells and not _is_comment(row)
        ]
        self.rows = [row for row in rows if row.number not in table.hidden_rows]
        if hidden := [row.number for row in rows if row.number in table.hidden_rows]:
            self.warn(
                f"hidden or filtered rows are left out ({listed(hidden)}): unhide any that count"
            )
        self.cells = Cells(table, self.columns, self.rows)
        if self._ends_in_total():
            self.remarks.append(f"Left out {table.row_word} {self.rows.pop().number}, a total")
        self._require_sound()

    @property
    def weight_unit(self) -> float:
        """The kilograms in the unit of all weights: the weight column's, or else the pickups'."""
        column = self.columns.get("weight") or self.columns.get("pickup")
        return (column and column.unit) or 1.0

    def warn(self, warning: str) -> None:
        self.remarks.append(as_warning(warning))

    def place(self, row: Row) -> str:
        sheet = f" of sheet {row.sheet!r}" if row.sheet else ""
        return f"{self.table.row_word} {row.number}{sheet}"

    def values(self, role: str) -> list[str]:
        """Return a column's cells, without marking the column as used."""
        at = self.columns[role].at if role in self.columns else None
        return [row.cell(at) for row in self.rows]

    def unread_titles(self) -> dict[int, str]:
        """Return the titles of the columns that have no role, by their positions."""
        taken = {column.at for column in self.columns.values()} | self.passed_over
        return {
            at: title for at, title in enumerate(self.header.cells) if title and at not in taken
        }

    def need(self, role: str) -> None:
        if role in self.columns and self.columns[role].error:
            raise self.table.error(self.header, self.columns[role].error)

    def pass_over(self, role: str, why: str) -> None:
        column = self.columns.pop(role)
        self.passed_over.add(column.at)
        title = column.title
        self.warn(f"the column {title!r} is passed over, as {why}; `column='{role}=none'` agrees")

    def _ends_in_total(self) -> bool:
        """Whether the last row is a total, and not a stop that is named Total."""
        if len(self.rows) < 3 or not TOTALS & set(map(folded, self.rows[-1].cells)):
            return False
        role = "lat" if "lat" in self.columns else "x"
        texts = self.values(role)
        if texts[-1] in ("", UNCOMPUTED):
            return True
        with suppress(InputError):
            *values, last = (
                self.cells.number(text, row, "", small=role == "lat")
                for text, row in zip(texts, self.rows, strict=True)
            )
            return math.isclose(sum(values), last, rel_tol=1e-4)
        return False

    def _require_sound(self) -> None:
        table, width = self.table, len(self.header.cells)
        if not self.rows:
            raise table.error(self.header, f"there are no {self._noun} below the header")
        table.source.require_size(len(self.rows), None, matrix=False)
        if table.separator not in (",", " "):
            return
        faults = [
            table.error(
                row,
                f"it has {len(row.cells)} cells and the header has {width}: "
                f"a value with {table.separator!r} in it needs quotation marks",
            )
            for row in [row for row in self.rows if len(row.cells) > width][: SCREENFUL + 1]
        ]
        self.rows[:] = [row for row in self.rows if len(row.cells) <= width]
        if len(faults) > SCREENFUL or not self.rows:
            raise refusal_for(map(str, faults))
        for fault in faults:
            self.faults.note(fault)


def _is_comment(row: Row) -> bool:
    return len(row.cells) == 1 and row.cells[0].startswith("#")
