"""A run from files to a new results workbook."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path

from engine.errors import Fault, InputError
from xl.reading.files import read_book
from xl.runs.job import Progress, RunOptions, RunResult
from xl.runs.run import run
from xl.saving import check_target, saving
from xl.sheets.writer import write_workbook


def unused_path(path: Path) -> Path:
    """`path`, or the first of path-2, path-3, ... that does not exist."""
    candidates = (path if n == 1 else path.with_stem(f"{path.stem}-{n}") for n in count(1))
    return next(candidate for candidate in candidates if not candidate.exists())


def run_files(
    files: Sequence[Path],
    output: Path | None,
    options: RunOptions,
    overwrite: bool = False,
    progress: Progress = lambda _: None,
) -> tuple[RunResult, Path]:
    """Run the files and write the results; by default under a new name beside the first file."""
    books = [read_book(file) for file in files]
    if output is None:
        output = files[0].with_name(f"{files[0].stem}-results.xlsx")
        output = output if overwrite else unused_path(output)
    if output.exists() and any(output.samefile(file) for file in files):
        raise InputError(Fault("this is an input, which a run never changes", where=str(output)))
    if output.suffix.lower() != ".xlsx":
        raise InputError(Fault("the results' file name must end in .xlsx", where=str(output)))
    check_target(output, overwrite)
    result = run(books, options, progress)
    with saving(output, overwrite) as temporary:
        write_workbook(temporary, result.sheets)
    return result, output
