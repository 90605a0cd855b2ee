import pytest
from hypothesis import given

from engine.errors import InputError
from tests.products import plain_rows, products, rows_of
from xl.blocks.product import read_product, read_products
from xl.reading.cells import Cells


def read(rows):
    return read_product(Cells.of(rows, "Sheet"))


def faults_of(rows):
    with pytest.raises(InputError) as caught:
        read(rows)
    return str(caught.value).splitlines()


@given(products())
def test_reads_back_any_product(product):
    assert read(rows_of(product)) == product


def test_policy_year_applies_to_the_rows_below_it_and_empty_cells_carry_on():
    extra = [["Policy year", 1, 3, 4, 5], ["Commission", 0.4, 0.1, None, 0], ["Top-up", None]]
    product = read(plain_rows() + extra)
    assert product.by_year("commission").tolist() == [0.4, 0.4, 0.1, 0.1, 0]
    assert product.by_year("allocation").tolist() == [0.7, 0.95, 0.95, 0.95, 0.95]


def test_finds_the_block_on_a_sheet_between_its_marks():
    inputs = [["Help", "unit", *row] for row in plain_rows()]
    sheet = [["Title"], [None, None, "Input", "Value"], *inputs]
    sheet += [[None, None, "End of inputs"], [None, None, "NPV", 99]]
    assert read(sheet) == read(plain_rows())


def test_each_name_starts_a_stacked_product_afresh():
    first = [*plain_rows(), ["Policy year", 1, 5], ["Commission", 0.3, 0]]
    stack = [["Our products"], *first, *plain_rows({"Name": "Second"})]
    one, two = read_products(Cells.of(stack, "Sheet"))
    assert one == read(first)
    assert two == read(plain_rows({"Name": "Second"}))


def test_reports_every_fault_at_its_cell():
    changes = {"Term": 0, "Premium": "lots", "Lapse": [0.1, 7], "Comission": 0.1}
    found = faults_of([*plain_rows(changes), ["Age", 41], [None, 3]])
    expected = [
        "cell A15: unknown label 'Comission'. Did you mean 'Commission'?",
        "cell A16: Age: given twice, first in cell A2",
        "cell A17: this row has a value but no label",
        "cell B3: Term: must be from 1 to 120, found 0",
        "cell B4: Premium: expected a number",
        "cell C11: Lapse: must be from 0 to 1, found 7",
    ]
    assert len(found) == len(expected)
    assert all(text in line for text, line in zip(expected, found, strict=True))


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"Age": 115}, "cell B2: Age: age 115 is outside TMI 2011"),
        ({"Age": [40, 50]}, "cell C2: Age: takes one value"),
        ({"Age": None}, "Age: is required"),
        ({"Lapse": [None, 0.1]}, "cell B11: Lapse: year 1 is empty"),
        ({"Lapse": "#N/A"}, "cell B11: Lapse: .*#N/A"),
        ({"Reserve": "zero"}, "cell B15: Reserve: expected 'none' or 'zeroise'"),
        ({"Policy year": [2, 3]}, "cell B15: Policy year: the first column is for year 1"),
        ({"Policy year": [1, 4, 4]}, "cell D15: Policy year: years must rise"),
        ({"Policy year": [1, 4], "Top-up": [1, 2, 3]}, "cell D16: Top-up: this column has no year"),
    ],
)
def test_refuses(changes, fault):
    with pytest.raises(InputError, match=fault):
        read(plain_rows(changes))
