"""The buttons that act on one product's sheet."""

from engine.errors import Fault, InputError
from engine.profit.cashflows import cashflow_columns
from engine.profit.deterministic import ProfitTest, profit_test
from xl import tables
from xl.blocks.labelled import locate
from xl.blocks.product import LABELS, looks_like_product, read_product
from xl.excel.drawing import as_typed
from xl.excel.platforms import bring_to_front
from xl.excel.press import Press
from xl.reading.cells import label_key
from xl.results.stamp import CONTENT_ROW, Stamp, result_sheet
from xl.runs.book import is_passed_over
from xl.sheets import theme
from xl.sheets.chart import Axis, Chart, table_series
from xl.sheets.layout import add_labelled, add_table
from xl.sheets.names import distinct_sheet_names
from xl.sheets.sheet import Sheet
from xl.sheets.theme import Style

FIGURES_SHEET = "Product figures"
_CHART_ROWS = 17
_PROBABILITIES = ("In force", "Deaths", "Surrenders", "Discount factor")
_COUNTS = ("Step", "Year", "Payback year", "Exhausted at step")


def add_product(press: Press) -> None:
    """Copy the product in front, or else the last one."""
    products = [name for name in press.book.sheet_names if _is_product(press, name)]
    if not products:
        raise InputError("there is no product sheet to copy; start from: unitlink new pricing")
    source = press.sheet if press.sheet in products else products[-1]
    block = locate(press.book.sheet(source), LABELS)
    pages = press.workbook.sheets
    (name,) = distinct_sheet_names(["New product"], taken=[page.name for page in pages])
    page = pages[source].copy(after=pages[products[-1]], name=name)
    for row, (label, *_) in enumerate(block.rows, block.top):
        if isinstance(label, str) and label_key(label) == "name":
            cell = page.range((row + 1, block.left + 2))
            cell.value = name if cell.number_format == theme.TEXT else as_typed(name)
            break
    bring_to_front(page)


def product_in_front(press: Press) -> str:
    if not _is_product(press, press.sheet):
        cause = "this is not a product's sheet; go to one and press the button there"
        raise InputError(Fault(cause, where=f"sheet '{press.sheet}'"))
    return press.sheet


def show_figures(press: Press) -> None:
    """What the live formulas show, for those who have no worksheet functions."""
    product = read_product(press.book.sheet(product_in_front(press)), book=press.book)
    press.write([figures_sheet(profit_test(product), press.stamp)], "figures")


def figures_sheet(test: ProfitTest, stamp: Stamp, name: str = FIGURES_SHEET) -> Sheet:
    title = f"Profit test of {test.product.name}"
    note = "Deterministic, by policy year. Cash flows are per policy in force at the year's start."
    sheet = result_sheet(name, title, note, stamp)
    rows = tables.block(tables.profit_test_figures(test))
    amount = amount_format_of(test)
    formats = {label: line_format(label, amount) for label, _ in rows}
    figures = add_labelled(sheet, CONTENT_ROW, 0, rows, formats)
    top = max(figures.bottom, CONTENT_ROW + _CHART_ROWS)
    top = sheet.put(top, 0, [[text] for text in test.warnings], Style.NOTE, Style.ALERT).bottom + 1
    columns = cashflow_columns(test, "year")
    table = add_table(
        sheet, top, 0, tables.table(columns), [line_format(label, amount) for label in columns]
    )
    signature = table_series(table, list(columns).index("Signature"), colour=theme.BLUE)
    axes = Axis("Policy year", theme.WHOLE), Axis("Per policy sold", amount)
    corner = sheet.area(CONTENT_ROW, 3)
    sheet.charts.append(Chart("column", "Profit signature", corner, [signature], *axes))
    return sheet


def amount_format_of(test: ProfitTest) -> str:
    return theme.amount_format(test.epv_premiums)


def line_format(label: str, amount: str) -> str:
    """The number format of a profit test's figure or cash flow line."""
    if label in _PROBABILITIES:
        return theme.FACTOR
    if label in _COUNTS:
        return theme.WHOLE
    return {"Profit margin": theme.PERCENT, "IRR": theme.RATE_OF_RETURN}.get(label, amount)


def _is_product(press: Press, name: str) -> bool:
    if name not in press.book.sheet_names:
        return False
    cells = press.book.sheet(name)
    return not is_passed_over(cells) and looks_like_product(cells)
