import numpy as np
from hypothesis import given, strategies as st
from pytest import approx
from scipy import stats

from engine.distribution import PERCENTILES, describe


@given(st.integers(4, 3000), st.integers(0, 1000))
def test_agrees_with_scipy(size, seed):
    sample = np.random.default_rng(seed).lognormal(size=size) - 1
    found = describe(sample)
    assert found.mean == approx(sample.mean())
    assert found.standard_error == approx(stats.sem(sample))
    assert found.skewness == approx(stats.skew(sample, bias=False))
    assert found.excess_kurtosis == approx(stats.kurtosis(sample, bias=False))
    assert list(found.percentiles.values()) == approx(np.quantile(sample, PERCENTILES))
    assert found.share_negative == (sample < 0).mean()


def test_cte_is_the_mean_of_the_worst_share():
    found = describe(np.arange(100.0, 0, -1))
    assert found.cte[0.9] == approx(5.5)
    assert found.cte[0.995] == approx(1)
    assert describe(np.arange(1.0, 16)).cte[0.9] == approx((1 + 0.5 * 2) / 1.5)


def test_what_a_sample_cannot_tell_is_none():
    level = describe(np.full(50, 0.1))
    assert (level.mean, level.standard_deviation, level.skewness) == (0.1, 0, None)
    assert describe(np.array([3.0])).standard_error is None


def test_huge_values_do_not_overflow():
    assert describe(np.array([0, 0, 0, 1e200])).excess_kurtosis == approx(4)
