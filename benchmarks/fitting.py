"""Fitting on 440 made-up months, beside arch on the same returns."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from arch.data import sp500
from arch.univariate import APARCH, EGARCH, GARCH, NGARCH, ConstantMean

from benchmarks.measuring import seconds
from engine.arrays import Floats
from engine.fitting.fit import fit
from engine.scenarios.generate import path
from engine.scenarios.kinds import KINDS
from engine.scenarios.model import Model

EIGHT = [kind.name for kind in KINDS.values() if kind.form is not None]


def ours(returns: Floats, kind: str) -> object:
    fitted = fit(returns, kind)
    return fitted.standard_errors, fitted.tests


def theirs(returns: Floats, process: Callable[[], Any]) -> object:
    """In percent, as arch advises, and with the standard errors that our fit includes."""
    return ConstantMean(100 * returns, volatility=process()).fit(disp="off").std_err


def main() -> None:
    warnings.simplefilter("ignore")
    made_up = Model("GARCH", {"mu": 0.007, "omega": 0.0003, "alpha": 0.15, "beta": 0.8})
    returns = path(made_up, np.random.default_rng(1).standard_normal(440)).returns
    processes: dict[str, Callable[[], Any]] = {
        "GARCH": GARCH,
        "EGARCH": partial(EGARCH, o=1),
        "GJR-GARCH": partial(GARCH, o=1),
        "TGARCH": partial(GARCH, o=1, power=1.0),
        "APARCH": partial(APARCH, o=1),
        "NAGARCH": NGARCH,
    }
    print(f"{len(returns)} months, milliseconds\n{'':16}{'unitlink':>10}{'arch':>10}")
    totals = np.zeros(2)
    for kind in EIGHT:
        times = [
            seconds(partial(ours, returns, kind)),
            seconds(partial(theirs, returns, processes[kind])) if kind in processes else np.nan,
        ]
        totals += np.nan_to_num(times)
        print(f"{kind:16}{1e3 * times[0]:10.1f}{1e3 * times[1]:10.1f}".replace("nan", "  -"))
    print(f"{'All':16}{1e3 * totals[0]:10.1f}{1e3 * totals[1]:10.1f}")
    daily = np.diff(np.log(sp500.load()["Adj Close"].to_numpy()))
    taken = seconds(partial(ours, daily, "ARFIMA-EGARCH"), 2)
    print(f"ARFIMA-EGARCH on {len(daily):,} days of the S&P 500: {taken:.2f} s")
