"""Calls on a lognormal index, and the point-to-point benefit that is made of them.

Nothing here is discounted: each figure is a risk-neutral expectation.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.guarantees.indexed_contract import IndexedContract


def expected_excess(mean: ArrayLike, strike: ArrayLike, deviation: ArrayLike) -> Floats:
    """E max(X - strike, 0) for a lognormal X whose logarithm has this standard deviation."""
    from scipy.special import ndtr

    mean, strike, deviation = np.asarray(mean), np.asarray(strike), np.asarray(deviation)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        upper = np.log(mean / strike) / deviation + deviation / 2
        black = mean * ndtr(upper) - strike * ndtr(upper - deviation)
    is_uncertain = (strike > 0) & (mean > 0) & (deviation > 0)
    return np.where(is_uncertain, black, np.maximum(mean - strike, 0.0))


def collared(
    excess_over: Callable[[Floats], Floats], floors: Floats, ceilings: Floats | None
) -> Floats:
    """E max(min(X, ceiling), floor), from `excess_over(k)` = E max(X - k, 0)."""
    benefit = floors + excess_over(floors)
    if ceilings is None:
        return benefit
    return benefit - excess_over(np.maximum(ceilings, floors))


def point_to_point_benefits(
    contract: IndexedContract,
    participation: Floats,
    floors: Floats,
    elapsed: int = 0,
    index_level: float = 1.0,
) -> Floats:
    """The expected benefit of each year: a row for each participation and its row of `floors`.

    A year that has passed is given the benefit at today's index level.
    """
    ahead = np.maximum(contract.years - elapsed, 0)
    share = participation[:, None]
    mean = share * index_level * contract.index_growth**ahead
    deviation = contract.volatility * np.sqrt(ahead)
    return collared(
        lambda level: expected_excess(mean, level - 1 + share, deviation), floors, contract.ceilings
    )
