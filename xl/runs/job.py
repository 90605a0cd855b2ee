"""What every kind of run takes and gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from xl.catalogue import Rows
from xl.results.stamp import Stamp
from xl.sheets.sheet import Sheet

# Hears the share of the work done, from 0 to 1.
Progress = Callable[[float], None]


@dataclass(frozen=True)
class RunOptions:
    """Choices made outside the workbook, which override it.

    `sheet` picks one product. `fit` prices on models fitted to the history.
    """

    action: str = "run"
    trials: int | None = None
    seed: int | None = None
    sheet: str | None = None
    fit: bool = False


@dataclass(frozen=True)
class Headline:
    """The table that a terminal shows. `formats` are Python's, by column; the last carries on."""

    title: str
    rows: Rows
    formats: Sequence[str]


@dataclass(frozen=True)
class RunResult:
    sheets: list[Sheet]
    headline: Headline
    warnings: tuple[str, ...] = ()


class Job(Protocol):
    """Inputs read and found sound, as each run's `prepare(books, options)` gives them."""

    def run(self, stamp: Stamp, progress: Progress) -> RunResult: ...
