"""Stop lists: a table with a row for each place."""

import math
import unicodedata
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gpu_brkga.errors import InputError
from gpu_brkga.formats.stops.cells import Cells
from gpu_brkga.formats.stops.columns import Column, words_of
from gpu_brkga.formats.stops.stop_list import StopList
from gpu_brkga.formats.tables.table import Row, Table, folded
from gpu_brkga.model.instance import PAPER_DRONE_SPEED, PAPER_RULES, PAPER_TRUCK_SPEED, Instance
from gpu_brkga.model.units import KILOGRAMS, SECONDS, SI, Quantity, convert

_ACCESS = {
    **dict.fromkeys(
        ("", "any", "both", "all", "either", "truck drone", "truck or drone", "truck and drone"),
        "any",
    ),
    **dict.fromkeys(("truck", "truck only", "only truck", "van", "road", "no drone"), "truck"),
    **dict.fromkeys(("drone", "drone only", "only drone", "air", "uav", "no truck"), "drone"),
}
_MARKS = {
    **dict.fromkeys(
        (
            "1",
            "1.0",
            "1,0",
            "x",
            "y",
            "yes",
            "true",
            "t",
            "depot",
            "sim",
            "si",
            "ja",
            "oui",
            "wahr",
            "vrai",
            "verdadeiro",
            "verdadero",
            "*",
            "\u2713",
        ),
        True,
    ),
    **dict.fromkeys(
        (
            "",
            "0",
            "0.0",
            "0,0",
            "-",
            "n",
            "no",
            "false",
            "f",
            "nao",
            "nein",
            "non",
            "falsch",
            "faux",
            "falso",
        ),
        False,
    ),
}
_TOTALS = {"total", "totals", "total:", "grand total"}


def read_stops(
    table: Table, header: int, columns: dict[str, Column], max_payload: Quantity | None
) -> StopList:
    return _Reader(table, header, columns).read(max_payload)


class _Reader:
    def __init__(self, table: Table, header: int, columns: dict[str, Column]) -> None:
        self._table, self._columns, self._header = table, columns, table.rows[header]
        self._rows = [
            row
            for row in table.rows[header + 1 :]
            if row.cells != self._header.cells and not _is_comment(row)
        ]
        self._cells = Cells(table, columns, self._rows)
        self._remarks: list[str] = []
        if self._ends_in_total():
            self._remarks.append(f"Left out {table.row_word} {self._rows.pop().number}, a total")
        # A column such as "number" is an id only if it tells the stops apart.
        if "id" in columns and not columns["id"].likely:
            ids = [row.cell(columns["id"].index) for row in self._rows]
            if len(set(ids)) < len(ids):
                del columns["id"]

    def read(self, max_payload: Quantity | None) -> StopList:
        table = self._table
        if not self._rows:
            raise table.error(self._header, "there are no stops below the header")
        table.source.require_size(len(self._rows), None, matrix=False)
        for row in self._rows:
            if (
                table.separator
                and len(row.cells) > len(self._header.cells)
                and table.separator in ", "
            ):
                raise table.error(
                    row,
                    f"it has {len(row.cells)} cells and the header has "
                    f"{len(self._header.cells)}: "
                    f"a value with {table.separator!r} in it needs quotation marks",
                )
        depot = self._depot()
        file_order = [depot, *(at for at in range(len(self._rows)) if at != depot)]
        aliases = [[names[at] for at in file_order] for names in self._names()]
        self._rows = rows = [self._rows[at] for at in file_order]
        geographic = "lat" in self._columns
        if geographic:
            points = [
                [
                    self._cells.angle(row, "lat", "latitude", 90),
                    self._cells.angle(row, "lon", "longitude", 180),
                ]
                for row in rows
            ]
        else:
            points = [
                [self._cells.coordinate(row, "x"), self._cells.coordinate(row, "y")] for row in rows
            ]
        instance = Instance.from_coordinates(
            points,
            metric="haversine" if geographic else "euclidean",
            access=self._access(max_payload),
            labels=aliases[0],
            truck_speed=PAPER_TRUCK_SPEED,
            drone_speed=PAPER_DRONE_SPEED,
            truck_service=self._service("truck_service"),
            drone_service=self._service("drone_service"),
        )
        return StopList(
            replace(instance, rules=PAPER_RULES, units=SI, notes=self._notes()), aliases, file_order
        )

    def _ends_in_total(self) -> bool:
        """Total is also a name, of a filling station, so the row must have no place of its own."""
        if len(self._rows) < 3 or not _TOTALS & set(map(folded, self._rows[-1].cells)):
            return False
        index = (self._columns.get("lat") or self._columns["x"]).index
        if not self._rows[-1].cell(index):
            return True
        small = "lat" in self._columns
        with suppress(InputError):
            *values, last = (
                self._cells.number(row.cell(index), row, "", small=small) for row in self._rows
            )
            return math.isclose(sum(values), last, rel_tol=1e-4)
        return False

    def _depot(self) -> int:
        """The marked row, or else the first."""
        marked = []
        for at, row in enumerate(self._rows):
            mark = folded(self._cells.text(row, "depot"))
            if mark not in _MARKS:
                raise self._table.error(
                    row, f"the depot marker must be yes, no or empty, not {mark!r}"
                )
            kinds = [
                folded(row.cell(self._columns[role].index))
                for role in ("kind", "access")
                if role in self._columns
            ]
            if _MARKS[mark] or "depot" in kinds:
                marked.append(at)
                self._cells.used.add("kind")
        if len(marked) > 1:
            first, second = (self._rows[at] for at in marked[:2])
            raise self._table.error(
                second, f"there are two depots: this and {self._table.row_word} {first.number}"
            )
        return marked[0] if marked else 0

    def _names(self) -> list[list[str]]:
        """The ways to name the stops. The first is for people: names if they tell all apart."""
        ids, names = (
            [unicodedata.normalize("NFC", self._cells.text(row, role)) for row in self._rows]
            for role in ("id", "name")
        )
        what, keys = ("id", ids) if any(ids) else ("name", names)
        seen: dict[str, Row] = {}
        for key, row in zip(keys, self._rows, strict=True):
            if key and seen.setdefault(key, row) is not row:
                raise self._table.error(
                    row,
                    f"duplicate {what} {key!r}: "
                    f"{self._table.row_word} {seen[key].number} has it too",
                )
        keys = [
            key or name or str(at) for at, (key, name) in enumerate(zip(keys, names, strict=True))
        ]
        if all(names) and len(set(names)) == len(names):
            return [names, keys]
        return [
            [
                f"{name} ({key})" if name and name != key else key
                for key, name in zip(keys, names, strict=True)
            ],
            keys,
        ]

    def _service(self, role: str) -> list[float] | None:
        role = role if role in self._columns else "service"
        if role not in self._columns:
            return None
        return [self._cells.amount(row, role, "the service time", SECONDS) for row in self._rows]

    def _access(self, max_payload: Quantity | None) -> list[str]:
        payload = self._payload(max_payload)
        kinds = ["truck"]
        for at, row in enumerate(self._rows):
            text = self._cells.text(row, "access")
            kind = _ACCESS.get(" ".join(words_of(text)))
            if at == 0:
                if kind == "drone":
                    raise self._table.error(row, "the depot cannot be drone-only")
                continue
            if kind is None:
                raise self._table.error(
                    row, f"the access must be any, truck or drone, not {text!r}"
                )
            if (
                payload is not None
                and self._cells.amount(row, "weight", "the weight", KILOGRAMS) > payload
            ):
                if kind == "drone":
                    raise self._table.error(
                        row,
                        "nothing can reach this stop: it is drone-only, "
                        "and its parcel is over --max-payload",
                    )
                kind = "truck"
            kinds.append(kind)
        return kinds

    def _payload(self, max_payload: Quantity | None) -> float | None:
        """In kilograms. A bare number is in the weight column's unit."""
        if max_payload is None:
            return None
        if "weight" not in self._columns:
            raise self._table.error(self._header, "--max-payload needs a weight column")
        unit = self._columns["weight"].unit or 1.0
        payload = convert(max_payload, "--max-payload", KILOGRAMS, unit)
        if not payload >= 0:
            raise InputError(f"--max-payload must be 0 or more, not {max_payload}")
        return payload * unit * (1 + 1e-12)

    def _notes(self) -> tuple[str, ...]:
        used = {
            column.index: role for role, column in self._columns.items() if role in self._cells.used
        }
        titles = list(enumerate(self._header.cells))
        taken = [
            f"{title!r} as {used[index].replace('_', ' ')}"
            for index, title in titles
            if index in used
        ]
        ignored = [repr(title) for index, title in titles if title and index not in used]
        notes = [
            f"Columns used: {', '.join(taken)}"
            + (f". Ignored: {', '.join(ignored)}" if ignored else "")
        ]
        if "weight" in self._columns and "weight" not in self._cells.used:
            notes.append("Weights count only with --max-payload")
        return (*notes, *self._remarks)


def _is_comment(row: Row) -> bool:
    return len(row.cells) == 1 and row.cells[0].startswith("#")


def as_text(points: np.ndarray, access: list[str]) -> str:
    """A stop list in metres."""
    places = enumerate(zip(points.tolist(), access, strict=True))
    return "id,x,y,access\n" + "".join(
        f"{node or 'depot'},{x:.2f},{y:.2f},{kind}\n" for node, ((x, y), kind) in places
    )
