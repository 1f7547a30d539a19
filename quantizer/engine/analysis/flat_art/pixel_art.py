"""Telling art without anti-aliasing, where every pixel is deliberate, from art with it."""

import numpy as np

from quantizer.base.arrays import Integers, Packed
from quantizer.base.jit import kernel
from quantizer.engine.analysis.flat_art.mixing import between, mix_of, squared_gap

_SLOT_BITS = 12
_ROUNDING = 1.5
"""Levels: a renderer's blend lies this near the line between its neighbors, as a chosen shade seldom does."""
_EDGE = 8.0
"""Levels: a smaller step belongs to a gradient."""
_LEAST_BLENDS = 0.15
"""Of the pixels that differ from the neighbors on both sides, anti-aliased art has more than this in blends."""


@kernel
def _tally(pixels: Packed, width: int, blocks: Integers, blends: Integers) -> int:
    """For each color, by its hash: its 2×2 blocks, and how often it is a blend of its neighbors."""
    singles = 0
    for at in range(width, len(pixels) - width - 1):
        color = pixels[at]
        slot = np.uint32(color * np.uint32(0x9E3779B1)) >> 32 - _SLOT_BITS
        if color == pixels[at + 1] and color == pixels[at + width]:
            blocks[slot] += color == pixels[at + width + 1]
            continue
        for offset in (1, width):
            before, after = pixels[at - offset], pixels[at + offset]
            if before != color != after:
                mix, start, end = mix_of(color), mix_of(before), mix_of(after)
                if max(squared_gap(mix, start), squared_gap(mix, end)) > _EDGE**2:
                    singles += 1
                    blends[slot] += before != after and between(mix, start, end)[1] < _ROUNDING
    return singles


def has_hard_edges(pixels: Packed) -> bool:
    blocks, blends = np.zeros((2, 1 << _SLOT_BITS), np.int64)
    singles = _tally(pixels.reshape(-1), pixels.shape[1], blocks, blends)
    # The grays of a ramp lie on one line too, but they also fill areas.
    return bool(blends[4 * blocks < blends].sum() <= _LEAST_BLENDS * singles)
