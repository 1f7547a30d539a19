"""64×64 tiles of thresholds between 0 and 1."""

import functools

import numpy as np

from quantizer.base.arrays import Floats

SIDE = 64
_SPREAD = 1.5
"""Pixels: how far a dot repels others, the value that Ulichney gives."""


@functools.cache
def bayer() -> Floats:
    """16×16: in linear light, one white dot in 64 is already a gray of 34."""
    ranks = np.zeros((1, 1))
    while len(ranks) < 16:
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    return np.tile((ranks + 0.5) / ranks.size, (SIDE // 16, SIDE // 16)).astype(np.float32)


@functools.cache
def blue_noise() -> Floats:
    """Each dot goes into the largest void left by those before it (Ulichney, "The void-and-cluster method", 1993)."""
    offsets = np.minimum(np.arange(SIDE), SIDE - np.arange(SIDE))
    squared = offsets[:, None] ** 2 + offsets**2
    # A faint long tail spaces out the first dots. Whole numbers make every machine break ties alike.
    repulsion = 1e6 * np.exp(-squared / (2 * _SPREAD**2)) + 2e4 / (1 + squared)
    wrapped = np.tile(np.rint(repulsion).astype(np.int32), (2, 2))
    crowding = np.random.RandomState(0).randint(0, 300, (SIDE, SIDE)).astype(np.int32)
    ranks = np.empty((SIDE, SIDE), np.float32)
    for rank in range(SIDE * SIDE):
        y, x = divmod(int(crowding.argmin()), SIDE)
        ranks[y, x] = rank
        crowding += wrapped[SIDE - y : 2 * SIDE - y, SIDE - x : 2 * SIDE - x]
        crowding[y, x] = 1 << 30
    return (ranks + np.float32(0.5)) / np.float32(ranks.size)
