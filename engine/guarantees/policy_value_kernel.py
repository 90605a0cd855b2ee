"""Compiled loops that put a block of trials through the projection step, for the policyholder.

`discount[t]` takes the end of step t back to issue, so `discount[0]` is 1.
"""

from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.compiling import inlined, kernel
from engine.profit.kernel import FULL, ORDINARY, Flows, detail_needed, project_step
from engine.profit.schedule import Schedule
from engine.scenarios.source import BLOCK

# The rows of `value_block`'s state. Those before `COVERED` are present values per policy issued.
(
    DEATH,
    SURRENDER,
    MATURITY,
    WITHDRAWALS,
    PREMIUMS,
    DEATH_GUARANTEE,
    MATURITY_GUARANTEE,
    COVERED,  # 0 once the fund has run out, else 1.
    MATURITY_BENEFIT,
    _FUND,
    _ARREARS,
    _IN_FORCE,
) = range(12)
STATE_ROWS = 12

# The records of `record_block`, per policy in force at the step's start. All but `FUND` and `STAY`
# are discounted to issue. `SURPRISE` is the fund's return less what was expected of it.
FUND, STAY, PAID_TO_LEAVERS, PAID_PER_STAYER, SURPRISE = range(5)
RECORDS = 5


@inlined
def _payments(step: Any, flows: Flows) -> tuple[float, float, float]:
    """What is paid for the step's deaths and for its surrenders, and to each policy maturing."""
    return (
        flows.deaths * flows.death_benefit,
        flows.surrenders * (1.0 - step.surrender_charge) * flows.fund_before_bonus,
        step.matures * (flows.fund + flows.maturity_top_up),
    )


@inlined
def _advance(
    step: Any, at_start: float, at_end: float, growth: Floats, t: int, state: Floats, detail: int
) -> None:
    premium = (step.premium + step.top_up) * at_start
    for lane in range(BLOCK):
        fund, arrears = state[_FUND * BLOCK + lane], state[_ARREARS * BLOCK + lane]
        flows = project_step(step, fund, arrears, growth[t, lane], detail)
        on_death, on_surrender, at_maturity = _payments(step, flows)
        unfloored = step.added_on_death + step.fund_multiple * flows.fund_before_bonus
        shortfall = step.death_floor_at_end - unfloored
        in_force = state[_IN_FORCE * BLOCK + lane]
        weight = in_force * at_end
        state[DEATH * BLOCK + lane] += weight * on_death
        state[SURRENDER * BLOCK + lane] += weight * on_surrender
        state[PREMIUMS * BLOCK + lane] += in_force * premium
        state[DEATH_GUARANTEE * BLOCK + lane] += (
            weight * flows.deaths * (shortfall if shortfall > 0.0 else 0.0)
        )
        state[COVERED * BLOCK + lane] *= 1.0 - flows.exhausted
        state[_IN_FORCE * BLOCK + lane] = in_force * flows.stay
        state[_FUND * BLOCK + lane] = flows.fund
        if detail == FULL:
            staying = weight * flows.stay
            state[WITHDRAWALS * BLOCK + lane] += staying * flows.withdrawal
            state[MATURITY * BLOCK + lane] += staying * at_maturity
            state[MATURITY_GUARANTEE * BLOCK + lane] += staying * flows.maturity_top_up
            state[MATURITY_BENEFIT * BLOCK + lane] = state[COVERED * BLOCK + lane] * at_maturity
            state[_ARREARS * BLOCK + lane] = flows.arrears


@kernel
def value_block(
    schedule: Schedule,
    discount: Floats,
    growth: Floats,
    year_end_funds: Floats,
    first_trial: int,
) -> Floats:
    """The state at maturity, `[row, lane]`. `year_end_funds[year, trial]` takes what fits."""
    steps_per_year = len(schedule) // len(year_end_funds)
    fund_lanes = min(BLOCK, year_end_funds.shape[1] - first_trial)
    state = np.zeros(STATE_ROWS * BLOCK)
    for lane in range(BLOCK):
        state[COVERED * BLOCK + lane] = state[_IN_FORCE * BLOCK + lane] = 1.0
    for t in range(len(schedule)):
        if detail_needed(schedule[t]) == FULL:
            _advance(schedule[t], discount[t], discount[t + 1], growth, t, state, FULL)
        else:
            _advance(schedule[t], discount[t], discount[t + 1], growth, t, state, ORDINARY)
        if (t + 1) % steps_per_year == 0:
            for lane in range(fund_lanes):
                fund = state[COVERED * BLOCK + lane] * state[_FUND * BLOCK + lane]
                year_end_funds[t // steps_per_year, first_trial + lane] = fund
    return state.reshape(STATE_ROWS, BLOCK)


@kernel
def record_block(
    schedule: Schedule, discount: Floats, growth: Floats, expected_growth: float
) -> Floats:
    """`records[step, record, lane]`: all that a choice between staying and leaving needs."""
    records = np.empty((len(schedule), RECORDS, BLOCK))
    fund, arrears = np.zeros(BLOCK), np.zeros(BLOCK)
    for t in range(len(schedule)):
        step, at_end = schedule[t], discount[t + 1]
        for lane in range(BLOCK):
            flows = project_step(step, fund[lane], arrears[lane], growth[t, lane], FULL)
            on_death, on_surrender, at_maturity = _payments(step, flows)
            invested = flows.fund_before_bonus + flows.end_charge - flows.fund_return
            records[t, FUND, lane] = flows.fund_before_bonus
            records[t, STAY, lane] = flows.stay
            records[t, PAID_TO_LEAVERS, lane] = at_end * (on_death + on_surrender)
            records[t, PAID_PER_STAYER, lane] = at_end * (flows.withdrawal + at_maturity)
            records[t, SURPRISE, lane] = at_end * invested * (growth[t, lane] - expected_growth)
            fund[lane], arrears[lane] = flows.fund, flows.arrears
    return records
