"""Participation grids for every fund, sex and risk-free rate, and the designs side by side."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from engine.guarantees.indexed_contract import DESIGNS, IndexedContract
from engine.guarantees.participation import ParticipationGrid, participation_grid
from engine.mortality import Mortality


@dataclass(frozen=True)
class ParticipationBasis:
    """`volatilities`, by fund, and `risk_free_rates` take the place of the contract's own."""

    contract: IndexedContract
    volatilities: Mapping[str, float]
    risk_free_rates: Sequence[float]
    sexes: Sequence[str]
    ages: Sequence[int]
    guarantee_rates: Sequence[float]
    comparison_age: int
    mortality: Mortality


@dataclass(frozen=True)
class ParticipationCase:
    """`by_design` holds each design's rates at the comparison age."""

    fund: str
    sex: str
    contract: IndexedContract
    grid: ParticipationGrid
    by_design: dict[str, ParticipationGrid]


def participation_study(
    basis: ParticipationBasis, progress: Callable[[float], None] = lambda _: None
) -> list[ParticipationCase]:
    def solved(contract: IndexedContract, ages: Sequence[int], sex: str) -> ParticipationGrid:
        return participation_grid(contract, ages, sex, basis.guarantee_rates, basis.mortality)

    combinations = list(product(basis.volatilities, basis.risk_free_rates, basis.sexes))
    cases = []
    for fund, risk_free, sex in combinations:
        contract = replace(basis.contract, volatility=basis.volatilities[fund], risk_free=risk_free)
        by_design = {
            design: solved(replace(contract, design=design), [basis.comparison_age], sex)
            for design in DESIGNS
        }
        grid = solved(contract, basis.ages, sex)
        cases.append(ParticipationCase(fund, sex, contract, grid, by_design))
        progress(len(cases) / len(combinations))
    return cases
