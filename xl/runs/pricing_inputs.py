"""Finds the products, models and settings among the sheets of a pricing run's files."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from engine.errors import Fault, Faults, InputError
from engine.profit.product import Product
from engine.scenarios.presets import PRESETS, is_preset
from engine.scenarios.source import ScenarioSource
from xl.blocks.labelled import label_column
from xl.blocks.model import read_models
from xl.blocks.mortality import looks_like_mortality_table
from xl.blocks.names import with_distinct_names
from xl.blocks.product import looks_like_product, read_product, read_products
from xl.blocks.settings import SETTINGS_SHEET, TRIAL_INPUTS, TrialSettings, read_settings
from xl.reading.cells import Cells, label_key
from xl.reading.files import Book
from xl.results.stamp import is_result_sheet
from xl.runs.book import START_SHEET, is_passed_over
from xl.runs.job import RunOptions

MODELS_SHEET = "Models"
# A sheet whose name starts so holds the user's own scenarios.
SCENARIOS_SHEET = "Scenarios"


@dataclass
class PricingInputs:
    products: list[Product] = field(default_factory=list)
    models: list[ScenarioSource] = field(default_factory=list)
    settings: TrialSettings = field(default_factory=TrialSettings)
    notes: list[str] = field(default_factory=list)


def read_pricing_inputs(books: Sequence[Book], options: RunOptions) -> PricingInputs:
    inputs, faults = PricingInputs(), Faults()
    every_sheet = _joined(books)
    for book in books:
        for name in book.sheet_names:
            with faults.gather():
                _read_sheet(inputs, book, name, every_sheet if len(books) > 1 else book, options)
    faults.raise_if_any()
    if not inputs.products:
        place = "this sheet" if options.sheet else "any sheet"
        cause = f"there is no product on {place}: a product has labels such as Age and Premium"
        raise InputError(Fault(cause, where=options.sheet or books[0].name))
    inputs.products = with_distinct_names(inputs.products)
    inputs.models = with_distinct_names(inputs.models or PRESETS.values())
    given = {"trials": options.trials, "seed": options.seed}
    inputs.settings = replace(inputs.settings, **{k: v for k, v in given.items() if v is not None})
    return inputs


def _read_sheet(
    inputs: PricingInputs, book: Book, name: str, tables: Book, options: RunOptions
) -> None:
    cells, key = book.sheet(name), label_key(name)
    if cells.is_blank or is_result_sheet(cells) or is_passed_over(cells):
        return
    if looks_like_product(cells):
        if options.sheet in (None, name):
            inputs.products += read_products(cells, book=tables, name=name)
    elif key == label_key(SETTINGS_SHEET):
        inputs.settings = replace(inputs.settings, **read_settings(cells, TRIAL_INPUTS))
    elif key.startswith(label_key(SCENARIOS_SHEET)):
        inputs.models += [replace(own, name=name) for own in read_models(cells)]  # type: ignore[type-var]
    elif key == label_key(MODELS_SHEET) or _looks_like_models(cells):
        inputs.models += read_models(cells)
    elif key == label_key(START_SHEET) or looks_like_mortality_table(cells):
        return
    elif len(book.sheet_names) == 1:
        # The user named this file, so say what keeps it from being a product.
        inputs.products.append(read_product(cells))
    else:
        inputs.notes.append(f"{cells.source} was not read: it holds no product, model or table.")


def _looks_like_models(cells: Cells) -> bool:
    first = cells.trimmed().rows[0][0]
    is_list = isinstance(first, str) and is_preset(first)
    return is_list or (label_column(cells, ["model"])[1] > 0 and label_column(cells, ["mu"])[1] > 0)


def _joined(books: Sequence[Book]) -> Book:
    """All the files' sheets, so that a product may name a mortality table in another file."""
    owners = {name: book for book in reversed(books) for name in book.sheet_names}
    name = ", ".join(book.name for book in books)
    return Book(name, list(owners), lambda sheet: owners[sheet].sheet(sheet))
