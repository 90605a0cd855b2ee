"""The command that runs workbooks."""

from pathlib import Path
from typing import Annotated

import typer

from unitlink.cli.options import Dates, Decimal, Encoding, Overwrite


def run(
    files: Annotated[
        list[Path],
        typer.Argument(
            help="A workbook, or files of products, models, tables, points or a history."
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The results workbook. [default: beside the input]"),
    ] = None,
    trials: Annotated[
        int | None, typer.Option(help="Overrides the workbook's Trials. A portfolio also takes 0.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Overrides the workbook's Seed.")] = None,
    fit: Annotated[
        bool,
        typer.Option(
            "--fit",
            help="Fit the models to the History sheet or a history file; price on the fits.",
        ),
    ] = False,
    reconcile: Annotated[
        bool,
        typer.Option("--reconcile", help="Compare with another system's projection."),
    ] = False,
    analyse: Annotated[
        bool, typer.Option("--analyse", help="Solve, stress, reserve and illustrate one product.")
    ] = False,
    portfolio: Annotated[
        bool, typer.Option("--portfolio", help="Run the model points; implied by a file of them.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the portfolio on this Dask cluster.")
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(help="Only the product, or the market system, on this sheet.")
    ] = None,
    trials_csv: Annotated[
        bool, typer.Option("--trials-csv", help="Also write every trial's NPV and margin as CSV.")
    ] = False,
    overwrite: Overwrite = False,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
) -> None:
    """Run a workbook or CSV files into a new results workbook."""
    from engine.errors import InputError
    from unitlink.cli.console import compile_notice, print_result, progress_bar
    from xl.reading.options import reading_options
    from xl.runs.files import run_files
    from xl.runs.job import TRIALS_TABLE, RunOptions

    asked = {"reconcile": reconcile, "analyse": analyse, "portfolio": portfolio or bool(scheduler)}
    actions = [action for action, is_asked in asked.items() if is_asked]
    if len(actions) > 1 or (fit and reconcile):
        flags = [f"--{name}" for name in (*actions, *["fit"] * fit)]
        raise InputError(f"{' and '.join(flags)} do not go together")
    action = actions[0] if actions else "run"
    options = RunOptions(action, trials, seed, sheet, fit, scheduler, trials_csv)
    with reading_options(decimal, dates, encoding), compile_notice(), progress_bar() as progress:
        result, written = run_files(files, output, options, overwrite, progress)
    print_result(result)
    if trials_csv and TRIALS_TABLE not in result.tables:
        print("* No trials were exported: only a pricing run or a portfolio has them.")
    for path in written:
        print(f"Results: {path}")
