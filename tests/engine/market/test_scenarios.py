import numpy as np
import pytest
from scipy.stats import norm

from engine.errors import InputError
from engine.market import simulation
from engine.market.arma import outlook
from engine.market.estimation import fit_system
from engine.market.forecast import ScenarioRule, forecast_system
from engine.market.model import given_system
from engine.market.simulation import simulate_system
from engine.market.solution import reduced_form, stability_roots
from templates.market import hendrych

NOISE = np.random.default_rng(3).normal(size=(2, 40))
DATA = {"Year": range(1981, 2021), "x": NOISE[0], "y": 1 + 2 * NOISE[0] + NOISE[1]}
WHITE = {"x": (0, 0)}


@pytest.fixture(scope="module")
def market():
    return fit_system(hendrych.EQUATIONS, hendrych.synthetic_history())


def test_a_second_lag_by_hand():
    data = {"Year": [1, 2, 3], "y": [1, 2, 5], "x": [0, 0, 10]}
    model = given_system("identity y = 0.5*y(-1) + 0.24*y(-2) - x(-1)", data)
    ahead = forecast_system(model, {"x": ScenarioRule("growth", 0.1)}, 2).table
    assert ahead["y"].tolist() == pytest.approx([-7.02, -3.51 + 1.2 - 11])
    assert stability_roots(model) == pytest.approx([0.8, -0.3])


def test_static_takes_observed_lags_and_dynamic_its_own():
    model = given_system(
        "identity y = 2*y(-1) + x", {"Year": [1, 2, 3], "y": [1, 10, 0], "x": [0, 1, 1]}
    )
    inside = {"Year": [2, 3]}
    assert forecast_system(model, inside).table["y"].tolist() == [3, 7]
    assert forecast_system(model, inside, static=True).table["y"].tolist() == [3, 21]


def test_the_keynesian_multiplier():
    given = [("c", "Intercept", 10), ("c", "y", 0.8)]
    model = given_system("c = y\nidentity y = c + g", {"Year": [1], "g": [1]}, given)
    assert reduced_form(model).loc["y"].tolist() == pytest.approx([50, 5])


def test_an_unstable_system_warns_and_never_overflows():
    model = given_system("identity y = 10*y(-1)", {"Year": [1], "y": [1]})
    assert "unstable" in forecast_system(model).warnings[0]
    for run in (forecast_system, simulate_system):
        with pytest.raises(InputError, match=r"y grows beyond all bounds.*unstable"):
            run(model, years=400)


def test_equations_that_repeat_each_other_are_named():
    with pytest.raises(InputError, match="the equations a, b repeat"):
        forecast_system(given_system("identity a = 0.1*b\nidentity b = 10*a", {"Year": [1]}))


def test_identities_hold_in_every_path(market):
    run = simulate_system(
        market, 4, 5000, counts=["ex", "N"], residuals=True, coefficient_uncertainty=True
    )
    of = dict(zip(run.variables, run.paths.swapaxes(0, 1), strict=True))
    before = market.history.columns["PORT"][-1]
    for miss in (
        of["TC"] - of["CS"] - of["DV"] - of["EAA"] - of["PROFS"],
        of["TR"] - of["P"] - of["PROF"],
        of["PORT"] - before - np.cumsum(of["N"] - of["EX"], axis=0),
    ):
        assert np.abs(miss).max() < 1e-12 * np.abs(run.paths).max()
    assert (of["N"] % 1 == 0).all()


def test_the_mean_is_the_forecast_at_the_mean_scenario(market):
    run = simulate_system(market, residuals=True)
    central = forecast_system(market, {name: each.mean for name, each in run.outlooks.items()})
    assert (np.abs(run.mean - central.values) < 4 * run.standard_deviation / run.trials**0.5).all()


def test_events_and_percentiles_of_independent_normal_years():
    run = simulate_system(given_system("identity z = x + 0.5", DATA), 3, orders=WHITE)
    law = norm(NOISE[0].mean() + 0.5, NOISE[0].std())
    negative = law.cdf(0)
    expected = [
        norm.cdf(0, 3 * law.mean(), 3**0.5 * law.std()),
        1 - (1 - negative) ** 3,
        negative**3,
    ]
    expected += [1 - law.cdf(NOISE[0].max() + 0.5) ** 3, 1 - law.sf(NOISE[0].min() + 0.5) ** 3]
    assert run.probabilities[0] == pytest.approx(expected, rel=0.02, abs=0.001)
    assert run.percentiles[0, 0] == pytest.approx(law.ppf(simulation.PERCENTILES), abs=0.06)


def test_each_option_adds_its_variance():
    data = {**DATA, "x": np.arange(40.0)}
    model = fit_system("y = x", data)
    point = np.array([1, 40])
    variances = {
        "residuals": np.mean(model.residuals(model.sample) ** 2),
        "coefficient_uncertainty": point @ model.covariance @ point,
    }
    assert simulate_system(model, 1, 10).standard_deviation.max() == 0
    for option, variance in variances.items():
        run = simulate_system(model, 1, **{option: True})
        assert run.standard_deviation[0, 0] ** 2 == pytest.approx(variance, rel=0.02)


def test_seeds_counts_and_the_bound_on_memory(monkeypatch):
    model = given_system("identity z = x", DATA)
    whole = simulate_system(model, 2, 9000, 5, orders=WHITE, counts=["x"])
    assert whole.paths.min() == 0
    assert (simulate_system(model, 2, 9000, 6, orders=WHITE, counts=["x"]).mean != whole.mean).any()
    monkeypatch.setattr(simulation, "KEPT_VALUES", 399)
    bounded = simulate_system(model, 2, 9000, 5, orders=WHITE, counts=["x"])
    assert (bounded.paths == whole.paths[..., :100]).all() and "first 100" in bounded.warnings[0]
    assert bounded.standard_deviation == pytest.approx(whole.paths.std(axis=-1, ddof=1))


def test_an_autoregression_is_found_and_a_random_walk_spreads():
    series = [0.0]
    for shock in np.random.default_rng(2).normal(size=400):
        series.append(0.7 * series[-1] + shock)
    found = outlook(1e6 * np.array(series), 3)
    assert found.responses / 1e6 == pytest.approx([1, 0.7, 0.49], abs=0.1)
    assert "e+" not in outlook(1e9 + 1e7 * np.array(series), 3).parameters
    walk, steps = outlook(np.cumsum(NOISE[0]), 3, (0, 1, 0)), NOISE[0, 1:]
    assert walk.responses == pytest.approx([steps.std()] * 3, rel=1e-3)
    assert np.diff(walk.mean) == pytest.approx([steps.mean()] * 2, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_an_outlook_does_not_magnify_the_last_bits_in_which_machines_differ(seed):
    series = 100 + np.diff(np.random.default_rng(seed).normal(size=16))
    nudged = series * (1 + 4e-16 * np.random.default_rng(9).normal(size=15))
    one, other = outlook(series, 4, (0, 1)), outlook(nudged, 4, (0, 1))
    assert other.mean == pytest.approx(one.mean, rel=1e-11)
    assert other.responses == pytest.approx(one.responses, rel=1e-11)


def test_an_outlook_of_white_noise_has_the_sample_mean_and_deviation():
    found = outlook(5 + NOISE[0], 2, (0, 0))
    assert found.mean == pytest.approx([5 + NOISE[0].mean()] * 2, rel=1e-11)
    assert found.responses == pytest.approx([NOISE[0].std(), 0], rel=1e-11)
