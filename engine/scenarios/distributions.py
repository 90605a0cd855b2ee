"""Facts about the innovations: standard normal, or, given `nu`, t scaled to variance one."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from engine.arrays import Floats
from engine.compiling import kernel

# The t mean's table is even in s / (s + _PIVOT), which maps every volatility s into [0, 1).
_PIVOT = 0.25
_INTERVALS = 256


def absolute_moment(power: float, nu: float | None) -> float:
    """E |z|^power, which for t is infinite from `nu` upwards."""
    shared = math.gamma((power + 1) / 2) / math.sqrt(math.pi)
    if nu is None:
        return shared * 2 ** (power / 2)
    if power >= nu:
        return math.inf
    tail = math.exp(math.lgamma((nu - power) / 2) - math.lgamma(nu / 2))
    return shared * (nu - 2) ** (power / 2) * tail


def absolute_moments(power: Floats | float, nu: Floats | None) -> Floats | float:
    """`absolute_moment` for each lane of the arrays."""
    if nu is None and isinstance(power, float):
        return absolute_moment(power, None)
    return np.array(_each_absolute_moment(power, nu), dtype=np.float64)


_each_absolute_moment: Callable[..., object] = np.frompyfunc(absolute_moment, 2, 1)


def t_log_density(z: Floats, nu: float) -> Floats:
    scale = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * (nu - 2)) / 2
    return scale - (nu + 1) / 2 * np.log1p(z * z / (nu - 2))


def add_mean_for_growth(
    residuals: Floats, volatility: Floats, log_growth: float, nu: float | None, limit: float
) -> None:
    """Add to `residuals[period, lane]` the mean m at which the expected growth is e^`log_growth`.

    For normal innovations m is `log_growth` less s²/2. For t, E exp(m + s z) is infinite, so m
    solves the equation for the return as it is simulated: held within ± `limit`.
    """
    if nu is None:
        _add_normal_mean(residuals, volatility, log_growth)
    else:
        _add_t_mean(residuals, volatility, log_growth, _t_drag_table(log_growth, nu, limit))


@kernel
def _add_normal_mean(residuals: Floats, volatility: Floats, log_growth: float) -> None:
    for period in range(residuals.shape[0]):
        for lane in range(residuals.shape[1]):
            s = volatility[period, lane]
            residuals[period, lane] += log_growth - 0.5 * s * s


@kernel
def _add_t_mean(residuals: Floats, volatility: Floats, log_growth: float, table: Floats) -> None:
    for period in range(residuals.shape[0]):
        for lane in range(residuals.shape[1]):
            s = volatility[period, lane]
            share = s / (s + _PIVOT)
            node = min(max(int(share * _INTERVALS), 1), _INTERVALS - 2)
            drag = table[node - 1] + (share * _INTERVALS - node) * (table[node] - table[node - 1])
            residuals[period, lane] += log_growth - s * share * drag


@lru_cache(maxsize=32)
def _t_drag_table(log_growth: float, nu: float, limit: float) -> Floats:
    """(`log_growth` - m) / (s * share) at the inner nodes; so scaled, it is nearly flat."""
    share = np.arange(1, _INTERVALS) / _INTERVALS
    volatility = _PIVOT * share / (1 - share)
    rule = np.polynomial.legendre.leggauss(96)
    low, high = np.full_like(share, -1e3), np.full_like(share, 1e3)
    for _ in range(44):
        drag = (low + high) / 2
        mean = log_growth - drag * volatility * share
        too_high = _limited_t_growth(mean, volatility, nu, limit, rule) > math.exp(log_growth)
        low, high = np.where(too_high, drag, low), np.where(too_high, high, drag)
    return (low + high) / 2


def _limited_t_growth(
    mean: Floats, volatility: Floats, nu: float, limit: float, rule: tuple[Floats, Floats]
) -> Floats:
    """E exp(mean + volatility z, held within ± limit), by Gauss-Legendre `rule` between."""
    from scipy.special import stdtr

    to_plain_t = math.sqrt(nu / (nu - 2))
    lower, upper = (-limit - mean) / volatility, (limit - mean) / volatility
    growth = math.exp(-limit) * stdtr(nu, lower * to_plain_t)
    growth += math.exp(limit) * stdtr(nu, -upper * to_plain_t)
    # With z = sinh(w), split at the peak, a few nodes cover both the peak and the long tails.
    nodes, weights = rule
    peak = np.clip(0.0, lower, upper)
    for start, end in np.arcsinh([[lower, peak], [peak, upper]]):
        half = (end - start)[:, None] / 2
        w = start[:, None] + half * (nodes + 1)
        z = np.sinh(w)
        integrand = np.exp(mean[:, None] + volatility[:, None] * z + t_log_density(z, nu))
        growth += (half * weights * np.cosh(w) * integrand).sum(axis=1)
    return growth
