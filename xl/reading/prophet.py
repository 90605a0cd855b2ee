"""The layout of Prophet's files: a header row marked `!`, and data rows marked `*`."""

import re
from dataclasses import dataclass

from xl.reading.cells import Cells, Value, label_key
from xl.reading.tables import HEADER_SEARCH_ROWS

PROPHET_SUFFIXES = (".rpt", ".pro", ".mpf", ".fac")
DATA_MARK = "*"

_HEADER_MARK = re.compile(r"!([0-9]{0,2})")


@dataclass(frozen=True)
class ProphetHeader:
    """`column` holds the marks. Model points have no `keys`; a generic table has one or more."""

    row: int
    column: int
    keys: int


def prophet_header(cells: Cells) -> ProphetHeader | None:
    for row, values in enumerate(cells.rows[:HEADER_SEARCH_ROWS]):
        first = next((cell for cell in values if cell is not None), None)
        if isinstance(first, str) and (mark := _HEADER_MARK.fullmatch(first)):
            return ProphetHeader(row, values.index(first), max(int(mark[1] or 1) - 1, 0))
    return None


def stated_lines(cells: Cells, header: ProphetHeader) -> Cells | None:
    """The cell beside NUMLINES, if the file has one."""
    for row, values in enumerate(cells.rows[: header.row]):
        keyword = values[header.column]
        if isinstance(keyword, str) and label_key(keyword) == "numlines" and cells.width > 1:
            return cells.part(row, row + 1, header.column + 1, header.column + 2)
    return None


def is_percentage(name: str) -> bool:
    return label_key(name).endswith("_pc")


def is_generic_table(cells: Cells) -> bool:
    header = prophet_header(cells)
    return header is not None and header.keys > 0


def generic_table(cells: Cells) -> Cells:
    """A `.fac` table as an ordinary one, each cell in its place. Other cells come back as given."""
    header = prophet_header(cells)
    if header is None or not header.keys:
        return cells
    left = header.column + 1
    rows: list[list[Value]] = [[None] * cells.width for _ in cells.rows]
    rows[header.row][left:] = cells.rows[header.row][left:]
    names = sum(name is not None for name in rows[header.row])
    for row in range(header.row + 1, cells.height):
        values = cells.rows[row]
        if values[header.column] != DATA_MARK:
            continue
        filled = sum(value is not None for value in values[left:])
        if filled != names:
            cause = f"the header names {names} columns, but this row has {filled} values"
            raise cells.error(row, header.column, cause)
        rows[row][left:] = values[left:]
    return Cells(rows, cells.source, cells.top, cells.left, cells.notation)
