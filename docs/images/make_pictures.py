"""Draws the manual's pictures. Needs LibreOffice and pdftoppm.

python docs/images/make_pictures.py
"""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from templates.workbooks import template_sheets
from xl.reading.files import read_book
from xl.runs.job import RunOptions
from xl.runs.run import run
from xl.sheets.sheet import Block, Sheet
from xl.sheets.writer import write_workbook

# The pictures, by page of their workbook: name, dots per inch, and the height kept in dots.
PRODUCT_PAGES = {1: ("product-inputs", 170, 620), 2: ("product-results", 170, 1300)}


def draw(folder: Path, sheets: list[Sheet], pages: dict[int, tuple[str, int, int]]) -> None:
    for sheet in sheets:
        # Without Python, LibreOffice would put errors in place of a spill's saved values.
        sheet.blocks += [Block(spill.area, spill.rows) for spill in sheet.spills]
        sheet.spills = []
    write_workbook(folder / "book.xlsx", sheets)
    office = ["soffice", "--headless", f"-env:UserInstallation={(folder / 'profile').as_uri()}"]
    subprocess.run([*office, "--convert-to", "pdf", "book.xlsx"], cwd=folder, check=True)
    for page, (name, dots, height) in pages.items():
        options = f"-png -singlefile -f {page} -r {dots} -H {height}".split()
        target = Path(__file__).resolve().with_name(name)
        subprocess.run(["pdftoppm", *options, folder / "book.pdf", target], check=True)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        folder, sheets = Path(name), template_sheets("pricing")
        write_workbook(folder / "pricing.xlsx", sheets)
        results = run([read_book(folder / "pricing.xlsx")], RunOptions()).sheets
        draw(folder, [sheets[3]], PRODUCT_PAGES)
        draw(folder, [sheets[-1]], {1: ("self-test", 120, 305)})
        draw(folder, results, {1: ("margins", 130, 900)})
