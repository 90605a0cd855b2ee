"""The random numbers: one stream for each seed, block and purpose."""

from enum import IntEnum

import numpy as np

from engine.arrays import Floats
from engine.scenarios.normals import standard_normals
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
    return np.random.Generator(_bits(seed, block, purpose))


def _bits(seed: int, block: int, purpose: Purpose) -> np.random.SFC64:
    return np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(block, int(purpose))))


def innovations(seed: int, block: int, periods: int, nu: float | None = None) -> Floats:
    """`z[period, lane]`, of variance one: normal, or the same normals made t with `nu`.

    They are drawn period by period, so fewer periods give a prefix.
    """
    draws = standard_normals(_bits(seed, block, Purpose.NORMAL), periods * BLOCK)
    if nu is not None:
        scale = stream(seed, block, Purpose.CHI_SQUARE).standard_gamma(nu / 2, draws.size)
        np.divide((nu - 2) / 2, scale, out=scale)
        draws *= np.sqrt(scale, out=scale)
    return draws.reshape(periods, BLOCK)
