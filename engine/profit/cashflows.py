"""A projection laid out as named lines, by step or by policy year."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats
from engine.errors import Fault, InputError

if TYPE_CHECKING:
    from engine.profit.deterministic import ProfitTest


def _from_step_0(lines: dict[str, Floats]) -> dict[str, Floats]:
    # Adding 0.0 turns the -0.0 of a negated empty line into 0.0.
    return {name: np.append(0.0, line) + 0.0 for name, line in lines.items()}


def fund_lines(test: "ProfitTest") -> dict[str, Floats]:
    """What moves the unit fund of one policy. With the last `Fund`, they add up to the next."""
    schedule, flows = test.schedule, test.flows
    return _from_step_0(
        {
            "Units bought": schedule["credited"],
            "Charges from units": -flows["collected"] - flows["end_charge"],
            "Fund return": flows["fund_return"],
            "Bonus units": flows["bonus"],
            "Withdrawal": -flows["withdrawal"],
        }
    )


def profit_lines(test: "ProfitTest") -> dict[str, Floats]:
    """The insurer's income (+) and outgo (-) per policy in force. They add up to `Profit`."""
    schedule, flows = test.schedule, test.flows
    reserve_kept = flows["stay"] * schedule["reserve_at_end"]
    lines = _from_step_0(
        {
            "Unallocated premium": schedule["premium"] + schedule["top_up"] - schedule["credited"],
            "Policy fee": schedule["policy_fee"],
            "Cost of insurance": flows["cost_of_insurance"],
            "Management charge": flows["start_charge"] + flows["end_charge"],
            "Unpaid charges": flows["collected"] - flows["due"],
            "Commission": -schedule["commission"],
            "Expenses": -flows["expenses"],
            "Interest": flows["interest"],
            "Death cost": -flows["death_cost"],
            "Surrender profit": flows["surrender_profit"],
            "Loyalty bonus": -flows["stay"] * flows["bonus"],
            "Maturity guarantee": -flows["stay"] * flows["maturity_top_up"],
            "Change in reserve": schedule["reserve_at_start"] - reserve_kept,
        }
    )
    lines["Expenses"][0] = test.signature[0]
    return lines


def cashflow_columns(test: "ProfitTest", by: str = "step") -> dict[str, NDArray[Any]]:
    """The whole table, from step 0. By year, each step of the table is a policy year."""
    if by not in ("step", "year"):
        raise InputError(Fault(f"expected 'step' or 'year', found '{by}'", "by"))
    schedule, flows, product = test.schedule, test.flows, test.product
    span = product.steps_per_year if by == "year" else 1

    def at_end(line: Floats) -> Floats:
        return np.append(0.0, line[span - 1 :: span])

    def total(line: Floats) -> Floats:
        return np.append(line[0], line[1:].reshape(-1, span).sum(axis=1))

    # The chance of reaching each step from the start of its row.
    reaching = np.ones((product.steps // span, span))
    reaching[:, 1:] = flows["stay"].reshape(-1, span)[:, :-1].cumprod(axis=1)

    def expected(line: Floats) -> Floats:
        return total(line * np.append(1.0, reaching))

    rows = np.arange(product.steps // span + 1)
    paid = _from_step_0({"Premium": schedule["premium"], "Top-up": schedule["top_up"]})
    exits = _from_step_0({"Deaths": flows["deaths"], "Surrenders": flows["surrenders"]})
    return {
        "Step": rows,
        "In force": np.append(1.0, test.in_force[1::span]),
        "Fund": at_end(flows["fund"]),
        "Reserve": at_end(schedule["reserve_at_end"]),
        "Profit": expected(np.append(test.signature[0], flows["profit"])),
        "Signature": total(test.signature),
        "Year": -(-rows * span // product.steps_per_year),
        **{name: total(line) for name, line in (paid | fund_lines(test)).items()},
        **{name: expected(line) for name, line in (profit_lines(test) | exits).items()},
        "Sum at risk": at_end(flows["sum_at_risk"]),
        "Death benefit": at_end(flows["death_benefit"]),
        "Arrears": at_end(flows["arrears"]),
        "Discount factor": np.append(1.0, schedule["discount_at_end"][span - 1 :: span]),
    }
