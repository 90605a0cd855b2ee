"""What a workbook says of itself on its first sheet: its kind and its format version."""

from xl.reading.cells import Cells, label_key
from xl.reading.files import Book

FORMAT_VERSION = 1
START_SHEET = "Start"


def workbook_kind(book: Book) -> str | None:
    """The template that the workbook came from; None for a file that the user made."""
    if book.find(START_SHEET) is None:
        return None
    start = book.sheet(START_SHEET)
    version = _beside(start, "Format version")
    if version is not None and version.whole_number() > FORMAT_VERSION:
        cause = f"format version {version.text()} needs a newer unitlink; this one reads"
        raise version.error(0, 0, f"{cause} up to version {FORMAT_VERSION}")
    kind = _beside(start, "Workbook")
    return None if kind is None or version is None else label_key(kind.text())


def _beside(cells: Cells, label: str) -> Cells | None:
    for row, values in enumerate(cells.rows):
        for column, value in enumerate(values[:-1]):
            if isinstance(value, str) and label_key(value) == label_key(label):
                return cells.part(row, row + 1, column + 1, column + 2)
    return None
