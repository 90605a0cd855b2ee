"""Against rugarch's results and the published benchmarks."""

import json

import numpy as np
import pandas as pd
import pytest

from engine.fitting.fit import fit
from engine.fitting.likelihood import run_filter
from engine.profit.stochastic import simulate
from engine.scenarios.calibration import US_EQUITY_POINTS, check_scenarios
from engine.scenarios.model import Model
from engine.scenarios.presets import PRESETS
from xl.blocks.product import read_product
from xl.reading.arguments import read_argument


def cases(shared, name):
    return json.loads((shared / "cases/scenarios" / name).read_text(encoding="utf-8"))


def series(shared, name):
    if name.startswith("arch"):
        from arch.data import sp500

        return np.diff(np.log(sp500.load()["Adj Close"].to_numpy()))
    return pd.read_csv(shared / name)["r"].to_numpy()


def split(block):
    parameters = dict(block)
    return parameters.pop("Model"), parameters.pop("Distribution"), parameters


def test_the_filter_matches_rugarch(shared):
    reference = cases(shared, "filter.json")
    for case in reference["cases"]:
        kind, distribution, parameters = split(case["model"])
        model = Model(kind, parameters, distribution=distribution)
        found = run_filter(model, series(shared, reference["data"]))
        # rugarch adds 1e-6 under these two models' absolute value.
        close = 1e-3 if kind in ("TGARCH", "NAGARCH") else 1e-8
        assert found.log_density.sum() == pytest.approx(case["log_likelihood"], rel=close)
        expected = [*case["volatility_first_5"], case["volatility_last"]]
        assert found.volatility[[0, 1, 2, 3, 4, -1]] == pytest.approx(expected, rel=close)


def test_every_fit_is_at_least_as_likely_as_rugarchs(shared):
    for name, fits in cases(shared, "fits.json").items():
        returns = series(shared, name)
        for case in fits:
            kind, distribution, _ = split(case["model"])
            found = fit(returns, kind, distribution, constrained=False)
            assert found.log_likelihood >= case["log_likelihood"] - 0.01, (name, kind)


def test_dem_gbp_coefficients_and_standard_errors(shared):
    returns = series(shared, "data/dmbp.csv")
    for case in cases(shared, "fits.json")["data/dmbp.csv"]:
        kind, distribution, parameters = split(case["model"])
        found = fit(returns, kind, distribution)
        assert dict(found.model.parameters) == pytest.approx(parameters, rel=5e-3, abs=1e-4), kind
        for name, error in case.get("standard_errors", {}).items():
            # rugarch lets d cross its bound, and differences ARFIMA's mean across kinks of |z|.
            if kind == "ARFIMA-EGARCH" and name in ("mu", "ar", "ma", "d"):
                continue
            # rugarch's step in EGARCH's mu spans some of those kinks too.
            close = 0.02 if (kind, name) == ("EGARCH", "mu") else 0.01
            assert found.standard_errors[name] == pytest.approx(error, rel=close), (kind, name)


def test_nearly_cancelling_ar_and_ma_get_the_wide_errors_of_theory(shared):
    returns = series(shared, "data/dmbp.csv")
    found = fit(returns, "ARFIMA-EGARCH")
    ar, ma = (found.model.parameters[name] for name in ("ar", "ma"))
    for name, value in (("ar", ar), ("ma", ma)):
        # The large-sample error of ARMA(1,1), which is for a constant variance; hence the margin.
        error = abs((1 + ar * ma) / (ar + ma)) * np.sqrt((1 - value**2) / len(returns))
        assert found.standard_errors[name] == pytest.approx(error, rel=0.25)


def test_the_long_jci_sample_reaches_the_best_known_peaks(shared):
    name = "data/jci_returns_1983_2019.csv"
    for case in cases(shared, "fits.json")[name]:
        kind, distribution, _ = split(case["model"])
        found = fit(series(shared, name), kind, distribution, constrained=False)
        assert found.log_likelihood >= case["best_known_log_likelihood"] - 0.01, kind


@pytest.mark.parametrize("name", ["jci_returns_2009_2019.csv", "jci_returns_1983_2019.csv"])
def test_rsln_is_as_likely_as_statsmodels_finds_from_a_persistent_start(shared, name):
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    returns = 100 * series(shared, f"data/{name}")[-240:]
    theirs = MarkovRegression(returns, 2, switching_variance=True)
    mean, variance = returns.mean(), returns.var()
    starts = ([stay, 1 - stay, mean, mean, variance / 4, 1.6 * variance] for stay in (0.85, 0.995))
    best = max(theirs.fit(start, em_iter=0, cov_type="none").llf for start in starts)
    assert fit(returns, "RSLN").log_likelihood >= best - 0.01


def test_the_published_benchmarks(shared):
    for key, case in cases(shared, "published_benchmarks.json").items():
        kind = key.split("_")[-1]
        found = fit(series(shared, case["data"]), kind, start="benchmark")
        names = [name.removesuffix("1") for name in case["names"]]
        assert [found.model.parameters[n] for n in names] == pytest.approx(case["coef"], rel=1e-4)
        for name, error in zip(names, case["se_hessian"], strict=True):
            # With delta below 2, the curvature in mu is unbounded at every return.
            close = 5e-3 if (kind, name) == ("aparch", "mu") else 5e-4
            assert found.standard_errors[name] == pytest.approx(error, rel=close)
        if "se_qmle" in case:
            robust = [found.robust_standard_errors[name] for name in names]
            assert robust == pytest.approx(case["se_qmle"], rel=1e-4)


@pytest.mark.filterwarnings("error")
def test_explosive_fits_are_flagged_and_finite(shared):
    returns = series(shared, "data/jci_returns_1983_2019.csv")
    product = read_product(read_argument(str(shared / "cases/profit-test/regular_rupiah.csv")))
    for preset in PRESETS.values():
        model = fit(returns, preset.kind).model
        run = simulate(product, model)
        assert np.isfinite(run.trial_margins).all()
        # Even a run too small to reach the Return limit says so.
        for said in (simulate(product, model, 10).warnings, check_scenarios(model, 10).warnings):
            assert any("explosive" in text for text in said), preset.kind


def test_the_calibration_points_are_the_academys(shared):
    points = pd.read_csv(shared / "cases/scenarios/aaa_calibration_points.csv")
    assert tuple(points.itertuples(index=False, name=None)) == US_EQUITY_POINTS
