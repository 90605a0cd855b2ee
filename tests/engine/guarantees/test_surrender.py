import math

import numpy as np
import pytest

from engine.errors import InputError
from engine.guarantees.policy_value import policy_value
from engine.guarantees.surrender import surrender_option
from engine.scenarios.generate import scenarios
from engine.scenarios.model import Model
from engine.scenarios.own import OwnScenarios
from tests.products import bare_product

INTEREST = math.expm1(0.06)
NEUTRAL = Model("Lognormal", {"sigma": 0.2 / 12**0.5}, expected_return=INTEREST)
PUT = bare_product(
    term=1, premium=36, premium_frequency="single", maturity_guarantee_amount=40, interest=INTEREST
)


def binomial_value(moves_a_month=200):
    """Cox, Ross and Rubinstein's lattice for `PUT`, with exercise at each month's end."""
    moves = 12 * moves_a_month
    up, growth = math.exp(0.2 / moves**0.5), math.exp(0.06 / moves)
    chance = (growth - 1 / up) / (up - 1 / up)
    value = np.zeros(moves + 1)
    for move in range(moves, 0, -1):
        if move % moves_a_month == 0:
            value = np.maximum(value, (36 * up ** np.arange(-move, move + 1, 2)).clip(40))
        value = (chance * value[1:] + (1 - chance) * value[:-1]) / growth
    return value[0]


def grid_value(years, may_surrender):
    """Benefits less premiums of `REGULAR`, by backward induction over a grid of funds."""
    funds = np.linspace(0, 40_000, 4001)
    z = np.linspace(-6, 6, 241)
    weights = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    grown = (funds[:, None] + 950) * np.exp(0.04 + 0.2 * z) * 0.98
    value = None
    for year in range(years, 0, -1):
        floor = 1000 * year
        if value is None:
            alive = grown.clip(floor)
        else:
            slope = (value[-1] - value[-2]) / 10
            staying = np.interp(grown, funds, value) + slope * (grown - funds[-1]).clip(0)
            best = np.maximum(staying, (0.9 * grown).clip(floor)) if may_surrender else staying
            alive = 0.05 * 0.9 * grown + 0.95 * best
        value = (0.02 * (grown + 3000) + 0.98 * alive) @ weights / (1 + INTEREST) - 1000
    return value[0]


REGULAR = bare_product(
    term=8,
    steps_per_year=1,
    allocation=0.95,
    management_charge=0.02,
    surrender_charge=0.1,
    sum_assured=3000,
    maturity_guarantee=1,
    mortality=0.02,
    lapse=0.05,
    interest=INTEREST,
)


def test_a_single_premium_agrees_with_the_lattice():
    assert binomial_value() == pytest.approx(40.450, abs=0.001)
    result = surrender_option(PUT, NEUTRAL, 100_000)
    assert result.value_with_option == pytest.approx(40.450, abs=0.05)
    assert result.value_without == pytest.approx(36 + 3.8443, abs=0.05)  # Black and Scholes.
    assert result.premiums_saved == 0


def test_regular_premiums_charges_and_decrements_agree_with_a_grid():
    result, plain = (
        surrender_option(REGULAR, NEUTRAL, 200_000),
        policy_value(REGULAR, NEUTRAL, 200_000),
    )
    assert result.value_without == pytest.approx(plain.value, rel=1e-12)
    with_option, without = grid_value(8, True), grid_value(8, False)
    assert with_option - without > 10 * result.option_standard_error
    assert (
        abs(result.value_with_option - plain.epv_premiums - with_option) < 3 * result.standard_error
    )
    assert abs(result.option_value - (with_option - without)) < 3 * result.option_standard_error
    assert result.premiums_saved > 0


def test_with_nothing_to_gain_nobody_surrenders():
    product = bare_product(term=3, interest=INTEREST, mortality=0.02, lapse=0.1, withdrawal=0.1)
    result = surrender_option(product, NEUTRAL, 1000)
    assert (result.option_value, result.probability_of_exercise, result.warnings) == (0, 0, ())


def test_with_certain_returns_the_holder_leaves_when_the_surrender_charge_ends():
    product = PUT.replace(
        term=5,
        steps_per_year=1,
        maturity_guarantee_amount=0,
        management_charge=0.02,
        surrender_charge=[0.5, 0.5, 0],
    )
    certain = OwnScenarios([[INTEREST] * 5] * 100, periods_per_year=1)
    assert surrender_option(product, certain).value_with_option == pytest.approx(36 * 0.98**3)


def test_own_scenarios_are_split_so_that_no_path_is_both_fitted_and_valued():
    returns = scenarios(NEUTRAL, 3001, 12)
    result = surrender_option(PUT, OwnScenarios(returns))
    assert (result.trials, result.fitting_trials) == (1501, 1500)
    assert result.value_without == pytest.approx(policy_value(PUT, NEUTRAL, 1501).value)
    assert result.value_with_option == pytest.approx(40.450, abs=4 * result.standard_error)
    # A rule fitted to markets that only soar waits, whatever the valued paths do.
    returns[1501:] = 0.1
    assert surrender_option(PUT, OwnScenarios(returns)).probability_of_exercise == 0
    with pytest.raises(InputError, match="needs 100 trials or more, found 99"):
        surrender_option(PUT, OwnScenarios(returns), 99)


def test_the_same_bits_for_any_threads(monkeypatch):
    results = []
    for threads in "13":
        monkeypatch.setenv("UNITLINK_THREADS", threads)
        results.append(repr(surrender_option(PUT, "JCI GARCH", 1000)))
    assert results[0] == results[1]
