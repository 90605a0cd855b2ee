"""20 products x 5,000 trials x 240 months under GARCH, beside a plain NumPy month loop."""

import timeit

import numpy as np

import unitlink

PRODUCTS, TRIALS, MONTHS = 20, 5000, 240
MODEL = unitlink.preset("JCI GARCH")

# Made up.
PRODUCT = unitlink.Product(
    age=35, term=20, premium=12e6, premium_frequency=12, top_up=2.4e6, sum_assured=250e6,
    allocation=[0.6] * 3 + [0.8] * 3 + [0.95] * 4 + [1], top_up_allocation=0.95, policy_fee=360e3,
    cost_of_insurance=1.4, management_charge=0.02, loyalty_bonus=[0] * 9 + [0.01, 0],
    mortality="TMI 2011", mortality_multiple=0.85, lapse=[0.2, 0.15, 0.1, 0.08],
    commission=[0.35, 0.25, 0.05, 0.05, 0.05, 0], top_up_commission=0.03, initial_expense=1.2e6,
    initial_expense_rate=0.15, renewal_expense=420e3, expense_inflation=0.04, fund_expense=0.003,
    fund_growth=0.11, interest=0.065, risk_discount_rate=0.12,
)  # fmt: skip


def numpy_growth() -> np.ndarray:
    p = MODEL.parameters
    z = np.random.default_rng(1).standard_normal((MONTHS, TRIALS))
    variance, residual = MODEL.last_volatility**2, MODEL.last_residual
    growth = np.empty_like(z)
    for month in range(MONTHS):
        variance = p["omega"] + p["alpha"] * residual**2 + p["beta"] * variance
        residual = np.sqrt(variance) * z[month]
        growth[month] = np.exp(p["mu"] + residual)
    return growth


def numpy_simple_step(growth: np.ndarray) -> float:
    """Fee, cost of insurance, growth and charge: less work than the engine's step."""
    fund, npv = np.zeros(TRIALS), np.zeros(TRIALS)
    for month in range(MONTHS):
        fund = np.maximum(fund + 900e3 - 30e3, 0)
        at_risk = np.maximum(250e6 - fund, 0)
        insurance = np.minimum(2e-4 * at_risk, fund)
        fund = (fund - insurance) * growth[month]
        charge = fund * (0.02 / 12)
        fund = fund - charge
        npv += (30e3 + insurance + charge - 1.2e-4 * at_risk) * 0.98**month
    return npv.mean()


def with_numpy() -> None:
    growth = numpy_growth()
    for _ in range(PRODUCTS):
        numpy_simple_step(growth)


def with_unitlink() -> None:
    unitlink.study([PRODUCT] * PRODUCTS, [MODEL], TRIALS)


if __name__ == "__main__":
    ours, plain = (min(timeit.repeat(f, number=1, repeat=9)) for f in (with_unitlink, with_numpy))
    print(f"unitlink {ours * 1e3:.1f} ms, NumPy {plain * 1e3:.1f} ms: {plain / ours:.1f} times")
