import numpy as np
import pytest

from engine.errors import InputError
from engine.scenarios.generate import scenarios
from engine.scenarios.own import OwnScenarios

RETURNS = np.random.default_rng(1).normal(0.005, 0.05, (300, 12))


def test_all_rows_are_the_trials_by_default_whatever_the_seed():
    assert scenarios(OwnScenarios(RETURNS), None, 10, 99) == pytest.approx(RETURNS[:, :10])


def test_more_than_there_is_is_refused():
    with pytest.raises(InputError, match=r"(?s)301 trials.*300.*13 periods.*12"):
        scenarios(OwnScenarios(RETURNS), 301, 13)


@pytest.mark.parametrize(
    ("returns", "cause"),
    [
        ([], "one trial a row"),
        ([[0.1, 0.2], [0.1]], "equal length"),
        ([[0.1, 0.2], [0.1, None]], "trial 2, period 2 is missing"),
        (100 * RETURNS, "not percent"),
        (1 + RETURNS, "prices or growth factors"),
        (100 * (1 + RETURNS).cumprod(axis=1), "prices"),
        (np.vstack([np.arange(1, 13), RETURNS]), "numbers the periods"),
        (np.column_stack([np.arange(300), RETURNS]), "numbers the trials"),
    ],
)
def test_what_is_not_returns_is_refused(returns, cause):
    with pytest.raises(InputError, match=cause):
        OwnScenarios(returns)
