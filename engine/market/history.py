"""Yearly figures, and the terms of a system read from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from engine.arrays import Floats, Integers
from engine.errors import Faults, InputError, suggestion
from engine.market.system import CONSTANT, Equation, System, Term, names_of, spelled

YEAR_NAMES = ("Year", "Years", "Yr", "Tahun", "Rok", "Jahr", "Period", "Date", "Time")
# Published figures are rounded, so an identity may miss by this share of its largest term.
IDENTITY_TOLERANCE = 1e-4


@dataclass(frozen=True)
class History:
    """Consecutive years, oldest first. A figure that is not known is NaN."""

    years: Integers
    columns: dict[str, Floats]

    @classmethod
    def of(cls, data: Any) -> "History":
        """From a DataFrame or a dict of columns, with a Year column or the years as its index."""
        if isinstance(data, History):
            return data
        columns = {str(name).strip(): data[name] for name in data}
        year = next(filter(None, (spelled(name, columns) for name in YEAR_NAMES)), None)
        if year is None and not hasattr(data, "index"):
            raise InputError("expected a column headed Year")
        years = _numbers(columns[year] if year else getattr(data.index, "year", data.index))
        if years is None or not len(years) or not np.isfinite(years).all() or (years % 1).any():
            raise InputError("the years must be whole numbers, one on every row")
        order = np.argsort(years)
        for earlier, later in pairwise(years[order]):
            if later != earlier + 1:
                raise InputError(year_fault(int(earlier), int(later)))
        numeric = {}
        for name, column in columns.items():
            if (values := _numbers(column)) is not None:
                if values.shape != years.shape or np.isinf(values).any():
                    raise InputError(f"{name} must have one finite number for each year")
                numeric[name] = values[order]
        return cls(years[order].astype(np.int64), numeric)

    def values(self, term: Term, years: Integers) -> Floats:
        if term == CONSTANT:
            return np.ones(len(years))
        is_calendar = np.array_equal(self.columns.get(term.name, self.years), self.years)
        if is_calendar and term.name.casefold() == "year":
            return (years - term.lag).astype(float)
        rows = years - term.lag - self.years[0]
        inside = (rows >= 0) & (rows < len(self.years))
        values = np.full(len(years), np.nan)
        if term.name in self.columns:
            values[inside] = self.columns[term.name][rows[inside]]
        return values

    def matrix(self, terms: Sequence[Term], years: Integers) -> Floats:
        columns = [self.values(term, years) for term in terms]
        return np.array(columns).reshape(len(terms), len(years)).T

    def unexplained(self, equation: Equation, years: Integers) -> Floats:
        """The left side less the terms whose coefficients are fixed."""
        fixed = self.matrix(list(equation.fixed), years) @ np.array(list(equation.fixed.values()))
        return self.values(Term(equation.left), years) - fixed

    def last_year(self, system: System) -> int:
        """The last with an endogenous figure; later rows hold planned exogenous values."""
        figures = self.matrix([Term(name) for name in system.endogenous], self.years)
        known = self.years[np.isfinite(figures).any(axis=1)]
        return int(known[-1] if len(known) else self.years[-1])

    def complete_years(self, terms: Sequence[Term]) -> Integers:
        """The years with every term. Columns may start late or end early, but have no hole."""
        missing = np.isnan(self.matrix(terms, self.years))
        rows = np.flatnonzero(~missing.any(axis=1))
        if not len(rows):
            return self.years[:0]
        for row, column in np.argwhere(missing[rows[0] : rows[-1]]):
            name, lag = terms[column]
            raise InputError(f"{name} has no value for {self.years[rows[0] + row] - lag}")
        return self.years[rows]

    def require(self, system: System, names: Sequence[str]) -> None:
        faults = Faults()
        for name in names:
            if np.isnan(self.values(Term(name), self.years)).all():
                hint = suggestion(name, set(self.columns) - {name})
                cause = f"the data have no column of numbers headed '{name}'.{hint}"
                users = (each for each in system.equations if name in names_of(each.terms))
                user = next(users, None)
                faults += (
                    user.error(cause) if user else InputError(f"instruments: {cause}")
                ).faults
        faults.raise_if_any()


def year_fault(earlier: int, later: int) -> str:
    if earlier == later:
        return f"the year {later} is given twice"
    return f"there is a gap in the years: {earlier + 1} is missing between {earlier} and {later}"


def history_for(system: System, data: Any) -> History:
    """The data under the system's spellings. An identity supplies a column that they lack."""
    given = History.of(data)
    names = [*system.variables, *names_of(system.instruments)]
    columns: dict[str, Floats] = {}
    for header, values in given.columns.items():
        if (name := spelled(header, names) or header) in columns:
            raise InputError(f"the data have two columns headed {name}; letter case is ignored")
        if name not in system.endogenous or not np.isnan(values).all():
            columns[name] = values
    history = History(given.years, columns)
    for _ in system.equations:
        derivable = [
            each
            for each in system.equations
            if each.is_identity
            and each.left not in columns
            and all(name in columns for name in names_of(each.fixed))
        ]
        for each in derivable:
            terms = history.matrix(list(each.fixed), history.years)
            columns[each.left] = terms @ np.array(list(each.fixed.values()))
    return history


def identity_warnings(system: System, history: History) -> list[str]:
    warnings = []
    for identity in (each for each in system.equations if each.is_identity):
        weights = np.array([-1.0, *identity.fixed.values()])
        parts = history.matrix(identity.terms, history.years) * weights
        misses = np.abs(parts.sum(axis=1))
        broken = misses > IDENTITY_TOLERANCE * np.abs(parts).max(axis=1)
        if broken.any():
            worst = np.argmax(np.where(broken, misses, 0))
            warnings.append(
                f"The data break the identity {identity.label} in {broken.sum()} of the years, "
                f"most in {history.years[worst]}, by {misses[worst]:,.6g}."
            )
    return warnings


def _numbers(column: Any) -> Floats | None:
    try:
        return np.asarray(column, dtype=float)
    except (TypeError, ValueError):
        return None
