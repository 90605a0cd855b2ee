"""The sheets of the pricing workbook, in order."""

from engine.scenarios.presets import PRESETS
from engine.scenarios.source import DEFAULT_SEED, DEFAULT_TRIALS
from templates.input_sheets import InputRow, add_inputs, start_sheet
from templates.model_sheet import model_sheet
from templates.pricing.product_sheet import product_sheet
from templates.pricing.products import made_up_products
from xl.sheets import theme
from xl.sheets.layout import titled_sheet
from xl.sheets.names import distinct_sheet_names
from xl.sheets.sheet import Sheet

_STEPS = (
    "Describe each product on a sheet of its own. Type only in the yellow cells.",
    "To add a product, copy a product's sheet and change its Name. To drop one, delete its sheet.",
    "Check the equity models on Models, and the number of trials on Settings.",
    "Save this workbook. In a terminal, type  unitlink run  and then the name of its file.",
    "Open the results workbook that the run names, at the sheet Margins. This one is not changed.",
)
_NOTES = (
    "The products are made up, in Rupiah, to show the range of designs. None is an insurer's own, "
    "and their assumptions are not advice.",
    "The models describe the Jakarta Composite Index of 2009 to 2019, not your fund.",
    "Profit is before tax. The margin is the present value of profits over that of premiums.",
)
_MODELS_SOURCE = (
    "The JCI models were fitted by the R package rugarch to the Jakarta Composite Index's monthly "
    "log returns of January 2009 to December 2019, and continue from that month. They follow "
    "Setiawan's study of stochastic profit testing, but for its misprints and its ARFIMA-EGARCH, "
    "which is a refit."
)


def sheets() -> list[Sheet]:
    sheets = [
        start_sheet(
            "pricing",
            "Unit-linked pricing",
            "Each product's deterministic profit margin, beside its mean margin under each model.",
            _STEPS,
            _NOTES,
        ),
        _settings_sheet(),
        model_sheet(PRESETS.values(), _MODELS_SOURCE),
    ]
    products = made_up_products()
    names = distinct_sheet_names(
        (product.name for product, _ in products), taken=(sheet.name for sheet in sheets)
    )
    return sheets + [
        product_sheet(name, product, f"Made-up example: {summary}.")
        for name, (product, summary) in zip(names, products, strict=True)
    ]


def _settings_sheet() -> Sheet:
    sheet = titled_sheet("Settings", "Settings", "These apply to every product and model.")
    rows = [
        InputRow(
            "Trials",
            [DEFAULT_TRIALS],
            "Four times as many halve the standard error",
            "paths a model",
            f"{DEFAULT_TRIALS:,}",
            theme.AMOUNT,
        ),
        InputRow(
            "Seed",
            [DEFAULT_SEED],
            "The same seed gives the same trials",
            "whole number",
            str(DEFAULT_SEED),
            theme.WHOLE,
        ),
    ]
    block = add_inputs(sheet, 3, rows)
    sheet.names |= {row.label: block.cell(index, 1) for index, row in enumerate(rows)}
    sheet.least_widths[block.right - 1] = 16
    return sheet
