"""A system of equations, as the parser leaves it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from engine.errors import Fault, InputError


class Term(NamedTuple):
    """A variable, `lag` years ago."""

    name: str
    lag: int = 0

    def __str__(self) -> str:
        return f"{self.name}(-{self.lag})" if self.lag else self.name


CONSTANT = Term("const")


@dataclass(frozen=True)
class Equation:
    """`free` terms are estimated, the constant first. `subtracted` are those typed with a minus."""

    label: str
    left: str
    free: tuple[Term, ...]
    fixed: dict[Term, float]
    is_identity: bool = False
    subtracted: tuple[Term, ...] = ()
    where: str = ""

    @property
    def terms(self) -> tuple[Term, ...]:
        return (Term(self.left), *self.free, *self.fixed)

    def error(self, cause: str) -> InputError:
        kind = "identity" if self.is_identity else "equation"
        return InputError(Fault(cause, f"{kind} {self.label}", where=self.where))


@dataclass(frozen=True)
class System:
    equations: tuple[Equation, ...]
    endogenous: tuple[str, ...]
    listed_instruments: tuple[Term, ...] = ()

    @cached_property
    def predetermined(self) -> tuple[Term, ...]:
        """The constant, every exogenous variable and every lagged term."""
        terms = dict.fromkeys([CONSTANT, *(t for each in self.equations for t in each.terms)])
        return tuple(term for term in terms if term.lag or term.name not in self.endogenous)

    @cached_property
    def exogenous(self) -> tuple[str, ...]:
        return tuple(name for name in names_of(self.predetermined) if name not in self.endogenous)

    @property
    def variables(self) -> tuple[str, ...]:
        return self.endogenous + self.exogenous

    @property
    def instruments(self) -> tuple[Term, ...]:
        return tuple(dict.fromkeys([CONSTANT, *(self.listed_instruments or self.predetermined)]))

    @property
    def estimated(self) -> tuple[Equation, ...]:
        return tuple(equation for equation in self.equations if equation.free)

    @property
    def parameters(self) -> list[tuple[Equation, Term]]:
        """The order of every vector of coefficients."""
        return [(equation, term) for equation in self.estimated for term in equation.free]

    @property
    def longest_lag(self) -> int:
        return max(term.lag for term in self.predetermined)


def names_of(terms: Iterable[Term]) -> list[str]:
    return list(dict.fromkeys(term.name for term in terms if term != CONSTANT))


def spelled(typed: str, names: Iterable[str]) -> str | None:
    """The name among `names` that is `typed` in any letter case."""
    key = typed.strip().casefold()
    return next((name for name in names if name.casefold() == key), None)
