"""Finding a product's input by name, reading its present value, and giving it another."""

from dataclasses import replace
from typing import Any

from engine.errors import InputError, suggestion
from engine.input_table import Input, Kind
from engine.mortality import PolicyYearRates
from engine.profit.inputs import INPUT_BY_LABEL, INPUTS
from engine.profit.product import Product
from engine.text import name_key

NUMERIC = (Kind.WHOLE, Kind.AMOUNT, Kind.RATE, Kind.NUMBER)


_BY_KEY = {name_key(spec.label): spec for spec in INPUTS} | {
    "entryage": INPUT_BY_LABEL["Age"],
    "lapses": INPUT_BY_LABEL["Lapse"],
    "lapserate": INPUT_BY_LABEL["Lapse"],
    "growth": INPUT_BY_LABEL["Fund growth"],
    "interestrate": INPUT_BY_LABEL["Interest"],
    "discountrate": INPUT_BY_LABEL["Risk discount rate"],
}


def find_input(name: str) -> Input:
    """By its label or its Python name."""
    if spec := _BY_KEY.get(name_key(name)):
        return spec
    if not name:
        raise InputError("expected the label of a product's input, found an empty cell")
    raise InputError(f"a product has no input '{name}'.{suggestion(name, INPUT_BY_LABEL)}")


def numeric_input(name: str) -> Input:
    spec = find_input(name)
    if spec.kind in NUMERIC:
        return spec
    if spec.field == "mortality":
        raise InputError("Mortality is a table, not a number; use Mortality multiple")
    raise InputError(
        f"{spec.label} is a {spec.kind.value}, not a quantity; compare its values in a grid"
    )


def solvable_input(product: Product, name: str) -> Input:
    """Mortality counts as numeric where the product gives it as q by policy year."""
    spec = find_input(name)
    is_typed = isinstance(product.mortality, PolicyYearRates) and product.mortality.name != "none"
    if spec.field == "mortality" and is_typed:
        return replace(spec, kind=Kind.RATE, high=1)
    return numeric_input(name)


def present_values(product: Product, spec: Input) -> tuple[float, ...]:
    """With defaults applied, and without the repeats that end a row: one value if it is level."""
    implied = {
        "term": product.years,
        "cover_to_age": product.age + product.years,
        "premium_term": product.premium_years,
        "no_lapse_years": product.protected_years,
    }
    given: Any = implied.get(spec.field, getattr(product, spec.field))
    if not spec.by_year:
        return (given,)
    if isinstance(given, PolicyYearRates):
        given = given.by_year
    values = list(given or product.by_year(spec.field).tolist())
    while len(values) > 1 and values[-1] == values[-2]:
        values.pop()
    return tuple(values)


def varies(product: Product, spec: Input) -> bool:
    return spec.kind in NUMERIC and len(present_values(product, spec)) > 1


def setting(product: Product, spec: Input, value: Any) -> dict[str, Any]:
    """The argument of `Product.replace`. For a row that varies, `value` is a multiple of it."""
    if not varies(product, spec):
        return {spec.field: value}
    return {spec.field: [value * each for each in present_values(product, spec)]}


def shown(spec: Input, *values: float) -> str:
    if spec.kind is Kind.RATE:
        return " / ".join(f"{100 * value:.10g}%" for value in values)
    return " / ".join(f"{value:,.12g}" for value in values)
