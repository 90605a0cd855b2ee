"""A history run through a model: residuals, volatilities and log densities.

Each parameter is an array with one value a lane, so that one call serves a whole gradient.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.errors import Fault, InputError
from engine.scenarios import regimes
from engine.scenarios.arfima import filter_lanes
from engine.scenarios.distributions import absolute_moments
from engine.scenarios.kinds import KINDS, RSLN, Kind
from engine.scenarios.model import Model
from engine.scenarios.volatility import coefficients_of, filter_variances, level_power

Lanes = Mapping[str, Floats]

SAMPLE_START, BENCHMARK_START = STARTS = ("sample", "benchmark")


class Filtered(NamedTuple):
    """`last_state` holds the fields of the `Model` that continues from the last period."""

    residuals: Floats
    volatility: Floats
    log_density: Floats
    last_state: dict[str, Any]

    def columns(self) -> dict[str, Floats]:
        return {
            "Residual": self.residuals,
            "Volatility": self.volatility,
            "Log density": self.log_density,
        }


def log_densities(kind: Kind, lanes: Lanes, returns: Floats, start: str) -> Floats:
    """By lane and period; not finite where a variance is not positive."""
    if kind.name == RSLN:
        return _regimes(lanes, returns)[1]
    residuals, variances, _ = _residuals_and_variances(kind, lanes, returns, start)
    return _densities(residuals, variances, lanes.get("nu"))


def run_filter(model: Model, returns: ArrayLike, start: str = SAMPLE_START) -> Filtered:
    """The model's own state and Expected return play no part."""
    returns = np.ascontiguousarray(returns, dtype=np.float64)
    kind, p = KINDS[model.kind], model.parameters
    if missing := [name for name in kind.ranges if name not in p]:
        raise InputError(Fault("is needed to filter a history", missing[0]))
    lanes = {name: np.array([value]) for name, value in p.items()}
    with np.errstate(all="ignore"):
        if kind.name == RSLN:
            filtered = _filtered_regimes(p, lanes, returns)
        else:
            residuals, variances, long_run = _residuals_and_variances(kind, lanes, returns, start)
            densities = _densities(residuals, variances, lanes.get("nu"))
            volatility, state = np.sqrt(variances[0]), {}
            if kind.form is not None:
                state = {"last_volatility": volatility[-1], "last_residual": residuals[0, -1]}
            if "rho" in p:
                state["last_long_run_variance"] = long_run[0]
            filtered = Filtered(residuals[0], volatility, densities[0], state)
    if not (is_sound := np.isfinite(filtered.log_density)).all():
        period = int(is_sound.argmin())
        cause = f"the model's variance is not a positive number at return {period + 1}"
        raise InputError(Fault(f"{cause}; is it a model of returns like these?", "Returns", period))
    return filtered


def residuals_of(lanes: Lanes, returns: Floats) -> Floats:
    if "d" in lanes:
        return filter_lanes(returns, lanes["mu"], lanes["ar"], lanes["d"], lanes["ma"])
    return returns - lanes["mu"][:, None]


def _residuals_and_variances(
    kind: Kind, lanes: Lanes, returns: Floats, start: str
) -> tuple[Floats, Floats, Floats]:
    residuals = residuals_of(lanes, returns)
    variances, count = np.empty_like(residuals), len(residuals)
    long_run = np.zeros(count)
    if kind.form is None:
        variances[:] = lanes["sigma"][:, None] ** 2
        return residuals, variances, long_run
    table = np.empty((6, count))
    mean_size = absolute_moments(1.0, lanes.get("nu"))
    columns = (*coefficients_of(kind.form, lanes, mean_size), level_power(kind.form, lanes))
    for row, values in enumerate(columns):
        table[row] = values
    filter_variances(kind.form, table, start == BENCHMARK_START, residuals, variances, long_run)
    return residuals, variances, long_run


def _densities(residuals: Floats, variances: Floats, nu: Floats | None) -> Floats:
    terms = residuals * residuals
    terms /= variances
    if nu is None:
        terms += math.log(2 * math.pi)
    else:
        from scipy.special import gammaln

        nu = nu[:, None]
        terms = (nu + 1) * np.log1p(terms / (nu - 2))
        terms += np.log(math.pi * (nu - 2)) + 2 * (gammaln(nu / 2) - gammaln((nu + 1) / 2))
    terms += np.log(variances)
    terms *= -0.5
    return terms


def _regimes(lanes: Lanes, returns: Floats) -> tuple[Floats, Floats]:
    table = np.array([lanes[name] for name in regimes.PARAMETERS])
    probabilities = np.empty((table.shape[1], returns.size + 1))
    densities = np.empty((table.shape[1], returns.size))
    regimes.filter_regimes(table, returns, probabilities, densities)
    return probabilities, densities


def _filtered_regimes(p: Mapping[str, float], lanes: Lanes, returns: Floats) -> Filtered:
    """The residual and volatility are those of the mixture expected before each return."""
    probabilities, densities = _regimes(lanes, returns)
    mean, variance = regimes.mixture_moments(p, probabilities[0, :-1])
    state = {"regime_probability": min(max(probabilities[0, -1], 0.0), 1.0)}
    return Filtered(returns - mean, np.sqrt(variance), densities[0], state)
