"""Made-up histories."""

from datetime import date, timedelta

import numpy as np

from engine.scenarios.generate import path
from engine.scenarios.model import Model

GARCH = Model("GARCH", {"mu": 0.007, "omega": 0.0003, "alpha": 0.15, "beta": 0.75})


def made_up_returns(count=300, model=GARCH, seed=1):
    rng, nu = np.random.default_rng(seed), model.parameters.get("nu")
    z = rng.standard_t(nu, count) * np.sqrt(1 - 2 / nu) if nu else rng.standard_normal(count)
    return path(model, z).returns


def month_ends(count):
    return [date(2000 + n // 12, n % 12 + 1, 1) - timedelta(1) for n in range(1, count + 1)]


def price_rows(months=120, seed=1):
    prices = 1000 * np.exp(np.cumsum([0, *made_up_returns(months, seed=seed)]))
    return [["Date", "Close"], *map(list, zip(month_ends(months + 1), prices, strict=True))]
