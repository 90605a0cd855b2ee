"""RSLN: two lognormal regimes, between which a Markov chain moves each period."""

import math
from collections.abc import Mapping
from typing import Any

from engine.arrays import Floats
from engine.compiling import inlined, kernel

PARAMETERS = ("mu1", "sigma1", "p12", "mu2", "sigma2", "p21")


def stationary_probability(parameters: Mapping[str, float]) -> float:
    """The long-run share of periods in regime 1."""
    return parameters["p21"] / (parameters["p12"] + parameters["p21"])


@inlined
def next_probability(in_first: float, p12: float, p21: float) -> float:
    """The probability of regime 1, a period after it was `in_first`."""
    return in_first * (1.0 - p12) + (1.0 - in_first) * p21


@kernel
def fill_regimes(first: float, p12: float, p21: float, draws: Floats) -> None:
    """Turn uniform `draws[period, lane]` into 1 in regime 1 and 0 in regime 2, in place."""
    for period in range(draws.shape[0]):
        for lane in range(draws.shape[1]):
            chance = next_probability(draws[period - 1, lane], p12, p21) if period else first
            draws[period, lane] = 1.0 if draws[period, lane] < chance else 0.0


@kernel
def filter_regimes(
    parameters: Floats, returns: Floats, probabilities: Floats, densities: Floats
) -> None:
    """Hamilton's filter from the stationary start, for each column of `parameters`.

    `probabilities[lane, period]` is that of regime 1 given the earlier returns; it has one more
    period than they have.
    """
    for lane in range(parameters.shape[1]):
        mu1, sigma1, p12, mu2, sigma2, p21 = parameters[:, lane]
        chance = p21 / (p12 + p21)
        for period in range(returns.size):
            probabilities[lane, period] = chance
            z1, z2 = (returns[period] - mu1) / sigma1, (returns[period] - mu2) / sigma2
            # Taking out the nearer regime's exponent keeps an outlier's density above zero.
            nearer = min(z1 * z1, z2 * z2)
            first = chance * math.exp((nearer - z1 * z1) / 2) / sigma1
            both = first + (1.0 - chance) * math.exp((nearer - z2 * z2) / 2) / sigma2
            densities[lane, period] = math.log(both) - (nearer + math.log(2 * math.pi)) / 2
            chance = next_probability(first / both, p12, p21)
        probabilities[lane, returns.size] = chance


def mixture_moments(p: Mapping[str, float], in_first: Any) -> tuple[Any, Any]:
    """A return's mean and variance, for a probability of regime 1 or an array of them."""
    mean = in_first * p["mu1"] + (1 - in_first) * p["mu2"]
    within = in_first * p["sigma1"] ** 2 + (1 - in_first) * p["sigma2"] ** 2
    return mean, within + in_first * (1 - in_first) * (p["mu1"] - p["mu2"]) ** 2
