"""Says which columns of the stops and of the vehicles were used, and warns of the others."""

from collections.abc import Iterable, Iterator

from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import UnreadColumn, as_warning, listed

_MOST_IGNORED, _MOST_DOUBTED = 20, 12


def stop_column_notes(instance: InstanceData) -> Iterator[str]:
    columns, restrictions = instance.origin.columns, instance.restrictions
    if columns is None:
        return
    heeded = {one.title: one.meaning for one in restrictions if one.meaning}
    doubts = {one.title: one.doubt for one in restrictions}
    used = [*columns.used, *(f"{title!r} as {meaning}" for title, meaning in heeded.items())]
    yield _account("Columns", used, [one for one in columns.unread if one.title not in heeded])
    unread = [one._replace(doubt=doubts.get(one.title, one.doubt)) for one in columns.unread]
    yield from _warning(unread, "", "ROLE")


def vehicle_column_notes(instance: InstanceData) -> Iterator[str]:
    table = instance.table
    if table is None or table.columns is None:
        return
    partners = {one.partner: one.title for one in instance.restrictions if one.partner}
    used = [f"{own!r} for the stops' {theirs!r}" for own, theirs in partners.items()]
    unread = [one for one in table.columns.unread if one.title not in partners]
    yield _account("Vehicles' columns", [*table.columns.used, *used], unread)
    yield from _warning(unread, f" in {table.source}", "vehicle_ROLE")


def _account(whose: str, used: list[str], unread: list[UnreadColumn]) -> str:
    others = listed([repr(column.title) for column in unread if column.title], _MOST_IGNORED)
    return f"{whose} used: {', '.join(used)}" + (f". Ignored: {others}" if others else "")


def _warning(unread: Iterable[UnreadColumn], where: str, role: str) -> Iterator[str]:
    doubted = [column for column in unread if column.doubt]
    if not doubted:
        return
    title = next((column.title for column in doubted if column.title), "")
    agree = f", and `column={'ignore=' + title!r}` agrees to leave it out" if title else ""
    yield as_warning(
        f"the plan takes no account of {listed([one.doubt for one in doubted], _MOST_DOUBTED)}"
        f"{where}, which may change the problem: `column='{role}=TITLE'` reads a column{agree}"
    )
