"""Hendrych's system for the Czech life market, its printed coefficients, and made-up data."""

import numpy as np

from engine.market.history import History, history_for
from engine.market.model import given_system
from engine.market.solution import dynamic_solution
from engine.market.system import Term

EQUATIONS = (
    "CS = EX + N + PORT + PROF(-1) + V(-1)",
    "DV = PROF + CS + EAA + P + PROFS",
    "EAA = N + PORT + CS + P + V(-1)",
    "P = EX + N + PROF + V(-1)",
    "PROFS = EX + N + PORT + PROF + PROF(-1)",
    "R = TR + TC",
    "V = 1*DV + V(-1)",
    "identity TC = CS + DV + EAA + PROFS",
    "identity TR = P + PROF",
    "identity PORT = PORT(-1) + N - EX",
)
# The paper prints 0.98723 for TC, and subtracts the term.
_PRINTED: dict[str, dict[str, float]] = {
    "CS": {
        "const": 39800000,
        "EX": -7.87607,
        "N": 4.20584,
        "PORT": -7.15314,
        "PROF(-1)": -0.79075,
        "V(-1)": 0.28853,
    },
    "DV": {
        "const": 1420000,
        "PROF": 0.57694,
        "CS": -0.98678,
        "EAA": 0.42954,
        "P": 0.59608,
        "PROFS": -6.84361,
    },
    "EAA": {
        "const": -959000,
        "N": 1.47455,
        "PORT": 0.19327,
        "CS": 0.01527,
        "P": 0.13803,
        "V(-1)": 0.01243,
    },
    "P": {"const": -11600000, "EX": -2.87155, "N": 15.01998, "PROF": 0.5506, "V(-1)": 0.26516},
    "PROFS": {
        "const": -275000,
        "EX": 0.20359,
        "N": -0.21267,
        "PORT": 0.05979,
        "PROF": 0.01016,
        "PROF(-1)": -0.00894,
    },
    "R": {"const": 73400, "TR": 0.97818, "TC": -0.98723},
    "V": {"const": -684000, "V(-1)": 1.00701},
}
COEFFICIENTS = [[name, *term] for name, terms in _PRINTED.items() for term in terms.items()]
SCENARIOS: list[list[object]] = [
    ["Optimistic", "EX", "growth", -0.1],
    ["Optimistic", "N", "growth", 0.1],
    ["Optimistic", "PROF", "quantile", 0.75],
    ["Pessimistic", "EX", "growth", 0.1],
    ["Pessimistic", "N", "growth", -0.1],
    ["Pessimistic", "PROF", "quantile", 0.25],
    ["Random", "EX", "count"],
    ["Random", "N", "count"],
]
MEANINGS = (
    "In thousands of CZK: CS claims, DV change in reserves, EAA expenses, P premiums, PROFS profit "
    "shares, R result, V reserves, TC total costs, TR total revenue, PROF investment income. "
    "In policies: PORT in force, N new, EX ended."
)

# All that follows is made up, on a scale that suits the coefficients.
_FIRST_YEAR = 1997
_OPENING = {"V": 1.6e8, "PORT": 7.3e6, "PROF": 6e6}
_RESIDUAL_DEVIATIONS = (5e5, 8e5, 3e5, 6e5, 2e4, 1.5e5, 6e5)
_SEED = 1997


def synthetic_history(years: int = 15) -> History:
    """Simulated from the printed coefficients, in whole numbers that keep the identities."""
    start = {"Year": [_FIRST_YEAR - 1], **{name: [value] for name, value in _OPENING.items()}}
    model = given_system(EQUATIONS, start, COEFFICIENTS)
    system, span = model.system, _FIRST_YEAR + np.arange(years)
    draws = np.random.default_rng(_SEED).standard_normal((10, years))
    new = np.rint(1.3e6 + 1.2e5 * draws[0])
    portfolio = np.rint(7.4e6 + 1.5e5 * draws[1])
    ended = new - np.diff(portfolio, prepend=_OPENING["PORT"])
    given = {"N": new, "EX": ended, "PROF": np.rint(7e6 + 2e6 * draws[2])}
    exogenous = np.array([given[name] for name in system.exogenous]).T
    residuals = draws[3:].T * _RESIDUAL_DEVIATIONS
    paths = dynamic_solution(model, span, exogenous[..., None], residuals=residuals[..., None])[
        ..., 0
    ]
    columns = dict(zip(system.variables, np.rint(paths.T), strict=True))
    del columns["TC"], columns["TR"]  # Summed again after the rounding.
    return history_for(system, History(span, columns))


def synthetic_rows() -> list[list[object]]:
    history = synthetic_history()
    figures = history.matrix([Term(name) for name in history.columns], history.years).tolist()
    by_year = zip(history.years.tolist(), figures, strict=True)
    return [["Year", *history.columns], *([year, *row] for year, row in by_year)]
