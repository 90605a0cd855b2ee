"""The sheets of a fit: the ranked comparison, the charts and the model blocks."""

import math
from collections.abc import Sequence

from engine.scenarios.calibration import DEFAULT_YEARS, FAN_PERCENTILES, ScenarioCheck
from xl.blocks.fitted import statistic_rows
from xl.blocks.model import model_block
from xl.catalogue import Rows
from xl.results.pricing_charts import FAN_COLOURS
from xl.results.stamp import CONTENT_ROW, Stamp, result_sheet
from xl.runs.fitted import FittedModels
from xl.sheets import theme
from xl.sheets.area import Area
from xl.sheets.chart import ROW_PIXELS, Axis, Chart, table_series
from xl.sheets.layout import add_labelled, add_paragraphs, add_table
from xl.sheets.sheet import Sheet
from xl.sheets.theme import Style
from xl.tables import percent

_CHARTED = 3  # The best models; the bootstrap's fan stands beside theirs.
# The charts read a range of fixed size, so that they suit any history.
_CHART_PERIODS = 600
_CHART_ROWS = 14
_COMPARISON_FORMATS = (
    *(None, theme.WHOLE, theme.DECIMAL, theme.DECIMAL, theme.DECIMAL),
    *(theme.PERCENT, theme.PERCENT, "0.0000", theme.ROUGH_PERCENT, "0.000", "0.000"),
    *(theme.PERCENT, theme.WHOLE),
)


def fit_sheets(fitted: FittedModels, checks: Sequence[ScenarioCheck], stamp: Stamp) -> list[Sheet]:
    """`checks` are those of `fitted.models`."""
    charts, feeds = _chart_sheets(fitted, checks, stamp)
    return [_comparison_sheet(fitted, checks, stamp), charts, _block_sheet(fitted, stamp), feeds]


def comparison_table(fitted: FittedModels, checks: Sequence[ScenarioCheck]) -> Rows:
    rows: Rows = [
        [
            *("Model", "Rank", "Log-likelihood", "AIC", "BIC", "Mean log return a year"),
            *("Its standard error", "Persistence", "Long-run volatility a year"),
            *("Ljung-Box p-value", "ARCH-LM p-value", "Median annualised return", "Points met"),
        ]
    ]
    for rank, fit in enumerate(fitted.fits, start=1):
        model = fit.model
        periods = model.periods_per_year
        unit = 0.01 if model.returns_in == "percent" else 1.0
        error = fit.standard_errors.get("mu", math.nan)
        rows.append(
            [
                *(model.name, rank, fit.log_likelihood, fit.aic, fit.bic),
                *(model.mean * periods * unit, error * periods * unit, fit.persistence),
                fit.long_run_volatility * math.sqrt(periods) * unit,
                *(fit.tests[name].p_value for name in ("Ljung-Box", "ARCH-LM")),
            ]
        )
    rows.append([fitted.bootstrap.name, *[None] * (len(rows[1]) - 1)])
    for row, check, notes in zip(rows[1:], checks, fit_notes(fitted, checks), strict=True):
        row += [check.annualised_return.percentiles[0.5], check.points_met]
        row[0] += " *" if notes else ""
    return rows


def fit_notes(fitted: FittedModels, checks: Sequence[ScenarioCheck]) -> list[list[str]]:
    """For each model, what its fit and its scenarios show, each after the model's name."""
    of_fits = [*(fit.warnings for fit in fitted.fits), ()]
    return [
        [f"{check.model_name}: {text}" for text in dict.fromkeys(texts + check.warnings)]
        for texts, check in zip(of_fits, checks, strict=True)
    ]


def _comparison_sheet(fitted: FittedModels, checks: Sequence[ScenarioCheck], stamp: Stamp) -> Sheet:
    sheet = result_sheet("Fit", "Fitted models, ranked by AIC", f"Fitted to {fitted.basis}.", stamp)
    table = add_table(sheet, CONTENT_ROW, 0, comparison_table(fitted, checks), _COMPARISON_FORMATS)
    notes = fit_notes(fitted, checks)
    for row, texts in enumerate(notes, start=1):
        if texts:
            sheet.style(table.cell(row, 0), Style.FLAGGED)
    guide = (
        "To price on these models, set Price on to fitted models on Settings, and run.",
        "A lower AIC is better, and a gap under 2 is slight. A p-value under 0.05 shows a pattern "
        f"left in the residuals. The last two columns come from {checks[0].trials:,} trials: the "
        f"return over {DEFAULT_YEARS} years, and how many of {len(checks[0].points)} calibration "
        "points are met.",
    )
    top = add_paragraphs(sheet, table.bottom + 1, guide, table.width, Style.NOTE).bottom + 1
    flagged = [*fitted.warnings, *(f"* {text}" for texts in notes for text in texts)]
    add_paragraphs(sheet, top, flagged, table.width, Style.FLAGGED)
    sheet.names["FitTable"] = table
    sheet.least_widths = dict.fromkeys(range(2, table.width), 12.0)
    return sheet


def _block_sheet(fitted: FittedModels, stamp: Stamp) -> Sheet:
    note = (
        "A record: no run reads it. To keep or change a model, copy its rows to Models, at Input."
    )
    sheet = result_sheet("Fitted models", "Fitted models", note, stamp)
    blocks = [model_block(fit.model, statistic_rows(fit)) for fit in fitted.fits]
    rows: Rows = []
    for block in (*blocks, model_block(fitted.bootstrap)):
        rows += [[cell for cell in row if cell is not None] for row in block] + [[]]
    area = sheet.put(CONTENT_ROW, 0, rows[:-1])
    for index, row in enumerate(rows[:-1]):
        label = row[0] if row else None
        if label in ("Model", "Warning"):
            style = Style.HEADING if label == "Model" else Style.FLAGGED
            sheet.style(area.row(index).columns(0, 10), style)
        if label and label != "Warning":
            sheet.style(area.cell(index, 1), Style.RIGHT)
    sheet.names["FittedModels"] = area
    sheet.widths = {0: 30} | dict.fromkeys(range(1, 10), 23)
    sheet.printed_columns = 10
    return sheet


def _chart_sheets(
    fitted: FittedModels, checks: Sequence[ScenarioCheck], stamp: Stamp
) -> tuple[Sheet, Sheet]:
    note = f"The {_CHARTED} best models by AIC, and the bootstrap. Fans start at the history's end."
    sheet = result_sheet("Fit charts", "Fitted volatility and simulated fans", note, stamp)
    note = f"The last {_CHART_PERIODS} periods at most; spare rows repeat the last one."
    feeds = result_sheet("Fit chart data", "Fit chart data", note, stamp)
    formats = [theme.DECIMAL, theme.ROUGH_PERCENT]
    table = add_table(feeds, CONTENT_ROW, 0, _volatility_table(fitted), formats)
    height = _CHART_ROWS * ROW_PIXELS - 8
    lines = [table_series(table, column) for column in range(1, table.width)]
    axes = Axis("Year", theme.WHOLE), Axis("Volatility a year", theme.WHOLE_PERCENT, minimum=0)
    corner = sheet.area(CONTENT_ROW, 0)
    sheet.charts.append(Chart("curve", "Fitted volatility", corner, lines, *axes, 1190, height))
    for place, check in enumerate([*checks[:_CHARTED], checks[-1]]):
        table, title = _add_fan(feeds, table.right + 1, check)
        fan = [table_series(table, n, colour=c) for n, c in enumerate(FAN_COLOURS, start=1)]
        corner = sheet.area(CONTENT_ROW + _CHART_ROWS * (1 + place // 2), place % 2)
        axes = Axis("Years ahead", minimum=0), Axis("Value of 1 invested", minimum=0)
        sheet.charts.append(Chart("curve", title, corner, fan, *axes, 590, height))
    sheet.widths, sheet.printed_columns = {0: 85, 1: 85}, 2
    sheet.landscape = False
    feeds.tab_colour = theme.GREY
    feeds.frozen = (CONTENT_ROW + 1, 0)
    return sheet, feeds


def _volatility_table(fitted: FittedModels) -> Rows:
    best = fitted.fits[:_CHARTED]
    years = [day.year + day.timetuple().tm_yday / 366 for day in best[0].returns.dates]
    unit = 0.01 if best[0].model.returns_in == "percent" else 1.0
    yearly = math.sqrt(best[0].model.periods_per_year) * unit
    columns = ((fit.filtered.volatility * yearly).tolist() for fit in best)
    rows: Rows = list(map(list, zip(years, *columns, strict=True)))[-_CHART_PERIODS:]
    rows += [rows[-1]] * (_CHART_PERIODS - len(rows))
    return [["Year", *(fit.model.name for fit in best)], *rows]


def _add_fan(feeds: Sheet, left: int, check: ScenarioCheck) -> tuple[Area, Area]:
    """The table, and the cell under it with the chart's title."""
    rows: Rows = [["Year", *(f"Percentile {percent(level)}" for level in FAN_PERCENTILES)]]
    rows.append([0, *[1.0] * len(FAN_PERCENTILES)])
    rows += [[year, *wealth] for year, wealth in enumerate(check.fan.tolist(), start=1)]
    table = add_table(feeds, CONTENT_ROW, left, rows, [theme.WHOLE, theme.DECIMAL])
    title = check.model_name + (" *" if check.warnings else "")
    return table, add_labelled(feeds, table.bottom + 1, left, [["Model", title]]).column(1)
