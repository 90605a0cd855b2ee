"""A rectangle on a sheet, and how a formula refers to it."""

from dataclasses import dataclass, replace
from itertools import product

from xl.reading.cells import column_letters


@dataclass(frozen=True)
class Area:
    """Positions count from 0. `bottom` and `right` are excluded, as in a slice."""

    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1

    @property
    def bottom(self) -> int:
        return self.top + self.height

    @property
    def right(self) -> int:
        return self.left + self.width

    @property
    def corners(self) -> tuple[int, int, int, int]:
        """First row, first column, last row, last column."""
        return self.top, self.left, self.bottom - 1, self.right - 1

    @property
    def places(self) -> list[tuple[int, int]]:
        """The row and column of every cell, row by row."""
        return list(product(range(self.top, self.bottom), range(self.left, self.right)))

    @property
    def address(self) -> str:
        """For a formula on the same sheet: `$A$1:$B$2`."""
        first = f"${column_letters(self.left)}${self.top + 1}"
        last = f"${column_letters(self.right - 1)}${self.bottom}"
        return first if first == last else f"{first}:{last}"

    @property
    def reference(self) -> str:
        """For a formula on any sheet: `'Sheet'!$A$1:$B$2`."""
        return f"{quoted(self.sheet)}!{self.address}"

    @property
    def body(self) -> "Area":
        """Without the header row."""
        return self.rows(1)

    def rows(self, start: int, stop: int | None = None) -> "Area":
        rows = range(self.top, self.bottom)[start:stop]
        return replace(self, top=rows.start, height=len(rows))

    def columns(self, start: int, stop: int | None = None) -> "Area":
        columns = range(self.left, self.right)[start:stop]
        return replace(self, left=columns.start, width=len(columns))

    def row(self, index: int) -> "Area":
        return replace(self, top=range(self.top, self.bottom)[index], height=1)

    def column(self, index: int) -> "Area":
        return replace(self, left=range(self.left, self.right)[index], width=1)

    def cell(self, row: int, column: int) -> "Area":
        return self.row(row).column(column)


def quoted(sheet_name: str) -> str:
    return "'" + sheet_name.replace("'", "''") + "'"
