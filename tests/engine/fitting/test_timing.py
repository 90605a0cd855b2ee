import numpy as np
import pytest
import statsmodels.api as sm

from engine.errors import InputError
from engine.fitting.timing import timing_test
from engine.scenarios.generate import scenarios
from engine.scenarios.model import Model
from engine.scenarios.strategies import Fund

MARKET = Model("Lognormal", {"sigma": 0.045}, expected_return=0.08)
CASH = 1.03 ** (1 / 12) - 1


def managers(skill, count, months):
    fund = Fund(MARKET, "market timing", skill=skill, cash_rate=0.03)
    return zip(scenarios(fund, count, months), scenarios(MARKET, count, months), strict=True)


def rejections(pairs):
    tests = [timing_test(fund, market, CASH) for fund, market in pairs]
    return np.mean([[r.gamma.p_value < 0.05 for r in t.regressions.values()] for t in tests], 0)


def test_estimates_and_unrestricted_errors_are_statsmodels():
    ((fund, market),) = managers(0.7, 1, 120)
    result, x = timing_test(fund, market, CASH), market - CASH
    for regression, term in zip(result.regressions.values(), (x**2, (-x).clip(0)), strict=True):
        design = sm.add_constant(np.column_stack([x, term]))
        fit = sm.OLS(fund - CASH, design).fit(cov_type="HAC", cov_kwds={"maxlags": 4})
        assert [each.estimate for each in regression] == pytest.approx(fit.params)
        assert [each.unrestricted_error for each in regression] == pytest.approx(fit.bse)
    assert (
        result.to_frame().loc[("Treynor-Mazuy", "Beta"), "Estimate"] == result.treynor_mazuy[1][0]
    )


def test_a_skilled_manager_is_found_and_gamma_measures_the_skill():
    assert rejections(managers(0.85, 100, 240)).min() > 0.85
    ((fund, market),) = managers(0.7, 1, 40_000)
    gamma = timing_test(fund, market, CASH).henriksson_merton.gamma
    assert gamma.estimate == pytest.approx(2 * 0.7 - 1, abs=3 * gamma.standard_error)


def test_managers_without_skill_are_found_at_the_nominal_rate():
    # Three standard errors of a share of 5% among 1,000.
    assert rejections(managers(0.5, 1000, 120)) == pytest.approx([0.05, 0.05], abs=0.021)
    markets = scenarios(MARKET, 1000, 120)
    pickers = 0.9 * markets + np.random.default_rng(1).normal(0, 0.01, markets.shape)
    assert rejections(zip(pickers, markets, strict=True)) == pytest.approx([0.05, 0.05], abs=0.021)


def test_findings():
    (market,) = scenarios(MARKET, 1, 120)
    assert timing_test(market.clip(0), market).henriksson_merton.finding.startswith("Times")
    assert timing_test(market.clip(None, 0), market).treynor_mazuy.finding.startswith("Mistimes")
    assert timing_test(0.6 * market, market).treynor_mazuy.gamma.p_value is None
    assert "not for a year" in timing_test(market.clip(0), market, 0.04).warnings[0]


def test_a_market_of_two_values_is_refused():
    with pytest.raises(InputError, match="too few different values"):
        timing_test([0.01] * 12, [0.02, -0.01] * 6)
