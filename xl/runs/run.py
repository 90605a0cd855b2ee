"""A run: the inputs of one or more files in, result sheets out."""

import importlib
from collections.abc import Sequence
from dataclasses import replace

from engine.errors import Fault, InputError
from xl.reading.files import Book
from xl.results.stamp import Stamp
from xl.runs.book import workbook_kind
from xl.runs.job import Job, Progress, RunOptions, RunResult

# Each kind of workbook, and the module whose `prepare` reads it. Only the one needed is imported.
RUNS = {
    "pricing": "xl.runs.pricing",
    "participation": "xl.runs.participation",
    "policy-value": "xl.runs.policy_value",
    "market": "xl.runs.market",
}
# What else a button or `unitlink run` can do with a workbook, and the module that does it.
ACTIONS = {
    "fit": "xl.runs.fit",
    "reconcile": "xl.runs.reconcile",
    "analyse": "xl.runs.analysis",
    "portfolio": "xl.runs.portfolio",
}


def prepare(books: Sequence[Book], options: RunOptions) -> Job:
    """Read and check every input, raising one `InputError` with all the faults."""
    if not books:
        raise InputError("there is no file to run")
    kinds = {kind: book for book in books if (kind := workbook_kind(book))}
    if len(kinds) > 1:
        raise InputError(f"run one kind of workbook at a time; these are {' and '.join(kinds)}")
    kind = next(iter(kinds), "pricing")
    if kind not in RUNS:
        cause = f"expected {' or '.join(RUNS)} on the Start sheet, found '{kind}'"
        raise InputError(Fault(cause, "Workbook", where=kinds[kind].name))
    module = RUNS[kind] if options.action == "run" else ACTIONS[options.action]
    return importlib.import_module(module).prepare(books, options)


def run(
    books: Sequence[Book], options: RunOptions, progress: Progress = lambda _: None
) -> RunResult:
    stamp = Stamp(", ".join(book.name for book in books))
    return run_with_record(prepare(books, options), books, options, stamp, progress)


def run_with_record(
    job: Job, books: Sequence[Book], options: RunOptions, stamp: Stamp, progress: Progress
) -> RunResult:
    """Run the job that `prepare` made of these books. The last sheet is the run's record."""
    from xl.records.record import record_of
    from xl.records.sheet import record_sheet

    result = job.run(stamp, progress)
    record = record_sheet(record_of(books, options, stamp, result), stamp)
    return replace(result, sheets=[*result.sheets, record])
