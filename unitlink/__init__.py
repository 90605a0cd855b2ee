"""Pricing of unit-linked life insurance. Only the names exported here are public.

Each is imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from engine import __version__

if TYPE_CHECKING:
    from engine.distribution import Distribution as Distribution
    from engine.errors import InputError as InputError
    from engine.mortality import Makeham as Makeham
    from engine.mortality import Mortality as Mortality
    from engine.profit.deterministic import ProfitTest as ProfitTest
    from engine.profit.deterministic import profit_test as profit_test
    from engine.profit.product import Product as Product
    from engine.profit.stochastic import Simulation as Simulation
    from engine.profit.stochastic import simulate as simulate
    from engine.profit.study import Study as Study
    from engine.profit.study import study as study
    from engine.scenarios.generate import path as path
    from engine.scenarios.generate import scenarios as scenarios
    from engine.scenarios.model import Model as Model
    from engine.scenarios.own import OwnScenarios as OwnScenarios
    from engine.scenarios.presets import PRESETS as PRESETS
    from engine.scenarios.presets import preset as preset
    from unitlink.loading import call as call
    from unitlink.loading import load_model as load_model
    from unitlink.loading import load_mortality as load_mortality
    from unitlink.loading import load_product as load_product
    from unitlink.loading import load_products as load_products

_EXPORTS = {
    "engine.distribution": ["Distribution"],
    "engine.errors": ["InputError"],
    "engine.mortality": ["Makeham", "Mortality"],
    "engine.profit.deterministic": ["ProfitTest", "profit_test"],
    "engine.profit.product": ["Product"],
    "engine.profit.stochastic": ["Simulation", "simulate"],
    "engine.profit.study": ["Study", "study"],
    "engine.scenarios.generate": ["path", "scenarios"],
    "engine.scenarios.model": ["Model"],
    "engine.scenarios.own": ["OwnScenarios"],
    "engine.scenarios.presets": ["PRESETS", "preset"],
    "unitlink.loading": ["call", "load_model", "load_mortality", "load_product", "load_products"],
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}

if not TYPE_CHECKING:
    __all__ = ["__version__", *sorted(_MODULE_OF)]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'unitlink' has no attribute '{name}'")
    value = globals()[name] = getattr(import_module(_MODULE_OF[name]), name)
    return value


def __dir__() -> list[str]:
    return ["__version__", *sorted(_MODULE_OF)]
