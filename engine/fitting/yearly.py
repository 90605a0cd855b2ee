"""A fit's figures for a year, as fractions, whatever the period and the unit of its returns."""

import math

from engine.arrays import Floats
from engine.fitting.fit import Fit


def yearly_mean(fit: Fit) -> tuple[float, float]:
    """The mean log return and its standard error, which is NaN if the fit has none."""
    periods, unit = fit.model.periods_per_year, fit.model.unit
    error = fit.standard_errors.get("mu", math.nan)
    return fit.model.mean * periods * unit, error * periods * unit


def yearly_long_run_volatility(fit: Fit) -> float:
    return fit.long_run_volatility * math.sqrt(fit.model.periods_per_year) * fit.model.unit


def yearly_volatilities(fit: Fit) -> Floats:
    """In each period of the history."""
    return fit.filtered.volatility * (math.sqrt(fit.model.periods_per_year) * fit.model.unit)
