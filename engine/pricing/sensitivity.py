"""The margin under each of a list of shocks, and over a grid of two inputs."""

import math
from collections.abc import Sequence
from typing import Any

from engine.distribution import describe
from engine.errors import Fault, Faults, InputError
from engine.pricing.basis import Basis, Outcome
from engine.pricing.changes import find_input, setting, varies
from engine.pricing.shocks import STANDARD_SHOCKS, Shock
from engine.pricing.tabular import ResultTable
from engine.profit.product import Product
from engine.scenarios.source import DEFAULT_SEED, ScenarioSource

MAX_GRID_CELLS = 10_000
_COLUMNS = ("Shock", "PM", "Change in PM", "NPV", "Change in NPV", "Standard error")
_COLUMNS_OF_TEXT = ("What changed", "Note")


def sensitivity(
    product: Product,
    shocks: Sequence[Shock] = STANDARD_SHOCKS,
    model: ScenarioSource | str | None = None,
    trials: int | None = None,
    seed: int = DEFAULT_SEED,
) -> ResultTable:
    """A row `Base`, then one for each shock. With a model, means over the same trials."""
    basis = Basis(model, trials, seed)
    base = basis.measure(product)
    rows = [["Base", base.margin, 0.0, base.npv, 0.0, math.nan, "Nothing", None]]
    faults = Faults()
    for position, shock in enumerate(shocks):
        try:
            rows.append(_shocked_row(product, shock, basis, base))
        except InputError as error:
            faults.extend(Fault(str(fault), shock.name, position) for fault in error.faults)
    faults.raise_if_any()
    return ResultTable(_COLUMNS + _COLUMNS_OF_TEXT, rows, str(basis), base.warnings)


def _shocked_row(product: Product, shock: Shock, basis: Basis, base: Outcome) -> list[Any]:
    shocked, changed = shock.apply(product)
    factors = None
    if basis.model is not None and shocked.fund_growth != product.fund_growth:
        factors = (1 + shocked.by_year("fund_growth")) / (1 + product.by_year("fund_growth"))
        changed += "; each trial's yearly growth is multiplied by (1 + new) / (1 + old)"
    outcome = basis.measure(shocked, factors)
    differences = outcome.trial_margins - base.trial_margins
    notes = [text for text in outcome.warnings if text not in base.warnings]
    if not changed:
        notes.append("No effect: the shock leaves this product's inputs as they are.")
    elif abs(differences).max() <= 1e-14:
        notes.append("No effect: this product's margin does not depend on it.")
    error = describe(differences).standard_error
    return [
        *(shock.name, outcome.margin, outcome.margin - base.margin),
        *(outcome.npv, outcome.npv - base.npv, math.nan if error is None else error),
        *(changed or "Nothing", " ".join(notes) or None),
    ]


def margin_grid(
    product: Product,
    row_input: str,
    row_values: Sequence[Any],
    column_input: str,
    column_values: Sequence[Any],
    model: ScenarioSource | str | None = None,
    trials: int | None = None,
    seed: int = DEFAULT_SEED,
) -> ResultTable:
    """The margin for each pair of values. For a row that varies by year, they are multiples.

    A pair that makes no product has NaN, and a warning says why.
    """
    down, across = find_input(row_input), find_input(column_input)
    if down is across:
        raise InputError(f"a grid needs two different inputs, but both are {down.label}")
    cells = len(row_values) * len(column_values)
    if not 0 < cells <= MAX_GRID_CELLS:
        raise InputError(f"a grid has 1 to {MAX_GRID_CELLS:,} cells, found {cells:,}")
    for spec, values in ((down, row_values), (across, column_values)):
        for value in values:
            spec.checked(setting(product, spec, value)[spec.field])
    basis = Basis(model, trials, seed)
    warnings = list(basis.measure(product).warnings) if model is not None else []

    def margin(row: Any, column: Any) -> float:
        pair = " and ".join(
            f"{spec.label} {value if isinstance(value, str) else format(value, ',.12g')}"
            for spec, value in ((down, row), (across, column))
        )
        try:
            changes = setting(product, down, row) | setting(product, across, column)
            outcome = basis.measure(product.replace(**changes))
        except InputError as error:
            warnings.append(f"At {pair}: {error}")
            return math.nan
        warnings.extend(f"At {pair}: {t}" if model is None else t for t in outcome.warnings)
        return outcome.margin

    rows = [[row, *(margin(row, column) for column in column_values)] for row in row_values]
    if model is not None and "fund_growth" in (down.field, across.field):
        warnings.append("Trials replace Fund growth, so here it moves only the reserving basis.")
    corner = " by ".join(s.label + " (multiple)" * varies(product, s) for s in (down, across))
    return ResultTable((corner, *column_values), rows, str(basis), tuple(dict.fromkeys(warnings)))
