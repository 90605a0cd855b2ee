"""The benefit on the index's highest anniversary value, the value at issue included.

The highest point of a random walk after t steps has the law of W(t) = max(W(t-1) + step, 0)
(Lindley's recursion). W is a mass at 0 and a smooth density above it, which Gauss-Legendre
panels carry from year to year. Each benefit's last year is then a Black-Scholes call.
"""

import math
from functools import lru_cache, partial

import numpy as np

from engine.arrays import Floats
from engine.guarantees.indexed_calls import collared, expected_excess, point_to_point_benefits
from engine.guarantees.indexed_contract import IndexedContract

# Lengths are in standard deviations of one year's log return.
_PANEL = 3.0
_NODES_PER_PANEL = 12
_TAIL = 8.5
_NEGLIGIBLE = 1e-18


def high_water_mark_benefits(
    contract: IndexedContract, participation: Floats, floors: Floats
) -> Floats:
    """The expected benefit of each year: a row for each participation and its row of `floors`."""
    volatility = contract.volatility
    drift = math.log(contract.index_growth) - volatility**2 / 2
    if drift >= _TAIL * volatility:  # The index never falls, so its last value is its highest.
        return point_to_point_benefits(contract, participation, floors)
    if drift <= -(_TAIL + volatility) * volatility:  # It never rises.
        return np.maximum(floors, 1.0)

    def excess_over(levels: Floats, masses: Floats, benefit: Floats) -> Floats:
        # Up to 1 the benefit is certain, since the mark is never below the index at issue.
        strike = np.maximum(benefit - 1, 0) + participation
        means = np.outer(participation, levels * contract.index_growth)
        calls = expected_excess(means, strike[:, None], volatility)
        return np.maximum(1 - benefit, 0) + calls @ masses

    ceilings = contract.ceilings
    by_year = [
        collared(
            partial(excess_over, *law),
            floors[:, year],
            None if ceilings is None else ceilings[year],
        )
        for year, law in enumerate(_laws(drift / volatility, volatility, contract.term))
    ]
    return np.column_stack(by_year)


@lru_cache(maxsize=8)
def _laws(drift: float, volatility: float, term: int) -> list[tuple[Floats, Floats]]:
    """The levels exp(W) and their probabilities, after 0 to `term` - 1 years."""
    from scipy.special import ndtr

    # Weighting by the level, as a call does, adds `volatility` to the drift.
    highest = max(drift + volatility, 0) * term + _TAIL * math.sqrt(term)
    panels = math.ceil(highest / _PANEL)
    points, weights = np.polynomial.legendre.leggauss(_NODES_PER_PANEL)
    points, weights = (points + 1) * _PANEL / 2, weights * _PANEL / 2
    nodes = _PANEL * np.arange(panels)[:, None] + points
    levels = np.exp(volatility * np.append(0.0, nodes))

    def moved(distance: Floats) -> Floats:
        return weights * np.exp(-((distance - drift) ** 2) / 2) / math.sqrt(2 * math.pi)

    reach = min(math.ceil((abs(drift) + volatility + _TAIL) / _PANEL), panels - 1)
    moves = {n: moved(n * _PANEL + points - points[:, None]) for n in range(-reach, reach + 1)}
    at_zero, above = 1.0, np.zeros_like(nodes)
    laws = []
    for _ in range(term):
        masses = np.append(at_zero, above)
        matters = masses * levels > _NEGLIGIBLE
        laws.append((levels[matters], masses[matters]))
        following = at_zero * moved(nodes)
        for shift, move in moves.items():
            first, last = max(shift, 0), panels + min(shift, 0)
            following[first:last] += above[first - shift : last - shift] @ move
        at_zero = at_zero * ndtr(-drift) + (above * ndtr(-drift - nodes)).sum()
        above = following
    return laws
