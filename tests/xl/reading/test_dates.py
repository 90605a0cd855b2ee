from datetime import date, datetime

import pytest
from hypothesis import given, strategies as st

from engine.errors import InputError
from xl.reading.cells import Cells
from xl.reading.dates import read_dates
from xl.reading.options import reading_options


def dates(*values):
    return read_dates(Cells.of([[value] for value in values], "a"))


@pytest.mark.parametrize(
    "value",
    [
        *(45535, 45535.75, "45535", 20240831, datetime(2024, 8, 31, 9)),
        *("2024-08-31", "2024-08-31T00:00:00+07:00", "2024/8/31 4:00 PM", "2024-08", "2024M08"),
        *("31.08.2024", "31. 8. 2024", "8/31/24", "31/08/24", "31-Aug-24", "Aug 31st, 2024"),
        *("Sabtu, 31 Agustus 2024", "Agu 2024", "08/2024"),
    ],
)
def test_spellings(value):
    assert dates(value) == [date(2024, 8, 31)]


@pytest.mark.parametrize("value", [2024, "2024", "31/02/2024", "Jan 24", "soon", None, 1e300])
def test_what_is_no_date(value):
    with pytest.raises(InputError, match="cell A2: expected a date"):
        dates("2024-01-31", value)


def test_the_order_is_that_of_the_whole_column():
    assert dates("01/02/2024", "13/02/2024")[0] == date(2024, 2, 1)
    assert dates("01/02/2024", "02/13/2024")[0] == date(2024, 1, 2)
    with pytest.raises(InputError, match=r"cell A2.*'13/02/2024' in row 1"):
        dates("13/02/2024", "02/13/2024")


def test_dates_that_fit_both_orders_need_a_row_or_an_option():
    with pytest.raises(InputError, match=r"cell A2.*ambiguous.*Date order"):
        dates("01/01/2024", "01/02/2024")
    with reading_options(dates="MDY"):
        assert dates("01/02/2024") == [date(2024, 1, 2)]
    cells = Cells.of([["Date order", "day first"], ["01/02/2024"]], "a").trimmed()
    assert read_dates(cells) == [date(2024, 2, 1)]


@given(
    st.lists(st.dates(date(1950, 1, 1), date(2049, 12, 31)), max_size=5),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%d %B %Y", "%b %d, %Y"]),
)
def test_dates_read_back(days, spelling):
    days = [*days, date(1999, 12, 31)]
    assert dates(*(day.strftime(spelling) for day in days)) == days
