"""Saved workbooks, read by calamine, with the error cells that it reports as empty put back."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from engine.errors import InputError
from xl.reading import error_cells
from xl.reading.limits import check_size
from xl.reading.values import Value, clean

_PROTECTED = "the workbook is protected by a password; save a copy without one"


class SavedWorkbook:
    """Works on the file's bytes, so that the file is never held open."""

    def __init__(self, data: bytes) -> None:
        with _reporting_damage():
            self._errors_in = _error_finder(data)
            self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheet_names = [
            sheet.name
            for sheet in self._workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]

    def rows(self, sheet: str) -> list[list[Value]]:
        """From cell A1 on, so that positions are those on the sheet."""
        with _reporting_damage():
            errors = self._errors_in(sheet)
            rows: list = self._workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        for index, row in enumerate(rows):
            rows[index] = [None if cell == "" else clean(cell) for cell in row]
        for (row, column), error in errors.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([None] * (column + 1 - len(rows[row])))
            rows[row][column] = error
        return rows


def _error_finder(data: bytes) -> Callable[[str], error_cells.ErrorCells]:
    if not data.startswith(b"PK"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(_PROTECTED)
        return error_cells.in_xls(data).__getitem__
    archive = ZipFile(io.BytesIO(data))
    check_size(sum(member.file_size for member in archive.infolist()))
    parts = archive.namelist()
    if "xl/workbook.xml" in parts:
        return partial(error_cells.in_xlsx, archive)
    if "xl/workbook.bin" in parts:
        return partial(error_cells.in_xlsb, archive)
    if "encrypted-package" in parts:
        raise InputError(_PROTECTED)
    if "content.xml" not in parts or b"spreadsheet" not in archive.read("mimetype"):
        raise InputError("this is a zip archive or another kind of document, not a workbook")
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise InputError(_PROTECTED)
    return error_cells.in_ods(archive).__getitem__


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        if isinstance(error, PasswordError) or "encrypted" in str(error):
            raise InputError(_PROTECTED) from None
        raise InputError("the file is damaged, cut short or not a workbook") from None
