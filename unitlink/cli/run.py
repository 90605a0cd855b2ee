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
    fit: Annotated[
        bool,
        typer.Option(
            "--fit",
            help="Fit the models to the History sheet or a history file; price on the fits.",
        ),
    ] = False,
    reconcile: Annotated[
        bool, typer.Option("--reconcile", help="Write the profit test as live Excel formulas.")
    ] = False,
    sheet: Annotated[str | None, typer.Option(help="Only the product on this sheet.")] = None,
    overwrite: Overwrite = False,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
) -> None:
    """Run a workbook or product files, and write the results to a new workbook."""
    from engine.errors import InputError
    from unitlink.cli.console import compile_notice, print_result, progress_bar
    from xl.reading.options import reading_options
    from xl.runs.files import run_files
    from xl.runs.job import RunOptions

    if fit and reconcile:
        raise InputError("give --fit or --reconcile, not both")
    options = RunOptions("reconcile" if reconcile else "run", trials, seed, sheet, fit)
    with reading_options(decimal, dates, encoding), compile_notice(), progress_bar() as progress:
        result, written = run_files(files, output, options, overwrite, progress)
    print_result(result)
    print(f"Results: {written}")
