"""The tables in a file or in a data frame."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gpu_brkga.formats.tables.delimited import delimited_table
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.tables.table import Table, cell_text, row_of
from gpu_brkga.model.problem.arrays import index_of, is_blank


def tables_of(source: Source) -> list[Table]:
    if not source.is_zip:
        return [delimited_table(source)]
    from gpu_brkga.formats.tables.workbook import sheets_of

    return sheets_of(source)


def read_table(source: Source) -> Table:
    """Read all of a text table, or of a workbook's first sheet."""
    return next(iter(tables_of(source)), Table(source, iter(()))).read_on()


def frame_table(frame: Any) -> Table:
    """Return a data frame as a table. An index of labels becomes its first column."""
    labels = index_of(frame)
    titles = [str(title) for title in frame.columns]
    columns = [list(frame[title]) for title in dict.fromkeys(frame.columns)]
    if labels:
        titles, columns = [str(frame.index.name or "label"), *titles], [labels, *columns]
    source = Source(Path("the data frame"), content=b"")
    if len(set(map(str, frame.columns))) < len(frame.columns):
        raise source.error(None, "two of its columns have the same title")
    rows = (
        row_of(number, map(_text_of, values))
        for number, values in enumerate([titles, *zip(*columns, strict=True)], -1)
    )
    return Table(source, (row for row in rows if row.cells))


def records_table(records: list[Mapping[str, Any]], name: str) -> Table:
    """Return mappings as a table, whose titles are their keys."""
    titles = list(dict.fromkeys(title for record in records for title in record))
    cells: list[list[Any]] = [
        titles,
        *([record.get(title) for title in titles] for record in records),
    ]
    rows = (row_of(number, map(_text_of, values)) for number, values in enumerate(cells))
    return Table(Source(Path(name), content=b""), (row for row in rows if row.cells))


def _text_of(value: Any) -> str:
    """Return a value as a cell. In brackets, a list may be read as a window or as phrases."""
    if not isinstance(value, list | tuple | set | frozenset):
        return "" if is_blank(value) else cell_text(value)
    return f"[{', '.join(map(_text_of, value))}]" if value else ""
