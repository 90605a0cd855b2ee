import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from engine.errors import InputError
from engine.fitting.fit import filter_returns, fit
from engine.fitting.from_arch import from_arch
from engine.fitting.history import log_returns
from engine.fitting.likelihood import run_filter
from engine.scenarios.generate import path, scenarios
from engine.scenarios.model import Model
from tests.histories import made_up_returns, month_ends

BASE = {"mu": 0.007, "omega": 0.0002, "alpha": 0.1, "beta": 0.8}
EGARCH = {"mu": 0.007, "omega": -0.6, "alpha": -0.08, "beta": 0.9, "gamma": 0.25}
TRUE = {
    "GARCH": BASE,
    "EGARCH": EGARCH,
    "GJR-GARCH": BASE | {"gamma": 0.1},
    "TGARCH": BASE | {"omega": 0.005, "eta": 0.3},
    "APARCH": BASE | {"omega": 0.001, "gamma": 0.3, "delta": 1.5},
    "NAGARCH": BASE | {"eta": 0.6},
    "CGARCH": BASE | {"omega": 3e-5, "beta": 0.6, "rho": 0.985, "phi": 0.05},
    "ARFIMA-EGARCH": EGARCH | {"ar": 0.4, "ma": 0.2, "d": 0.15},
    "Lognormal": {"mu": 0.007, "sigma": 0.05},
    "RSLN": {"mu1": 0.012, "sigma1": 0.035, "p12": 0.04, "mu2": -0.016, "sigma2": 0.08, "p21": 0.2},
}


@pytest.mark.parametrize(
    ("kind", "nu"), [(kind, nu) for kind in TRUE for nu in (None, 7) if (kind, nu) != ("RSLN", 7)]
)
def test_each_model_recovers_its_parameters(kind, nu):
    distribution = "t" if nu else "normal"
    true = Model(kind, TRUE[kind] | ({"nu": nu} if nu else {}), distribution=distribution)
    found = fit(made_up_returns(8000, true), kind, distribution)
    for name, value in true.parameters.items():
        assert abs(found.model.parameters[name] - value) < 3.5 * found.standard_errors[name], name


@pytest.mark.parametrize("kind", [kind for kind in TRUE if kind != "RSLN"])
@pytest.mark.parametrize("unit", [1, 100])
def test_a_fit_continues_from_the_end_of_its_history(kind, unit):
    returns = unit * made_up_returns(2000, Model(kind, TRUE[kind]))
    model = fit(returns, kind, returns_in="percent" if unit == 100 else "fractions").model
    z = np.array([0.5, -1.5, 0.2])
    ahead = path(model, z)
    joined = run_filter(model, [*returns, *ahead.returns])
    assert joined.volatility[-3:] == pytest.approx(ahead.volatility, rel=1e-8)
    assert joined.residuals[-3:] == pytest.approx(z * ahead.volatility, rel=1e-7)


@given(st.floats(-0.9, 0.9), st.floats(-0.9, 0.9), st.floats(0, 0.49))
def test_arfimas_filter_undoes_its_simulation(ar, ma, d):
    model = Model("ARFIMA-EGARCH", EGARCH | {"ar": ar, "ma": ma, "d": d})
    z = np.random.default_rng(2).standard_normal(200)
    made = path(model, z)
    assert run_filter(model, made.returns).residuals == pytest.approx(
        z * made.volatility, abs=1e-11
    )


@settings(max_examples=15)
@pytest.mark.filterwarnings("error")
@given(st.sampled_from(list(TRUE)), st.integers(36, 150), st.integers(0, 99), st.booleans())
def test_any_short_wild_history_gives_a_model_that_simulates(kind, count, seed, is_stale):
    rng = np.random.default_rng(seed)
    returns = np.clip(0.03 * rng.standard_t(2, count), -0.9, 0.9)
    returns[rng.random(count) < 0.5 * is_stale] = 0
    found = fit(returns, kind)
    assert math.isfinite(found.log_likelihood)
    assert np.isfinite(scenarios(found.model, 256, 60)).all()
    assert all(0 < error < math.inf for error in found.robust_standard_errors.values())


def test_percent_and_fractions_give_the_same_scenarios():
    returns = made_up_returns()
    in_percent, plain = fit(100 * returns, "EGARCH"), fit(returns, "EGARCH")
    assert "in percent" in " ".join(in_percent.warnings)
    assert scenarios(in_percent.model, 9, 24) == pytest.approx(
        scenarios(plain.model, 9, 24), abs=1e-4
    )


def test_lognormal_has_its_closed_form():
    returns = made_up_returns()
    found, sigma = fit(returns, "Lognormal"), returns.std()
    assert dict(found.model.parameters) == pytest.approx({"mu": returns.mean(), "sigma": sigma})
    errors = {"mu": sigma / 300**0.5, "sigma": sigma / 600**0.5}
    assert found.standard_errors == pytest.approx(errors, rel=1e-5)
    assert found.aic == pytest.approx(4 + 300 * (1 + math.log(2 * math.pi * sigma**2)))


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_rsln_and_the_residual_tests_agree_with_statsmodels():
    from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    returns = made_up_returns(400, Model("RSLN", TRUE["RSLN"]))
    found = fit(returns, "RSLN")
    mu1, sigma1, p12, mu2, sigma2, p21 = found.model.parameters.values()
    theirs = MarkovRegression(returns, 2, switching_variance=True).filter(
        np.array([1 - p12, p21, mu1, mu2, sigma1**2, sigma2**2])
    )
    assert found.log_likelihood == pytest.approx(theirs.llf)
    last = theirs.filtered_marginal_probabilities[-1]
    assert found.model.regime_probability == pytest.approx(last @ [1 - p12, p21])
    z = found.filtered.residuals / found.filtered.volatility
    assert found.tests["Ljung-Box"] == pytest.approx(tuple(acorr_ljungbox(z, [12]).iloc[0]))
    assert found.tests["ARCH-LM"] == pytest.approx(tuple(het_arch(z, nlags=12))[:2])


def test_a_bound_is_reported_and_gets_no_standard_error():
    lopsided = Model("GJR-GARCH", BASE | {"alpha": 0.0, "gamma": 0.3})
    found = fit(made_up_returns(1000, lopsided, seed=3), "GJR-GARCH")
    assert "alpha" not in found.standard_errors and "beta" in found.standard_errors
    assert "alpha is at its bound (0)" in " ".join(found.warnings)


def test_a_jagged_likelihood_claims_no_precision():
    returns = made_up_returns(
        500, Model("EGARCH", EGARCH | {"beta": 0.3, "omega": -4, "gamma": -0.4})
    )
    found = fit(returns, "EGARCH")
    assert found.standard_errors == pytest.approx({"mu": returns.std() / 500**0.5})
    assert "fragile" in " ".join(found.notes) and "gamma is negative" in found.model.warnings()[0]


@pytest.mark.parametrize("vol", ["GARCH", "GJR", "TARCH", "EGARCH", "APARCH", "NGARCH"])
def test_an_arch_result_converts(vol):
    from arch import univariate as arch

    process = {"GARCH": arch.GARCH(), "GJR": arch.GARCH(o=1), "TARCH": arch.GARCH(o=1, power=1.0)}
    returns = made_up_returns(800, Model("GARCH", BASE | {"nu": 6}, distribution="t"))
    theirs = arch.ConstantMean(
        100 * returns,
        volatility=process.get(vol) or getattr(arch, vol)(1, 1, 1),
        distribution=arch.StudentsT(),
    ).fit(disp="off")
    model = from_arch(theirs, 12, "percent")
    # The two starts differ, and are forgotten by then.
    ours = filter_returns(returns, model)["Volatility"].to_numpy()
    assert 100 * ours[-50:] == pytest.approx(theirs.conditional_volatility[-50:], rel=1e-6)
    forecast = theirs.forecast().variance.iloc[-1, 0] ** 0.5
    assert 100 * path(model, [0]).volatility[0] == pytest.approx(forecast, rel=1e-6)
    assert replace(model, parameter_risk="mu").covariance.names == ("mu",)


def test_a_series_brings_its_dates():
    days = pd.bdate_range("2020-01-01", periods=301)
    prices = pd.Series(100 * np.exp(np.cumsum([0, *made_up_returns() / 5])), days)
    assert fit(log_returns(prices, "daily"), "GARCH").model.periods_per_year == 252
    gappy = pd.Series(made_up_returns(60), pd.to_datetime(month_ends(60))).drop("2001-03-31")
    with pytest.raises(InputError, match=r"gap.*2001-02-28 and 2001-04-30"):
        fit(gappy, "GARCH")
