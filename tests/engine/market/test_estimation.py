import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.market.diagnostics import system_tests
from engine.market.estimation import METHODS, fit_system
from templates.market import hendrych, klein

KLEIN = pd.DataFrame(klein.DATA[1:], columns=klein.DATA[0])


def as_frame(history):
    return pd.DataFrame(history.columns, index=history.years)


def made_up(rows, names, seed=1):
    return pd.DataFrame(
        np.random.default_rng(seed).normal(size=(rows, len(names))), columns=[*names]
    )


def test_a_long_sample_recovers_the_printed_coefficients():
    model = fit_system(hendrych.EQUATIONS, hendrych.synthetic_history(20_000))
    table = model.coefficients
    assert table[["Equation", "Term"]].to_numpy().tolist() == [c[:2] for c in hendrych.COEFFICIENTS]
    misses = (table["Estimate"] - [c[2] for c in hendrych.COEFFICIENTS]).abs()
    assert (misses < 4 * table["Standard error"]).all()
    assert (misses / table["Estimate"].abs()).median() < 0.01
    assert not model.warnings


def test_3sls_stands_in_where_iterating_does_not_settle():
    data = hendrych.synthetic_history()
    model = fit_system(hendrych.EQUATIONS, data, "iterated 3SLS")
    assert model.method == "3SLS" and "These are 3SLS estimates" in model.warnings[-1]
    assert model.estimates == pytest.approx(fit_system(hendrych.EQUATIONS, data).estimates)


@pytest.mark.parametrize("method", METHODS[:2])
def test_fifteen_years_warn_and_units_change_no_slope(method):
    data = as_frame(hendrych.synthetic_history())
    thousands, millions = (fit_system(hendrych.EQUATIONS, d, method) for d in (data, data / 1000))
    assert thousands.method == method and "sample is small" in thousands.warnings[0]
    units = np.where(thousands.coefficients["Term"] == "const", 1000, 1)
    assert millions.estimates * units == pytest.approx(thousands.estimates, rel=1e-7)


def test_exactly_identified_supply_and_demand_match_the_closed_form():
    data = made_up(50, "qpyw")
    model = fit_system(["q = p + y", "q = p + w", "endogenous p"], data)
    instruments = data.assign(one=1)[["one", "y", "w"]].to_numpy()
    expected = [
        np.linalg.solve(instruments.T @ data.assign(one=1)[["one", "p", x]], instruments.T @ data.q)
        for x in "yw"
    ]
    assert model.estimates == pytest.approx(np.ravel(expected))
    sargan = system_tests(model).query("Test == 'Sargan'")
    assert sargan["Statistic"].isna().all() and sargan["Note"].str.contains("exactly").all()


def test_more_instruments_than_years_give_least_squares_and_a_warning():
    data = made_up(6, "yxabcdefg")
    model = fit_system(["y = x + 2*a", "endogenous x", "instruments a, b, c, d, e, f, g"], data)
    assert model.estimates == pytest.approx(np.polyfit(data.x, data.y - 2 * data.a, 1)[::-1])
    assert "ordinary least squares" in model.warnings[1]
    assert system_tests(model).query("Test == 'Sargan'")["Statistic"].isna().all()


def test_more_equations_than_years_fall_back_on_two_stages():
    data = made_up(5, "xabcdef")
    model = fit_system([f"{name} = x" for name in "abcdef"], data)
    assert model.method == "2SLS" and "2SLS estimates" in model.warnings[-1]
    assert model.estimates[:2] == pytest.approx(np.polyfit(data.x, data.a, 1)[::-1])
    assert "Not defined" in system_tests(model)["Note"][0]


def test_an_identity_supplies_a_missing_column_and_a_broken_one_is_reported():
    whole = fit_system(klein.EQUATIONS, KLEIN)
    assert not whole.warnings
    derived = fit_system(klein.EQUATIONS, KLEIN.drop(columns="wages"))
    assert derived.estimates == pytest.approx(whole.estimates)
    broken = KLEIN.assign(wages=KLEIN.wages + (KLEIN.Year == 1930))
    assert (
        "identity wages in 1 of the years, most in 1930"
        in fit_system(klein.EQUATIONS, broken).warnings[0]
    )


@pytest.mark.parametrize(
    ("equations", "data", "message"),
    [
        ("consump = gnp\ngnp = consump + taxes\n", KLEIN, "equation gnp: not identified"),
        (
            "consump = wages + privWage + govWage",
            KLEIN,
            "collinear terms: wages, privWage, govWage",
        ),
        ("consump = wage", KLEIN, "equation consump: .*'wage'. Did you mean 'wages'"),
        ("consump = wages + gnp", KLEIN[:3], "equation consump: too few rows"),
        ("consump = wages(-5)", KLEIN[:3], "equation consump: too few rows"),
        ("consump = wages", KLEIN.drop(5), "1925 is missing"),
        ("consump = wages", KLEIN.assign(wages=KLEIN.wages.drop(5)), "wages has no value for 1925"),
        ("wages = privWage + govWage", KLEIN, "write it as an identity"),
    ],
)
def test_what_cannot_be_estimated_is_named(equations, data, message):
    with pytest.raises(InputError, match=message):
        fit_system(equations, data)
