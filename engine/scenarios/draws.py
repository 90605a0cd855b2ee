"""The random numbers: one stream for each seed, block and purpose."""

from enum import IntEnum

import numpy as np

from engine.arrays import Floats
from engine.compiling import kernel
from engine.scenarios.source import BLOCK


class Purpose(IntEnum):
    """What a stream is drawn for. A new purpose takes a new number and disturbs no other."""

    NORMAL = 0
    CHI_SQUARE = 1
    MARKET_CALL = 2
    REGIME = 10
    BOOTSTRAP = 11
    PARAMETERS = 12


def stream(seed: int, block: int, purpose: Purpose) -> np.random.Generator:
    sequence = np.random.SeedSequence(seed, spawn_key=(block, int(purpose)))
    return np.random.Generator(np.random.SFC64(sequence))


def innovations(seed: int, block: int, periods: int, nu: float | None = None) -> Floats:
    """`z[period, lane]`, of variance one: normal, or the same normals made t with `nu`.

    They are drawn period by period, so fewer periods give a prefix.
    """
    draws = np.empty(periods * BLOCK)
    _fill_normal(stream(seed, block, Purpose.NORMAL), draws)
    if nu is not None:
        # Unlike its normals, NumPy's own gamma draws are faster than numba's.
        scale = stream(seed, block, Purpose.CHI_SQUARE).standard_gamma(nu / 2, draws.size)
        np.divide((nu - 2) / 2, scale, out=scale)
        draws *= np.sqrt(scale, out=scale)
    return draws.reshape(periods, BLOCK)


@kernel
def _fill_normal(generator: np.random.Generator, draws: Floats) -> None:
    for index in range(draws.size):
        draws[index] = generator.standard_normal()
