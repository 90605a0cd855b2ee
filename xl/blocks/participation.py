"""The cells that describe an indexed contract, as arguments or as a sheet's rows."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from engine.errors import Faults, InputError, located, suggestion
from engine.guarantees.indexed_contract import CONTRACT_INPUTS, DESIGNS
from engine.input_table import Input
from xl.reading.cells import Cells, label_key
from xl.reading.tables import header_key

_NO_CAP = ("none", "no cap")


def each_cell(cells: Cells) -> list[Cells]:
    """The cells of one row or one column."""
    line = cells.trimmed()
    if line.height > 1 and line.width > 1:
        raise line.error(0, 0, f"expected one row or column, found {line.height} by {line.width}")
    return [line.part(r, r + 1, c, c + 1) for r in range(line.height) for c in range(line.width)]


def read_number(cell: Cells, spec: Input) -> Any:
    with located(cell.where(), spec.label):
        return spec.checked(cell.number())


def read_numbers(cells: Sequence[Cells], spec: Input) -> list[Any]:
    faults, numbers = Faults(), []
    for cell in cells:
        with faults.gather():
            numbers.append(read_number(cell, spec))
    faults.raise_if_any()
    return numbers


def read_contract_input(cell: Cells, field: str) -> Any:
    """The value of one field of `IndexedContract`."""
    if field == "design":
        typed = cell.text()
        for design in DESIGNS:
            if header_key(typed) == header_key(design):
                return design
        cause = f"expected a design ({', '.join(DESIGNS)}), found '{typed}'."
        raise cell.error(0, 0, cause + suggestion(typed, DESIGNS))
    if field == "cap" and label_key(cell.text()) in _NO_CAP:
        return None
    return read_number(cell, CONTRACT_INPUTS[field])


@contextmanager
def naming(cells_by_label: Mapping[str, Sequence[Cells]]) -> Iterator[None]:
    """Give each fault that the engine raises inside the cell of its label and position."""
    try:
        yield
    except InputError as error:
        raise InputError(
            *(
                replace(fault, where=fault.where or cells[fault.position].where())
                if (cells := cells_by_label.get(fault.label))
                else fault
                for fault in error.faults
            )
        ) from None
