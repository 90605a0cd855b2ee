"""The sheets of the pricing workbook, in order."""

from engine.scenarios.presets import PRESETS
from templates.input_sheets import start_sheet
from templates.model_sheet import model_sheet
from templates.pricing.analysis import analysis_sheets
from templates.pricing.history import history_sheet
from templates.pricing.portfolio import portfolio_sheets
from templates.pricing.product_sheet import product_sheet
from templates.pricing.products import made_up_products
from templates.pricing.settings import calibration_sheet, settings_sheet
from xl.sheets.names import distinct_sheet_names
from xl.sheets.sheet import Sheet

_STEPS = (
    "Describe each product on a sheet of its own. Type only in the yellow cells.",
    "To add a product, press Add product, or copy a product's sheet and change its Name.",
    "Check the equity models on Models, and the number of trials on Settings.",
    "Press Run. If there is no button, save, and type  unitlink run FILE  in a terminal.",
    "Read the sheet Margins. The button writes it here; the command, in a new workbook.",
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
    from templates.pricing.reconciliation import reconciliation_sheets
    from templates.pricing.validation import validation_sheets

    front = _front_sheets()
    products = _product_sheets(front, live=True)
    checks = [*validation_sheets(products), *reconciliation_sheets(products)]
    return [*front, *products, *_work_sheets(), *checks]


def plain_sheets() -> list[Sheet]:
    """Without worksheet functions, for an Excel that has no add-in."""
    front = _front_sheets()
    return [*front, *_product_sheets(front, live=False), *_work_sheets()]


def _front_sheets() -> list[Sheet]:
    purpose = "Each product's deterministic profit margin, beside its mean margin under each model."
    return [
        start_sheet("pricing", "Unit-linked pricing", purpose, _STEPS, _NOTES),
        settings_sheet(),
        model_sheet(PRESETS.values(), _MODELS_SOURCE),
    ]


def _work_sheets() -> list[Sheet]:
    return [history_sheet(), calibration_sheet(), *analysis_sheets(), *portfolio_sheets()]


def _product_sheets(others: list[Sheet], live: bool) -> list[Sheet]:
    products = made_up_products()
    names = distinct_sheet_names(
        (product.name for product, _ in products), taken=(sheet.name for sheet in others)
    )
    return [
        product_sheet(name, product, f"Made-up example: {summary}.", live)
        for name, (product, summary) in zip(names, products, strict=True)
    ]
