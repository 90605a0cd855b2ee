"""The profit test as columns, in the order of events within a step."""

import re
from dataclasses import dataclass, replace

from templates.pricing.validation.expressions import Column

# Zero shows as a dash, which keeps the rows beyond the term quiet.
AMOUNT = '#,##0.00;-#,##0.00;"-"'
FACTOR = '0.000000;-0.000000;"-"'
RATE = '0.0000%;-0.0000%;"-"'
COUNT = '0;-0;"-"'

COMPARED = {
    "in_force": "In force",
    "fund": "Fund",
    "reserve_held": "Reserve",
    "profit": "Profit",
    "signature": "Signature",
}


@dataclass(frozen=True)
class Group:
    """Its columns are 0 in the rows where `idle` holds."""

    title: str
    columns: tuple[Column, ...]
    idle: str = "year == 0"

    def rule(self, column: Column) -> str:
        return f"0 if {self.idle} else ({column.rule})" if self.idle else column.rule


def _amount(key: str, header: str, meaning: str, rule: str, opening: str = "0") -> Column:
    return Column(key, header, rule, meaning, AMOUNT, opening)


def _factor(key: str, header: str, meaning: str, rule: str, opening: str = "0") -> Column:
    return Column(key, header, rule, meaning, FACTOR, opening)


def _death_benefit(fund: str) -> str:
    assured, units = "v_Sum_assured[year]", f"v_Fund_multiple_on_death * {fund}"
    return f"MAX({assured} + v_Plus_fund * {units}, {units}, v_Death_guarantee * {{base}})"


_IS_PAYMENT_DATE = "MOD((step - 1) * v_Payments, v_Steps_per_year) == 0"
_IS_YEAR_END = "MOD(step, v_Steps_per_year) == 0"

# fmt: off
TIME = Group("Time", (
    Column("year", "Policy year", "INT((step - 1) / v_Steps_per_year) + 1", "", COUNT),
), idle="step > v_Steps")

PREMIUMS = Group("Premiums and guarantee base", (
    _amount("premium", "Premium", "Paid at the step's start",
            f"v_Premium[year] / v_Payments if {_IS_PAYMENT_DATE} and year <= v_Premium_term "
            "else 0"),
    _amount("top_up", "Top-up", "Paid on premium dates",
            f"v_Top_up[year] / v_Payments if {_IS_PAYMENT_DATE} else 0"),
    _amount("credited", "Units bought", "Allocated, less the spread",
            "(premium * v_Allocation[year] + top_up * v_Top_up_allocation[year])"
            " * (1 - v_Bid_offer_spread)"),
    _amount("opening_base", "Base at start", "After last step's withdrawal",
            "previous.base * (1 - previous.withdrawn) + premium + top_up"),
    _amount("base", "Base at end", "Rolled up",
            "opening_base * (1 + v_Guarantee_growth) ** v_Step_length"),
))

BASIS = Group("Basis of the step", (
    Column("growth", "Fund return",
           "v_Step_growth[year] if v_Trial == 0 else v_Engine_return[step + 1]",
           "Assumed, or the trial's", RATE),
    Column("withdrawn", "Share withdrawn",
           f"v_Withdrawal[year] if {_IS_YEAR_END} and step < v_Steps else 0",
           "At year ends before maturity", RATE),
    _factor("inflation", "Inflation", "From issue to the step's start",
            "(1 + v_Expense_inflation) ** ((step - 1) * v_Step_length)"),
    _amount("fixed_outgo", "Commission and expenses", "All but the fund expense",
            "premium * v_Commission[year] + top_up * v_Top_up_commission[year]"
            " + (premium + top_up) * v_Premium_expense[year]"
            " + v_Renewal_expense[year] * v_Step_length * inflation"),
))

FUND = Group("Unit fund, per policy", (
    _amount("available", "Fund at start", "With the units bought", "previous.fund + credited"),
    _amount("after_fee", "After policy fee", "Not below 0",
            "MAX(available - v_Policy_fee[year] * v_Step_length, 0)"),
    _amount("sum_at_risk", "Sum at risk", "Death benefit less that fund",
            f"MAX({_death_benefit('after_fee').format(base='opening_base')} - after_fee, 0)"),
    _amount("due", "Charges due", "Fee, insurance, charge at start",
            "v_Policy_fee[year] * v_Step_length"
            " + v_Cost_of_insurance[year] * v_Step_table_q[year] * sum_at_risk"
            " + v_Charge_at_start * v_Management_charge[year] * v_Step_length * after_fee"),
    _amount("collected", "Charges collected", "As far as the fund goes",
            "MIN(due + previous.arrears, available)"),
    _amount("arrears", "Arrears", "Unless waived",
            "v_Keep_arrears * (due + previous.arrears - collected)"),
    _amount("end_charge", "Charge at end", "Management charge, after growth",
            "(1 - v_Charge_at_start) * v_Management_charge[year] * v_Step_length"
            " * (available - collected) * (1 + growth)"),
    _amount("grown", "Fund for claims", "After growth and that charge",
            "(available - collected) * (1 + growth) - end_charge"),
    _amount("bonus", "Loyalty bonus", "At year ends",
            f"v_Loyalty_bonus[year] * grown if {_IS_YEAR_END} else 0"),
    _amount("fund", "Fund", "After bonus and withdrawal", "(grown + bonus) * (1 - withdrawn)"),
))

DECREMENTS = Group("Decrements", (
    Column("covered", "Cover goes on", "0 if due > available and year > v_No_lapse_years else 1",
           "1, unless the fund is exhausted", COUNT),
    _factor("lapse", "Lapse rate", "Dynamic; none in the last step",
            "0 if step == v_Steps else MIN(1, v_Step_lapse[year] * (1 if base == 0 else "
            "MIN(MAX(1 + v_Dynamic_lapse * (grown / base - 1), v_Dynamic_lapse_floor), "
            "v_Dynamic_lapse_cap)))"),
    _factor("stay", "Stay", "Neither dies nor surrenders",
            "covered * (1 - v_Step_q[year]) * (1 - lapse)", opening="1"),
))

CASH = Group("Non-unit cash flow, per policy in force", (
    _amount("margins", "Income less outgo", "At the start, with interest",
            "(premium + top_up - credited + collected - fixed_outgo"
            " - v_Fund_expense[year] * v_Step_length * after_fee) * (1 + v_Step_interest[year])"),
    _amount("death_cost", "Death cost", "Benefit above the fund, and expense",
            f"covered * v_Step_q[year] * ({_death_benefit('grown').format(base='base')}"
            " - grown + v_Death_expense * inflation)"),
    _amount("surrender_profit", "Surrender profit", "Charge less expense",
            "covered * (1 - v_Step_q[year]) * lapse"
            " * (v_Surrender_charge[year] * grown - v_Surrender_expense * inflation)"),
    _amount("survivor_cost", "Bonus and maturity cost", "For those who stay",
            "stay * (bonus + (MAX(MAX(v_Maturity_guarantee * base, v_Maturity_guarantee_amount)"
            " - grown - bonus, 0) if step == v_Steps else 0))"),
    _amount("cash", "Cash flow", "At the step's end",
            "margins + end_charge - death_cost + surrender_profit - survivor_cost"),
))

RESERVE = Group("Reserve", (
    _amount("reserve_held", "Reserve", "Worked backwards, on its own basis",
            "MAX(0, (following.reserving_stay * following.reserve_held"
            " - following.reserving_cash) / (1 + v_Step_reserve_interest[following.year]))"),
), idle="step >= v_Steps * v_Zeroise")

_INITIAL_LOSS = (
    "0 if v_Steps == 0 else 0 - v_Initial_expense - v_Initial_expense_rate * v_Premium[1]"
)

RESULTS = Group("Profit", (
    _amount("profit", "Profit", "Per policy in force",
            "cash + previous.reserve_held * (1 + v_Step_interest[year]) - stay * reserve_held",
            _INITIAL_LOSS),
    _factor("in_force", "In force", "At the step's start", "previous.in_force * previous.stay",
            opening="1"),
    _amount("signature", "Signature", "Per policy sold", "in_force * profit", "profit"),
    _factor("discount", "Discount factor", "To the step's end",
            "previous.discount / (1 + v_Step_discount[year])", opening="1"),
    _amount("present_profit", "PV of profit", "Adds up to the NPV", "signature * discount",
            "signature"),
    _amount("present_premiums", "PV of premiums", "Adds up to their EPV",
            "in_force * (premium + top_up) * previous.discount"),
))

_AMOUNT_GAPS = ", ".join(f"ABS({key} - engine_{key})" for key in COMPARED if key != "in_force")
_GAP = (
    f"MAX(ABS(in_force - engine_in_force), MAX({_AMOUNT_GAPS})"
    " / MAX(v_Premium[1] + v_Top_up[1], engine_fund, engine_reserve_held, ABS(engine_profit)))"
    " if v_Compared == 1 else 'n/a'"
)
GAP = Group("Check", (
    Column("gap", "Largest relative gap", _GAP, "Relative to premium or fund",
           '0.0E+00;-0.0E+00;"-"', _GAP),
), idle="")
# fmt: on


def _on_reserving_basis(*groups: Group) -> Group:
    """The same columns again, at the reserving rates."""
    columns = [column for group in groups for column in group.columns]
    swaps = {column.key: f"reserving_{column.key}" for column in columns}
    swaps |= {"growth": "v_Step_reserve_growth[year]", "v_Step_interest": "v_Step_reserve_interest"}

    def swapped(text: str) -> str:
        return re.sub(r"\w+", lambda word: swaps.get(word[0], word[0]), text)

    return Group(
        "The same on the reserving basis, if reserves are zeroised",
        tuple(replace(c, key=swapped(c.key), rule=swapped(c.rule)) for c in columns),
        idle="year * v_Zeroise == 0",
    )


RESERVING = _on_reserving_basis(FUND, DECREMENTS, CASH)
