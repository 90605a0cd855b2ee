"""The command that runs workbooks."""

from pathlib import Path
from typing import Annotated

import typer

from unitlink.cli.options import Dates, Decimal, Encoding, Overwrite


def run(
    files: Annotated[list[Path], typer.Argument(help="A workbook, or product CSV files.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The results workbook. [default: beside the input]"),
    ] = None,
    trials: Annotated[int | None, typer.Option(help="Overrides the workbook's Trials.")] = None,
    seed: Annotated[int | None, typer.Option(help="Overrides the workbook's Seed.")] = None,
    overwrite: Overwrite = False,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
) -> None:
    """Run a workbook or product files, and write the results to a new workbook."""
    from unitlink.cli.console import compile_notice, print_result, progress_bar
    from xl.reading.options import reading_options
    from xl.runs.files import run_files
    from xl.runs.job import RunOptions

    options = RunOptions(trials=trials, seed=seed)
    with reading_options(decimal, dates, encoding), compile_notice(), progress_bar() as progress:
        result, written = run_files(files, output, options, overwrite, progress)
    print_result(result)
    print(f"Results: {written}")
