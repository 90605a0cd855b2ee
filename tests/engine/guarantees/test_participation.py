import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import integrate, optimize, stats

from engine.errors import InputError
from engine.guarantees import high_water_mark, ratchets
from engine.guarantees.indexed_contract import DESIGNS, IndexedContract
from engine.guarantees.participation import indexed_value, participation_grid, participation_rate
from engine.mortality import PolicyYearRates

POINT, COMPOUND, SIMPLE, MARK = DESIGNS
DEATHS = PolicyYearRates((0.05, 0.1, 0.2, 0.15, 0.3))
DUE = np.array([0.05, 0.95 * 0.1, 0.855 * 0.2, 0.684 * 0.15, 0.684 * 0.85])


def value(contract, participation, rate, mortality="none", *in_force):
    return indexed_value(contract, participation, 40, "M", rate, mortality, *in_force)


def paid(contract, share, rate, log_returns):
    """The contract's wording, applied to paths: the benefit of each year."""
    years = np.arange(1, log_returns.shape[-1] + 1)
    cap = math.inf if contract.cap is None else contract.cap
    index = np.exp(log_returns.cumsum(axis=-1))
    credits = np.clip(share * np.expm1(log_returns), 0, cap)
    if contract.design == MARK:
        index = np.maximum(np.maximum.accumulate(index, axis=-1), 1)
    if contract.design == COMPOUND:
        account = (1 + credits).cumprod(axis=-1)
    elif contract.design == SIMPLE:
        account = 1 + credits.cumsum(axis=-1)
    else:
        account = np.minimum(1 + share * (index - 1), (1 + cap) ** years)
    return np.maximum(account, contract.guaranteed_share * (1 + rate) ** years)


def log_returns(contract, z):
    drift = contract.risk_free - contract.dividend_yield - contract.volatility**2 / 2
    return drift + contract.volatility * z


@pytest.mark.parametrize(
    ("design", "volatility", "cap", "share", "expected"),
    [
        (POINT, 0.20, None, 0.95, 0.8833500),
        (COMPOUND, 0.25, None, 0, 1.0824353),
        (COMPOUND, 0.25, 0.10, 0, 0.8593681),
        (SIMPLE, 0.25, None, 0, 0.9970326),
        (SIMPLE, 0.25, 0.10, 0, 0.8368514),
    ],
)
def test_values_computed_elsewhere(design, volatility, cap, share, expected):
    contract = IndexedContract(7, volatility, 0.06, share, design, cap, 0.02)
    assert value(contract, 0.6, 0.03) == pytest.approx(expected, abs=5e-8)


@pytest.fixture(scope="module")
def normals():
    return stats.norm.ppf(stats.qmc.Sobol(5, seed=1).random_base2(17) + 2.0**-32)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(
    ("participation", "share", "cap"),
    [(0.6, 0.95, None), (0.6, 1.0, 0.1), (2.5, 0, None), (1.8, 0.9, 0.12), (0.6, 1.0, 0.03)],
)
def test_every_design_agrees_with_a_simulation(normals, design, participation, share, cap):
    contract = IndexedContract(5, 0.2, 0.05, share, design, cap, 0.02)
    benefits = paid(contract, participation, 0.04, log_returns(contract, normals)).mean(axis=0)
    simulated = benefits @ (DUE * np.exp(-0.05 * np.arange(1, 6)))
    # The error of the Sobol points, which grows with the uncapped participation.
    tolerance = 1e-4 * participation
    assert value(contract, participation, 0.04, DEATHS) == pytest.approx(simulated, abs=tolerance)


@pytest.mark.parametrize("design", [COMPOUND, SIMPLE, MARK])
@pytest.mark.parametrize("cap", [None, 0.07])
def test_two_years_agree_with_a_fine_quadrature(design, cap):
    contract = IndexedContract(2, 0.2, 0.05, 1.0, design, cap, 0.02)
    # Irrational to each other, so that the kinks fall evenly between the two sets of points.
    first, second = np.linspace(-7, 7, 1499), np.linspace(-7.1, 7.1, 1201)
    z = np.stack(np.meshgrid(first, second), axis=-1)
    weights = np.exp(-(z**2).sum(axis=-1) / 2)
    expected = np.average(
        paid(contract, 0.7, 0.045, log_returns(contract, z))[..., 1], None, weights
    )
    assert value(contract, 0.7, 0.045) == pytest.approx(math.exp(-0.1) * expected, abs=1e-6)


@pytest.mark.parametrize(("volatility", "growth"), [(0.25, 0.04), (0.01, 0.05), (0.6, -0.02)])
def test_the_high_water_mark_obeys_spitzers_identity(volatility, growth):
    term = 40
    k = np.arange(1, term + 1)
    upper = (growth + volatility**2 / 2) * np.sqrt(k) / volatility
    at_least_one = np.exp(growth * k) * stats.norm.cdf(upper)
    at_least_one += stats.norm.sf(upper - volatility * np.sqrt(k))
    marks = [1.0]
    for n in k:
        marks.append(at_least_one[:n] @ marks[::-1] / n)
    contract = IndexedContract(term, volatility, 0.05, 0, MARK, None, 0.05 - growth)
    assert value(contract, 1, 0) == pytest.approx(math.exp(-0.05 * term) * marks[-1], rel=1e-10)


@pytest.mark.parametrize("design", [COMPOUND, SIMPLE, MARK])
@pytest.mark.parametrize("cap", [None, 0.08])
def test_the_stated_error_holds_against_a_finer_method(monkeypatch, design, cap):
    cases = [
        (IndexedContract(term, volatility, 0.05, 1.0, design, cap), participation)
        for term in (3, 10, 30)
        for volatility in (0.05, 0.2, 0.4)
        for participation in (0.2, 0.6, 1.5)
    ]
    usual = [value(*case, 0.04) for case in cases]
    for name in ("_STEPS_PER_VOLATILITY", "_FEWEST_STEPS", "_MOST_STEPS"):
        monkeypatch.setattr(ratchets, name, 4 * getattr(ratchets, name))
    monkeypatch.setattr(high_water_mark, "_NODES_PER_PANEL", 24)
    monkeypatch.setattr(high_water_mark, "_laws", high_water_mark._laws.__wrapped__)
    finer = [value(*case, 0.04) for case in cases]
    assert usual != finer
    assert usual == pytest.approx(finer, abs=1e-9 if design == MARK else 1e-6)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("volatility", [0, 1e-300, 1e-9, 1e-4])
@pytest.mark.parametrize("dividend_yield", [0, 0.09])
def test_without_volatility_the_one_path_is_paid(design, volatility, dividend_yield):
    contract = IndexedContract(5, volatility, 0.05, 0.95, design, 0.2, dividend_yield)
    benefits = paid(contract, 0.7, 0.047, log_returns(contract, np.zeros(5)))
    expected = benefits @ (DUE * np.exp(-0.05 * np.arange(1, 6)))
    assert value(contract, 0.7, 0.047, DEATHS) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(("participation", "cap"), [(0.7, None), (1.6, 0.09)])
def test_in_force_value_agrees_with_quadrature(participation, cap):
    contract = IndexedContract(5, 0.2, 0.05, 0.9, POINT, cap, 0.01)

    def expected(year):
        def integrand(z):
            path = np.zeros(year)
            path[0] = math.log(1.3) + 0.02 * (year - 3) + 0.2 * math.sqrt(year - 3) * z
            return paid(contract, participation, 0.03, path)[-1] * math.exp(-z * z / 2)

        mean = integrate.quad(integrand, -9, 9, epsabs=1e-10, epsrel=1e-10, limit=200)[0]
        return math.exp(-0.05 * (year - 3)) * mean / math.sqrt(2 * math.pi)

    found = value(contract, participation, 0.03, DEATHS, 3, 1.3)
    assert found == pytest.approx(0.15 * expected(4) + 0.85 * expected(5), abs=1e-8)


@pytest.mark.parametrize("rate", [1e-15, 1e-12, 1e-9])
def test_a_guarantee_barely_above_the_premium_adds_nothing_to_a_ratchet(rate):
    contract = IndexedContract(40, 0.2, 0.05, 1.0, COMPOUND, 0.05)
    assert value(contract, 20, rate) == pytest.approx(value(contract, 20, 0), abs=1e-8)


def test_at_maturity_the_value_is_the_benefit():
    contract = IndexedContract(5, 0.2, 0.05)
    assert value(contract, 0.5, 0.03, DEATHS, 5, 1.8) == pytest.approx(1.4)
    assert value(contract, 0.5, 0.03, DEATHS, 5, 0.6) == pytest.approx(0.9 * 1.03**5)


def test_with_no_guarantee_and_no_dividends_all_the_gain_is_affordable():
    rate = participation_rate(IndexedContract(10, 0.2, 0.05, 0), 60, "F", 0.03)
    assert rate == pytest.approx(1, abs=1e-10)


@settings(max_examples=40)
@given(
    design=st.sampled_from(DESIGNS),
    term=st.integers(1, 15),
    volatility=st.floats(0, 0.5),
    risk_free=st.floats(0.005, 0.1),
    share=st.sampled_from([0, 0.9, 1]),
    cap=st.none() | st.floats(0, 0.3),
    dividend_yield=st.floats(0, 0.06),
    rate=st.floats(0, 0.06),
)
def test_a_rate_prices_to_the_premium_and_a_reason_is_true(
    design, term, volatility, risk_free, share, cap, dividend_yield, rate
):
    contract = IndexedContract(term, volatility, risk_free, share, design, cap, dividend_yield)
    [[found]] = participation_grid(contract, [40], "M", [rate], DEATHS).rows()
    if isinstance(found, float) and found <= 20:
        assert value(contract, found, rate, DEATHS) == pytest.approx(1, abs=1e-9)
    elif "guarantee" in str(found):
        assert value(contract, 0, rate, DEATHS) > 1
    else:
        assert all(value(contract, trial, rate, DEATHS) < 1 for trial in (0.1, 0.9, 1.7, 5, 20))


@pytest.mark.parametrize("design", DESIGNS)
def test_the_rate_falls_as_the_guarantee_or_the_volatility_rises(design):
    contracts = [IndexedContract(10, v, 0.052183, design=design) for v in (0.12, 0.16, 0.21)]
    guarantees = [0.03, 0.04, 0.05, 0.06]
    rates = np.array([participation_grid(c, [15, 90], "M", guarantees).rates for c in contracts])
    assert (np.diff(rates, axis=0) < 0).all()
    assert (np.diff(rates, axis=2) < 0).all()


def test_a_capped_value_that_only_just_reaches_the_premium_is_solved():
    def peak(cap):
        contract = IndexedContract(3, 0.1, 0.05, 0, cap=cap)
        return optimize.minimize_scalar(lambda a: -value(contract, a, 0), bounds=(0, 10))

    least_cap = optimize.brentq(lambda cap: peak(cap).fun + 1, 0.06, 0.5)
    contract = IndexedContract(3, 0.1, 0.05, 0, cap=least_cap + 1e-7)
    rate = participation_rate(contract, 40, "M", 0, "none")
    assert value(contract, rate, 0) == pytest.approx(1, abs=1e-10)
    assert rate < peak(contract.cap).x < 9  # The value falls again within the bounds.
    with pytest.raises(InputError, match="the cap keeps"):
        participation_rate(replace(contract, cap=least_cap - 1e-7), 40, "M", 0, "none")


def test_a_frame_has_the_ages_down_and_nan_where_there_is_no_rate():
    grid = participation_grid(IndexedContract(10, 0.2111, 0.052183), [15, 20], "M", [0.03, 0.09])
    frame = grid.to_frame()
    assert frame.loc[15, 0.03] == pytest.approx(0.7622, abs=1e-4)  # Andini and Siahaan, Table 3.
    assert frame[0.09].isna().all()
