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
    """All the warnings in one cell, atop a last column."""
    return with_a_warning_a_row(table, [" ".join(warnings)[:MAX_TEXT]] if warnings else [])


def with_a_warning_a_row(table: Rows, warnings: Sequence[str]) -> Rows:
    """Warnings take a last column, so that no figure moves. Its last cell holds all that remain."""
    if not warnings:
        return table
    rows = table if len(table) > 1 else [*table, [None] * len(table[0])]
    last = len(rows) - 2
    texts = ["Warnings", *warnings[:last], " ".join(warnings[last:]) or None, *[None] * last]
    return [[*row, text] for row, text in zip(rows, texts, strict=False)]
