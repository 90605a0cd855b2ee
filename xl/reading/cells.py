"""A rectangle of cells that knows where it came from, so that every fault can name its cell."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from engine.errors import Fault, InputError


@dataclass(frozen=True)
class ErrorCell:
    """A cell with no usable value: `#N/A`, `#SPILL!`, a formula that was never calculated."""

    text: str


Value = float | str | bool | date | ErrorCell | None


def label_key(text: str) -> str:
    """The form in which typed labels, headers and choices are compared."""
    return " ".join(text.split()).casefold()


def column_letters(column: int) -> str:
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


@dataclass(frozen=True)
class Cells:
    """Rows of equal length. An empty cell is None, every number a float, and text is trimmed.

    `source` names the file and sheet, or the function's argument. `top` and `left` give the
    first cell's place there, counted from 0 like all positions in this class.
    """

    rows: Sequence[Sequence[Value]]
    source: str
    top: int = 0
    left: int = 0

    @classmethod
    def of(cls, value: object, source: str, top: int = 0, left: int = 0) -> "Cells":
        """From what a caller passes: a scalar, a flat list (one row) or a list of rows."""
        rows = value if isinstance(value, list | tuple) else [[value]]
        if not any(isinstance(row, list | tuple) for row in rows):
            rows = [rows]
        width = max(map(len, rows))
        return cls(
            [[_clean(cell) for cell in row] + [None] * (width - len(row)) for row in rows],
            source,
            top,
            left,
        )

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @property
    def is_blank(self) -> bool:
        return all(cell is None for row in self.rows for cell in row)

    @property
    def is_single(self) -> bool:
        return self.height == 1 and self.width == 1

    def part(
        self, top: int = 0, bottom: int | None = None, left: int = 0, right: int | None = None
    ) -> "Cells":
        """A smaller rectangle; `bottom` and `right` are excluded, as in a slice."""
        rows = [row[left:right] for row in self.rows[top:bottom]]
        return replace(self, rows=rows, top=self.top + top, left=self.left + left)

    def trimmed(self) -> "Cells":
        """Without the empty rows and columns around it."""
        rows = [r for r, row in enumerate(self.rows) if any(cell is not None for cell in row)]
        if not rows:
            return self.part(0, 0)
        columns = [c for c in range(self.width) if any(row[c] is not None for row in self.rows)]
        return self.part(rows[0], rows[-1] + 1, columns[0], columns[-1] + 1)

    def where(self, row: int = 0, column: int = 0) -> str:
        return f"{self.source}, cell {column_letters(self.left + column)}{self.top + row + 1}"

    def error(self, row: int, column: int, cause: str) -> InputError:
        return InputError(Fault(cause, where=self.where(row, column)))

    def text(self, row: int = 0, column: int = 0) -> str:
        """The cell as text; empty text for an empty cell. An error cell is refused."""
        value = self.rows[row][column]
        if isinstance(value, ErrorCell):
            raise self.error(row, column, f"the cell holds {value.text}")
        if isinstance(value, float):
            return f"{value:.15g}"
        return "" if value is None else str(value)

    def is_number(self, row: int = 0, column: int = 0) -> bool:
        """Whether the cell looks like a number, even one that `number` finds ambiguous."""
        try:
            self.number(row, column)
        except InputError:
            return False
        return True

    def number(self, row: int = 0, column: int = 0) -> float:
        """The cell as a finite number, also where it was typed as text."""
        value = self.rows[row][column]
        try:
            if isinstance(value, float | str) and math.isfinite(float(value)):
                return float(value)
        except ValueError:
            pass
        raise self.error(row, column, f"expected a number, found '{self.text(row, column)}'")

    def whole_number(self, row: int = 0, column: int = 0) -> int:
        value = self.number(row, column)
        if value != round(value):
            raise self.error(row, column, f"expected a whole number, found {value:g}")
        return int(value)


def _clean(cell: object) -> Value:
    if isinstance(cell, str):
        return cell.strip() or None
    if cell is None or isinstance(cell, bool | date | ErrorCell):
        return cell
    return float(cell)  # type: ignore[arg-type]
