"""The Analysis sheet, and the names and lists of values that pricing work takes."""

from collections.abc import Collection, Iterable
from typing import Any

from engine.errors import Faults, located
from engine.input_table import Input
from engine.pricing.changes import NUMERIC, find_input, setting
from engine.profit.product import Product
from xl.blocks.labelled import LabelledRow, labelled_rows, locate
from xl.reading.cells import Cells, label_key
from xl.reading.headers import is_remark
from xl.reading.sex import read_sex
from xl.reading.tables import Table, header_key

ANALYSIS_SHEET = "Analysis"
DETERMINISTIC, STOCHASTIC = "deterministic", "stochastic"
ANALYSIS_LABELS = (
    *("Product", "Model", "Margins", "Solve for", "Target margin", "Percentile"),
    *("Grid rows", "Row values", "Grid columns", "Column values", "Reserve levels", "Growth rates"),
)


def read_analysis(cells: Cells) -> dict[str, LabelledRow]:
    """The rows that have a value, by label."""
    labels, faults = {label_key(label): label for label in ANALYSIS_LABELS}, Faults()
    rows = labelled_rows(locate(cells, labels), labels, faults)
    faults.raise_if_any()
    return {row.label: row for row in rows}


def refuse_other_columns(
    table: Table, read: Collection[int | None], expected: Iterable[str]
) -> None:
    """A column that is neither read nor plainly a remark may be meant to change the result."""
    for column, header in table.headers.items():
        if column not in read and not is_remark(header) and header_key(header) != "no":
            cause = f"unknown header '{header}'; expected {', '.join(expected)} or Note"
            raise table.cells.error(table.header_row, column, cause)


def listed(cells: Cells) -> list[Cells]:
    """The filled cells of one row or one column."""
    line = cells.trimmed()
    if line.height > 1 and line.width > 1:
        raise line.error(0, 0, f"expected a row or a column, found {line.height} by {line.width}")
    return [
        line.part(r, r + 1, c, c + 1)
        for r, row in enumerate(line.rows)
        for c, cell in enumerate(row)
        if cell is not None
    ]


def read_levels(cells: Cells) -> list[float]:
    levels = []
    for cell in listed(cells):
        levels.append(cell.number())
        if not 0 < levels[-1] < 1:
            raise cell.error(0, 0, f"must lie between 0 and 1, such as 95%; found {cell.text()}")
    return levels


def read_growth_rates(cells: Cells) -> list[float]:
    rates: list[float] = []
    for cell in listed(cells):
        with located(cell.where()):
            rates += find_input("Fund growth").checked(cell.number())
    return rates


def read_axis(product: Product, name: Cells, values: Cells) -> tuple[str, list[Any]]:
    """One side of a grid: the input's label and its values."""
    with located(name.where()):
        spec = find_input(name.text())
    found, faults = [], Faults()
    for cell in listed(values):
        with faults.gather(), located(cell.where()):
            found.append(_axis_value(spec, cell))
            spec.checked(setting(product, spec, found[-1])[spec.field])
    faults.raise_if_any()
    return spec.label, found


def _axis_value(spec: Input, cell: Cells) -> Any:
    if spec.field == "sex":
        return read_sex(cell)
    return cell.number() if spec.kind in NUMERIC or cell.is_number() else cell.text()
