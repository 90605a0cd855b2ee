"""The `growth` argument: one rate, or a row or column of returns."""

from engine.errors import InputError
from engine.profit.deterministic import ProfitTest, profit_test
from engine.profit.product import Product
from xl.reading.cells import Cells


def profit_test_on(product: Product, growth: Cells | None) -> ProfitTest:
    """The profit test on the growth in these cells, with any fault placed at its cell."""
    if growth is None:
        return profit_test(product)
    line = growth.trimmed()
    if line.height > 1 and line.width > 1:
        cause = f"expected one row or one column, found {line.height} by {line.width} cells"
        raise line.error(0, 0, cause)
    is_line = growth.height == 1 or growth.width == 1
    if is_line and line.height * line.width > 1 and growth.rows[0][0] is None:
        raise growth.error(0, 0, "the first return is empty; type 0 if you mean 0")
    places = [(row, column) for row in range(line.height) for column in range(line.width)]
    returns = [line.number(*place) for place in places]
    try:
        return profit_test(product, returns)
    except InputError as error:
        fault = error.faults[0]
        raise line.error(*places[fault.position], fault.cause) from None
