import pytest

import unitlink
from engine.errors import InputError
from engine.scenarios.strategies import Fund
from xl.blocks.model import read_model
from xl.reading.cells import Cells


def read(*rows):
    return read_model(Cells.of([["Model", "JCI GARCH"], *rows], "model"))


def test_rows_make_a_fund_that_is_named_for_its_strategy():
    found = read(["strategy", "Market-Timing"], ["Skill", "55%"], ["Cash rate", 0.04])
    assert found == Fund("JCI GARCH", "market timing", skill=0.55, cash_rate=0.04)
    assert found.name == "JCI GARCH (market timing)"
    assert read(["Name", "Mine"], ["Strategy", "cppi"]).name == "Mine"


def test_a_constant_mix_reaches_the_worksheet():
    block = [["Model", "JCI GARCH"], ["Equity share", 0.5], ["Cash rate", 0]]
    (market,) = unitlink.call("SPT_SCENARIOS", "JCI GARCH", 1, 5)
    assert unitlink.call("SPT_SCENARIOS", block, 1, 5)[0] == pytest.approx([r / 2 for r in market])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["Strategy", "momentum"]], "B2: Strategy: expected 'constant mix' or"),
        ([["Strategy", "CPPI"], ["Skill", 0.6]], "B3: Skill: belongs to Strategy market timing"),
        ([["Skill", 0.6]], "B2: Skill: .* this is constant mix"),
        ([["Cash rate", 0], ["Strategy", "market timing"]], "B3: Strategy: .* needs a Skill"),
        ([["Equity share", 60]], "B2: Equity share: .* type 60%"),
        ([["Cash rate", "high"], ["Switching cost", -1]], "(?s)B2: Cash rate.*B3: Switching cost"),
    ],
)
def test_faults_name_their_cells(rows, message):
    with pytest.raises(InputError, match=message):
        read(*rows)
