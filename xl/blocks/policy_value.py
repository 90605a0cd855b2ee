"""What the policy value asks of its inputs beyond a product and a model."""

from dataclasses import dataclass

from engine.errors import Faults, located
from engine.guarantees.policy_value_basis import require_interest
from engine.input_table import Kind, declare, inputs_of
from engine.profit.inputs import MAX_TERM
from engine.profit.product import Product
from xl.blocks.labelled import labelled_rows, locate, naming_cells
from xl.blocks.product import LABELS
from xl.blocks.settings import TrialSettings
from xl.reading.cells import Cells, label_key

MAX_TERMS = 8


# fmt: off
@dataclass(frozen=True)
class ValueSettings(TrialSettings):
    terms: tuple[int, ...] = declare(
        "Terms", Kind.WHOLE, "years", f"Up to {MAX_TERMS}; each replaces the product's Term",
        section="Policy value", default_text="the product's Term", by_year=True, low=1,
        high=MAX_TERM)
    surrender_option: str = declare(
        "Surrender option", Kind.CHOICE, "choice",
        "yes also values the right to surrender for the maturity floor, which takes longer",
        section="Policy value", default="no", choices=("no", "yes"))
# fmt: on


VALUE_INPUTS = inputs_of(ValueSettings)


def require_interest_in(cells: Cells, product: Product) -> None:
    """Refuse a product without Interest, naming the cell in which it belongs."""
    with naming_cells(locate(cells, LABELS), []):
        require_interest(product)


def read_value_settings(cells: Cells) -> tuple[ValueSettings, dict[int, str]]:
    """The settings, and the cell of each term."""
    by_label = {spec.label: spec for spec in VALUE_INPUTS}
    labels = {label_key(label): label for label in by_label}
    faults, values = Faults(), {}
    term_cells: dict[int, str] = {}
    for row in labelled_rows(locate(cells, labels), labels, faults):
        spec = by_label[row.label]
        if not spec.by_year:
            with faults.gather(row.label), located(row.values.where()):
                cell = row.single()
                given = cell.text() if spec.kind is Kind.CHOICE else cell.number()
                values[spec.field] = spec.checked(given)
            continue
        for column in (c for c, cell in enumerate(row.values.rows[0]) if cell is not None):
            with faults.gather(row.label), located(row.values.where(0, column)):
                (term,) = spec.checked(row.values.number(0, column))
                if term in term_cells or len(term_cells) == MAX_TERMS:
                    cause = f"expected up to {MAX_TERMS} terms, all different, found {term} as well"
                    raise row.values.error(0, column, cause)
                term_cells[term] = row.values.where(0, column)
    faults.raise_if_any()
    return ValueSettings(terms=tuple(sorted(term_cells)), **values), term_cells
