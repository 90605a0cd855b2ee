"""Made-up products for tests: a plain one, and random ones that use every input."""

import csv

from hypothesis import strategies as st

from engine.profit.inputs import INPUTS
from engine.profit.product import Product

SHARED_CASES = (
    "textbook_annual",
    "regular_rupiah",
    "bid_offer_zeroised",
    "fund_runs_out",
    "single_with_guarantees",
    "old_scale_as_typed",
)

PLAIN_ROWS = [
    ["Name", "Plain"],
    ["Age", 40],
    ["Term", 5],
    ["Premium", 1200],
    ["Premium frequency", 12],
    ["Sum assured", 20000],
    ["Allocation", 0.7, 0.95],
    ["Cost of insurance", 1.2],
    ["Management charge", 0.015],
    ["Mortality", "TMI 2011"],
    ["Lapse", 0.1],
    ["Initial expense", 300],
    ["Fund growth", 0.07],
    ["Risk discount rate", 0.1],
]


def plain_rows(changes=None):
    """The plain product's block, with rows replaced or added; None takes a row out."""
    rows = {label: values for label, *values in PLAIN_ROWS}
    for label, value in (changes or {}).items():
        rows[label] = value if isinstance(value, list) else [value]
    return [[label, *values] for label, values in rows.items() if values != [None]]


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def bare_product(**inputs):
    """No charge, expense or decrement unless given."""
    basis = {"age": 40, "term": 10, "premium": 1000, "mortality": "none"}
    return Product(**basis | {"fund_growth": 0.05, "risk_discount_rate": 0.08} | inputs)


def rows_of(product):
    """A product as the block that a user would type."""
    rows = []
    for spec in INPUTS:
        value = getattr(product, spec.field)
        if spec.field == "mortality":
            value = value.by_year if value.name == "q by policy year" else value.name
        if value is not None:
            rows.append([spec.label, *(value if isinstance(value, tuple) else [value])])
    return rows


def _between(low, high):
    """Round figures, as people type them."""
    return st.integers(0, 200).map(lambda n: float(f"{low + (high - low) * n / 200:.6g}"))


def _by_year(low, high):
    return st.lists(_between(low, high), min_size=1, max_size=4)


_OPTIONAL = {
    "sex": st.sampled_from("MF"),
    "top_up": _by_year(0, 600),
    "withdrawal": _by_year(0, 0.3),
    "sum_assured": _by_year(0, 60_000),
    "death_benefit": st.just("greater of sum assured and fund"),
    "fund_multiple_on_death": _between(0.9, 1.5),
    "death_guarantee": _between(0, 1.5),
    "maturity_guarantee": _between(0, 1.3),
    "maturity_guarantee_amount": _between(0, 20_000),
    "guarantee_growth": _between(-0.01, 0.05),
    "loyalty_bonus": _by_year(0, 0.03),
    "no_lapse_years": st.integers(0, 6),
    "allocation": _by_year(0, 1.05),
    "top_up_allocation": _by_year(0.8, 1),
    "bid_offer_spread": _between(0, 0.06),
    "policy_fee": _by_year(0, 301),
    "cost_of_insurance": _by_year(0, 2),
    "management_charge": _by_year(0, 0.03),
    "management_charge_timing": st.just("start"),
    "surrender_charge": _by_year(0, 1),
    "unpaid_charges": st.just("carried forward"),
    "mortality_multiple": _by_year(0.5, 3),
    "lapse": _by_year(0, 0.6),
    "dynamic_lapse": _between(-3, 3),
    "dynamic_lapse_floor": _between(0, 1),
    "dynamic_lapse_cap": _between(1, 4),
    "commission": _by_year(0, 0.5),
    "top_up_commission": _by_year(0, 0.05),
    "premium_expense": _by_year(0, 0.05),
    "initial_expense": _between(0, 500),
    "initial_expense_rate": _between(0, 0.3),
    "renewal_expense": _by_year(0, 100),
    "fund_expense": _by_year(0, 0.005),
    "death_expense": _between(0, 200),
    "surrender_expense": _between(0, 50),
    "expense_inflation": _between(0, 0.08),
    "interest": _by_year(-0.01, 0.08),
    "reserve": st.just("zeroise"),
    "reserve_growth": _by_year(-0.05, 0.06),
    "reserve_interest": _by_year(0, 0.05),
}


@st.composite
def products(draw, max_term=12):
    steps_per_year = draw(st.sampled_from([1, 2, 4, 12]))
    frequency = draw(
        st.sampled_from(["single", *(n for n in (1, 2, 4, 12) if n <= steps_per_year)])
    )
    term = draw(st.integers(1, max_term))
    premiums = draw(_by_year(500, 5000))
    tables = st.sampled_from(["TMI 2011", "SUSM", "none", "Makeham 0.0005 4e-05 1.1"])
    return Product(
        age=draw(st.integers(0, 105)),
        term=term,
        steps_per_year=steps_per_year,
        premium=premiums[:1] if frequency == "single" else premiums,
        premium_frequency=frequency,
        premium_term=None if frequency == "single" else draw(st.none() | st.integers(1, term)),
        mortality=draw(tables | _by_year(0, 0.05)),
        fund_growth=draw(_by_year(-0.3, 0.3)),
        risk_discount_rate=draw(_by_year(0, 0.2)),
        **{name: draw(values) for name, values in _OPTIONAL.items() if draw(st.booleans())},
    )
