import json
from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.scenarios.model import Model
from engine.scenarios.presets import PRESETS
from xl.blocks.model import model_block, read_model, read_models
from xl.reading.cells import Cells

GARCH = [["Model", "GARCH"], ["mu", 0.007], ["omega", 0.0002], ["alpha", 0.1], ["beta", 0.8]]


def read(rows):
    return read_model(Cells.of(rows, "Models"))


def names(rows):
    return [model.name for model in read_models(Cells.of(rows, "Models"))]


@pytest.mark.parametrize(
    "model",
    [
        *PRESETS.values(),
        replace(PRESETS["JCI ARFIMA-EGARCH"], name="Mine", past_returns=[0.1, 0.0, -0.2]),
        Model(
            "Lognormal",
            {"sigma": 0.1, "nu": 5},
            distribution="t",
            periods_per_year=4,
            return_limit=1,
            expected_return=0.0,
        ),
    ],
    ids=lambda model: model.name,
)
def test_a_written_block_reads_back(model):
    assert read(model_block(model)) == model


def test_presets_are_the_reference_models(shared):
    cases = json.loads((shared / "cases/scenarios/jci_presets.json").read_text())
    blocks = {name: [*case["model"].items(), ("Name", name)] for name, case in cases.items()}
    assert {name: read(rows) for name, rows in blocks.items()} == PRESETS


def test_a_changed_preset_says_so():
    assert read([["Model", "jci garch"], ["Distribution", "normal"]]) == PRESETS["JCI GARCH"]
    changed = read([["Model", "JCI GARCH"], ["alpha1", 0.01]])
    assert changed.name == "JCI GARCH (changed)"
    assert changed.parameters == {**PRESETS["JCI GARCH"].parameters, "alpha": 0.01}


def test_a_pasted_fit_is_read_and_its_statistics_are_passed_over():
    more = [["eta11", 0.9], ["eta21", 0.1], ["shape", 5], ["Log-likelihood", 210.3], ["AIC", -3]]
    covariance = [["Covariance mu", 1e-5, 2e-6], ["Covariance", 1, 2], ["Covariance", 2, 3]]
    model = read([["Model", "CGARCH"], *GARCH[1:], *more, *covariance])
    assert model.distribution == "t"
    assert [model.parameters[name] for name in ("rho", "phi", "nu")] == [0.9, 0.1, 5]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["JCI GARCH", None, "jci egarch"], ["JCI GARCH", "JCI EGARCH"]),
        ([["Model"], ["JCI GARCH"], ["JCI GARCH"]], ["JCI GARCH", "JCI GARCH (2)"]),
        ([*GARCH, [], *GARCH, ["Model", "JCI TGARCH"]], ["GARCH", "GARCH (2)", "JCI TGARCH"]),
        ([*GARCH, ["Name", "A"], *GARCH, ["Model", None], ["mu", None]], ["A", "GARCH"]),
        ([["Name", "A"], *GARCH, ["Name", "B"], *GARCH], ["A", "B"]),
        ([["My models"], *(["help", "unit", *row] for row in GARCH)], ["GARCH"]),
        ([[0.01, 0.02], [0.0, -0.01]], ["Own scenarios"]),
    ],
)
def test_several_models_get_distinct_names(rows, expected):
    assert names(rows) == expected


def test_own_scenarios_may_state_their_period():
    own = read([["Periods per year", 1], [0.1, "0.2", -0.1]])
    assert (own.periods_per_year, own.returns.tolist()) == (1, [[0.1, 0.2, -0.1]])


def test_all_faults_come_at_once_each_with_its_cell():
    rows = [["Model", "GARCH"], ["mu", "high"], ["omega", -1], ["alhpa", 0.1], ["beta", 0.8]]
    with pytest.raises(InputError, match="Did you mean 'alpha'") as caught:
        names([*rows, ["beta", 0.7], *GARCH, ["alpha1", 0.2]])
    cells = sorted(fault.where.removeprefix("Models, cell ") for fault in caught.value.faults)
    assert cells == ["A1 and below", "A4", "A6", "B12", "B2", "B3"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("JCI GRACH", "A1.*Did you mean 'JCI GARCH'"),
        ("Lognormal", "A1.*needs its parameters"),
        ([["Model", "JCI EGRACH"]], "B1.*Did you mean 'JCI EGARCH'"),
        (GARCH[1:], "Model: is missing"),
        ([["Model", None]], "no model here"),
        (GARCH + GARCH, "expected one model, found 2"),
        ([*GARCH, ["eta11", 0.1]], "B6.*no such parameter"),
        ([*GARCH, ["Return limit", 1, 2]], "C6.*one value"),
        ([["Model", "JCI ARFIMA-EGARCH"], ["Past returns", 0.1, None, 0.2]], "C2.*Past returns"),
        ([["Model", "JCI ARFIMA-EGARCH"], ["Past returns", 0.1, 6299]], "C2.*Past returns"),
        ([[0.1, 0.2], [0.1]], "B2.*empty"),
        ([[0.1, 0.2], ["x", 0.1]], "A2.*expected a number"),
        ([["Periods per year", 4], [0.1, 0.2], [0.1, -5]], "B3.*not percent"),
        ([["Periods per year", 0], [0.1, 0.2]], "B1.*Periods per year"),
        ([["Periods per year", 4]], "returns below"),
        ([["Periods per year"], [0.1]], "a number beside"),
    ],
)
def test_bad_input_names_cell_and_cause(rows, message):
    with pytest.raises(InputError, match=message):
        read(rows)
