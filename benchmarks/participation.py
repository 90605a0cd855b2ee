"""Time for the 128 cells of Andini and Siahaan's Table 3 through `unitlink.call`, by design."""

from functools import partial

import unitlink
from benchmarks.measuring import seconds
from engine.guarantees.indexed_contract import DESIGNS

AGES = [[age] for age in range(15, 91, 5)]
RATES = [[0.03, 0.04, 0.05, 0.06]]


def both_funds(design: str) -> None:
    for volatility in (0.12075, 0.2111):
        unitlink.call("SPT_PARTICIPATION", AGES, "M", 10, RATES, volatility, 0.052183, 0.9, design)


def main() -> None:
    for design in DESIGNS:
        print(f"{design:24}{seconds(partial(both_funds, design), 4) * 1000:10.1f} ms")
