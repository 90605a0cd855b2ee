"""A run: the inputs of one or more files in, result sheets out."""

import importlib
from collections.abc import Sequence
from dataclasses import replace

from engine.errors import Fault, InputError
from xl.reading.files import Book, joined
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
# What a kind of workbook, or an action, has no use for.
_WITHOUT_TRIALS = ("participation", "reconcile")
_WITHOUT_SHEET = ("participation", "reconcile", "fit")
_WITHOUT_HISTORY = ("participation", "market")


def prepare(books: Sequence[Book], options: RunOptions) -> Job:
    """Read and check every input, raising one `InputError` with all the faults."""
    kind = _kind_of(books)
    task = kind if options.action == "run" else options.action
    if kind != "pricing" and (task != kind or (options.fit and kind in _WITHOUT_HISTORY)):
        asked = "fit" if task == kind else task
        cause = f"{asked.capitalize()} is for pricing workbooks; a {kind} workbook has only Run"
        raise InputError(Fault(cause, where=books[0].name))
    if options.sheet is not None and task in _WITHOUT_SHEET:
        raise InputError(f"a {task} run cannot be limited to one sheet")
    if options.sheet is not None and kind == "pricing":
        every_sheet = joined(books)
        if (found := every_sheet.find(options.sheet)) is None:
            every_sheet.peek(options.sheet)  # Raises, with the names that there are.
        options = replace(options, sheet=found)
    return importlib.import_module((RUNS | ACTIONS)[task]).prepare(books, options)


def _kind_of(books: Sequence[Book]) -> str:
    if not books:
        raise InputError("there is no file to run")
    kinds = {kind: book for book in books if (kind := workbook_kind(book))}
    if len(kinds) > 1:
        raise InputError(f"run one kind of workbook at a time; these are {' and '.join(kinds)}")
    kind = next(iter(kinds), "pricing")
    if kind not in RUNS:
        cause = f"expected {' or '.join(RUNS)} on the Start sheet, found '{kind}'"
        raise InputError(Fault(cause, "Workbook", where=kinds[kind].name))
    return kind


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
    is_given = options.trials is not None or options.seed is not None
    if is_given and {_kind_of(books), options.action}.intersection(_WITHOUT_TRIALS):
        unused = "This run takes no --trials or --seed, so they had no effect."
        result = replace(result, warnings=(*result.warnings, unused))
    record = record_sheet(record_of(books, options, stamp, result), stamp)
    return replace(result, sheets=[*result.sheets, record])
