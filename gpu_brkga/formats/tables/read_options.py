"""What the user has said about how files are to be read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from gpu_brkga.errors import InputError
from gpu_brkga.formats.tables.table import Row, Table
from gpu_brkga.formats.tables.titles import folded
from gpu_brkga.model.problem.origin import listed
from gpu_brkga.model.problem.stops import STOP_ATTRIBUTES
from gpu_brkga.model.problem.units import SECONDS

STOP_ROLES = (
    *("id", "name", "lat", "lon", "x", "y", "access", "flyable", "service"),
    *(attribute.role for attribute in STOP_ATTRIBUTES),
    *("open", "close", "window", "depot", "type", "needs"),
)
# The roles of a table of vehicles, by the names that `column=` knows them under.
VEHICLE_ROLES = {
    f"vehicle_{role.replace('window', 'hours')}": role
    for role in (
        *("name", "count", "kind", "start", "end", "open", "close", "window"),
        *("capacity", "volume", "drones", "fixed_cost", "cost", "skills"),
    )
}
LEG_ROLES = ("from", "to", "time", "truck_time", "drone_time")
TIME_UNITS = {**SECONDS, **dict.fromkeys(("ms", "milliseconds"), 0.001)}
_SYNONYMS = {
    "latitude": "lat",
    "longitude": "lon",
    "lng": "lon",
    "kind": "type",
    "skills": "needs",
    "opens": "open",
    "closes": "close",
}
OFF = ("", "none", "off", "-")


@dataclass
class ReadOptions:
    """The options that say how to read files. `used` collects those that a reader has applied."""

    encoding: str | None = None
    depot: str | None = None
    times_unit: float | None = None  # in seconds
    sheets: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)  # titles by role
    ignored: list[str] = field(default_factory=list)  # titles
    # Whether other files give what a stop list with no coordinates, or Murray and Raj's, lacks.
    has_truck_times: bool = False
    has_profile: bool = False
    has_vehicles: bool = False  # so that there may be several depots
    has_capacity: bool = False  # so that a lone column of amounts is a load
    # For `Origin`, from the readers.
    later_columns: list[str] = field(default_factory=list)
    was_misread: bool = False
    used: set[str] = field(default_factory=set)
    seen_sheets: list[str] = field(default_factory=list)
    stops_from: str = ""  # the name of the table that held the stops

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        """Check and collect the reading options among the keywords of `read`."""
        depot, times_unit, column = map(keywords.get, ("depot", "times_unit", "column"))
        unit = None if times_unit is None else TIME_UNITS.get(str(times_unit).strip().lower())
        if times_unit is not None and unit is None:
            raise InputError(f"`times_unit=` must be s, min, h or ms, not {times_unit!r}")
        options = cls(
            keywords.get("encoding"),
            None if depot is None else str(depot),
            unit,
            _many(keywords.get("sheet")),
            has_truck_times=keywords.get("truck_times") is not None,
            has_profile=keywords.get("drone_profile") is not None,
            has_vehicles=keywords.get("vehicles") is not None,
            has_capacity=keywords.get("capacity") is not None,
        )
        if isinstance(column, Mapping):
            column = [f"{role}={'' if title is None else title}" for role, title in column.items()]
        for text in _many(column):
            options._take_column(text)
        return options

    def leaving_out(self, columns: Iterable[str]) -> "ReadOptions":
        """Take further values of `column=`, which no file need have a use for."""
        for text in columns:
            self._take_column(text)
            role, _, title = text.partition("=")
            self.used.add(f"`column='{role}={title if role == 'ignore' else 'TITLE'}'`")
        return self

    def newly_read(self, title: str) -> None:
        """Note that version 0.2.0 left this column unread."""
        self.later_columns.append(f"ignore={title}")

    def column(self, role: str, table: Table, header: Row) -> int | None:
        """Return the column that was named for a role, or None if the role is off."""
        self.used.add(f"`column='{role}=TITLE'`")
        titles, wanted = [folded(cell) for cell in header.cells], folded(self.columns[role])
        if wanted and wanted in titles:
            return titles.index(wanted)
        if wanted in OFF:
            return None
        raise table.error(
            header,
            f"`column=` for {role}: no column is titled {self.columns[role]!r}; "
            f"the titles are {listed([repr(cell) for cell in header.cells if cell], 20)}",
        )

    def ignores(self, title: str) -> bool:
        found = [name for name in self.ignored if folded(name) == folded(title)]
        self.used.update(f"`column='ignore={name}'`" for name in found)
        return bool(found)

    def named_sheets(self, tables: list[Table]) -> list[Table]:
        """Return the sheets that `sheet=` names, in the order of the names."""
        return [
            table
            for name in self.sheets
            for table in tables
            if table.sheet and folded(table.sheet) == folded(name)
        ]

    def take_sheet(self, table: Table, tables: list[Table]) -> None:
        self.used.add(f"sheet {folded(table.sheet)}")
        self.seen_sheets += [repr(other.sheet) for other in tables if other.sheet]

    def reject_unused(self) -> None:
        """Raise InputError for an option that no file had a use for."""
        for name in self.sheets:
            if f"sheet {folded(name)}" not in self.used:
                seen = listed(list(dict.fromkeys(self.seen_sheets)), 20)
                raise InputError(
                    f"`sheet={name!r}`: no sheet of that name holds stops, vehicles or times; "
                    + (f"the sheets are {seen}" if seen else "no file is a workbook")
                )
        asked = {
            "`depot=`": self.depot is not None,
            "`times_unit=`": self.times_unit is not None,
            **{f"`column='{role}=TITLE'`": True for role in self.columns},
            **{f"`column='ignore={title}'`": True for title in self.ignored},
        }
        for option, given in asked.items():
            if given and option not in self.used:
                raise InputError(f"{option} applies to no stop list or table of this run")

    def _take_column(self, text: str) -> None:
        role, equals, title = text.partition("=")
        role = "_".join(folded(role).replace("-", " ").split())
        role = _SYNONYMS.get(role, role)
        if not equals or role not in (*STOP_ROLES, *LEG_ROLES, *VEHICLE_ROLES, "ignore"):
            raise InputError(
                f"`column=` {text!r} must be ROLE=TITLE, with one of the roles "
                f"{', '.join((*STOP_ROLES, *LEG_ROLES, *VEHICLE_ROLES))} or ignore"
            )
        if role == "ignore":
            self.ignored.append(title.strip())
        else:
            self.columns[role] = title.strip()


def _many(given: Any) -> list[str]:
    if given is None:
        return []
    return (
        [str(one) for one in given]
        if isinstance(given, Iterable) and not isinstance(given, str)
        else [str(given)]
    )
