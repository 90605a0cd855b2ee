"""Tests of whether a fit has left any pattern in its standardised residuals.

They are a few lines each, where importing statsmodels would take longer than all the fits.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats

LAGS = 12


class ResidualTest(NamedTuple):
    statistic: float
    p_value: float


def residual_tests(z: Floats) -> dict[str, ResidualTest]:
    from scipy.special import chdtrc

    lags = min(LAGS, len(z) // 5)
    statistics = {
        "Ljung-Box": _ljung_box(z, lags),
        "Ljung-Box squared": _ljung_box(z * z, lags),
        "ARCH-LM": _arch_lm(z * z, lags),
    }
    return {name: ResidualTest(q, float(chdtrc(lags, q))) for name, q in statistics.items()}


def _ljung_box(values: Floats, lags: int) -> float:
    x, count = values - values.mean(), len(values)
    total = sum((x[lag:] @ x[:-lag]) ** 2 / (count - lag) for lag in range(1, lags + 1))
    return float(count * (count + 2) * total / (x @ x) ** 2) if x.any() else 0.0


def _arch_lm(squares: Floats, lags: int) -> float:
    """Engle's n R² of the squares on their own past."""
    windows = np.lib.stride_tricks.sliding_window_view(squares, lags + 1)
    windows = windows - windows.mean(axis=0)
    past, now = windows[:, :-1], windows[:, -1]
    explained = past @ np.linalg.lstsq(past, now)[0]
    return float(len(now) * (explained @ explained) / (now @ now)) if now.any() else 0.0
