"""Benefits that lock in each year's credit, min(max(participation x return, 0), cap).

The years' credits are independent, so the account's mean is a closed form. The term guarantee
adds a put on the account. For that, one year's credit is spread over a lattice in the way that
keeps its mean, and convolved year by year. Credits are never negative, so the lattice may stop
at the guarantee, and no tail is lost.
"""

import math

import numpy as np

from engine.arrays import Floats
from engine.guarantees.indexed_calls import expected_excess
from engine.guarantees.indexed_contract import COMPOUND_RATCHET, IndexedContract

_STEPS_PER_VOLATILITY = 600
_FEWEST_STEPS = 1_000
_MOST_STEPS = 16_000
# Probabilities are differences of calls, which rounding would swamp over a shorter step.
_SHORTEST_STEP = 1e-8


def ratchet_benefits(contract: IndexedContract, participation: Floats, floors: Floats) -> Floats:
    """The expected benefit of each year: a row for each participation and its row of `floors`."""
    # A grid's ages ask for the same rows until their searches part.
    rows, places = np.unique(np.column_stack([participation, floors]), axis=0, return_inverse=True)
    benefits = np.array([_benefits(contract, float(row[0]), row[1:]) for row in rows])
    return benefits[places.ravel()].reshape(floors.shape)


def _benefits(contract: IndexedContract, participation: float, floors: Floats) -> Floats:
    def account(credit: float) -> Floats:
        if contract.design == COMPOUND_RATCHET:
            return (1 + credit) ** contract.years
        return 1 + credit * contract.years

    means = account(float(_credit_above(contract, participation, np.zeros(1))[0]))
    benefits = np.maximum(means, floors)
    # Elsewhere the guarantee is always paid, or never.
    in_doubt = floors > 1 + _SHORTEST_STEP
    if contract.cap is not None:
        in_doubt &= floors < account(contract.cap)
    if in_doubt.any() and participation > 0 and contract.volatility > 0:
        years = np.flatnonzero(in_doubt)
        doubtful_floors = np.where(in_doubt, floors, 1.0)[: years[-1] + 1]
        shortfalls = _shortfalls(contract, participation, doubtful_floors)
        benefits[years] = means[years] + shortfalls[years]
    return benefits


def _credit_above(contract: IndexedContract, participation: float, levels: Floats) -> Floats:
    """E max(credit - level, 0), for levels of 0 or more."""
    mean, volatility = participation * contract.index_growth, contract.volatility
    excess = expected_excess(mean, participation + levels, volatility)
    if contract.cap is None:
        return excess
    beyond_cap = expected_excess(mean, participation + contract.cap, volatility)
    return np.where(levels < contract.cap, excess - beyond_cap, 0.0)


def _shortfalls(contract: IndexedContract, participation: float, floors: Floats) -> Floats:
    """E max(floor - account, 0) in each year."""
    from scipy.fft import irfft, next_fast_len, rfft

    gains = _lattice(contract, float(floors.max()) - 1)
    beyond = -np.diff(_credit_above(contract, participation, gains)) / np.diff(gains)
    one_year = -np.diff(beyond, prepend=1.0)
    size = len(one_year)
    padded = next_fast_len(2 * size, real=True)
    transform = rfft(one_year, padded)
    accounts = 1 + gains[:size]
    masses = one_year
    shortfalls = np.empty(len(floors))
    for year, floor in enumerate(floors):
        if year:
            masses = irfft(rfft(masses, padded) * transform, padded)[:size]
        shortfalls[year] = (np.maximum(floor - accounts, 0) * masses).sum()
    return shortfalls


def _lattice(contract: IndexedContract, highest: float) -> Floats:
    """Gains from 0 to past `highest`, evenly spaced on the scale on which credits add up."""
    compounds = contract.design == COMPOUND_RATCHET
    scaled = math.log1p if compounds else float
    length = scaled(highest)
    wanted = _STEPS_PER_VOLATILITY * length / contract.volatility
    step = max(length / min(max(wanted, _FEWEST_STEPS), _MOST_STEPS), _SHORTEST_STEP)
    if contract.cap is not None and contract.cap < highest:
        # The cap has a probability of its own, which must fall on a point.
        step = scaled(contract.cap) / math.ceil(scaled(contract.cap) / step)
    points = step * np.arange(math.ceil(length / step) + 2.0)
    return np.expm1(points) if compounds else points
