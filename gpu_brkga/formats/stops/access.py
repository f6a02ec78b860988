"""Whether a truck or a drone may serve each stop, by its access, type and flyable columns."""

from typing import NamedTuple

from gpu_brkga.errors import Faults, InputError, causes_of, each_checked
from gpu_brkga.formats.stops.sheet import Sheet
from gpu_brkga.formats.tables.titles import phrase_of, words_of

_ACCESS = {
    **dict.fromkeys(
        ("any", "both", "all", "either", "truck drone", "truck or drone", "truck and drone"), "any"
    ),
    **dict.fromkeys(("truck", "truck only", "only truck", "van", "road", "no drone"), "truck"),
    **dict.fromkeys(("drone", "drone only", "only drone", "air", "uav", "no truck"), "drone"),
}


class Access(NamedTuple):
    kinds: list[str | None]  # by node; None where the list does not say
    flight_errors: tuple[str, ...]  # which count only if the run has a drone


def access_of(sheet: Sheet) -> Access:
    sheet.need("access")
    kinds = each_checked(lambda node: _stated_access(sheet, node), range(len(sheet.rows)))
    if kinds[0] == "drone":
        raise sheet.table.error(sheet.rows[0], "the depot cannot be drone-only")
    try:
        sheet.need("flyable")
        with Faults() as faults:
            for node in range(1, len(kinds)) if "flyable" in sheet.columns else ():
                kinds[node] = faults.tried(_with_flyable, sheet, node, kinds[node]) or kinds[node]
    except InputError as error:
        return Access(kinds, causes_of(error))
    return Access(kinds, ())


def _with_flyable(sheet: Sheet, node: int, kind: str | None) -> str | None:
    row = sheet.rows[node]
    may_fly = sheet.cells.mark(row, "flyable", "whether the drone may serve it")
    if may_fly is False and kind == "drone":
        cause = "nothing can reach this stop: it is drone-only, and its parcel may not fly"
        raise sheet.table.error(row, cause)
    if may_fly is None:
        return kind
    return (kind or "any") if may_fly else "truck"


def _stated_access(sheet: Sheet, node: int) -> str | None:
    row = sheet.rows[node]
    if "access" not in sheet.columns and "type" in sheet.columns:
        words = words_of(row.cell(sheet.columns["type"].at))
        if {"truck", "drone"} & set(words) and " ".join(words) in _ACCESS:
            sheet.cells.used.add("type")
            return _ACCESS[" ".join(words)]
    text = sheet.cells.text(row, "access")
    spelt = phrase_of(text) if text else ""
    if spelt and spelt not in _ACCESS and node:
        raise sheet.table.error(
            row,
            f"the access must be any, truck or drone, not {text!r}; "
            "if the column means something else, give `column='access=none'`",
        )
    return _ACCESS.get(spelt)
