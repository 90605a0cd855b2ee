import pytest
from hypothesis import given, strategies as st

from engine.errors import InputError
from xl.reading.cells import Cells
from xl.reading.options import reading_options


def first(*rows):
    return Cells.of([row if isinstance(row, list) else [row] for row in rows], "a").number()


@pytest.mark.parametrize(
    ("text", "number"),
    {
        "5%": 0.05,
        "5,5 %": 0.055,
        "2,5‰": 0.0025,
        "1,200,000": 1.2e6,
        "1.200.000": 1.2e6,
        "Rp 1.200.000": 1.2e6,
        "Rp. 1.200.000,-": 1.2e6,
        "Rp 25.000,-": 25000,
        "(250)": -250,
        "(Rp 250)": -250,
        "1\u202f200,5 Kč": 1200.5,
        "1 200 zł": 1200,
        "IDR 1,200.50": 1200.5,
        "2.7E-6": 2.7e-6,
        "1,125e-3": 0.001125,
        "\u22120,125": -0.125,
        ".5": 0.5,
        "1234.567": 1234.567,
    }.items(),
)
def test_numbers_typed_as_text(text, number):
    assert first(text) == number


@pytest.mark.parametrize(
    "text",
    [
        "nan",
        "inf",
        "1e999",
        "1_000",
        "1.2.3",
        "12,34,567",
        "5 5",
        "(5",
        "(-5)",
        ".",
        "2²",
        "13,83B",
    ],
)
def test_what_is_no_number(text):
    with pytest.raises(InputError, match="cell A1: expected a number"):
        first(text)


def test_a_lone_group_of_three_is_refused_until_something_settles_it():
    with pytest.raises(InputError, match=r"cell A1: '1.200' is ambiguous.*Decimal mark.*--decimal"):
        first("1.200", 0.5)
    assert first("1.200", "0.55") == first("1.200", ["decimal mark", "point"]) == 1.2
    assert first("1.200", "0,55") == first("1.200", ["Decimal mark", ","]) == 1200
    with reading_options(decimal="comma"):
        assert first("1.200") == 1200
        assert first("0.5") == 0.5
        with pytest.raises(InputError, match="cannot be read safely"):
            first("1.200", "0.5")


def test_a_part_follows_the_whole_and_never_sees_the_setting_row():
    cells = Cells.of([["Decimal mark", ","], ["Premium", "1.200"]], "a").trimmed()
    assert (cells.height, cells.part(left=1).number()) == (1, 1200)


def test_mixed_marks_are_refused_with_both_cells():
    with pytest.raises(InputError, match=r"'0.5' in cell A1 implies.*'0,5' in cell A2 implies"):
        first("0.5", "0,5")
    with pytest.raises(InputError, match="not a number with a decimal comma"):
        first("0.5", ["Decimal mark", "comma"])


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=5),
    st.sampled_from([",.", ".,", " ,", "\xa0,", "'."]),
    st.sampled_from(["{}", "Rp {}", "{} Kč"]),
)
def test_amounts_read_back_in_any_locale(cents, marks, dress):
    local = str.maketrans(",.", marks)
    cells = Cells.of([dress.format(f"{n / 100:,.2f}".translate(local)) for n in cents], "a")
    assert [cells.number(0, c) for c in range(cells.width)] == [n / 100 for n in cents]
