import openpyxl
import pytest

from xl.sheets.chart import Chart, Series
from xl.sheets.sheet import Sheet
from xl.sheets.writer import write_workbook

A4, A3 = 9, 8


def page_of(sheet, folder):
    write_workbook(folder / "book.xlsx", [sheet])
    return openpyxl.load_workbook(folder / "book.xlsx").active


@pytest.mark.parametrize(
    ("columns", "paper", "pages", "repeated"),
    [(10, A4, 1, None), (30, A3, 1, None), (70, A3, 3, "$A:$B")],
)
def test_a_wide_table_gets_larger_paper_then_more_pages(tmp_path, columns, paper, pages, repeated):
    sheet = Sheet("S", widths=dict.fromkeys(range(columns), 15), frozen=(0, 2))
    sheet.put(0, 0, [[1.0] * columns])
    page = page_of(sheet, tmp_path)
    assert (page.page_setup.paperSize, page.page_setup.fitToWidth or 1) == (paper, pages)
    assert page.print_title_cols == repeated


def test_pages_break_between_charts(tmp_path):
    # At full size, an upright A4 page has room for 10.5 inches: three charts of 3.1 inches.
    sheet = Sheet("S", widths={0: 90}, landscape=False)
    cells = sheet.put(0, 0, [[1.0]])
    series = [Series("x", cells, cells)]
    sheet.charts += [Chart("line", "", sheet.area(15 * n, 0), series, height=300) for n in range(7)]
    assert [at.id for at in page_of(sheet, tmp_path).row_breaks.brk] == [45, 90]
