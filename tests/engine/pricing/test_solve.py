import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from engine.errors import InputError
from engine.pricing.roots import RootSearch
from engine.pricing.solve import solve
from engine.profit.deterministic import profit_test
from engine.profit.stochastic import simulate
from tests.products import bare_product, products


def test_allocation_matches_its_closed_form():
    # With no interest, what is not allocated arrives a year after its premium.
    found = solve(bare_product(steps_per_year=1), "Allocation", 0.1)
    assert found.value == pytest.approx(1 - 0.1 * 1.08, abs=1e-12)
    assert not found.is_multiple


def test_a_row_that_varies_gets_a_multiple():
    product = bare_product(commission=(0.4, 0.1), allocation=0.8)
    found = solve(product, "commission", 0.05)
    typed = product.replace(commission=(0.4 * found.value, 0.1 * found.value))
    assert found.is_multiple
    assert profit_test(typed).margin == pytest.approx(0.05, abs=1e-9)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    products(),
    st.sampled_from(["management_charge", "policy_fee", "allocation", "fund_growth", "lapse"]),
    st.floats(0.02, 0.4),
)
def test_a_margin_that_some_value_gives_is_found_no_further_away(product, field, share):
    scale = 500 if field == "policy_fee" else 1
    product = product.replace(**{field: 0.1 * scale})
    target = profit_test(product.replace(**{field: share * scale})).margin
    value = solve(product, field, target).value
    assert profit_test(product.replace(**{field: value})).margin == pytest.approx(target, abs=1e-8)
    assert abs(value / scale - 0.1) <= abs(share - 0.1) + 1e-6


@pytest.mark.parametrize("percentile", [None, 0.05])
def test_a_stochastic_solution_put_back_gives_the_target(percentile):
    product = bare_product(maturity_guarantee=1)
    value = solve(product, "Management charge", 0.03, "JCI GARCH", 300, 7, percentile).value
    margins = simulate(product.replace(management_charge=value), "JCI GARCH", 300, 7).trial_margins
    figure = margins.mean() if percentile is None else np.quantile(margins, percentile)
    assert figure == pytest.approx(0.03, abs=1e-8)


def test_a_jump_is_no_root():
    search = RootSearch(lambda x: x - 1 if x < 0.55 else x, halvings=4)
    assert search.nearest(0.0, [0.5, 1.0]) is None
    assert search.jumps[0] == pytest.approx((0.55, 0.55))


def test_a_peak_between_two_points_is_found():
    search = RootSearch(lambda x: 1e-4 - (x - 0.43) ** 2, halvings=0)
    assert search.nearest(0.0, [0.3, 0.5, 1.0]) == pytest.approx(0.42)


@pytest.mark.parametrize(("start", "root"), [(1.4, 0), (1.7, math.pi)])
def test_the_nearest_root_wins(start, root):
    found = RootSearch(math.sin, halvings=4).nearest(start, [-1.0, 0.5, 2.0, 5.0])
    assert found == pytest.approx(root, abs=1e-9)


def test_exhaustion_never_gives_a_false_root():
    # A fee above the 100 invested ends the policy at once, and the insurer keeps the premium.
    product = bare_product(allocation=(0.1, 0.5), steps_per_year=1)
    with pytest.raises(InputError, match=r"jumps past.* at 100, then 92.59259% at 100"):
        solve(product, "Policy fee", 0.8)


def test_a_whole_number_is_found_or_bracketed():
    product = bare_product(management_charge=0.01)
    target = profit_test(product.replace(term=14)).margin
    assert solve(product, "Term", target).value == 14
    with pytest.raises(InputError, match=r"whole numbers.* at 14, then .* at 15"):
        solve(product, "Term", target + 1e-5)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Commission", r"can be reached run from -198.* at 200% to 0% at 0%"),
        ("Surrender charge", "does not move"),
        ("Sex", "is a choice"),
        ("Mortality", "use Mortality multiple"),
        ("Comission", "Did you mean 'Commission'"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(InputError, match=message):
        solve(bare_product(), name, 0.1)
