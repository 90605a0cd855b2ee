"""Saved workbooks, read by calamine, with the error cells that it reports as empty put back."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from engine.errors import InputError
from xl.reading.limits import check_size
from xl.reading.values import Value, clean

_PROTECTED = "the workbook is protected by a password; save a copy without one"


class SavedWorkbook:
    def __init__(self, data: bytes) -> None:
        with _reporting_damage():
            if data.startswith(b"PK"):
                archive = zipfile.ZipFile(io.BytesIO(data))
                check_size(sum(member.file_size for member in archive.infolist()))
            self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheet_names = [
            sheet.name
            for sheet in self._workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]

    def rows(self, sheet: str) -> list[list[Value]]:
        with _reporting_damage():
            raw = self._workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        return [[None if cell == "" else clean(cell) for cell in row] for row in raw]


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except PasswordError:
        raise InputError(_PROTECTED) from None
    except BaseException:  # A panic in calamine is no Exception.
        raise InputError("the file is damaged, cut short or not a workbook") from None
