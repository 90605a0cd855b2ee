import csv
import io

import pytest
from hypothesis import given, strategies as st

from engine.errors import InputError
from xl.reading import limits
from xl.reading.arguments import read_argument
from xl.reading.files import read_book
from xl.reading.options import reading_options
from xl.reading.text_files import decode, read_delimited


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("Životní", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250")),
        ("100 zł", "cp1250"),
        ("100 Kč", "cp1250"),
        ("Prévoyance à 5 €", "cp1252"),
    ],
)
def test_encodings(text, encoding):
    assert decode(f"Name;{text}\r\n".encode(encoding)) == f"Name;{text}\r\n"


def test_another_code_page_or_damaged_text_is_not_guessed_at():
    for data in ("\nСтраховка".encode("cp1251"), "é\n".encode() + b"\xff"):
        with pytest.raises(InputError, match=r"line 2 .*--encoding"):
            decode(data)
    with reading_options(encoding="cp1251"):
        assert decode("Жизнь".encode("cp1251")) == "Жизнь"


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Age,35\nGrowth,1.025,2", [["Age", 35, None], ["Growth", 1.025, 2]]),
        ("Title, one\nFee;1,5\nAge;3", [["Title, one", None], ["Fee", 1.5], ["Age", 3]]),
        ("Fee\t1,5\rAge\t3\r", [["Fee", 1.5], ["Age", 3]]),
        ("Name,a;b\nAge,3", [["Name", "a;b"], ["Age", 3]]),
        ("sep=;\na,b;1", [[None, None], ["a,b", 1]]),
        ("Return\n0,01\n-0,125", [["Return"], [0.01], [-0.125]]),
        ("age,q\n0,1\n1,1", [["age", "q"], [0, 1], [1, 1]]),
        ("100,200,300", [[100, 200, 300]]),
        ("0,01\n1,5", [[0.01], [1.5]]),
        ("0.1,0.2", [[0.1, 0.2]]),
        ('"7.243,47","1.200"', [[7243.47, 1200]]),
    ],
)
def test_delimiters(text, rows):
    cells = read_delimited(text, "a")
    assert rows == [
        [cells.number(r, c) if cells.is_number(r, c) else cell for c, cell in enumerate(row)]
        for r, row in enumerate(cells.rows)
    ]


@pytest.mark.parametrize(
    "text", ["a;1.200", 'a,"1,200"', "a,Rp 1.200", "a;0.5\nb;0,5", "a,1.200\nb,0.5\nc,1.200.000"]
)
def test_an_open_or_contradicted_mark_is_refused(text):
    with pytest.raises(InputError, match=r"cell B1.*(ambiguous|safely)"):
        read_delimited(text, "a").number(0, 1)


def test_a_number_split_at_its_comma_is_refused():
    with pytest.raises(InputError, match=r"cell C1.*quotes"):
        read_delimited("Policy fee,25,000", "a").number(0, 2)


def test_codes_stay_text():
    assert read_delimited("007,12345678901234567", "a").rows == [["007", "12345678901234567"]]


@given(
    st.lists(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=4), min_size=1, max_size=5),
    st.sampled_from([",.", ",,", ";,", ";.", "\t,", "\t."]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1250"]),
)
def test_ragged_blocks_read_back_in_any_locale(rows, marks, encoding):
    rows = [[0.5], *rows]
    stream = io.StringIO()
    csv.writer(stream, delimiter=marks[0]).writerows(
        ["Příjem", *(repr(number).replace(".", marks[1]) for number in row)] for row in rows
    )
    cells = read_delimited(decode(stream.getvalue().encode(encoding)), "a")
    assert cells.text() == "Příjem"
    assert [[cells.number(r, c + 1) for c in range(len(row))] for r, row in enumerate(rows)] == rows


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.csv", b"", "empty"),
        ("a.xlsx", b"", "empty"),
        ("a.xlsx", b"Age,35", "name it .csv"),
        ("a.csv", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither a workbook nor a text"),
        ("a.csv", b"%PDF-1.7", "PDF"),
        ("a.xls", b"<html><table>", "web page"),
        ("a.csv", b'Name,"open\nAge,35\n', "row 1 opens a quote"),
        ("a.csv", b"1\n" * 5000 + b"," * 5000, "stray cell"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_get_a_message(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_book(tmp_path / name)


def test_too_many_cells_are_refused_before_they_are_split():
    with pytest.raises(InputError, match="20,000,001 cells"):
        read_delimited("sep=,\n" + "," * limits.MAX_CELLS, "a")


def test_a_folder_and_an_oversized_file_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="folder"):
        read_book(tmp_path)
    monkeypatch.setattr(limits, "MAX_BYTES", 5)
    (tmp_path / "a.csv").write_text("Age,35")
    with pytest.raises(InputError, match="the limit is"):
        read_book(tmp_path / "a.csv")


def test_arguments(tmp_path):
    assert list(map(read_argument, ["", "-5%", "TMI 2011", "Go!"])) == [
        None,
        -0.05,
        "TMI 2011",
        "Go!",
    ]
    path = tmp_path / "new!.csv"
    path.write_text("1,2,x\n3,4,y")
    assert read_argument(str(path)).rows == [[1, 2, "x"], [3, 4, "y"]]
    part = read_argument(f"{path}!'NEW!'!$B$2:C2")
    assert (part.rows, part.where()) == ([[4, "y"]], "new!.csv, cell B2")
    with pytest.raises(InputError, match=r"no sheet 'old'.*'new!'"):
        read_argument(f"{path}!old")
    with pytest.raises(InputError, match="no such file"):
        read_argument(r"C:\absent\book.xlsx!Sheet 1")
    with pytest.raises(InputError, match="ambiguous"):
        read_argument("5.000")
