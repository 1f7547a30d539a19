"""The pixels that lie plainly inside an ink. They are most of flat art, and need no closer look."""

from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed, read_only
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.vectors import (
    WIDTH,
    Vector,
    as_bits,
    converted,
    larger,
    load,
    repeated,
    smaller,
    square_root,
    store,
    where,
)
from quantizer.engine.analysis.flat_art.mixing import OPAQUE_LEVEL, SHADE, Mix, dot, minus, mix_at, mixes_of, to_mixes
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.color.packing import OPAQUE, pack_run

NO_INK = 255
_RUN = 1024


class Inks(NamedTuple):
    mixes: Floats
    """(n, 4)."""
    colors: Packed
    tolerance: float
    ringing: float
    grain: float
    measures: Floats
    """These four are the `Noise`'s."""
    reach: int
    """Pixels: about the width of an edge."""
    everywhere: bool
    """Whether every pixel gets an ink, however badly that explains it."""

    @classmethod
    def of(cls, colors: Packed, noise: Noise, reach: int, everywhere: bool) -> "Inks":
        tolerance, ringing, grain = map(float, (noise.tolerance, noise.ringing, noise.grain))
        measures = np.array(noise.measures, np.float32)
        return cls(to_mixes(colors), colors, tolerance, ringing, grain, measures, reach, everywhere)


@helper
def may_hold(color: np.uint32, ink: np.uint32) -> bool:
    """Clear pixels stay clear, and opaque ones opaque."""
    return bool(ink == 0 if color == 0 else color < OPAQUE or ink >= OPAQUE)


@inlined
def nearest_inks(mix: Mix, inks: Inks, luma_weight: float) -> tuple[Vector, Vector]:
    """And the squared distances from them, which are 1 as far as noise goes."""
    best, least = repeated(np.float32(0)), repeated(np.float32(1e12))
    for ink in range(len(inks.colors)):
        offset = minus(mix, mix_at(inks.mixes, ink))
        gap = dot((offset[0] * luma_weight, offset[1], offset[2], offset[3]), offset)
        if inks.colors[ink] < OPAQUE:
            gap = where(mix[3] < OPAQUE_LEVEL, gap, 1e9)
        best, least = where(gap < least, ink, best), smaller(gap, least)
    return best, least * (1 / max(inks.tolerance, 3.3 * inks.grain) ** 2)


@kernel
def _find(data: Bytes, channels: int, width: int, side: int, inks: Inks, run: Packed, planes: Bytes) -> None:
    count, own, gaps, spare = len(data) // channels, planes[0], planes[1], planes[2]
    last = repeated(np.uint32(1))
    nearest = gap = repeated(np.uint8(0))
    for first in range(0, count, _RUN):
        pack_run(data, channels, first, min(_RUN, count - first), run)
        for at in range(0, min(_RUN, count - first), WIDTH):
            if as_bits(load(run, at) != last):
                last = load(run, at)
                found, squares = nearest_inks(mixes_of(last), inks, SHADE if inks.everywhere else 1)
                nearest = converted(found if inks.everywhere else where(squares > 1, -1, found), np.uint8)
                gap = converted(smaller(4 * square_root(larger(squares, 1)), 127), np.uint8)
            store(own, first + at, nearest)
            store(gaps, first + at, gap)
    # An erosion, and then a dilation. Neighbors that miss their ink by about as much are a gradient of it.
    for turn in range(4 * (side - 1)):
        shift, source, target = width if turn % 2 else 1, spare if turn % 2 else own, own if turn % 2 else spare
        ahead, further, later = source[shift:], gaps[shift:], target[shift:]
        if turn < 2 * (side - 1):
            for i in range(count - shift):
                is_same = (source[i] == ahead[i]) & (np.uint8(gaps[i] - further[i] + 2) <= 4)
                target[i] = source[i] if is_same else np.uint8(NO_INK)
            target[max(count - shift, 0) :] = NO_INK
        else:
            for i in range(count - shift):
                later[i] = source[i] & ahead[i]
            for i in range(min(shift, count)):
                target[i] = source[i]


def find_interiors(pixels: Bytes, inks: Inks) -> Bytes:
    """(height, width): the ink of each pixel that lies in a square of that ink, or else `NO_INK`.

    A band of a shadow or a halo may be just like an ink, and so may grain. There, only a large square will do.
    """
    height, width, channels = pixels.shape
    side = 2 * inks.reach + 1 if inks.everywhere else 3 if inks.grain else 2
    planes, data = np.empty((3, height * width + WIDTH), np.uint8), read_only(pixels).reshape(-1)
    _find(data, channels, width, side, inks, np.zeros(_RUN, np.uint32), planes)
    return planes[0, :-WIDTH].reshape(height, width)
