"""The tables typed here are made up."""

import numpy as np
import pytest

from engine.errors import InputError
from engine.mortality import Makeham
from xl.blocks.mortality import looks_like_mortality_table, read_mortality
from xl.reading.arguments import read_argument
from xl.reading.cells import Cells
from xl.reading.files import Book
from xl.reading.text_files import read_delimited


def typed(text):
    return read_delimited(text.replace(" / ", "\n"), "a")


def rates(text, sex="M", age=40, years=2):
    return read_mortality(typed(text)).rates(age, sex, years).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "age,qx / 40,0.1 / 41,0.2",
        "40,0.1 / 41,0.2",
        "Age,Company table / 41+,0.2 / 40,0.1",
        "x,l / 40,1000 / 41,900 / 42,720",
        "x,lx,Lx / 40,1000,950 / 41,900,810 / 42,720,700",
        "x,px / 40,0.9 / 41,0.8",
        "x,q,p,l,d / 40,0.1,0.9,10,1 / 41,0.2,0.8,9,2",
        "Usia (x);q (‰) / 40;100 / 41;200",
        "Age,1000qx / 40,100 / 41,200",
        "Age,q (%) / 40,10 / 41,20%",
        "Rates per 1,000; / Age;q / 40;100 / 41;200 / ; / Source: invented",
        "80% of our table, / Age,q / 40,0.1 / 41,0.2",
        "Policy year,q / 1,0.1 / 2,0.2",
        "0.1,0.2",
        "10% / 20%",
    ],
)
def test_one_set_of_rates(text):
    assert rates(text) == rates(text, "F") == [0.1, 0.2]


@pytest.mark.parametrize(
    "text",
    [
        "Usia;Laki-Laki;Perempuan / 40;0,1;0,3 / 41;0,2;0,4",
        "Umur,P,L / 40,0.3,0.1 / 41,0.4,0.2",
        "age,qx_f,qx_m / 40,0.3,0.1 / 41,0.4,0.2",
        "age,L qx,qx (P) / 40,0.1,0.3 / 41,0.2,0.4",
        "Age,Male,Female / 40,1000,1000 / 41,900,700 / 42,720,420",
        "Age,Male (per mille),Female (per mille) / 40,100,300 / 41,200,400",
        "TMI / ,Pria,,Wanita / x,qx,lx,qx,lx / 40,0.1,10,0.3,10 / 41,0.2,9,0.4,7",
        "Age,Male,,Female / ,lx,qx,lx,qx / 40,10,0.1,10,0.3 / 41,9,0.2,7,0.4",
        "Age,qx / ,Male,Female / 40,0.1,0.3 / 41,0.2,0.4",
        ",Perempuan,,,Laki-laki / x,qx,,x,qx / 40,0.3,,39,0.05 / 41,0.4,,40,0.1 / ,,,41,0.2",
        "Sex,Age,q / M,40,0.1 / M,41,0.2 / F,40,0.3 / F,41,0.4",
    ],
)
def test_both_sexes(text):
    assert looks_like_mortality_table(typed(text))
    assert (rates(text), rates(text, "F")) == ([0.1, 0.2], [0.3, 0.4])


@pytest.mark.parametrize(
    "text",
    [
        "Issue age,1,2,Ultimate / 40,0.1,0.2,0.3 / 41,0.15,0.25,0.4",
        "Entry age,Duration / ,1,2,Ultimate / 40,0.1,0.2,0.3 / 41,0.15,0.25,0.4",
        "Age,Year 1,Year 2,Ult,Attained age / 40,0.1,0.2,0.3,42 / 41,0.15,0.25,0.4,43",
        "x,q[x],q[x]+1,qx+2,x+2 / 40,0.1,0.2,0.3,42 / 41,0.15,0.25,0.4,43",
        "x,q[x],q[x-1]+1,qx / 40,0.1,, / 41,0.15,0.2, / 42,,0.25,0.3 / 43,,,0.4",
        "Attained age,Duration 0,Duration 1,Durations 2+ / 40,0.1 / 41,,0.2 / 42,,,0.3 / 43,,,0.4",
        "x,l[x],l[x]+1,lx+2 / 40,1000,900,720 / 41,800,700,504 / 42,500,400,302.4",
    ],
)
def test_select_tables(text):
    assert rates(text, years=4) == pytest.approx([0.1, 0.2, 0.3, 0.4], rel=1e-15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Age,q / 40,0.5 / 41,1.5", "cell B3.*per mille"),
        ("Age,q per mille / 98,0.5 / 99,1", "cell B3.*plain probability"),
        ("Age,q / 40,0.1 / 42,0.2", "no rate for age 41"),
        ("Age,q / 40,0.1 / 40,0.2", "cell A3.*twice"),
        ("Age,q / 40,0.1 / 41,#N/A", "cell B3.*#N/A"),
        ("Age,lx / 40,10 / 41,11", "cell B2.*rises"),
        ("Age,mx / 40,0.1 / 41,0.2", "expected a column headed qx"),
        ("Age,q,q / 40,0.1,0.2", "cell C1.*Male and Female"),
        ("Age,Female / 40,0.1 / 41,0.2", "no rates for sex M"),
        ("Female, / Age,q / 40,0.1 / 41,0.2", "no rates for sex M"),
        ("Age,1,2,Ultimate / 40,0.1,0.2,0.3", "cell A1.*Entry age"),
        ("1,0.1 / 2,0.2", "header row"),
        ("0.1,,0.2", "cell B1.*empty"),
        ("0.1,5", "cell B1.*0 to 1"),
        ("Makeham 1 2", "three numbers"),
        ("TMI 2012", "cell A1.*'TMI 2012'.*Did you mean 'TMI 2011'"),
    ],
)
def test_faults(text, message):
    with pytest.raises(InputError, match=message):
        rates(text)


@pytest.mark.parametrize(
    "value",
    [
        "Makeham 0,00022 2,7e-6 1,124",
        "makeham(A=0.00022, B=2.7E-6, c=1.124)",
        ["Makeham", 0.00022, 2.7e-6, 1.124],
    ],
)
def test_makeham(value):
    assert read_mortality(Cells.of(value, "a")) == Makeham(0.00022, 2.7e-6, 1.124)


def test_a_phrase_keeps_its_own_decimal_mark():
    block = typed("Fee;0,5 / Mortality;Makeham 0.00022 2.7e-6 1.124")
    assert read_mortality(block.part(1, 2, 1)) == Makeham(0.00022, 2.7e-6, 1.124)


def test_a_table_named_by_its_sheet():
    sheets = {"Our table": typed("Age,q / 40,0.1"), "Product": typed("Age,40 / Sex,M / Term,5")}
    book = Book("book", list(sheets), sheets.__getitem__)
    assert read_mortality(Cells.of("our TABLE", "a"), book).rates(40, "M", 1) == [0.1]
    assert not looks_like_mortality_table(sheets["Product"])
    with_results = typed("Age,40 / Term,5 / Premium,9 / Year,Mortality / 1,0.1 / 2,0.2")
    assert not looks_like_mortality_table(with_results)
    with pytest.raises(InputError, match="Did you mean 'Our table'"):
        read_mortality(Cells.of("Our tabel", "a"), book)


@pytest.mark.parametrize(
    ("name", "sex"),
    [
        ("indonesian_headers.xlsx", "M"),
        ("indonesian_headers.xlsx", "F"),
        ("female_life_table.csv", "F"),
    ],
)
def test_tmi_2019_as_downloaded(shared, name, sex):
    clean = np.loadtxt(shared / "data/tmi_2019.csv", delimiter=",", skiprows=1)
    table = read_mortality(read_argument(str(shared / f"data/as-downloaded/tmi_2019_{name}")))
    assert table.rates(0, sex, len(clean)).tolist() == clean[:, 1 + (sex == "F")].tolist()
