"""Time to take in a product block, and large CSV and xlsx files of made-up numbers."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import xlsxwriter

from benchmarks.measuring import seconds
from xl.reading.arguments import read_argument
from xl.reading.cells import Cells


def report(name: str, work: Callable[[], object], calls: int = 1) -> None:
    print(f"{name:24}{seconds(work, 3, calls) * 1000:10.3f} ms")


def main() -> None:
    block = [[f"Label {row}", 0.5, *[None] * 118] for row in range(45)]
    report("block, 45 x 120", partial(Cells.of, block, "block"), calls=200)
    with tempfile.TemporaryDirectory() as folder:
        for height in (10_000, 100_000):
            numbers = np.random.default_rng(1).normal(size=(height, 10))
            path = Path(folder, "numbers.csv")
            np.savetxt(path, numbers, "%.6f", ",")
            report(f"CSV, {height:,} x 10", partial(read_argument, str(path)))
        path = Path(folder, "numbers.xlsx")
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            for row, values in enumerate(numbers[:10_000].tolist()):
                sheet.write_row(row, 0, values)
        report("xlsx, 10,000 x 10", partial(read_argument, str(path)))
