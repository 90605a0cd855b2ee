"""Progress and tables in the terminal."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from rich import box
from rich.console import Console
from rich.progress import Progress as ProgressBar
from rich.table import Table
from rich.text import Text

from engine.compiling import on_first_compile
from xl.runs.job import Headline, Progress, RunResult

_WIDEST = 10_000  # A number is never cut to fit the window.
_REPORTS = 4  # Progress lines in a log.


def compile_notice(only_in_terminal: bool = False) -> AbstractContextManager[None]:
    def notify() -> None:
        if sys.stderr.isatty() or not only_in_terminal:
            print("Compiling the kernels for this machine; later runs skip this.", file=sys.stderr)

    return on_first_compile(notify)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar in a terminal, and a few plain lines in a log."""
    console = Console(stderr=True)
    if console.is_terminal:
        with ProgressBar(console=console, transient=True) as bar:
            task = bar.add_task("Running", total=1)
            yield lambda share: bar.update(task, completed=share)
        return
    reported = 0

    def report(share: float) -> None:
        nonlocal reported
        if int(share * _REPORTS) > reported:
            reported = int(share * _REPORTS)
            print(f"Running: {reported * 100 // _REPORTS} of 100", file=sys.stderr, flush=True)

    yield report


def print_result(result: RunResult) -> None:
    print(f"\n{result.headline.title}\n")
    print_table(result.headline)
    for warning in result.warnings:
        print(f"* {warning}")


def print_table(headline: Headline) -> None:
    header, *body = headline.rows
    texts = [[_shown(value, headline, column) for column, value in enumerate(row)] for row in body]
    table = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, padding=(0, 0)
    )
    for column, name in enumerate(header):
        is_text = all(not isinstance(row[column], int | float) for row in body)
        # A header's words are stacked, to keep columns of numbers narrow.
        stacked = str(name) if is_text else str(name).replace(" *", "*").replace(" ", "\n")
        table.add_column(Text(stacked), justify="left" if is_text else "right")
    for row in texts:
        table.add_row(*map(Text, row))
    Console(width=_WIDEST).print(table)
    print()


def _shown(value: object, headline: Headline, column: int) -> str:
    if isinstance(value, int | float):
        return format(value, headline.formats[min(column, len(headline.formats) - 1)])
    return "" if value is None else str(value)
