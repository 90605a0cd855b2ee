"""Workbooks in memory."""

from xl.reading.cells import Cells
from xl.reading.files import Book, sheet_source


def book_of(rows_by_sheet, name="book.xlsx"):
    def load(sheet):
        return Cells.of(rows_by_sheet[sheet], sheet_source(name, sheet))

    return Book(name, list(rows_by_sheet), load)
