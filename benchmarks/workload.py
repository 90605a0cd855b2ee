"""The job on which profit testers are compared."""

import unitlink

PRODUCTS, TRIALS, MONTHS = 20, 5000, 240
MODEL = unitlink.preset("JCI GARCH")

# Made up; the reference case "regular rupiah".
PRODUCT = unitlink.Product(
    name="regular rupiah", age=35, term=20, premium=12e6,
    premium_frequency=12, top_up=2.4e6, sum_assured=250e6,
    allocation=[0.6] * 3 + [0.8] * 3 + [0.95] * 4 + [1], top_up_allocation=0.95, policy_fee=360e3,
    cost_of_insurance=1.4, management_charge=0.02, loyalty_bonus=[0] * 9 + [0.01, 0],
    mortality="TMI 2011", mortality_multiple=0.85, lapse=[0.2, 0.15, 0.1, 0.08],
    commission=[0.35, 0.25, 0.05, 0.05, 0.05, 0], top_up_commission=0.03, initial_expense=1.2e6,
    initial_expense_rate=0.15, renewal_expense=420e3, expense_inflation=0.04, fund_expense=0.003,
    fund_growth=0.11, interest=0.065, risk_discount_rate=0.12,
)  # fmt: skip
