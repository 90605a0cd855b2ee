"""A model of the fund's log returns, and its simulation."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import Fault, InputError
from engine.scenarios.arfima import Arfima
from engine.scenarios.checks import checked_fields
from engine.scenarios.distributions import add_mean_for_growth
from engine.scenarios.draws import innovations
from engine.scenarios.inputs import DEFAULT_PERIODS_PER_YEAR, DEFAULT_RETURN_LIMIT
from engine.scenarios.kinds import KINDS
from engine.scenarios.source import BLOCK, ScenarioBlock, ScenarioSource
from engine.scenarios.volatility import MIN_VOLATILITY, Recursion, State

FLOORED = "reached a negative variance, which was floored"
LIMITED = "had a return held at the Return limit"


# A fund grown by more than e to this power would overflow in the moments of the results.
_MAX_LOG_GROWTH = 150

_per_thread = threading.local()


def _scratch(periods: int) -> Floats:
    """This thread's spare block. Fresh memory would cost as much as the arithmetic done in it."""
    if len(getattr(_per_thread, "scratch", ())) != periods:
        _per_thread.scratch = np.empty((periods, BLOCK))
    return _per_thread.scratch


@dataclass(frozen=True)
class Model(ScenarioSource):
    """A GARCH-family or lognormal model. Each field is a row of the model block.

        Model("GARCH", {"mu": 0.007, "omega": 0.0002, "alpha": 0.15, "beta": 0.8})
        Model("Lognormal", {"sigma": 0.05, "nu": 6}, distribution="t", expected_return=0.08)

    Parameters are for one period, under our names or rugarch's. Bad ones raise `InputError`.
    """

    kind: str
    parameters: Mapping[str, float] = field(hash=False)
    _: KW_ONLY
    name: str = ""
    distribution: str = "normal"
    periods_per_year: int = DEFAULT_PERIODS_PER_YEAR
    last_volatility: float | None = None
    last_residual: float | None = None
    last_long_run_variance: float | None = None
    past_returns: Sequence[float] = ()
    return_limit: float | None = None
    expected_return: float | None = None

    def __post_init__(self) -> None:
        for name, value in checked_fields(vars(self)).items():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "parameters", MappingProxyType(self.parameters))

    def __reduce__(self) -> tuple[Callable[[], "Model"], tuple[()]]:
        # The read-only view of the parameters cannot be pickled.
        return partial(Model, **self.inputs()), ()

    def inputs(self) -> dict[str, Any]:
        """A copy of the arguments that make this model."""
        given = {each.name: getattr(self, each.name) for each in fields(self)}
        return given | {"parameters": dict(self.parameters)}

    @cached_property
    def recursion(self) -> Recursion | None:
        form = KINDS[self.kind].form
        return None if form is None else Recursion(form, self.parameters)

    @property
    def limit(self) -> float:
        """The Return limit in force. Lognormal with normal innovations needs none."""
        if self.return_limit is not None:
            return self.return_limit
        is_tame = self.recursion is None and self.distribution == "normal"
        return math.inf if is_tame else DEFAULT_RETURN_LIMIT

    def simulate(self, values: Floats, volatility: Floats) -> None:
        """Turn `values[period, lane]` from innovations into log returns, before any limit.

        It works in place, and fills `volatility`, which has the same shape.
        """
        if self.recursion is None:
            volatility.fill(self.parameters["sigma"])
        else:
            self.recursion.simulate(self._first_state, values, volatility)
        values *= volatility
        if self.expected_return is not None:
            log_growth = math.log1p(self.expected_return) / self.periods_per_year
            nu = self.parameters.get("nu")
            add_mean_for_growth(values, volatility, log_growth, nu, self.limit)
        else:
            if "d" in self.parameters:
                self._arfima.simulate(values)
            values += self.parameters["mu"]

    def block(self, index: int, periods: int, seed: int) -> ScenarioBlock:
        returns = innovations(seed, index, periods, self.parameters.get("nu"))
        volatility = _scratch(periods)
        self.simulate(returns, volatility)
        flags = {}
        if self._can_go_negative and (floored := volatility.min(axis=0) <= MIN_VOLATILITY).any():
            flags[FLOORED] = floored
        limit = self.limit
        if returns.max() > limit or returns.min() < -limit:
            flags[LIMITED] = (np.abs(returns) > limit).any(axis=0)
            np.clip(returns, -limit, limit, out=returns)
        return ScenarioBlock(np.exp(returns, out=returns), flags)

    def check_size(self, trials: int, periods: int) -> None:
        mean = 0.0 if self.expected_return is not None else self.parameters["mu"]
        drift = min(mean, self.limit) * periods
        spread = 6 * min(self.parameters.get("sigma", 0.0), self.limit) * math.sqrt(periods)
        if drift + spread > _MAX_LOG_GROWTH:
            cause = (
                f"over {periods:,} periods the fund would grow beyond any number; "
                "mu and sigma should be fractions, and for one period"
            )
            raise InputError(Fault(cause, self.name))

    def warnings(self) -> tuple[str, ...]:
        found = []
        if self._can_go_negative:
            found.append("Its parameters allow a negative variance, which is floored.")
        if self.recursion and self.recursion.persistence >= 1:
            found.append(
                f"Its persistence is {self.recursion.persistence:.4g}, "
                "so its volatility has no long-run level and can explode."
            )
        yearly_mean = self.parameters.get("mu", 0.0) * self.periods_per_year
        if self.expected_return is None and abs(yearly_mean) > 0.5:
            found.append(
                f"Its mean log return is {yearly_mean:.0%} a year; "
                "mu should be a fraction, and for one period."
            )
        volatility = self.parameters.get("sigma", self.last_volatility or 0.0)
        if (yearly_volatility := volatility * math.sqrt(self.periods_per_year)) > 2:
            found.append(
                f"Its volatility is {yearly_volatility:.0%} a year; "
                "it should be a fraction, and for one period."
            )
        return tuple(found)

    @cached_property
    def _first_state(self) -> State:
        assert self.recursion is not None
        if self.last_volatility is None or self.last_residual is None:
            return self.recursion.long_run_state()
        long_run = self.last_long_run_variance or 0.0
        return self.recursion.state_after(self.last_volatility, self.last_residual, long_run)

    @cached_property
    def _can_go_negative(self) -> bool:
        return self.recursion is not None and self.recursion.can_go_negative(self._first_state)

    @cached_property
    def _arfima(self) -> Arfima:
        p = self.parameters
        return Arfima(p["ar"], p["d"], p["ma"], tuple(r - p["mu"] for r in self.past_returns))
