"""What unmixing knows of each pixel and cell of a window, and the small steps that its passes share."""

from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed
from quantizer.base.jit import helper
from quantizer.base.jit.intrinsics import trailing_zeros
from quantizer.engine.analysis.flat_art.mixing import Mix, between, mix_at
from quantizer.engine.analysis.flat_art.window import CELL
from quantizer.engine.color.packing import OPAQUE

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
    reach: int
    """Pixels: about the width of an edge."""
    everywhere: bool
    """Whether every pixel gets an ink, however badly that explains it."""


class Planes(NamedTuple):
    """A value for each pixel."""

    like: Bytes
    """The ink that its color is within tolerance of."""
    interior: Bytes
    stroke: Bytes
    """The ink that it leads up to, if that has no interior nearby."""
    ink: Bytes
    partner: Bytes
    share: Bytes
    """Of the partner, in 255ths."""
    odd: Bytes
    """Whether its inks explain it badly."""


class Cells(NamedTuple):
    done: Bytes
    """Whether it has no pixel to unmix."""
    interiors: Integers
    strokes: Integers
    unexplained: Integers


@helper
def bit_of(ink: int) -> np.uint64:
    return np.uint64(1) << np.uint64(ink)


@helper
def may_hold(color: np.uint32, ink: np.uint32) -> bool:
    """Clear pixels stay clear, and opaque ones opaque."""
    return bool(ink == 0 if color == 0 else color < OPAQUE or ink >= OPAQUE)


@helper
def corner_of(cell: int, width: int) -> int:
    """The place of its top left pixel."""
    across = width // CELL
    return cell // across * CELL * width + cell % across * CELL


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
    """The ink, its partner, the partner's share, and the residual."""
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
                share, residual = between(mix, mix_at(inks.mixes, ink), mix_at(inks.mixes, partner))
                if residual + price < least:
                    best, least = (ink, partner, share, residual), residual + price  # type: ignore[assignment]
    if best[2] > 0.5:
        return best[1], best[0], np.float32(1) - best[2], best[3]  # type: ignore[return-value]
    return best  # type: ignore[return-value]
