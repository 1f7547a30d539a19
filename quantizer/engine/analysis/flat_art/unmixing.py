"""Which ink each pixel of a window shows, or which two mix in it.

A color cannot tell: half navy and half white may look like a gray ink. Its place can. An ink is present where it has an
inside, or where a stroke too thin for one peaks toward it. Any other pixel takes the two inks whose mix comes closest,
at a price for each that grows with the distance to where it is present.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.intrinsics import trailing_zeros
from quantizer.engine.analysis.flat_art.hairlines import FAINTEST_CREST, changes_sides
from quantizer.engine.analysis.flat_art.insides import find_insides
from quantizer.engine.analysis.flat_art.mixing import Mix, mix_at, mix_of, squared_gap
from quantizer.engine.analysis.flat_art.planes import (
    MOST_INKS,
    NO_INK,
    Cells,
    Inks,
    Planes,
    around,
    best_pair,
    bit_of,
    is_inner,
    off_mixtures,
    rings,
    with_third,
)
from quantizer.engine.analysis.flat_art.ripples import drop_ripples
from quantizer.engine.analysis.flat_art.strokes import find_strokes
from quantizer.engine.analysis.flat_art.window import CELL
from quantizer.engine.color.packing import OPAQUE

_PRICES = (0.0, 0.0, 4.0, 9.0, 16.0, 26.0)
"""In levels, for an ink that is this many pixels away; the last is for one that is only in a neighboring cell."""
_AFAR = len(_PRICES) - 1
_WIDEST_EDGE = 3.0
"""A mix that is more than this many steps from both its inks is a gradient."""
_BUSY = 0.2
"""With more unexplained pixels than this in and around a cell, it is part of a photo or a gradient."""


@helper
def _steepest_step(pixels: Packed, at: int, width: int, mix: Mix) -> float:
    steepest = np.float32(0)
    for offset in (-1, 1, -width, width, -2, 2, -2 * width, 2 * width):
        steepest = max(steepest, squared_gap(mix, mix_of(pixels[at + offset])))
    return np.sqrt(steepest)  # type: ignore[no-any-return]


@kernel
def _find_mixes(pixels: Packed, width: int, inks: Inks, planes: Planes, cells: Cells, prices: Floats) -> None:
    across, opaque, clear = width // CELL, np.uint64(0), np.uint64(0)
    for ink in range(len(inks.colors)):
        opaque |= bit_of(ink) * np.uint64(inks.colors[ink] >= OPAQUE)
        clear |= bit_of(ink) * np.uint64(inks.colors[ink] == 0)
    for cell in range(len(cells.solid)):
        if cells.solid[cell] or not is_inner(cell, across, len(cells.solid), 1):
            continue
        corner = cell // across * CELL * width + cell % across * CELL
        has_strokes = around(cells.strokes, cell, across)
        afar = around(cells.insides, cell, across) | has_strokes
        for i in range(CELL * CELL):
            at = corner + i // CELL * width + i % CELL
            if planes.inside[at] != NO_INK:
                continue
            color, none = pixels[at], np.uint64(0)
            offered = clear if color == 0 else afar & opaque if color >= OPAQUE else afar
            one, two, three = rings(planes.inside, at, width)
            thin = rings(planes.stroke, at, width) if has_strokes else (none, none, none)
            left = offered
            while left:
                ink = trailing_zeros(left)
                left &= left - np.uint64(1)
                bit, distance = bit_of(ink), _AFAR
                for number, ring in ((4, thin[2]), (3, three | thin[1]), (2, two | thin[0]), (1, one)):
                    distance = number if ring & bit else distance
                prices[ink] = _PRICES[distance] + (0.5 if distance > 1 else 0)
            if planes.stroke[at] != NO_INK:
                prices[planes.stroke[at]] = 0
            mix = mix_of(color)
            ink, partner, share, miss = best_pair(mix, offered, prices, inks)
            if ink == NO_INK:
                cells.unexplained[cell] += 1
                continue
            own, other = mix_at(inks.mixes, ink), mix_at(inks.mixes, partner)
            slope, odd = _steepest_step(pixels, at, width, mix), False
            if miss > inks.tolerance:
                nearest = with_third(mix, ink, partner, offered & (three | thin[2]), inks)
                contrast = max(slope, np.sqrt(squared_gap(own, other)))
                odd = np.sqrt(squared_gap(mix, nearest)) > inks.tolerance + (0.05 + inks.ringing) * contrast
            odd |= np.sqrt(squared_gap(mix, own)) > inks.tolerance + _WIDEST_EDGE * slope
            cells.unexplained[cell] += odd
            if share >= FAINTEST_CREST and not odd and changes_sides(pixels, at, width, own, other, share):
                ink, partner, share = partner, ink, 1 - share
            planes.ink[at], planes.partner[at], planes.odd[at] = ink, partner, odd
            planes.share[at] = np.uint8(share * 255 + 0.5)


@kernel
def _collect(
    width: int, planes: Planes, cells: Cells, first: int, stride: int, own: Bytes, places: Packed, mixes: Bytes
) -> int:
    """Write the block's inks to `own`, and list the pixels that are not inside one. `first` is the block's place."""
    across, count = width // CELL, 0
    rows, columns = own.shape
    for row in range(rows):
        source, target = planes.inside[(row + 2 * CELL) * width + 2 * CELL :], own[row]
        for column in range(columns):
            target[column] = source[column]
    for cell in range(len(cells.solid)):
        if cells.solid[cell] or not is_inner(cell, across, len(cells.solid), 2):
            continue
        unexplained = 0
        for middle in (cell - across, cell, cell + across):
            unexplained += cells.unexplained[middle - 1] + cells.unexplained[middle] + cells.unexplained[middle + 1]
        if unexplained > _BUSY * 9 * CELL * CELL:
            continue
        top, left = (cell // across - 2) * CELL, (cell % across - 2) * CELL
        for row in range(top, min(top + CELL, rows)):
            for column in range(left, min(left + CELL, columns)):
                at = np.uint64((row + 2 * CELL) * width + column + 2 * CELL)
                if planes.inside[at] == NO_INK and planes.ink[at] != NO_INK:
                    own[row, column], places[count] = planes.ink[at], first + row * stride + column
                    mixes[count, 0], mixes[count, 1] = planes.ink[at], planes.partner[at]
                    mixes[count, 2], mixes[count, 3] = planes.share[at], planes.odd[at]
                    count += 1
    return count


class Unmixing:
    """Of one window."""

    def __init__(self, pixels: Packed, inks: Inks) -> None:
        count = pixels.size // CELL**2
        self.planes = Planes(*np.full((len(Planes._fields), pixels.size), NO_INK, np.uint8))
        insides, strokes = np.zeros((2, count), np.uint64)
        self.cells = Cells(
            np.empty(count, np.uint8), insides, strokes, np.zeros(count, np.int32), np.zeros((count, 3), np.uint32)
        )
        self._width, self._inks = pixels.shape[1], inks
        self._arguments = pixels.reshape(-1), self._width, inks, self.planes, self.cells
        find_insides(*self._arguments)
        find_strokes(*self._arguments, np.zeros(MOST_INKS, np.float32))

    def surroundings(self, place: int, mix: Floats) -> tuple[Integers, float]:
        """The inks with an inside in this place's cell or the next, and how far a mix is from any mixture of them."""
        row, column = (n // CELL for n in divmod(place, self._width))
        sets = self.cells.insides.reshape(-1, self._width // CELL)[row - 1 : row + 2, column - 1 : column + 2]
        found = np.bitwise_or.reduce(sets, axis=None)
        inks = np.flatnonzero(found >> np.arange(MOST_INKS, dtype=np.uint64) & np.uint64(1))
        return inks, off_mixtures(tuple(mix.astype(np.float32)), found, self._inks)

    def finish(self, own: Bytes, first: int, stride: int, ripple_share: float) -> tuple[Packed, Bytes]:
        """Fill `own` with each pixel's main ink. Gives the edges: places, and rows of ink, partner, share and odd."""
        _find_mixes(*self._arguments, np.zeros(MOST_INKS, np.float32))
        if ripple_share:
            drop_ripples(self._width, self.planes, self.cells, round(255 * ripple_share))
        most = CELL**2 * (len(self.cells.solid) - np.count_nonzero(self.cells.solid))
        places, mixes = np.empty(most, np.uint32), np.empty((most, 4), np.uint8)
        count = _collect(self._width, self.planes, self.cells, first, stride, own, places, mixes)
        return places[:count].copy(), mixes[:count].copy()
