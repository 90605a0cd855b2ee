import pytest

from tests.products import plain_rows
from unitlink import call

FLAGGED = "JCI GJR-GARCH"
POINTS = [["Product", "Policies"], ["Plain", 2]]
# What stands between the product and the model.
WARN_OF_BOTH = {
    "SPT_SIMULATE": (),
    "SPT_STUDY": (),
    "SPT_POLICY_VALUE": (),
    "SPT_SURRENDER_OPTION": (),
    "SPT_RESERVES": (),
    "SPT_GUARANTEE_COST": (),
    "SPT_SENSITIVITY": ([["Lapse", "x2"]],),
    "SPT_GRID": ("Age", 30, "Lapse", 0.2),
    "SPT_PORTFOLIO": (POINTS,),
}
WARN_OF_THE_MODEL = {"SPT_TRIALS": (), "SPT_FUND_PERCENTILES": ()}


def said(function, fee, model):
    between = (WARN_OF_BOTH | WARN_OF_THE_MODEL)[function]
    product = plain_rows({"Term": 1, "Interest": 0.05, "Policy fee": fee})
    rows = call(function, product, *between, model, 20)
    assert len(set(map(len, rows))) == 1
    return str(rows)


@pytest.mark.parametrize("function", WARN_OF_BOTH | WARN_OF_THE_MODEL)
def test_a_models_flag_is_shown(function):
    assert "negative variance" in said(function, 0, FLAGGED)
    assert "negative variance" not in said(function, 0, "JCI GARCH")


@pytest.mark.parametrize("function", WARN_OF_BOTH)
def test_trials_do_not_hide_a_fund_that_runs_out_early(function):
    assert "No-lapse years missing" in said(function, 5000, "JCI GARCH")
    assert "No-lapse years missing" not in said(function, 0, "JCI GARCH")
