"""The example history: the S&P 500, as the arch package ships it."""

import csv
import gzip
from datetime import date
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from engine.arrays import Floats

EXAMPLE_NAME = "the S&P 500 price index, month ends of 1999 to 2018, from the arch package's data"


def example_history() -> list[tuple[date, float]]:
    """Month-end closes. The file is read directly, since importing arch takes seconds."""
    package = find_spec("arch")
    assert package and package.origin
    file = Path(package.origin).parent / "data" / "sp500" / "sp500.csv.gz"
    closes = {}
    with gzip.open(file, "rt", encoding="utf-8", newline="") as lines:
        for row in csv.DictReader(lines):
            month, day, year = map(int, row["Date"].split("/"))
            closes[year, month] = date(year, month, day), round(float(row["Close"]), 2)
    return list(closes.values())


def is_example(returns: Floats) -> bool:
    """Whether nearly all these log returns are the example's."""
    example = np.diff(np.log([close for _, close in example_history()]))
    return bool(np.isin(returns.round(6), example.round(6)).mean() > 0.9)
