"""Where an instance came from: its files, and how they name and order its stops."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gpu_brkga.errors import InputError


def as_warning(text: str) -> str:
    """Return the text as a note that starts with "Warning:"."""
    return f"Warning: {text}"


def is_warning(note: str) -> bool:
    return note.startswith(as_warning(""))


def listed(things: Sequence[object], most: int = 5) -> str:
    more = f" and {len(things) - most:,} more" if len(things) > most else ""
    return ", ".join(map(str, things[:most])) + more


class UnreadColumn(NamedTuple):
    """A column that has no role. Beside another table, it may yet restrict who serves a stop."""

    title: str
    doubt: str = ""  # how a warning names it, if it may change the problem
    cells: Sequence[str] = ()  # by node or by vehicle, unless it has too many different ones


class Columns(NamedTuple):
    """What became of a table's columns."""

    used: tuple[str, ...] = ()  # such as "'Mass' as weight in kg"
    unread: tuple[UnreadColumn, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Origin:
    """Where an instance came from. Its lists are by node, and empty if the file has none."""

    files: tuple[Path, ...] = ()
    remarks: tuple[str, ...] = ()  # the notes that no option changes
    rows: Sequence[int] = ()
    row_word: str = "row"
    file_order: Sequence[int] = ()  # each node's place among the file's stops
    marked_depots: Sequence[int] = ()  # the nodes that the file calls depots
    depot_ids: Sequence[str] = ()  # those of a sheet of depots, which orders may have too
    frame_index: Sequence[str] = ()  # a data frame's own labels
    columns: Columns | None = None
    # For `api/earlier.py`: the values of `column=` that leave out what version 0.2.0 did not read.
    later_columns: tuple[str, ...] = ()
    was_misread: bool = False  # by version 0.2.0, in a way that no option brings back
    # Besides its label, the ways to name a stop: by what they are, such as "id". They may repeat.
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Columns of no known role that tell the stops apart, by title.
    other_keys: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Columns that a driver would want to see, such as the address, by title.
    details: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @property
    def depot_moved(self) -> bool:
        return bool(self.file_order and self.file_order[0])

    def names_of_stops(self, labels: Sequence[str]) -> list[Sequence[str]]:
        """Return the lists, each by node, in which a vehicle's start or end is looked up."""
        return [names for names in (self.depot_ids, *self.aliases.values(), labels) if names]

    def place(self, labels: Sequence[str], node: int) -> str:
        """Return a stop as a warning names it."""
        return repr(labels[node]) + (f" ({self.row_word} {self.rows[node]})" if self.rows else "")

    def require_apart(self, output: Path) -> None:
        if output.is_file() and any(file.exists() and output.samefile(file) for file in self.files):
            raise InputError(
                f"writing {output} would overwrite a file that the instance was read from: "
                "choose another name"
            )
