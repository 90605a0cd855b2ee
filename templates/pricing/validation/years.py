"""The assumptions by policy year, as typed and then as rates a step."""

from typing import Any

from engine.input_table import Input, Kind
from engine.profit.inputs import INPUTS, MAX_TERM
from templates.pricing.validation.expressions import Column, evaluate, formula_pattern
from templates.pricing.validation.inputs import TMI_LAST_AGE, row_formula, values_address
from templates.pricing.validation.page import EMPTY, Example, Values, name_of, page
from xl.reading.cells import column_letters
from xl.sheets import theme
from xl.sheets.sheet import Formula, Sheet
from xl.sheets.theme import Style

_NAME = "Validation years"
# Worksheet rows, counted from 1.
_ROW, _VALUES, _YEARS, _DEFAULT, _NAMES, _HEADER = range(5, 11)
_FIRST = _HEADER + 1
_FALLBACKS = {"reserve_growth": "fund_growth", "reserve_interest": "interest"}
_YEARLY = [spec for spec in INPUTS if spec.by_year]
_RATE = "0.0000%"


def _decrement(key: str, header: str, annual: str) -> Column:
    return Column(key, header, f"1 - (1 - MIN({annual}, 1)) ** v_Step_length")


def _compounded(key: str, header: str, annual: str) -> Column:
    return Column(key, header, f"(1 + {annual}) ** v_Step_length - 1")


_STEP_RATES = (
    _decrement("step_table_q", "Table q a step", "table_q"),
    _decrement("step_q", "Expected q a step", "mortality_multiple * table_q"),
    _decrement("step_lapse", "Lapse a step", "lapse"),
    _compounded("step_growth", "Fund growth a step", "fund_growth"),
    _compounded("step_interest", "Interest a step", "interest"),
    _compounded("step_discount", "Discount rate a step", "risk_discount_rate"),
    _compounded("step_reserve_growth", "Reserve growth a step", "reserve_growth"),
    _compounded("step_reserve_interest", "Reserve interest a step", "reserve_interest"),
)
_TABLE_Q = (
    '=IF({year}>v_Term,0,IF(v_Basis="pasted q",{pasted},IF(v_Basis="q by year",{typed},'
    f'IF(v_Basis="TMI 2011",INDEX(v_Tmi_2011,MIN({{age}},{TMI_LAST_AGE})+1,IF(v_Sex="M",1,2)),'
    'IF(v_Basis="Makeham",1-EXP(-v_Makeham_A-v_Makeham_B*v_Makeham_c^{age}'
    "*IF(v_Makeham_c=1,1,(v_Makeham_c-1)/LN(v_Makeham_c))),"
    'IF(v_Basis="own table",INDEX(INDIRECT(v_Own_q),'
    "MATCH(MIN({age},v_Own_last_age),INDIRECT(v_Own_ages),0)),0))))))"
)


def years_sheet(example: Example, values: Values) -> Sheet:
    sheet = page(
        _NAME,
        "Validation: assumptions by policy year",
        "An empty cell on the product's sheet repeats the year before. Pasted q, if you fill it "
        "in, replaces the product's Mortality on the formulas' side.",
    )
    keys = ["year", *(spec.field for spec in _YEARLY), "attained_age", "pasted_q", "table_q"]
    places = {key: at for at, key in enumerate([*keys, *(rate.key for rate in _STEP_RATES)])}
    rows = _saved_values(example, values)

    def add(key: str, header: str, pattern: str | None, number_format: str) -> None:
        name = "v_Typed_q" if key == "mortality" else name_of(key)
        cells = [
            [Formula(pattern.format(at - 1, at), row[key]) if pattern else row.get(key)]
            for at, row in enumerate(rows, start=_FIRST)
        ]
        sheet.put(_NAMES - 1, places[key], [[name]], Style.HELP, Style.RIGHT)
        sheet.put(_HEADER - 1, places[key], [[header]], Style.HEADER, Style.RIGHT)
        area = sheet.put(_FIRST - 1, places[key], cells)
        look = Style.INPUT if key == "pasted_q" else Style.BODY
        sheet.style(area, look, Style.RIGHT, number_format=number_format)
        sheet.names[name] = area
        sheet.widths[places[key]] = max(len(name), 16)
        values[name] = [None, *(row.get(key) for row in rows)]

    def cell(key: str) -> str:
        return f"{column_letters(places[key])}{{1}}"

    add("year", "Policy year", None, theme.WHOLE)
    sources = [["Row of the product"], ["Values in"], ["Their years in"], ["If empty"]]
    sheet.put(_ROW - 1, 0, sources, Style.HELP)
    for spec in _YEARLY:
        at = places[spec.field]
        fallback = _FALLBACKS.get(spec.field)
        _add_source(sheet, at, spec, example)
        pattern = _reading(column_letters(at), cell(fallback) if fallback else None)
        add(spec.field, spec.label, pattern, theme.AMOUNT if spec.kind is Kind.AMOUNT else _RATE)
        sheet.widths[at] = 22
    add("attained_age", "Age", "=v_Age+A{1}-1", theme.WHOLE)
    add("pasted_q", "Pasted q", None, theme.FACTOR)
    cells = {"year": "year", "pasted": "pasted_q", "typed": "mortality", "age": "attained_age"}
    table_q = _TABLE_Q.format(**{word: cell(key) for word, key in cells.items()})
    add("table_q", "Table q", table_q, theme.FACTOR)
    for rate in _STEP_RATES:
        add(rate.key, rate.header, formula_pattern(rate.rule, places), _RATE)
    sheet.names["v_Yearly_labels"] = sheet.area(_HEADER - 1, 1, 1, len(_YEARLY))
    sheet.frozen = (_HEADER, 1)
    return sheet


def _add_source(sheet: Sheet, column: int, spec: Input, example: Example) -> None:
    """Where the input's row and its Policy year row are, as text for INDIRECT."""
    letter, row = column_letters(column), example.row_of(spec.label)
    own_row, year_row = f"{letter}{_ROW}", example.year_row_for(row)

    def address(of: str) -> str:
        first, last = (f"ADDRESS(v_Top+{of},v_Left+{n})" for n in (1, MAX_TERM))
        return f'v_Prefix&"!"&{first}&":"&{last}'

    governing = f"INDEX(v_Year_rows,{own_row})"
    every_year = sheet.names["v_Year"].reference
    is_empty = example.typed(spec.label) == EMPTY
    cells = [
        Formula(row_formula(f"{letter}{_HEADER}"), row),
        Formula(
            f'=IF({own_row}=0,"{EMPTY}",'
            f'IF(INDEX(v_First_values,{own_row})="{EMPTY}","{EMPTY}",{address(own_row)}))',
            EMPTY if is_empty else values_address(example, row),
        ),
        Formula(
            f'=IF({letter}{_VALUES}="{EMPTY}","{EMPTY}",'
            f'IF({governing}=0,"{every_year}",{address(governing)}))',
            EMPTY if is_empty else values_address(example, year_row) if year_row else every_year,
        ),
        spec.default_text if spec.field in _FALLBACKS else spec.default or 0,
    ]
    sheet.put(_ROW - 1, column, [[cell] for cell in cells], Style.HELP, Style.RIGHT)


def _reading(letter: str, fallback: str | None) -> str:
    typed = f'INDEX(INDIRECT({letter}${_VALUES}),COUNTIF(INDIRECT({letter}${_YEARS}),"<="&$A{{1}}))'
    default = fallback or f"{letter}${_DEFAULT}"
    return f'=IF({letter}${_VALUES}="{EMPTY}",{default},IF({typed}="",{letter}{{0}},{typed}))'


def _saved_values(example: Example, values: Values) -> list[dict[str, Any]]:
    product = example.product
    rows: list[dict[str, Any]] = []
    for year in range(1, MAX_TERM + 1):
        row: dict[str, Any] = {"year": year, "attained_age": product.age + year - 1}
        for spec in _YEARLY:
            given = getattr(product, spec.field)
            if spec.field == "mortality":
                typed = example.typed(spec.label)
                given = (typed,) if isinstance(typed, str) else given.by_year
            fallback = row.get(_FALLBACKS.get(spec.field, ""), 0)
            row[spec.field] = given[min(year, len(given)) - 1] if given else fallback
        row["table_q"] = float(product.table_rates[year - 1]) if year <= product.years else 0
        rows.append(row)
    evaluate({rate.key: rate.rule for rate in _STEP_RATES}, rows, range(MAX_TERM), values)
    return rows
