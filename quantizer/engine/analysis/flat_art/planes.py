"""What unmixing knows of each pixel and cell of a window, and the small steps that its passes share."""

from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.intrinsics import trailing_zeros
from quantizer.engine.analysis.flat_art.mixing import Mix, between, dot, minus, mix_at, squared_gap, step
from quantizer.engine.color.packing import OPAQUE

MOST_INKS = 64
"""A set of inks is one 64-bit number."""
NO_INK = 255
NEAR = 3


class Inks(NamedTuple):
    mixes: Floats
    """(n, 4)."""
    colors: Packed
    tolerance: float
    """Levels by which a pixel inside an ink may differ from it."""
    ringing: float
    """The same beside an edge, as a part of that edge's contrast."""


class Planes(NamedTuple):
    """A value for each pixel."""

    like: Bytes
    """The ink that its color is within tolerance of."""
    inside: Bytes
    stroke: Bytes
    """The ink that it peaks toward."""
    ink: Bytes
    partner: Bytes
    share: Bytes
    """Of the partner, in 255ths."""
    odd: Bytes
    """Whether its inks explain it badly."""


class Cells(NamedTuple):
    solid: Bytes
    """Whether all of it is one color."""
    insides: Integers
    strokes: Integers
    unexplained: Integers
    peaks: Packed
    """(cells, 3): the color of its strongest thin stroke, the ground's ink, and the place."""


@helper
def bit_of(ink: int) -> np.uint64:
    return np.uint64(1) << np.uint64(ink)


@helper
def may_hold(color: np.uint32, ink: np.uint32) -> bool:
    """Clear pixels stay clear, and opaque ones opaque."""
    return bool(ink == 0 if color == 0 else color < OPAQUE or ink >= OPAQUE)


@helper
def is_inner(cell: int, across: int, count: int, depth: int) -> bool:
    return depth <= cell % across < across - depth and depth * across <= cell < count - depth * across


@helper
def around(sets: Integers, cell: int, across: int) -> np.uint64:
    found = np.uint64(0)
    for middle in (cell - across, cell, cell + across):
        found |= sets[middle - 1] | sets[middle] | sets[middle + 1]
    return found


@helper
def rings(plane: Bytes, at: int, width: int) -> tuple[np.uint64, np.uint64, np.uint64]:
    """The inks within one, two and three pixels."""
    one = two = three = np.uint64(0)
    for y in range(-NEAR, NEAR + 1):
        line = plane[at + y * width - NEAR :]
        for x in range(2 * NEAR + 1):
            bit = bit_of(line[x] & 63) * np.uint64(line[x] != NO_INK)
            distance = max(abs(y), abs(x - NEAR))
            three |= bit
            if distance <= 2:
                two |= bit
            if distance <= 1:
                one |= bit
    return one, two, three


@helper
def best_pair(mix: Mix, offered: np.uint64, prices: Floats, inks: Inks) -> tuple[int, int, float, float]:
    """The ink, its partner, the partner's share, and the miss."""
    best, least = (NO_INK, NO_INK, np.float32(0), np.float32(np.inf)), np.float32(np.inf)
    while offered:
        ink = np.int64(trailing_zeros(offered))
        others = offered
        offered &= offered - np.uint64(1)
        while others:
            partner = np.int64(trailing_zeros(others))
            others &= others - np.uint64(1)
            price = prices[ink] + prices[partner]
            if price < least:
                share, miss = between(mix, mix_at(inks.mixes, ink), mix_at(inks.mixes, partner))
                if miss + price < least:
                    best, least = (ink, partner, share, miss), miss + price  # type: ignore[assignment]
    if best[2] > 0.5:
        return best[1], best[0], np.float32(1) - best[2], best[3]  # type: ignore[return-value]
    return best  # type: ignore[return-value]


@helper
def with_third(mix: Mix, ink: int, partner: int, offered: np.uint64, inks: Inks) -> Mix:
    """The nearest mix of these two and any third: where three inks meet, a pixel lies off every line between two."""
    start, end = mix_at(inks.mixes, ink), mix_at(inks.mixes, partner)
    way, offset = minus(end, start), minus(mix, start)
    share, miss = between(mix, start, end)
    best, least = step(start, way, share), miss * miss
    while offered:
        other = minus(mix_at(inks.mixes, trailing_zeros(offered)), start)
        offered &= offered - np.uint64(1)
        ways, others, both = dot(way, way) + np.float32(1), dot(other, other) + np.float32(1), dot(way, other)
        area = ways * others - both * both
        first = max((others * dot(offset, way) - both * dot(offset, other)) / area, np.float32(0))
        second = max((ways * dot(offset, other) - both * dot(offset, way)) / area, np.float32(0))
        whole = max(first + second, np.float32(1))
        point = step(step(start, way, first / whole), other, second / whole)
        if squared_gap(mix, point) < least:
            best, least = point, squared_gap(mix, point)
    return best


@kernel
def off_mixtures(mix: Mix, offered: np.uint64, inks: Inks) -> float:
    """The distance from every mix of up to three of these inks."""
    least, firsts = np.float32(np.inf), offered
    while firsts:
        ink, seconds = np.int64(trailing_zeros(firsts)), firsts
        firsts &= firsts - np.uint64(1)
        while seconds:
            partner = np.int64(trailing_zeros(seconds))
            seconds &= seconds - np.uint64(1)
            least = min(least, squared_gap(mix, with_third(mix, ink, partner, seconds, inks)))
    return np.sqrt(least)  # type: ignore[no-any-return]
