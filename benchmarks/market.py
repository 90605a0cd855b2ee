"""Times random scenarios of the Hendrych system, once its models are fitted."""

from functools import partial

from benchmarks.measuring import seconds
from engine.market.estimation import fit_system
from engine.market.simulation import simulate_system
from templates.market.hendrych import EQUATIONS, synthetic_history

CASES = {
    "exogenous paths only": (False, False),
    "with residuals": (True, False),
    "with residuals and coefficient uncertainty": (True, True),
}


def main() -> None:
    model = fit_system(EQUATIONS, synthetic_history())
    simulate_system(model, trials=2)  # Fits the ARMA models, which are then kept.
    print("100,000 scenarios of 4 years, 13 variables; the best of 5 runs")
    for name, (residuals, uncertainty) in CASES.items():
        run = partial(simulate_system, model, 4, 100_000, counts=["EX", "N"], residuals=residuals)
        timed = partial(run, coefficient_uncertainty=uncertainty)
        print(f"{name:45}{seconds(timed, 5):8.3f} s")
