"""Blocks of single-valued inputs, such as a run's settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from engine.errors import Faults, located
from engine.input_table import Input, Kind, declare, inputs_of
from engine.scenarios.generate import MAX_SEED
from engine.scenarios.source import DEFAULT_SEED, DEFAULT_TRIALS, MAX_TRIALS
from xl.blocks.labelled import labelled_rows, locate
from xl.reading.cells import Cells, label_key

SETTINGS_SHEET = "Settings"


# fmt: off
@dataclass(frozen=True)
class TrialSettings:
    trials: int | None = declare(
        "Trials", Kind.WHOLE, "number", "Paths for each product and model", section="Trials",
        default_text=f"{DEFAULT_TRIALS:,}", low=1, high=MAX_TRIALS)
    seed: int = declare(
        "Seed", Kind.WHOLE, "number", "The same seed gives the same paths", section="Trials",
        default=DEFAULT_SEED, high=MAX_SEED)
# fmt: on


TRIAL_INPUTS = inputs_of(TrialSettings)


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
            is_text = spec.kind is Kind.TEXT or (spec.kind is Kind.CHOICE and not cell.is_number())
            values[spec.field] = spec.checked(cell.text() if is_text else cell.number())
    faults.raise_if_any()
    return values
