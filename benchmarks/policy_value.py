"""The policy-value workbook's 24 values at 100,000 trials, and one surrender option."""

import time

from benchmarks.measuring import own_peak_memory
from engine.guarantees.policy_value import policy_values
from engine.guarantees.surrender import surrender_option
from engine.scenarios.model import Model
from templates.policy_value import INTEREST, TERMS, VOLATILITIES, example_product

TRIALS = 100_000
PRODUCTS = [example_product().replace(term=term) for term in TERMS]
FUNDS = [
    Model("Lognormal", {"sigma": volatility / 12**0.5}, expected_return=INTEREST)
    for volatility in VOLATILITIES.values()
]


def report(name: str, started: float) -> None:
    print(f"{name}: {time.perf_counter() - started:.1f} s, peak memory {own_peak_memory()}")


def main() -> None:
    policy_values(PRODUCTS, FUNDS[0], 1)
    started = time.perf_counter()
    for fund in FUNDS:
        policy_values(PRODUCTS, fund, TRIALS)
    report(f"{len(PRODUCTS) * len(FUNDS)} policy values at {TRIALS:,} trials", started)

    surrender_option(PRODUCTS[0], FUNDS[0], 1)
    started = time.perf_counter()
    surrender_option(PRODUCTS[-1], FUNDS[0], TRIALS)
    report(f"Surrender option over {TERMS[-1]} years at {TRIALS:,} trials", started)
