"""How far two models' mean margins differ, and how much of that could be simulation noise."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from engine.arrays import Floats

# The spread of the differences is measured on so many trials at most, to bound memory.
PAIRED_TRIALS = 200_000
_TWO_SIDED_95 = 1.959964


@dataclass(frozen=True)
class Difference:
    """The mean margin under `model` less that under `other`; both are places in the study."""

    model: int
    other: int
    margin: float
    other_margin: float
    standard_error: float | None

    @property
    def value(self) -> float:
        return self.margin - self.other_margin

    @property
    def is_beyond_noise(self) -> bool | None:
        if self.standard_error is None:
            return None
        return abs(self.value) > _TWO_SIDED_95 * self.standard_error


def paired_errors(margins: Sequence[Floats], trials: Sequence[int]) -> Floats:
    """`errors[row, a, b]` for a < b, from each model's `margins[row, trial]`. NaN for one trial.

    Trial k of one model is paired with trial k of another. Where one has more trials, the mean
    of the shorter run carries its own further noise.
    """
    errors = np.full((len(margins[0]), len(margins), len(margins)), np.nan)
    for a, b in combinations(range(len(margins)), 2):
        fewer, more = sorted((a, b), key=lambda model: trials[model])
        shorter = margins[fewer]
        if shorter.shape[1] < 2:
            continue
        error = _deviation(shorter - margins[more][:, : shorter.shape[1]]) / trials[more] ** 0.5
        if unpaired := 1 / trials[fewer] - 1 / trials[more]:
            error = np.hypot(error, _deviation(shorter) * unpaired**0.5)
        errors[:, a, b] = error
    return errors


def _deviation(rows: Floats) -> Floats:
    """Measured in each row's largest value, so that explosive trials cannot overflow."""
    scale = np.maximum(np.abs(rows).max(axis=1), 1.0)
    return (rows / scale[:, None]).std(axis=1, ddof=1) * scale
