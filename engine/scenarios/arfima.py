"""The ARFIMA mean: (1 - ar B)(1 - B)^d (r - mu) = (1 + ma B) e, with nothing truncated.

Everything before the first return is zero. Filter and simulation are then convolutions with
two power series in B, each the other's reciprocal.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

import numpy as np

from engine.arrays import Floats
from engine.compiling import kernel

# So many periods stay in the fastest cache while they are added into all the later ones.
_TILE = 8


@dataclass(frozen=True)
class Arfima:
    """`past` holds the earlier returns less mu, oldest first."""

    ar: float
    d: float
    ma: float
    past: tuple[float, ...] = ()

    def residuals(self, deviations: Floats) -> Floats:
        """The filter: e from a whole history of r - mu."""
        weights = _series(-self.ar, self.d, self.ma, len(deviations))
        return _convolve(weights, deviations.reshape(-1, 1))[:, 0]

    def deviations(self, residuals: Floats) -> Floats:
        """The simulation: r - mu from `residuals[period, lane]`, continuing from the past."""
        periods = len(residuals)
        deviations = _convolve(_series(self.ma, -self.d, -self.ar, periods), residuals)
        if self.past:
            deviations += _echo_of_past(self, periods)
        return deviations


@lru_cache(maxsize=16)
def _echo_of_past(mean: Arfima, periods: int) -> Floats:
    """What the coming deviations would be with no further residual, as a column."""
    residuals = np.concatenate([mean.residuals(np.array(mean.past)), np.zeros(periods)])
    return Arfima(mean.ar, mean.d, mean.ma).deviations(residuals.reshape(-1, 1))[-periods:]


@lru_cache(maxsize=16)
def _series(above: float, d: float, below: float, terms: int) -> Floats:
    """The first coefficients of (1 + above B)(1 - B)^d / (1 + below B)."""
    lags = np.arange(1, terms)
    weights = np.concatenate([[1.0], np.cumprod((lags - 1 - d) / lags)])
    weights[1:] += above * weights[:-1]
    return np.array(list(accumulate(weights.tolist(), lambda last, new: new - below * last)))


def _convolve(weights: Floats, values: Floats) -> Floats:
    """Down each column. BLAS or an FFT would round differently for each number of periods."""
    periods, lanes = values.shape
    if periods % _TILE:
        values = np.concatenate([values, np.zeros((-periods % _TILE, lanes))])
    sums = np.zeros((periods, lanes))
    padded_weights = np.concatenate([np.zeros(_TILE - 1), weights])
    _add_convolution(padded_weights, np.ascontiguousarray(values), sums)
    return sums


@kernel
def _add_convolution(padded_weights: Floats, values: Floats, sums: Floats) -> None:
    for first in range(0, values.shape[0], _TILE):
        tile = values[first : first + _TILE]
        for period in range(first, sums.shape[0]):
            w = padded_weights[period - first :]
            newest_last = (w[7], w[6], w[5], w[4], w[3], w[2], w[1], w[0])
            row = sums[period]
            for lane in range(row.size):
                total = row[lane]
                for offset in range(_TILE):
                    total += newest_last[offset] * tile[offset, lane]
                row[lane] = total
