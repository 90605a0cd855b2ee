"""Blocks of single-valued inputs, such as a run's settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from engine.errors import Faults, located
from engine.input_table import Input, Kind, declare, inputs_of
from engine.scenarios.generate import MAX_SEED
from engine.scenarios.parameter_risk import CHOICES
from engine.scenarios.source import DEFAULT_SEED, DEFAULT_TRIALS, MAX_TRIALS
from xl.blocks.history import read_bound
from xl.blocks.labelled import labelled_rows, locate
from xl.reading.cells import Cells, label_key

SETTINGS_SHEET = "Settings"
MODELS_SHEET_CHOICE, FITTED_CHOICE, BOTH_CHOICE = "Models sheet", "fitted models", "both"


# fmt: off
@dataclass(frozen=True)
class TrialSettings:
    trials: int | None = declare(
        "Trials", Kind.WHOLE, "number", "Paths for each product and model", section="Trials",
        default_text=f"{DEFAULT_TRIALS:,}", low=1, high=MAX_TRIALS)
    seed: int = declare(
        "Seed", Kind.WHOLE, "number", "The same seed gives the same paths", section="Trials",
        default=DEFAULT_SEED, high=MAX_SEED)


@dataclass(frozen=True)
class PricingSettings(TrialSettings):
    price_on: str = declare(
        "Price on", Kind.CHOICE, "choice", "Fitted models are fitted to History afresh at each run",
        section="Models", default=MODELS_SHEET_CHOICE,
        choices=(MODELS_SHEET_CHOICE, FITTED_CHOICE, BOTH_CHOICE))
    common_expected_return: float | None = declare(
        "Common expected return", Kind.RATE, "a year",
        "Gives every model this mean, such as the risk-free rate", section="Models",
        default_text="each model's own", low=-0.5, high=0.99)
    common_parameter_risk: str | None = declare(
        "Common parameter risk", Kind.CHOICE, "choice",
        "Which parameters each trial draws from the fit's uncertainty", section="Models",
        default_text="each model's own", choices=CHOICES)
    fit_distribution: str = declare(
        "Fit distribution", Kind.CHOICE, "choice", "Of the fitted models' innovations",
        section="Fit", default="normal", choices=("normal", "t"))
    fit_from: date | None = declare(
        "Fit from", Kind.OTHER, "date or year", "The first return to fit", section="Fit",
        default_text="the first")
    fit_to: date | None = declare(
        "Fit to", Kind.OTHER, "date or year", "The last return to fit", section="Fit",
        default_text="the last")
# fmt: on


TRIAL_INPUTS = inputs_of(TrialSettings)
PRICING_INPUTS = inputs_of(PricingSettings)
_IS_FIRST_DATE = {"fit_from": True, "fit_to": False}


def read_settings(cells: Cells, inputs: Sequence[Input]) -> dict[str, Any]:
    """The checked values that the block gives, by field name."""
    by_label = {spec.label: spec for spec in inputs}
    labels = {label_key(label): label for label in by_label}
    faults = Faults()
    values = {}
    for row in labelled_rows(locate(cells, labels), labels, faults):
        spec = by_label[row.label]
        with faults.gather(row.label), located(row.values.where()):
            cell = row.single()
            if spec.field in _IS_FIRST_DATE:
                values[spec.field] = read_bound(cell, _IS_FIRST_DATE[spec.field])
                continue
            is_text = spec.kind is Kind.TEXT or (spec.kind is Kind.CHOICE and not cell.is_number())
            values[spec.field] = spec.checked(cell.text() if is_text else cell.number())
    faults.raise_if_any()
    return values
