"""Work on a model's trials, a block at a time, on every core."""

from collections import Counter
from collections.abc import Callable

from engine.arrays import Floats
from engine.parallel import ordered_map
from engine.scenarios.source import BLOCK, ScenarioSource

Progress = Callable[[int], None]


def run_blocks(
    model: ScenarioSource,
    trials: int,
    periods: int,
    seed: int,
    work: Callable[[Floats, int], None],
    progress: Progress | None = None,
) -> Counter[str]:
    """Give `work` each block's growth and first trial, on any thread, and count flagged trials.

    `progress` hears how many trials each finished block adds.
    """

    def run_block(first: int) -> tuple[int, dict[str, int]]:
        block = model.block(first // BLOCK, periods, seed)
        work(block.growth, first)
        lanes = min(BLOCK, trials - first)
        return lanes, {flag: int(hit[:lanes].sum()) for flag, hit in block.flags.items()}

    flagged: Counter[str] = Counter()
    for lanes, flags in ordered_map(run_block, range(0, trials, BLOCK)):
        flagged.update({flag: count for flag, count in flags.items() if count})
        if progress:
            progress(lanes)
    return flagged
