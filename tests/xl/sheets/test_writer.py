import zipfile
from datetime import date

import numpy as np
import openpyxl
import pytest
from hypothesis import given, strategies as st
from python_calamine import CalamineWorkbook

from engine.errors import InputError
from xl.sheets import theme
from xl.sheets.chart import Chart, Series
from xl.sheets.layout import add_labelled, add_paragraphs, add_table, titled_sheet
from xl.sheets.names import distinct_sheet_names
from xl.sheets.sheet import DropDown, Formula, Sheet
from xl.sheets.theme import Style
from xl.sheets.writer import write_workbook


@pytest.fixture
def written(tmp_path):
    def write(*sheets, **options):
        write_workbook(tmp_path / "book.xlsx", sheets)
        return openpyxl.load_workbook(tmp_path / "book.xlsx", **options)

    return write


@pytest.mark.parametrize(
    "text", ["=1+1", "+62 plan", "-x", "@home", "{=A1}", "007", "https://example.org", "<r>&</r>"]
)
def test_text_stays_text(written, text):
    sheet = Sheet("S")
    sheet.put(0, 0, [[text]])
    cell = written(sheet)["S"]["A1"]
    assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)
    assert cell.quotePrefix == (text[0] in "=+-@")


def test_a_number_format_with_conditions_writes_the_minus_sign_itself():
    conditional = [v for v in vars(theme).values() if isinstance(v, str) and v.startswith("[")]
    assert conditional
    assert all(";[<0]-" in number_format for number_format in conditional)


def test_values_keep_their_types_and_non_finite_numbers_never_reach_a_cell(written):
    sheet = Sheet("S")
    row = [np.float64(0.1), np.int64(3), np.True_, np.nan, -np.inf, np.float32("inf"), None, "x"]
    sheet.put(0, 0, [row])
    sheet.style(sheet.put(1, 0, [[date(2020, 2, 29)]]), number_format=theme.DATE)
    first, second = written(sheet)["S"].values
    assert first == (0.1, 3, True, "n/a", "n/a", "n/a", None, "x")
    assert second[0].date() == date(2020, 2, 29)
    with pytest.raises(ValueError, match="finite"):
        Formula("=1/0", np.inf)


def test_a_formula_carries_its_value(written):
    sheet = Sheet("S")
    sheet.put(0, 0, [[2, Formula("=A1*3", 6)]])
    assert written(sheet)["S"]["B1"].value == "=A1*3"
    assert written(sheet, data_only=True)["S"]["B1"].value == 6


@pytest.mark.parametrize(("top", "left"), [(1_048_575, 0), (0, 16_383)])
def test_a_result_larger_than_a_worksheet_is_refused(top, left):
    Sheet("Trials").put(top, left, [[1]])
    with pytest.raises(InputError, match=r"sheet 'Trials'.*1,048,576 and 16,384"):
        Sheet("Trials").put(top, left, [[1, 2], [3, 4]])


def test_columns_fit_the_formatted_values_but_not_the_title(written):
    sheet = titled_sheet("S", "A title far longer than any column ought to be")
    rows = [["Name", "NPV"], ["A product's long name", -123_456_789_012.345], ["B", 1.0]]
    add_table(sheet, 2, 0, rows, [None, theme.AMOUNT])
    columns = written(sheet)["S"].column_dimensions
    assert len("A product's long name") < columns["A"].width < 30
    assert len("-123,456,789,012") < columns["B"].width < 22


def test_a_paragraph_gets_the_height_of_its_lines(written):
    sheet = Sheet("S", widths={0: 20, 1: 20})
    add_paragraphs(sheet, 0, ["word " * 40], 2)
    assert written(sheet)["S"].row_dimensions[1].height >= 5 * theme.FONT_SIZE


def test_later_looks_are_layered_over_earlier_ones(written):
    sheet = Sheet("S")
    block = add_labelled(sheet, 0, 0, [["Margin", 0.1]], {"Margin": theme.PERCENT}, Style.INPUT)
    sheet.style(block, Style.STRONG)
    cell = written(sheet)["S"]["B1"]
    assert (cell.number_format, cell.font.b, cell.font.color.rgb) == ("0.00%", True, "FF0000FF")


def test_names_drop_downs_panes_and_charts_reach_the_file(written, tmp_path):
    sheet = Sheet("Ann's plan", frozen=(1, 2))
    table = add_table(sheet, 0, 0, [["Year", "Profit"], [1, 5.0], [2, 7.0]])
    sheet.local_names["Here"] = table
    sheet.names["Everywhere"] = table.cell(1, 1)
    sheet.drop_downs.append(DropDown(sheet.area(5, 0), ["M", "F"]))
    series = Series(table.cell(0, 1), table.body.column(0), table.body.column(1))
    sheet.charts.append(Chart("column", "Profit", sheet.area(0, 4), [series]))
    book = written(sheet)
    page = book["Ann's plan"]
    assert page.defined_names["Here"].value == "'Ann''s plan'!$A$1:$B$3"
    assert book.defined_names["Everywhere"].value == "'Ann''s plan'!$B$2"
    assert page.data_validations.dataValidation[0].formula1 == '"M,F"'
    assert page.freeze_panes == "C2"
    assert page.sheet_properties.pageSetUpPr.fitToPage
    chart = zipfile.ZipFile(tmp_path / "book.xlsx").read("xl/charts/chart1.xml").decode()
    assert "'Ann''s plan'!$B$2:$B$3" in chart
    assert "<c:v>7.0</c:v>" in chart or "<c:v>7</c:v>" in chart


def test_sheet_names_stay_recognisable():
    names = ["A/B", "Séjour", "SÉJOUR", "x" * 40, "x" * 41, "'", "History", "start"]
    assert distinct_sheet_names(names, taken=["Start"]) == [
        "A-B",
        "Séjour",
        "SÉJOUR (2)",
        "x" * 31,
        "x" * 27 + " (2)",
        "Sheet",
        "History (2)",
        "start (2)",
    ]


@given(st.lists(st.text("aA' /[]:*?\\é😀\n&<", max_size=40), min_size=1, max_size=4))
def test_any_names_give_sheets_that_can_be_written(tmp_path_factory, names):
    distinct = distinct_sheet_names(names * 2)
    path = tmp_path_factory.getbasetemp() / "names.xlsx"
    write_workbook(path, [Sheet(name) for name in distinct])
    assert CalamineWorkbook.from_path(path).sheet_names == distinct
    assert all(len(name.encode("utf-16-le")) <= 62 for name in distinct)
