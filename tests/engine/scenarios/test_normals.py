import numpy as np
import pytest
from scipy import stats

from engine.scenarios.normals import standard_normals


@pytest.mark.parametrize("seed", range(3))
def test_the_draws_are_numpys(seed):
    expected = np.random.Generator(np.random.SFC64(seed)).standard_normal(1_000_000)
    drawn = standard_normals(np.random.SFC64(seed), expected.size)
    np.testing.assert_allclose(drawn, expected, rtol=0, atol=1e-13)


def test_the_draws_are_normal_in_the_body_and_in_each_tail():
    drawn = standard_normals(np.random.SFC64(7), 4_000_000)
    edges = np.array([-np.inf, -4.2, -3.9, *np.linspace(-3.6, 3.6, 73), 3.9, 4.2, np.inf])
    expected = drawn.size * np.diff(stats.norm.cdf(edges))
    assert stats.chisquare(np.histogram(drawn, edges)[0], expected).pvalue > 0.01
