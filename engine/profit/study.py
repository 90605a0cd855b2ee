"""Many products under many models: each deterministic margin beside its stochastic means."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.profit.deterministic import ProfitTest, profit_test
from engine.profit.product import Product
from engine.profit.stochastic import SimulationSummary, checked_trials, simulate_batch
from engine.profit.trials import FUND_TRIALS, Batch
from engine.scenarios.presets import PRESETS, preset
from engine.scenarios.source import DEFAULT_SEED, ScenarioSource

if TYPE_CHECKING:
    import pandas as pd

_VALUES_AT_ONCE = 8_000_000  # Per-trial values held for one batch of products: 64 MB.


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """`deterministic[p]` and `simulations[p][m]` belong to product p and model m."""

    products: Sequence[Product]
    models: Sequence[ScenarioSource]
    seed: int
    deterministic: Sequence[ProfitTest]
    simulations: Sequence[Sequence[SimulationSummary]]

    @property
    def deterministic_margins(self) -> Floats:
        return np.array([test.margin for test in self.deterministic])

    @property
    def mean_margins(self) -> Floats:
        """By product and model."""
        return np.array([[run.margin.mean for run in row] for row in self.simulations])

    def model_warnings(self, model: int) -> tuple[str, ...]:
        """What must be said of a model, as found over the longest term."""
        longest = max(range(len(self.products)), key=lambda p: self.products[p].years)
        return self.simulations[longest][model].warnings

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every warning, each after the name of its product or model."""
        of_products = [(test.product.name, test.warnings) for test in self.deterministic]
        of_models = [(model.name, self.model_warnings(m)) for m, model in enumerate(self.models)]
        return tuple(f"{name}: {text}" for name, texts in of_products + of_models for text in texts)

    def to_frame(self) -> "pd.DataFrame":
        """The margin table, one product a row."""
        import pandas as pd

        growth = [test.average_growth for test in self.deterministic]
        return pd.DataFrame(
            np.column_stack([self.deterministic_margins, growth, self.mean_margins]),
            index=pd.Index([product.name for product in self.products], name="Product"),
            columns=["Deterministic PM", "Fund growth", *(model.name for model in self.models)],
        )


def study(
    products: Sequence[Product],
    models: Sequence[ScenarioSource | str] = tuple(PRESETS),
    trials: int | None = None,
    seed: int = DEFAULT_SEED,
    progress: Callable[[float], None] | None = None,
) -> Study:
    """Test every product under every model. `progress` hears the share of the work done."""
    if not products or not models:
        raise InputError("a study needs at least one product and one model")
    sources = [preset(model) if isinstance(model, str) else model for model in models]
    counts = [checked_trials(products, model, trials, seed) for model in sources]
    done = 0

    def advance(product_trials: int) -> None:
        nonlocal done
        done += product_trials
        if progress:
            progress(done / (len(products) * sum(counts)))

    simulations: list[list[SimulationSummary]] = [[] for _ in products]
    for members in _batches(products, max(counts)):
        batch = Batch([products[index] for index in members])
        for model, count in zip(sources, counts, strict=True):
            runs = simulate_batch(batch, model, count, seed, advance)
            for index, run in zip(members, runs, strict=True):
                simulations[index].append(run.summary())
    deterministic = [profit_test(product) for product in products]
    return Study(products, sources, seed, deterministic, simulations)


def _batches(products: Sequence[Product], trials: int) -> Iterator[list[int]]:
    """Indices of products that can share their scenarios within the memory allowed."""
    for steps_per_year in sorted({product.steps_per_year for product in products}):
        members: list[int] = []
        values = 0
        for index, product in enumerate(products):
            if product.steps_per_year != steps_per_year:
                continue
            needed = 4 * trials + product.years * min(trials, FUND_TRIALS)
            if members and values + needed > _VALUES_AT_ONCE:
                yield members
                members, values = [], 0
            members.append(index)
            values += needed
        yield members
