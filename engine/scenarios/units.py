"""A model's parameters for returns in another unit."""

import math
from collections.abc import Mapping
from typing import Any

from engine.scenarios.volatility import EGARCH, level_power

_LIKE_A_RETURN = ("mu", "sigma", "mu1", "sigma1", "mu2", "sigma2")


def rescaled(form: int | None, parameters: Mapping[str, Any], factor: float) -> dict[str, Any]:
    """The parameters for returns `factor` times as large. Each may be a number or an array."""
    scaled = {
        name: value * factor if name in _LIKE_A_RETURN else value
        for name, value in parameters.items()
    }
    if form == EGARCH:
        scaled["omega"] = parameters["omega"] + (1 - parameters["beta"]) * 2 * math.log(factor)
    elif form is not None:
        scaled["omega"] = parameters["omega"] * factor ** level_power(form, parameters)
    return scaled
