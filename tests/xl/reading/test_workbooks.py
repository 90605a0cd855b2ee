import struct
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from engine.errors import InputError
from xl.reading import limits
from xl.reading.arguments import read_argument
from xl.reading.cells import ErrorCell
from xl.reading.files import read_book
from xl.reading.values import UNSAVED_FORMULA

# Each writer makes a sheet 'Data' with 1.5 in column B and #DIV/0! in column C of one row.


def write_xlsx(path, row=1, column=1):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Other").write(0, 0, "0,5")
        sheet = book.add_worksheet("Data")
        sheet.write(row, column, 1.5)
        sheet.write_formula(row, column + 1, "=1/0", None, "#DIV/0!")


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    sheet.write(1, 1, 1.5)
    sheet.row(1).set_cell_error(2, "#DIV/0!")
    book.save(str(path))


def write_zip(path, parts):
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def write_ods(path, row=1, column=1):
    oasis = "urn:oasis:names:tc:opendocument:xmlns"
    content = f"""<office:document-content xmlns:office="{oasis}:office:1.0"
      xmlns:table="{oasis}:table:1.0" xmlns:text="{oasis}:text:1.0"
      xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">
      <office:body><office:spreadsheet><table:table table:name="Data">
      <table:table-row table:number-rows-repeated="{row}"><table:table-cell/></table:table-row>
      <table:table-row><table:table-cell table:number-columns-repeated="{column}"
      /><table:table-cell office:value-type="float" office:value="1.5"
      /><table:table-cell office:value-type="string" office:string-value=""
      calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell></table:table-row>
      </table:table></office:spreadsheet></office:body></office:document-content>"""
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    write_zip(path, {"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def write_xlsb(path, row=1, column=1):
    def record(kind, body=b""):
        code = [kind] if kind < 128 else [kind % 128 + 128, kind // 128]
        return bytes([*code, len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    entry = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("Data"))
    sheet = [
        record(148, struct.pack("<4I", row, row, column, column + 1)),
        record(145),
        record(0, struct.pack("<I", row) + bytes(13)),
        record(5, struct.pack("<IId", column, 0, 1.5)),
        record(3, struct.pack("<IIB", column + 1, 0, 7)),
        record(146),
    ]
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def relation(kind, target):
        link = f'<Relationship Id="rId1" Type="{kinds}/{kind}" Target="{target}"/>'
        return f"<Relationships>{link}</Relationships>"

    parts = {
        "_rels/.rels": relation("officeDocument", "xl/workbook.bin"),
        "xl/workbook.bin": entry + record(144) + record(132),
        "xl/_rels/workbook.bin.rels": relation("worksheet", "worksheets/sheet1.bin"),
        "xl/worksheets/sheet1.bin": b"".join(sheet),
    }
    write_zip(path, parts)


WRITERS = {"xlsx": write_xlsx, "xls": write_xls, "ods": write_ods, "xlsb": write_xlsb}


@pytest.mark.parametrize("kind", WRITERS)
def test_values_and_errors_keep_their_places(tmp_path, kind):
    WRITERS[kind](path := tmp_path / f"a.{kind}")
    cells = read_book(path).sheet("DATA").trimmed()
    assert cells.rows == [[1.5, ErrorCell("#DIV/0!")]]
    assert cells.where(0, 1) == f"a.{kind}, sheet 'Data', cell C2"


@pytest.mark.parametrize("kind", WRITERS)
def test_a_truncated_workbook_gets_a_message(tmp_path, kind):
    WRITERS[kind](path := tmp_path / f"a.{kind}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="damaged"):
        read_book(path)


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xlsb"])
def test_a_stray_far_cell_is_refused(tmp_path, kind):
    WRITERS[kind](path := tmp_path / f"a.{kind}", row=1_048_575, column=16_382)
    with pytest.raises(InputError, match=r"XF[CD]1048576.*stray"):
        read_book(path).sheet("Data")


def test_the_size_limit_counts_unpacked_bytes(tmp_path, monkeypatch):
    write_xlsx(path := tmp_path / "a.xlsx")
    monkeypatch.setattr(limits, "MAX_BYTES", path.stat().st_size + 1)
    with pytest.raises(InputError, match="unpacked"):
        read_book(path)


def test_a_formula_never_calculated_is_not_empty(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Fee", "=1+1"])
    book.save(tmp_path / "a.xlsx")
    assert read_argument(str(tmp_path / "a.xlsx")).rows == [["Fee", UNSAVED_FORMULA]]


def test_another_sheet_can_settle_the_decimal_mark_and_a_sheet_must_be_named(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        book.add_worksheet("One").write(0, 0, "1.200")
        book.add_worksheet("Two").write(0, 0, "5,5%")
    assert read_argument(f"{path}!one").number() == 1200
    with pytest.raises(InputError, match=r"name a sheet.*'One', 'Two'"):
        read_argument(str(path))
