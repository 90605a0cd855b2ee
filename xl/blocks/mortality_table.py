"""A user's mortality table: age with q, l or p, for one or both sexes, ultimate or select."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from engine.errors import Fault, Faults, InputError, located
from engine.mortality import UNISEX, Mortality, MortalityTable, PolicyYearRates, RatesByAge
from engine.soa import select_and_ultimate
from xl.blocks.mortality_headers import AGE_KEYS, Column, describe_columns, find_header_row
from xl.reading.cells import Cells
from xl.reading.sex import read_sex
from xl.reading.tables import Table, table_under

_OLDEST_AGE = 150
_NO_VALUE = (None, "-", "–", "—")
_FAULTS_SHOWN = 10


def read_table(cells: Cells, name: str) -> Mortality:
    header_row = find_header_row(cells)
    if header_row is None:
        table, columns = _without_header(cells)
    else:
        table = _with_numbered_subheader(table_under(cells, header_row))
        columns = describe_columns(table)
    keys = [column for column in columns if column.is_key]
    values = [column for column in columns if not column.is_key]
    rates = [column for column in values if column.is_rate]
    if not rates and len(values) == 1 and not values[0].holds:
        rates = values
    if not rates:
        cause = "expected a column headed qx, lx, Male or Female beside the ages"
        raise cells.error(table.header_row, keys[0].index, cause)
    by_sex = {
        sex: _rates_by_age(part, keys, own) for sex, (part, own) in _by_sex(table, keys, rates)
    }
    if any(key.holds in AGE_KEYS for key in keys):
        return MortalityTable(name, by_sex)
    (only, *others) = by_sex.values()
    if others or only.select or only.first_age != 1:
        cause = "rates by policy year need one column of q, starting at year 1"
        raise cells.error(table.header_row, keys[0].index, cause)
    return PolicyYearRates(only.ultimate)


def _with_numbered_subheader(table: Table) -> Table:
    """Select years numbered in a row of their own look like data, but have no age."""
    first, *rest = table.rows
    row = table.cells.rows[first]
    numbers = {cell for cell in row if isinstance(cell, float)}
    if rest and row[min(table.headers)] is None and all(map(float.is_integer, numbers)):
        return replace(table, rows=rest, subheaders=[*table.subheaders, first])
    return table


def _without_header(cells: Cells) -> tuple[Table, list[Column]]:
    """Two bare columns are age and q, unless they start at 1, as policy years would."""
    if cells.width == 2 and cells.is_number(0, 0) and cells.number(0, 0) != 1:
        rows = [r for r, row in enumerate(cells.rows) if row.count(None) < 2]
        return Table(cells, 0, rows), [Column(0, "age"), Column(1)]
    cause = (
        "expected a mortality table: a header row with Age (or Policy year) and qx, lx, or Male "
        "and Female, and one age in each row below it"
    )
    raise InputError(Fault(cause, where=cells.where()))


def _by_sex(
    table: Table, keys: list[Column], rates: list[Column]
) -> list[tuple[str, tuple[Table, list[Column]]]]:
    """The rows and columns of each sex."""
    if sex_column := next((key for key in keys if key.holds == "sex"), None):
        rows: dict[str, list[int]] = {}
        for row in table.rows:
            rows.setdefault(read_sex(table.cells, row, sex_column.index), []).append(row)
        return [(sex, (replace(table, rows=own), rates)) for sex, own in rows.items()]
    columns: dict[str, list[Column]] = {}
    for column in rates:
        columns.setdefault(column.sex or UNISEX, []).append(column)
    return [(sex, (table, own)) for sex, own in columns.items()]


def _rates_by_age(table: Table, keys: list[Column], columns: list[Column]) -> RatesByAge:
    # q is the most exact: a life table's l is rounded to whole lives.
    holds = min((column.holds or "q" for column in columns), key="qlp".index)
    columns = [column for column in columns if (column.holds or "q") == holds]
    select = sorted((c for c in columns if c.duration is not None), key=lambda c: c.duration or 0)
    ultimate = _ultimate_column(table, [column for column in columns if column.duration is None])
    if ultimate is None:
        raise _refusal(table, select[-1], "a select table needs a column headed Ultimate")
    durations = [column.duration for column in select]
    if select and durations not in (list(range(len(select))), list(range(1, len(select) + 1))):
        raise _refusal(table, select[0], "select years must count up from 0 or 1, each given once")
    series = [
        _read_column(table, column, *_ages_of(table, keys, column, elapsed, columns))
        for elapsed, column in enumerate([*select, ultimate])
    ]
    values = [value for _, value in series[-1].values()]
    is_falling = len(values) > 2 and all(a >= b for a, b in pairwise(values))
    if not ultimate.holds and not ultimate.scale and values[0] >= 100 and is_falling:
        holds = "l"
    rates = [
        _from_lives(table.cells, column, own, following)
        if holds == "l"
        else _from_probabilities(table.cells, column, own)
        for column, own, following in zip(
            [*select, ultimate], series, [*series[1:], series[-1]], strict=True
        )
    ]
    if not rates[-1]:
        raise _refusal(table, ultimate, "the column needs lives at two ages or more")
    by_entry = {
        (age - elapsed, elapsed): rate
        for elapsed, own in enumerate(rates[:-1])
        for age, rate in own.items()
    }
    with located(table.cells.where(table.header_row, ultimate.index)):
        return select_and_ultimate(by_entry, rates[-1])


def _ultimate_column(table: Table, columns: list[Column]) -> Column | None:
    if len(columns) > 1 and columns[0].holds == "l":
        # Beside lx, Lx with a capital is the years lived.
        columns = [c for c in columns if table.headers.get(c.index) != "Lx"] or columns
    if len(columns) > 1:
        first = table.cells.where(table.header_row, columns[0].index).rpartition(", ")[2]
        cause = (
            f"this column and the one at {first} both hold rates for the same lives. "
            "Head them Male and Female, or keep one"
        )
        raise _refusal(table, columns[1], cause)
    return columns[0] if columns else None


def _ages_of(
    table: Table, keys: list[Column], column: Column, elapsed: int, columns: Sequence[Column]
) -> tuple[Column, int]:
    """The column of ages for `column`, and what to add to them to reach the attained age."""
    ages = [key for key in keys if key.holds in AGE_KEYS] or keys
    if any(other.duration is not None for other in columns) and len(ages) > 1:
        attained = [key for key in ages if key.holds == "attained age"]
        if column.duration is None and attained:
            return min(attained, key=lambda key: abs(key.index - column.index)), 0
        ages = [key for key in ages if key not in attained] or ages
        if attained and column.offset is None:
            ages = [replace(key, holds="entry age") for key in ages]
    age = next((key for key in reversed(ages) if key.index < column.index), ages[0])
    if age.holds == "attained age" or len(columns) == 1:
        return age, 0 if age.holds == "attained age" else column.offset or 0
    if column.offset is not None:
        return age, column.offset
    if age.holds == "entry age":
        return age, elapsed
    # The notation of any other column tells the layout: q[x]+1 and qx+2, or q[x-1]+1.
    if any(other.offset for other in columns):
        return age, elapsed
    if any(other.duration and other.offset == 0 for other in columns):
        return age, 0
    cause = (
        "a select table can be laid out in two ways. Head this column 'Entry age' if a row "
        "follows one life through the years, or 'Attained age' if all its rates are at that age"
    )
    raise _refusal(table, age, cause)


# By attained age: the row, and the value in it.
_Series = dict[int, tuple[int, float]]


def _read_column(table: Table, column: Column, ages: Column, offset: int) -> _Series:
    cells = table.cells
    series: _Series = {}
    faults = Faults()
    for row in table.rows:
        if cells.rows[row][column.index] in _NO_VALUE:
            continue
        with faults.gather():
            age = _age(cells, row, ages.index) + offset
            if age in series:
                raise cells.error(row, ages.index, f"age {age - offset} is given twice")
            series[age] = row, cells.number(row, column.index)
        if len(faults) == _FAULTS_SHOWN:
            break
    faults.raise_if_any()
    if not series:
        raise _refusal(table, column, "the column has no rates")
    series = dict(sorted(series.items()))
    for age, following in pairwise(series):
        if following != age + 1 and column.duration is None:
            cause = f"there is no rate for age {age + 1 - offset}; every age needs one"
            raise cells.error(series[following][0], column.index, cause)
    return series


def _age(cells: Cells, row: int, column: int) -> int:
    text = cells.text(row, column)
    if text.endswith("+") and text[:-1].isdecimal():
        age = int(text[:-1])
    else:
        age = cells.whole_number(row, column)
    if not 0 <= age <= _OLDEST_AGE:
        raise cells.error(row, column, f"expected an age from 0 to {_OLDEST_AGE}, found {age}")
    return age


def _from_probabilities(cells: Cells, column: Column, series: _Series) -> dict[int, float]:
    rates = {}
    for age, (row, value) in series.items():
        has_own_unit = cells.text(row, column.index).endswith(("%", "‰"))
        scale = 1 if has_own_unit else column.scale or 1
        # Decimal arithmetic keeps 5.24 per mille the very same float as 0.00524.
        exact = Decimal(repr(value)) / scale
        if not 0 <= exact <= 1:
            hint = ". If the rates are per mille, say so in the header" if scale == 1 else ""
            cause = f"expected a probability from 0 to {scale}, found {value:g}{hint}"
            raise cells.error(row, column.index, cause)
        rates[age] = float(1 - exact if column.holds == "p" else exact)
    young = {rate for at, rate in rates.items() if 5 <= at <= 50}
    if scale == 1 and len(young) >= 10 and min(young) > 0.1 and age < 80:
        cause = f"a rate of {value:g} at age {age} looks per mille; if so, say so in the header"
        raise cells.error(row, column.index, cause)
    if scale > 1 and age >= 80 and max(rates.values()) <= 1 / scale:
        cause = f"the heading says per {scale}, but {value:g} at age {age} is a plain probability"
        raise cells.error(row, column.index, cause)
    return rates


def _from_lives(cells: Cells, column: Column, own: _Series, later: _Series) -> dict[int, float]:
    rates = {}
    for age, (row, lives) in own.items():
        if lives < 0:
            raise cells.error(row, column.index, f"expected a number of lives, found {lives:g}")
        if lives > 0 and age + 1 in later:
            survivors = later[age + 1][1]
            if survivors > lives:
                cause = f"the number of lives rises from {lives:g} to {survivors:g} after this age"
                raise cells.error(row, column.index, cause)
            rates[age] = (lives - survivors) / lives
    return rates


def _refusal(table: Table, column: Column, cause: str) -> InputError:
    return table.cells.error(table.header_row, column.index, cause)
