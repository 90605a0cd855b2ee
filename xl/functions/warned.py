"""Where a worksheet function's result carries its warnings."""

from collections.abc import Mapping, Sequence
from typing import Any

from engine.pricing.basis import warnings_beside_trials
from engine.profit.product import Product
from xl import tables
from xl.catalogue import Rows
from xl.sheets.sheet import MAX_TEXT


def trials_block(figures: Mapping[str, Any], product: Product, warnings: tuple[str, ...]) -> Rows:
    """The figures, then a row for each warning of the run and of its product."""
    return tables.block(figures) + tables.warning_rows(warnings + warnings_beside_trials(product))


def with_warnings_column(table: Rows, warnings: Sequence[str]) -> Rows:
    """Warnings take a last column, so that the columns of figures hold nothing else."""
    if not warnings:
        return table
    header, first, *rest = table
    return tables.padded([[*header, "Warnings"], [*first, " ".join(warnings)[:MAX_TEXT]], *rest])
