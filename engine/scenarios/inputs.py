"""The rows of a model block, for its reader, the workbook and the manual."""

from dataclasses import dataclass

DEFAULT_PERIODS_PER_YEAR = 12
DEFAULT_RETURN_LIMIT = 2.0


@dataclass(frozen=True)
class ModelInput:
    """`field` is the attribute of `Model`; a row without one is among its `parameters`."""

    label: str
    unit: str
    help: str
    field: str = ""
    default: float | str | None = None


_LOG_RETURN = "log return a period"

MODEL_INPUTS = (
    ModelInput("Model", "text", "A kind of model, or a preset that later rows change.", "kind"),
    ModelInput("Name", "text", "Heads its results; else the preset's or the kind's.", "name"),
    ModelInput("Distribution", "normal or t", "Of the innovations.", "distribution", "normal"),
    ModelInput(
        "Periods per year",
        "whole number",
        "12 for a model of monthly returns.",
        "periods_per_year",
        DEFAULT_PERIODS_PER_YEAR,
    ),
    ModelInput("mu", _LOG_RETURN, "The mean."),
    ModelInput("sigma", _LOG_RETURN, "Lognormal: the volatility."),
    ModelInput("ar", "number", "ARFIMA-EGARCH: the weight of the last return."),
    ModelInput("ma", "number", "ARFIMA-EGARCH: the weight of the last residual."),
    ModelInput("d", "number", "ARFIMA-EGARCH: the order of fractional differencing."),
    ModelInput("omega", "number", "The constant of the volatility's recursion."),
    ModelInput("alpha", "number", "The weight of the last shock; in EGARCH, of its sign."),
    ModelInput("beta", "number", "The weight of the last volatility."),
    ModelInput("gamma", "number", "GJR-GARCH, APARCH: asymmetry. EGARCH: the shock's size."),
    ModelInput("eta", "number", "TGARCH, NAGARCH: asymmetry."),
    ModelInput("delta", "number", "APARCH: the power of the volatility."),
    ModelInput("rho", "number", "CGARCH: the persistence of the long-run variance."),
    ModelInput("phi", "number", "CGARCH: the last shock's weight in the long-run variance."),
    ModelInput("nu", "number above 2", "t: the degrees of freedom."),
    ModelInput(
        "Last volatility",
        _LOG_RETURN,
        "Of the period before the first. Empty: start at the long-run volatility.",
        "last_volatility",
    ),
    ModelInput(
        "Last residual", _LOG_RETURN, "That period's return less its mean.", "last_residual"
    ),
    ModelInput(
        "Last long-run variance",
        "variance a period",
        "CGARCH: that period's long-run variance.",
        "last_long_run_variance",
    ),
    ModelInput(
        "Past returns",
        "log returns, oldest first",
        "ARFIMA-EGARCH: the history that its mean continues.",
        "past_returns",
    ),
    ModelInput(
        "Return limit",
        _LOG_RETURN,
        "Simulated returns are held within plus or minus this.",
        "return_limit",
        DEFAULT_RETURN_LIMIT,
    ),
    ModelInput(
        "Expected return",
        "annual effective",
        "Replaces the mean, so that the fund is expected to grow at this rate.",
        "expected_return",
    ),
)

LABELS = {row.field: row.label for row in MODEL_INPUTS if row.field}
