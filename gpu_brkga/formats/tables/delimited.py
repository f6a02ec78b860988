"""Tables in text, with commas or another separator."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.tables.table import Row, Table, row_of

_SEPARATORS = "\t;|,"
_SAMPLE_ROWS = 60


def delimited_table(source: Source) -> Table:
    separator = _separator(source.head)

    def rows() -> Iterator[Row]:
        try:
            yield from _rows(source.lines(), separator, strict=True)
        except csv.Error as error:
            raise source.error(
                None, f"a quotation mark is not closed, or is misplaced ({error})"
            ) from None

    return Table(source, rows(), separator)


def _rows(lines: Iterable[str], separator: str, *, strict: bool = False) -> Iterator[Row]:
    # A space after a closing quotation mark is only a stray one.
    stray = re.compile(rf'" +(?=[{re.escape(separator)}\n]|\Z)')
    lines = (stray.sub('"', line) if '" ' in line and separator != " " else line for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    for cells in reader:
        row = row_of(line, cells)._replace(width=len(cells))
        line = reader.line_num + 1
        if row.cells and not (line == 2 and row.cells[0].lower().startswith("sep=")):
            yield row


def _separator(head: str) -> str:
    """Return the separator that splits most rows. A comma comes last, as it may be decimal."""
    if declared := re.match(r'(?i)"?sep=([^"\n])', head):
        return declared[1]

    def widths(separator: str) -> list[int]:
        """Return the number of cells in each row that it splits."""
        try:
            rows = list(islice(_rows(head.splitlines(keepends=True), separator), _SAMPLE_ROWS))
        except csv.Error:
            return []
        return [row.width for row in rows if sum(map(bool, row.cells)) > 1]

    split = {separator: widths(separator) for separator in _SEPARATORS}
    most = max(split.values(), key=len)
    # A title may hold a comma, which gives that one more row. A header is as wide as the rest.
    least = max(1, len(most) if len(set(most)) == 1 and len(most) > 1 else len(most) - 1)
    # In a table of one column, a title such as "capacity (kg)" is alone in having a space.
    spaced = " " if len(widths(" ")) > 1 else ","
    return next((separator for separator, rows in split.items() if len(rows) >= least), spaced)
