"""The validation sheets: the profit test a second time, in ordinary worksheet formulas.

Nothing here may borrow the engine's arithmetic, or the comparison would prove nothing.
"""

from collections.abc import Sequence

from templates.pricing.validation.front import add_choices, add_comparison, front_sheet
from templates.pricing.validation.inputs import add_inputs_as_read, lookup_sheet
from templates.pricing.validation.page import Example, Values
from templates.pricing.validation.steps import steps_sheet
from templates.pricing.validation.years import years_sheet
from xl.sheets.sheet import Sheet


def validation_sheets(product_sheets: Sequence[Sheet]) -> list[Sheet]:
    """Four sheets that open on the first product. They use the names `Models` and `Seed`."""
    example = Example.of(product_sheets[0])
    values: Values = {}
    front = front_sheet()
    add_choices(front, example, values)
    add_inputs_as_read(front, example, values)
    lookup = lookup_sheet(front, example, [sheet.name for sheet in product_sheets])
    years = years_sheet(example, values)
    steps = steps_sheet(example, values)
    add_comparison(front, values)
    return [front, years, steps, lookup]
