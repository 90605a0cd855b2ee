"""What stands around a block's inputs: passed over if it is dressing, refused if it is an input."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from xl.reading.cells import Cells, Value, label_key
from xl.reading.headers import is_remark
from xl.reading.numbers import readings

_LABEL_HEADERS = ("input", "inputs", "label", "parameter", "item", "assumption", "field", "asumsi")
_VALUE_HEADERS = ("value", "values", "nilai", "hodnota", "wartość")
_TITLE_LABELS = ("title", "author", "prepared by", "checked by", "date", "version", "tanggal")
# "Model 2" is a heading.
_NUMBERED_HEADINGS = ("model", "product", "name", "policy year")
_LABEL_AND_VALUE = re.compile(r"([^0-9:=;]+?)(?: ?[:=;] ?| )([-0-9][^ ;]*)(?:;.*)?")

Keys = Sequence[str | None]


def refuse_misplaced(
    cells: Cells, column: int, keys: Keys, rows: range, known: Collection[str]
) -> None:
    """An input that missed its place would be left at its default without a word."""
    for row in rows:
        if keys[row] in known:
            continue
        values = cells.rows[row]
        if _has_value(values, column):
            continue
        filled = [at for at in range(column + 1) if values[at] is not None]
        if len(filled) > 1 and (
            cells.is_number(row, filled[-1])
            or (filled[-2] == column - 1 and _key(values[column - 1]) in known)
        ):
            cause = "this row stands left of the other inputs; move it in line with them"
            raise cells.error(row, filled[-2], cause)
        parts = _LABEL_AND_VALUE.fullmatch(keys[row] or "")
        if not parts or parts[1] not in known or parts[1] in _NUMBERED_HEADINGS:
            continue
        if readings(parts[2]) and not _is_given(cells, column, keys, rows, parts[1]):
            cause = "the label and its value share a cell; put the value in the next one"
            raise cells.error(row, column, cause)
    # Results may follow after an empty row, under the same names as inputs.
    for row in range(rows.stop + 1, cells.height):
        if cells.rows[row][column] is None:
            break
        key = keys[row]
        is_input = key in known and _has_value(cells.rows[row], column)
        if is_input and not _is_given(cells, column, keys, rows, key):
            cause = f"this input stands below the row '{cells.text(rows.stop, column)}'"
            raise cells.error(row, column, cause)


def without_dressing(
    block: Cells, keys: Keys, known: Collection[str], above: Sequence[Value]
) -> Cells:
    """Empty a header row, rows such as `Prepared by`, and a last column of notes.

    `above` is the row over the block, which may be its header.
    """
    rows, header = list(block.rows), above
    for row, key in enumerate(keys):
        if key is None or key in known:
            continue
        word = key.rstrip(": ")
        is_header = word in _LABEL_HEADERS and any(_key(c) in _VALUE_HEADERS for c in rows[row])
        if is_header:
            header = rows[row]
        if is_header or word in _TITLE_LABELS or is_remark(word):
            rows[row] = [None] * block.width
    notes = next(
        (at for at, c in enumerate(header) if at > 1 and type(c) is str and is_remark(c)), 0
    )
    # A number under or beyond the notes may be a later year's value, so then nothing is cut.
    if notes and not any(
        block.is_number(row, at)
        for row, values in enumerate(rows)
        for at in range(notes, block.width)
        if values[at] is not None
    ):
        rows = [row[:notes] for row in rows]
    return replace(block, rows=rows)


def _key(cell: Value) -> str | None:
    return label_key(cell) if isinstance(cell, str) else None


def _has_value(row: Sequence[Value], column: int) -> bool:
    beside = row[column + 1 :]
    return beside.count(None) < len(beside)


def _is_given(cells: Cells, column: int, keys: Keys, rows: range, key: str | None) -> bool:
    return any(keys[row] == key and _has_value(cells.rows[row], column) for row in rows)
