from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from xl.reading.cells import Cells, label_key
from xl.reading.sex import read_sex


@pytest.mark.parametrize(
    ("value", "rows"),
    [
        (Decimal("1.5"), [[1.5]]),
        ([1, " a\u200b\xa0", ""], [[1.0, "a", None]]),
        ([[1], [2, True]], [[1.0, None], [2.0, True]]),
        ([np.array([1, 2]), (np.float32(3), np.int8(4))], [[1.0, 2.0], [3.0, 4.0]]),
        (np.array([[1], [2]]), [[1.0], [2.0]]),
        (np.array(["2024-01-31"], "datetime64[ns]"), [[datetime(2024, 1, 31)]]),
        (pd.Series([1, 2]), [[1.0], [2.0]]),
        (pd.Series({"Age": 35, "Sex": "M"}), [["Age", 35.0], ["Sex", "M"]]),
        (pd.DataFrame([["Age", 35, np.nan]]), [["Age", 35.0, None]]),
        (pd.DataFrame({"age": [1], "q": [0.5]}).set_index("age"), [["age", "q"], [1.0, 0.5]]),
        ([], [[]]),
    ],
)
def test_what_callers_pass(value, rows):
    assert Cells.of(value, "a").rows == rows


@pytest.mark.parametrize(
    "junk", ["#N/A", "#DZIEL/0!", "####", np.nan, np.inf, 10**400, {}, 1j, b"1", True, date.min]
)
def test_junk_is_neither_empty_nor_a_number(junk):
    cells = Cells.of([[None, None], [None, junk]], "book", top=2, left=25).trimmed()
    with pytest.raises(InputError, match="book, cell AA4"):
        cells.number()


def test_labels_fold_case_spaces_and_dashes():
    assert label_key("\ufeffBID\u2013Offer\xa0 sp\u200bread ") == "bid-offer spread"


@pytest.mark.parametrize(
    ("sex", "words"),
    [("M", ["m", "Male", "L", "Laki – laki", "pria"]), ("F", ["F", "P", "Perempuan", "WANITA"])],
)
def test_sex(sex, words):
    assert {read_sex(Cells.of(word, "a")) for word in words} == {sex}


def test_a_code_is_no_sex():
    with pytest.raises(InputError, match="expected M or F"):
        read_sex(Cells.of(1, "a"))
