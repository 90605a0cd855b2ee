"""The maximum of a likelihood, sought with scipy's SLSQP from several starts."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.fitting.likelihood import log_densities
from engine.fitting.spaces import NU, Point, Space
from engine.scenarios.kinds import Kind

_REFUSED = 1e10  # Stands for minus the log-likelihood where there is none.
_STEP = 1e-6  # Of the gradient's differences, in rough standard errors.
_ROUGH, _FINE = 2e-4, 1e-10
_MOST_RESTARTS = 6
_NU_STARTS = (4.5, 10.0)


@dataclass(frozen=True, eq=False)
class Search:
    """`returns` have variance one. A point is a column with a value for each of `sides`."""

    kind: Kind
    space: Space
    has_nu: bool
    returns: Floats
    start: str

    @cached_property
    def sides(self) -> dict[str, tuple[float, float]]:
        return self.space.sides | ({"nu": NU} if self.has_nu else {})

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.kind.ranges, *(["nu"] if self.has_nu else []))

    def parameters(self, points: Floats) -> Point:
        found = self.space.parameters(dict(zip(self.sides, points, strict=True)))
        return {name: found[name] for name in self.names}

    def densities(self, points: Floats) -> Floats:
        return log_densities(self.kind, self.parameters(points), self.returns, self.start)

    def best(self) -> tuple[Floats, bool]:
        """The highest point found, and whether a further climb from it gains nothing."""
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            climbs = [self._climb(self._best_of(group), _ROUGH) for group in self.space.starts]
            height, point = max(climbs, key=lambda climb: climb[0])
            if height <= -_REFUSED:
                raise InputError(f"no parameters of {self.kind.name} suit these returns")
            for _ in range(_MOST_RESTARTS):
                before = height
                height, point = self._climb(point, _FINE)
                if height - before < 2e-3:
                    return point, True
        return point, False

    def _best_of(self, group: Sequence[dict[str, float]]) -> Floats:
        mean = float(self.returns.mean())
        filled = [
            {"mu": mean, "nu": nu} | point
            for point in group
            for nu in _NU_STARTS[: 2 if self.has_nu else 1]
        ]
        points = np.array([[point[name] for point in filled] for name in self.sides], dtype=float)
        heights = self.densities(points).sum(axis=1)
        return points[:, np.where(np.isfinite(heights), heights, -np.inf).argmax()]

    def _climb(self, first: Floats, tolerance: float) -> tuple[float, Floats]:
        """Each side is measured in rough standard errors, which spares most of the iterations."""
        from scipy.optimize import minimize

        low, high = np.array(list(self.sides.values())).T
        size = len(first)
        nudges = np.hstack([np.zeros((size, 1)), np.eye(size)])

        def around(point: Floats, steps: Floats) -> tuple[Floats, Floats]:
            steps = np.where(point + steps > high, -steps, steps)
            return self.densities(point[:, None] + nudges * steps[:, None]), steps

        densities, steps = around(first, np.full(size, 1e-7))
        scores = (densities[1:] - densities[0]) / steps[:, None]
        widest = np.minimum((high - low) / 4, 3.0)
        units = np.fmin(1 / np.sqrt((scores * scores).sum(axis=1)), widest).clip(1e-7)
        best = -_REFUSED, first

        def objective(moves: Floats) -> tuple[float, Floats]:
            nonlocal best
            point = np.minimum(np.maximum(first + moves * units, low), high)
            densities, steps = around(point, _STEP * units)
            heights = densities.sum(axis=1)
            if not heights.min() > -_REFUSED:
                return _REFUSED, np.zeros(size)
            if heights[0] > best[0]:
                best = float(heights[0]), point
            return -heights[0], (heights[0] - heights[1:]) * units / steps

        minimize(
            objective,
            np.zeros(size),
            jac=True,
            method="SLSQP",
            bounds=list(zip((low - first) / units, (high - first) / units, strict=True)),
            options={"ftol": tolerance, "maxiter": 150},
        )
        return best
