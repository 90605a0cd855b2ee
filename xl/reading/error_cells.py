"""Error cells and unsaved formulas, which calamine reports as empty, found in the file itself.

Each scan also refuses a sheet that is too large, since calamine would allocate all of it.
"""

import io
import posixpath
import re
import struct
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from engine.errors import InputError, located
from xl.reading.limits import check_extent
from xl.reading.values import UNSAVED_FORMULA, ErrorCell, column_number

ErrorCells = dict[tuple[int, int], ErrorCell]

_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}

_ADDRESS = re.compile(rb"""\sr=["']([A-Z]+)([0-9]+)["']""")
_FILLED_CELL = re.compile(rb"""<c\b[^>]*?\sr=["']([A-Z]+)([0-9]+)["'][^>]*(?<!/)>""")
_CELL = re.compile(rb"<c\b([^>]*)(?<!/)>(.*?)</c>", re.DOTALL)
_SAVED_VALUE = re.compile(rb"<v\b[^>]*(?<!/)>([^<]+)<")
_TYPE = re.compile(rb"""\st=["'](\w+)""")
_PREFIX = re.compile(rb"<(/?)\w+:")


def in_xlsx(archive: ZipFile, sheet: str) -> ErrorCells:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    entry = next(entry for entry in book.iterfind(".//{*}sheet") if entry.get("name") == sheet)
    relation = next(value for key, value in entry.items() if key.endswith("}id"))
    errors: ErrorCells = {}
    height = width = 0
    for xml in _whole_rows(archive, _sheet_part(archive, "workbook.xml", relation)):
        if addresses := _FILLED_CELL.findall(xml):
            columns, rows = map(set, zip(*addresses, strict=True))
            height = max(height, *map(int, rows))
            width = max(width, *(column_number(letters.decode()) + 1 for letters in columns))
            check_extent(height, width)
        if not any(sign in xml for sign in (b"<f", b'"e"', b"'e'")):
            continue
        for attributes, content in _CELL.findall(xml):
            if error := _xlsx_error(attributes, content):
                address = _ADDRESS.search(attributes)
                if address is None:
                    raise InputError(f"a cell holds {error.text}")
                errors[int(address[2]) - 1, column_number(address[1].decode())] = error
    return errors


def _xlsx_error(attributes: bytes, content: bytes) -> ErrorCell | None:
    kind = found[1] if (found := _TYPE.search(attributes)) else b"n"
    if kind != b"e" and b"<f" not in content:
        return None
    value = _SAVED_VALUE.search(content)
    if kind == b"e":
        return ErrorCell(value[1].decode() if value else "an error")
    gave_text = b"<is" in content or (kind == b"str" and b"<v" in content)
    return None if value or gave_text else UNSAVED_FORMULA


def _whole_rows(archive: ZipFile, part: str) -> Iterator[bytes]:
    """The sheet's XML, without namespace prefixes, in pieces that end where a row does."""
    rest = b""
    with archive.open(part) as stream:
        while piece := stream.read(1 << 22):
            rows, end, rest = (rest + piece).rpartition(b"row>")
            yield _PREFIX.sub(rb"<\1", rows + end) if b":row>" in rows + end else rows


def _sheet_part(archive: ZipFile, workbook: str, relation: str) -> str:
    relations = ElementTree.fromstring(archive.read(f"xl/_rels/{workbook}.rels"))
    target = next(entry.attrib["Target"] for entry in relations if entry.get("Id") == relation)
    part = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()
    return next(name for name in archive.namelist() if name.lower() == part)


# Record types of the binary workbook format, [MS-XLSB] section 2.3.
_ROW, _ERROR, _FORMULA_ERROR, _SHEET_ENTRY = 0, 3, 11, 156
_FILLED_RECORDS = range(2, 12)


def in_xlsb(archive: ZipFile, sheet: str) -> ErrorCells:
    relations = {}
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET_ENTRY:
            end = 12 + 2 * struct.unpack_from("<I", body, 8)[0]
            relations[body[end + 4 :].decode("utf-16-le")] = body[12:end].decode("utf-16-le")
    errors: ErrorCells = {}
    row = width = 0
    for kind, body in _records(
        archive.read(_sheet_part(archive, "workbook.bin", relations[sheet]))
    ):
        if kind == _ROW:
            row = struct.unpack_from("<I", body)[0]
        elif kind in _FILLED_RECORDS:
            column = struct.unpack_from("<I", body)[0]
            width = max(width, column + 1)
            check_extent(row + 1, width)
            if kind in (_ERROR, _FORMULA_ERROR):
                errors[row, column] = _coded(body[8])
    return errors


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _seven_bit_number(data, at)
        size, at = _seven_bit_number(data, at)
        yield kind, data[at : at + size]
        at += size


def _seven_bit_number(data: bytes, at: int) -> tuple[int, int]:
    number = 0
    for length in range(4):
        number |= (data[at + length] & 0x7F) << 7 * length
        if data[at + length] < 0x80:
            break
    return number, at + length + 1


def _coded(code: int) -> ErrorCell:
    return ErrorCell(_ERROR_CODES.get(code, "#N/A"))


def in_xls(data: bytes) -> dict[str, ErrorCells]:
    import xlrd

    errors = {}
    with xlrd.open_workbook(file_contents=data, ragged_rows=True, logfile=io.StringIO()) as book:
        for sheet in book.sheets():
            errors[sheet.name] = {
                (row, column): _coded(sheet.cell_value(row, column))
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }
    return errors


_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def in_ods(archive: ZipFile) -> dict[str, ErrorCells]:
    errors: dict[str, ErrorCells] = {}
    name, row, width = "", 0, 0
    with archive.open("content.xml") as stream:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if event == "start" and element.tag == f"{_TABLE}table":
                name, row, width = element.get(f"{_TABLE}name", ""), 0, 0
                errors[name] = {}
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                rows = range(row, row + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                for columns, error in _filled_ods_cells(element):
                    width = max(width, columns.stop)
                    with located(f"sheet '{name}'"):
                        check_extent(rows.stop, width)
                    if error:
                        errors[name].update({(r, c): error for r in rows for c in columns})
                row = rows.stop
                element.clear()
    return errors


def _filled_ods_cells(row: ElementTree.Element) -> Iterator[tuple[range, ErrorCell | None]]:
    columns = range(0)
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        columns = range(columns.stop, columns.stop + repeats)
        if cell.get(_CALC_TYPE) == "error":
            yield columns, ErrorCell("".join(cell.itertext()).strip() or "an error")
        elif cell.get(_VALUE_TYPE):
            yield columns, None
        elif cell.get(f"{_TABLE}formula") and not len(cell):
            yield columns, UNSAVED_FORMULA
