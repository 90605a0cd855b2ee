"""Every kind of model, fitted to one history."""

from dataclasses import dataclass

from engine.fitting.fit import Fit
from engine.scenarios.bootstrap import Bootstrap
from engine.scenarios.source import ScenarioSource


@dataclass(frozen=True)
class FittedModels:
    """`fits` has the best first. `basis` completes "fitted to", and `warnings` concern it."""

    fits: list[Fit]
    bootstrap: Bootstrap
    basis: str
    warnings: tuple[str, ...]

    @property
    def models(self) -> list[ScenarioSource]:
        return [*(fit.model for fit in self.fits), self.bootstrap]
