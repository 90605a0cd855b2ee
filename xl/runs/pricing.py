"""The pricing run: every product under every model."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.errors import Faults
from engine.profit.stochastic import checked_trials
from engine.profit.study import study
from xl.reading.files import Book
from xl.results.pricing import study_sheets
from xl.results.stamp import Stamp
from xl.runs.job import Headline, Progress, RunOptions, RunResult
from xl.runs.pricing_inputs import PricingInputs, read_pricing_inputs
from xl.tables import margin_table


@dataclass(frozen=True)
class PricingJob:
    inputs: PricingInputs

    def run(self, stamp: Stamp, progress: Progress) -> RunResult:
        inputs, settings = self.inputs, self.inputs.settings
        result = study(inputs.products, inputs.models, settings.trials, settings.seed, progress)
        trials = " or ".join(sorted({f"{run.trials:,}" for run in result.simulations[0]}))
        title = f"Profit margins: deterministic, and the mean of {trials} trials"
        headline = Headline(title, margin_table(result), [".2%"])
        return RunResult(
            study_sheets(result, stamp, inputs.notes), headline, (*result.warnings, *inputs.notes)
        )


def prepare(books: Sequence[Book], options: RunOptions) -> PricingJob:
    inputs = read_pricing_inputs(books, options)
    faults = Faults()
    for model in inputs.models:
        with faults.gather():
            checked_trials(inputs.products, model, inputs.settings.trials, inputs.settings.seed)
    Faults(dict.fromkeys(faults)).raise_if_any()
    return PricingJob(inputs)
