"""Portfolios from files to results, each in a process of its own, start-up included.

The products and points are made up. Peak memory is shown where the system reports it.
"""

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

# Points and trials. The first run compiles the kernels.
RUNS = ((10, 10), (1_000, 1_000), (10_000, 1_000), (10_000, 0), (100_000, 0))

PRODUCT = """\
Name,Regular
Age,35
Term,20
Premium,12000000
Premium frequency,12
Allocation,0.6,0.6,0.6,0.8,0.8,0.8,0.95,0.95,0.95,0.95,1
Policy fee,360000
Cost of insurance,1.3
Management charge,0.02
Mortality,TMI 2011
Lapse,0.18,0.14,0.1,0.08
Commission,0.3,0.25,0.15,0.05,0
Initial expense,1000000
Renewal expense,360000
Expense inflation,0.04
Fund growth,0.1
Interest,0.06
Risk discount rate,0.12
"""


def write_points(path: Path, count: int) -> None:
    random = np.random.default_rng(1)
    columns = {
        "Point": [f"P{number}" for number in range(count)],
        "Product": ["Regular"] * count,
        "Policies": random.integers(1, 50, count),
        "Age": random.integers(18, 56, count),
        "Sex": random.choice(["M", "F"], count),
        "Premium": random.uniform(12e6, 60e6, count).round(2),
        "Sum assured": random.integers(100_000, 400_000, count) * 1000,
    }
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])


def run_files(folder: Path, trials: int) -> None:
    """What `unitlink run` does with these files."""
    from xl.reading.files import read_book
    from xl.results.stamp import Stamp
    from xl.runs.job import RunOptions
    from xl.runs.portfolio import prepare
    from xl.saving import write_csv
    from xl.sheets.writer import write_workbook

    books = [read_book(folder / f"{name}.csv") for name in ("product", "model", "points")]
    result = prepare(books, RunOptions("portfolio", trials)).run(Stamp("benchmark"), lambda _: None)
    write_workbook(folder / "results.xlsx", result.sheets)
    for name, rows in result.tables.items():
        with (folder / f"results-{name}.csv").open("w", newline="", encoding="utf-8") as file:
            write_csv(rows, file)
    if sys.platform != "win32":
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        print(f"{peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "product.csv").write_text(PRODUCT)
        (folder / "model.csv").write_text("JCI GARCH\n")
        for points, trials in RUNS:
            write_points(folder / "points.csv", points)
            start = time.perf_counter()
            memory = subprocess.check_output(
                [sys.executable, __file__, name, str(trials)], text=True
            )
            seconds = time.perf_counter() - start
            print(f"{points:>8,} points x {trials:>5,} trials: {seconds:5.1f} s  {memory.strip()}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        run_files(Path(sys.argv[1]), int(sys.argv[2]))
    else:
        main()
