"""The strategies' compiled rules. Arrays are `[period, lane]`; `market` and `cash` are growth.

Each rule writes a period's share before it reads that period's return. Only `market_calls`, the
manager with foresight, reads it first.
"""

import numpy as np

from engine.arrays import Floats
from engine.compiling import inlined, kernel


@inlined
def _hold(
    share: float, held: float, market: float, cash: float, cost: float
) -> tuple[float, float]:
    """A period's growth after trading from `held` to `share`, and the share that it drifts to."""
    mixed = share * market + (1.0 - share) * cash
    drifted = share * market / mixed if mixed > 0.0 else share
    return (1.0 - cost * abs(share - held)) * mixed, drifted


@kernel
def follow_shares(market: Floats, cash: float, cost: float, shares: Floats, growth: Floats) -> None:
    held = shares[0].copy()
    for t in range(market.shape[0]):
        for lane in range(market.shape[1]):
            growth[t, lane], held[lane] = _hold(
                shares[t, lane], held[lane], market[t, lane], cash, cost
            )


@kernel
def market_calls(
    market: Floats,
    cash: float,
    luck: np.random.Generator,
    skill: float,
    least: float,
    most: float,
    shares: Floats,
) -> None:
    """Whether the market will beat cash is called right with probability `skill`."""
    for t in range(market.shape[0]):
        for lane in range(market.shape[1]):
            calls_a_rise = (market[t, lane] > cash) == (luck.random() < skill)
            shares[t, lane] = most if calls_a_rise else least


@kernel
def moving_average(
    market: Floats, lookback: int, least: float, most: float, shares: Floats
) -> None:
    """In the market unless its level is below the mean of its last `lookback` levels."""
    lanes = market.shape[1]
    level, total, recent = np.ones(lanes), np.zeros(lanes), np.zeros((lookback, lanes))
    for t in range(market.shape[0]):
        oldest, seen = recent[t % lookback], min(t + 1, lookback)
        for lane in range(lanes):
            total[lane] += level[lane] - oldest[lane]
            oldest[lane] = level[lane]
            shares[t, lane] = most if level[lane] * seen >= total[lane] else least
            level[lane] *= market[t, lane]


@kernel
def volatility_target(
    market: Floats, lookback: int, target: float, most: float, shares: Floats
) -> None:
    """The target over the root mean square of the last `lookback` simple returns."""
    lanes = market.shape[1]
    total, recent = np.zeros(lanes), np.zeros((lookback, lanes))
    for t in range(market.shape[0]):
        oldest, seen = recent[t % lookback], min(t, lookback)
        for lane in range(lanes):
            wanted = target * np.sqrt(seen / total[lane]) if total[lane] > 0.0 else most
            shares[t, lane] = wanted if wanted < most else most
            square = (market[t, lane] - 1.0) ** 2
            total[lane] += square - oldest[lane]
            oldest[lane] = square


@kernel
def cppi(
    market: Floats,
    cash: float,
    cost: float,
    floor: float,
    multiplier: float,
    most: float,
    shares: Floats,
    growth: Floats,
) -> None:
    """`multiplier` times the part of the unit price above a floor that grows like cash."""
    lanes = market.shape[1]
    price, held = np.ones(lanes), np.empty(lanes)
    for t in range(market.shape[0]):
        for lane in range(lanes):
            wanted = multiplier * (1.0 - floor / price[lane]) if price[lane] > floor else 0.0
            share = wanted if wanted < most else most
            shares[t, lane] = share
            before = held[lane] if t else share
            growth[t, lane], held[lane] = _hold(share, before, market[t, lane], cash, cost)
            price[lane] *= growth[t, lane]
        floor *= cash
