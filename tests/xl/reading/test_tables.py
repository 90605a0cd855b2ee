from datetime import date

import pytest

from engine.errors import InputError
from xl.reading.cells import Cells
from xl.reading.dates import read_dates
from xl.reading.files import read_book
from xl.reading.tables import find_table

UNTIDY = [
    ["Made-up prices"],
    ["Year", 2024],
    [],
    [None, "DATE", None, "Adj. Close", "Volume"],
    [None, "2024-01-31", None, 10, 1],
    [],
    [None, "2024-02-29", None, 11, 1],
    ["Source: invented", 2024],
    ["All closes in rupiah"],
]


@pytest.mark.parametrize("required", [None, {"Tanggal": ["Date"]}])
def test_the_table_is_found_among_titles_gaps_and_notes(required):
    table = find_table(Cells.of(UNTIDY, "a"), required)
    assert (table.header_row, table.rows, table.notes) == (3, [4, 6], [7, 8])
    assert table.numbers(table.column("adj_close", "Volume")) == [10, 11]


def test_a_mistyped_last_row_is_no_footnote():
    table = find_table(Cells.of([["Return"], [0.1], ["O.2"]], "a"))
    with pytest.raises(InputError, match="cell A3"):
        table.numbers(0)


def test_a_missing_or_doubled_header_is_named():
    cells = Cells.of([["Close", "close"], [1, 2]], "a")
    with pytest.raises(InputError, match="a header row with Date"):
        find_table(cells, {"Date": []})
    with pytest.raises(InputError, match=r"cell B1.*twice"):
        find_table(cells).column("Close")


def test_an_investing_com_download(shared):
    book = read_book(shared / "data/as-downloaded/jci_investing_indonesian.csv")
    table = find_table(book.sheet(book.sheet_names[0]))
    days = read_dates(table.cells, table.column("Date", "Tanggal"), table.rows)
    assert days[0] == date(2024, 1, 18)
    assert days == sorted(days, reverse=True)
    closes = table.numbers(table.column("Terakhir"))
    assert 1000 < min(closes) < max(closes) < 10_000
