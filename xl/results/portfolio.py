"""A portfolio's tables and result sheets."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.portfolio.results import SUMMARY_COLUMNS, Portfolio
from engine.text import percent
from xl import tables
from xl.catalogue import Rows
from xl.results.stamp import CONTENT_ROW, Stamp, result_sheet
from xl.sheets import theme
from xl.sheets.chart import Axis, Chart, table_series
from xl.sheets.layout import add_paragraphs, add_table
from xl.sheets.sheet import Sheet
from xl.sheets.theme import Style

# More figures by point than this would make the workbook slow to write and to open.
SHEET_CELLS = 100_000
POINTS_TABLE = "points"

_SAMPLE_POINTS = 1_000
_ROWS_AT_ONCE = 10_000
_DETERMINISTIC_COLUMNS = 7
_CHART_ROWS = 17
_MODEL_COLUMNS = 4
_SHADED = " A shaded model has warnings, under the table on Portfolio."


def summary_table(result: Portfolio) -> Rows:
    return [list(SUMMARY_COLUMNS), *result.summary_rows()]


def trial_table(result: Portfolio) -> Rows:
    """The total in each trial of the first model."""
    run = result.simulations[0]
    numbers = np.arange(1, run.trials + 1)
    return tables.table({"Trial": numbers, "NPV": run.trial_npvs, "PM": run.trial_margins})


@dataclass(frozen=True)
class PointRows:
    """The table by point, made as it is read, and as often."""

    result: Portfolio

    def __iter__(self) -> Iterator[list[Any]]:
        for first in range(0, len(self.result.points), _ROWS_AT_ONCE):
            rows = point_table(self.result, slice(first, first + _ROWS_AT_ONCE))
            yield from rows[bool(first) :]


def point_table(result: Portfolio, part: slice = slice(None)) -> Rows:
    rows = tables.table(result.point_columns(part))
    if any(run.trials == 1 for run in result.simulations):
        return [[_defined(value) for value in row] for row in rows]
    return rows


def _defined(value: Any) -> Any:
    is_undefined = value is None or (isinstance(value, float) and math.isnan(value))
    return tables.NOT_DEFINED if is_undefined else value


def side_tables(result: Portfolio) -> dict[str, Iterable[list[Any]]]:
    """What is too long for a sheet, to be written as CSV."""
    return {} if _points_fit(result) else {POINTS_TABLE: PointRows(result)}


def _points_fit(result: Portfolio) -> bool:
    return len(result.points) * len(result.point_columns(slice(0))) <= SHEET_CELLS


def headline_table(result: Portfolio) -> Rows:
    rows = result.summary_rows()
    size = len(rows) // (1 + len(result.simulations))
    header = ["Product", "Points", "Policies", "NPV", "Deterministic PM"]
    return [
        [*header, *(run.model_name for run in result.simulations)],
        *(
            [row[0], *row[2:5], *(same[6] for same in rows[index::size])]
            for index, row in enumerate(rows[:size])
        ),
    ]


def distribution_table(result: Portfolio) -> Rows:
    """The measures of the total, with a column for each model."""
    columns = [_total_figures(result, index) for index in range(len(result.simulations))]
    return [
        ["Measure", *(run.model_name for run in result.simulations)],
        *([label, *(_defined(column[label]) for column in columns)] for label in columns[0]),
    ]


def _total_figures(result: Portfolio, index: int) -> dict[str, float | None]:
    run = result.simulations[index]
    npv, margin = run.total.npv, run.total.margin
    assert margin is not None  # A portfolio has policies.
    return {
        "Mean NPV": npv.mean,
        "NPV standard error": npv.standard_error,
        "NPV standard deviation": npv.standard_deviation,
        "Probability of loss": npv.share_negative,
        **tables.shape_figures("NPV", npv),
        "Mean PM": margin.mean,
        "PM standard error": margin.standard_error,
        "PM standard deviation": margin.standard_deviation,
        **tables.shape_figures("PM", margin),
        "Trials": run.trials,
        "Seed": run.seed,
    }


def portfolio_sheets(result: Portfolio, stamp: Stamp) -> list[Sheet]:
    money = theme.amount_format(result.epv_premiums)
    return [
        _summary_sheet(result, stamp, money),
        _distribution_sheet(result, stamp, money),
        _point_sheet(result, stamp, money),
    ]


def _count_format(result: Portfolio) -> str:
    return theme.SMALL_AMOUNT if (result.points.policies % 1).any() else theme.AMOUNT


def _summary_sheet(result: Portfolio, stamp: Stamp, money: str) -> Sheet:
    note = "Amounts are for all policies. Under a model, NPV, EPV and PM are means of the trials."
    note += _SHADED
    sheet = result_sheet("Portfolio", "Portfolio by product", note, stamp)
    width = len(SUMMARY_COLUMNS) if result.simulations else _DETERMINISTIC_COLUMNS
    rows = [row[:width] for row in summary_table(result)]
    formats = [None, None, theme.AMOUNT, _count_format(result), money, money, theme.PERCENT]
    formats += [theme.FINE_PERCENT, money, theme.PERCENT, money]
    size = (len(rows) - 1) // (1 + len(result.simulations))
    models = [None, *result.simulations]
    warned = [
        at for at in range(1, len(rows)) if (run := models[(at - 1) // size]) and run.warnings
    ]
    table = add_table(sheet, CONTENT_ROW, 0, rows, formats)
    for index in range(size, len(rows), size):
        sheet.style(table.row(index), Style.TOTAL)
    for index in warned:
        sheet.style(table.row(index), Style.FLAGGED)
    add_paragraphs(sheet, table.bottom + 1, result.warnings, width, Style.FLAGGED)
    sheet.names["PortfolioTable"] = table
    sheet.least_widths = dict.fromkeys(range(width), 11) | {0: 24, 1: 16}
    sheet.frozen = (CONTENT_ROW + 1, 2)
    return sheet


def _distribution_sheet(result: Portfolio, stamp: Stamp, money: str) -> Sheet:
    note = "The points are added up in each trial, so they share its good or bad market."
    note += _SHADED
    sheet = result_sheet("Portfolio risk", "Distribution of the total", note, stamp)
    if not result.simulations:
        sheet.put(CONTENT_ROW, 0, [["This run had no trials."]], Style.NOTE)
        return sheet
    rows = distribution_table(result)
    table = add_table(sheet, CONTENT_ROW + _CHART_ROWS, 0, rows, [None, theme.PERCENT])
    for index, (label, *_) in enumerate(rows[1:], start=1):
        figures = table.row(index).columns(1)
        if label.endswith(("skewness", "kurtosis")):
            sheet.style(figures, number_format=theme.DECIMAL)
        elif "NPV" in label:
            sheet.style(figures, number_format=money)
        elif label in ("Trials", "Seed"):
            sheet.style(figures, number_format=theme.WHOLE)
        if label.startswith("Mean"):
            sheet.style(table.row(index), Style.TOTAL)
    sheet.names["PortfolioRisk"] = table
    margins = [run.total.margin.percentiles for run in result.simulations if run.total.margin]
    names = [tables.starred(run.model_name, run.warnings) for run in result.simulations]
    curve: Rows = [["PM percentile", *names]]
    curve += [[percent(level), *(own[level] for own in margins)] for level in margins[0]]
    feed = add_table(sheet, table.bottom + 1, 0, curve, [None, theme.PERCENT])
    for column, run in enumerate(result.simulations, start=1):
        if run.warnings:
            sheet.style(table.column(column), Style.FLAGGED)
            sheet.style(feed.column(column), Style.FLAGGED)
    chart = Chart(
        "line",
        "Profit margin of the total",
        sheet.area(CONTENT_ROW, 0),
        [table_series(feed, column) for column in range(1, feed.width)],
        Axis("Percentile"),
        Axis("", theme.ROUGH_PERCENT),
        width=900,
    )
    sheet.charts.append(chart)
    sheet.least_widths = dict.fromkeys(range(1, table.width), 16)
    sheet.landscape = False
    return sheet


def _point_sheet(result: Portfolio, stamp: Stamp, money: str) -> Sheet:
    count = len(result.points)
    shown = count if _points_fit(result) else min(count, _SAMPLE_POINTS)
    note = (
        "Amounts are for all of a point's policies. Columns that name no model are deterministic."
    )
    if not _points_fit(result):
        note = (
            f"The first {shown:,} of {count:,} points. All are in the CSV file of {POINTS_TABLE}."
        )
    sheet = result_sheet("Portfolio points", "Portfolio by model point", note + _SHADED, stamp)
    formats = [None, None, _count_format(result), money, money, money, theme.PERCENT]
    formats += [money, theme.PERCENT] * 2 * len(result.simulations)
    table = add_table(sheet, CONTENT_ROW, 0, point_table(result, slice(shown)), formats)
    sheet.names["PortfolioPoints"] = table
    for index, run in enumerate(result.simulations):
        if run.warnings:
            left = _DETERMINISTIC_COLUMNS + index * _MODEL_COLUMNS
            sheet.style(table.columns(left, left + _MODEL_COLUMNS), Style.FLAGGED)
    sheet.frozen = (CONTENT_ROW + 1, 2)
    return sheet
