"""The commands that make and run workbooks."""

from pathlib import Path
from typing import Annotated

import typer

from engine.errors import Fault, InputError
from unitlink.cli.options import Dates, Decimal, Encoding, Overwrite


def demo(
    folder: Annotated[Path, typer.Argument(help="Where to write.")] = Path("unitlink-demo"),
) -> None:
    """Write the pricing workbook, run it, and print the table."""
    from xl.runs.files import unused_path

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"this folder cannot be made ({error.strerror})"
        raise InputError(Fault(cause, where=str(folder))) from None
    workbook = unused_path(folder / "pricing.xlsx")
    new("pricing", workbook)
    run([workbook])


def new(
    template: Annotated[str, typer.Argument(help="pricing")],
    path: Annotated[Path, typer.Argument(help="The workbook to write.")],
    overwrite: Overwrite = False,
) -> None:
    """Write a new workbook with sample inputs."""
    from templates.workbooks import write_template
    from xl.saving import saving

    path = path if path.suffix or path.is_dir() else path.with_suffix(".xlsx")
    if path.suffix.lower() != ".xlsx" and not path.is_dir():
        raise InputError(Fault("the workbook's name must end in .xlsx", where=str(path)))
    with saving(path, overwrite) as temporary:
        write_template(template, temporary)
    print(f"Workbook: {path}")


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
