"""The internal rate of return of a profit signature, or the reason that it has none."""

import math

import numpy as np

from engine.arrays import Floats

# Forces of interest searched for a change of sign: rates from -99% to beyond any real return,
# half a percentage point apart near zero.
_FORCES = np.sinh(np.arange(math.asinh(math.log(0.01) / 0.25), 6.5, 0.02)) * 0.25


def internal_rate_of_return(signature: Floats, steps_per_year: int) -> float | str:
    """The annual effective rate at which the signature, from step 0, is worth nothing."""
    from scipy.optimize import brentq

    # Zeroised profits are zero but for rounding, which must not count as changes of sign.
    matters = np.abs(signature) > 1e-12 * np.abs(signature).max()
    amounts = signature[matters]
    if not (amounts < 0).any():
        return "none: no step makes a loss"
    if not (amounts > 0).any():
        return "none: no step makes a profit"
    steps = np.flatnonzero(matters)
    times = (steps - steps[0]) / steps_per_year

    def value(force: float) -> float:
        return float((amounts * np.exp(-force * times)).sum())

    positive = np.array([value(force) > 0 for force in _FORCES])
    brackets = np.flatnonzero(positive[1:] != positive[:-1])
    rates = [math.expm1(brentq(value, _FORCES[i], _FORCES[i + 1], xtol=1e-15)) for i in brackets]
    if not rates:
        return f"none: the NPV is {'positive' if positive[0] else 'negative'} at every rate"
    if len(rates) > 1:
        return "not unique: the NPV is zero at " + " and ".join(f"{rate:.2%}" for rate in rates)
    if not positive[0]:
        return f"none: profits come before losses, and the NPV is negative below {rates[0]:.2%}"
    return rates[0]
