"""The rows of a model block that turn the market's return into a fund's."""

from dataclasses import replace
from typing import Any

from engine.errors import Faults, InputError
from engine.scenarios.presets import PRESETS
from engine.scenarios.source import ScenarioSource
from engine.scenarios.strategies import STRATEGY_INPUTS, Fund
from xl.blocks.labelled import LabelledRow
from xl.reading.cells import label_key

_INPUTS = {spec.label: spec for spec in STRATEGY_INPUTS}
STRATEGY_LABELS = {label_key(label): label for label in _INPUTS}


def with_strategy(source: ScenarioSource, rows: list[LabelledRow]) -> ScenarioSource:
    """The fund that `rows`, all with a label of `STRATEGY_LABELS`, make of the market `source`."""
    if not rows:
        return source
    faults = Faults()
    given: dict[str, Any] = {}
    for row in rows:
        spec = _INPUTS[row.label]
        with faults.gather():
            given[spec.field] = row.value(spec)
    faults.raise_if_any()
    # A name that the user chose stands. A preset's or a kind's would hide the strategy.
    is_unnamed = source.name in PRESETS or source.name == getattr(source, "kind", None)
    try:
        return Fund(source, name="" if is_unnamed else source.name, **given)
    except InputError as error:
        cells = {row.label: row.values.where() for row in rows}
        first = rows[0].values.where()
        raise InputError(
            *(replace(fault, where=cells.get(fault.label, first)) for fault in error.faults)
        ) from None
