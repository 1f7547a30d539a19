"""Which ink each pixel of a window shows, or which two mix in it.

A color cannot tell: half navy and half white may look like a gray ink. Its place can. A pixel that is not inside an ink
takes the two inks whose mix comes closest, at a price for each that grows with the distance to where it is present.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.intrinsics import trailing_zeros
from quantizer.base.jit.vectors import larger, smaller
from quantizer.engine.analysis.flat_art.hairlines import changes_sides, is_faint_stroke
from quantizer.engine.analysis.flat_art.mixing import BLACK, Mix, between, distance, mix_at, mix_of, squared_gap
from quantizer.engine.analysis.flat_art.planes import (
    NO_INK,
    Cells,
    Inks,
    Planes,
    around,
    best_pair,
    bit_of,
    corner_of,
    is_inner,
    may_hold,
    rings,
)
from quantizer.engine.analysis.flat_art.presence import find_interiors, find_strokes
from quantizer.engine.analysis.flat_art.window import CELL, MARGIN
from quantizer.engine.color.packing import OPAQUE

_PRICES = (0.0, 0.0, 4.5, 9.5, 16.5, 26.5)
"""In levels, for an ink that is this many pixels away; the last is for one that is only in a neighboring cell."""
_SHADOW_PRICE, _DEEPEST_SHADOW = 14.0, 0.5
"""In levels, for taking a pixel as an ink in shadow; and the part of its light that a shadow may take."""
_SHARP = 6.5
"""Levels of tolerance. In a softer picture, every edge is a ramp as a shadow's flank is."""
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


@helper
def _ramp_at(pixels: Packed, at: int, width: int, reach: int) -> float:
    """The rise of the steepest even slope that starts here. The flank of a stroke, which falls again, has none."""
    color, steepest = mix_of(pixels[at]), np.float32(0)
    for way in (1, -1, width, -width):
        end = mix_of(pixels[at + 2 * reach * way])
        one, two = distance(color, mix_of(pixels[at + way])), distance(color, mix_of(pixels[at + reach * way]))
        whole, span = distance(color, end), distance(end, mix_of(pixels[at - 2 * reach * way]))
        rises = one * np.float32(reach), (two - one) * np.float32(reach / (reach - 1)), whole - two
        least = larger(min(rises), np.float32(0)) * smaller(span / (whole + np.float32(1)), np.float32(1))
        steepest = larger(steepest, least * least / (max(rises) + np.float32(1e-3)))
    return steepest  # type: ignore[return-value]


@helper
def _is_in_shadow(pixels: Packed, at: int, width: int, inks: Inks) -> bool:
    """Of the first ink, which is usually the paper. A gray ink may have just the color of a shadow's flank."""
    if inks.tolerance > _SHARP:
        return False
    depth, off = between(mix_of(pixels[at]), mix_at(inks.mixes, np.int64(0)), BLACK)
    is_darker = 0 < depth < _DEEPEST_SHADOW and off <= inks.tolerance and may_hold(pixels[at], inks.colors[0])
    return is_darker and _ramp_at(pixels, at, width, inks.reach) > 0.5 * inks.tolerance


@helper
def _shaded_ink(mix: Mix, offered: np.uint64, inks: Inks, most: float) -> int:
    """Which ink this is a darker shade of, to within `most` levels. A wide shadow may leave no paper nearby."""
    best = NO_INK
    for ink in range(len(inks.colors)):
        depth, off = between(mix, mix_at(inks.mixes, ink), BLACK)
        off += 100 * inks.ringing * depth  # Where edges ring, it is likelier a halo of the nearest ink.
        is_offered = offered & bit_of(ink) or (ink == 0 and inks.colors[0] >= OPAQUE)
        if is_offered and off < most and 0 < depth < _DEEPEST_SHADOW:
            best, most = ink, off
    return best


@kernel
def _find_mixes(pixels: Packed, width: int, inks: Inks, planes: Planes, cells: Cells, prices: Floats) -> None:
    across, none, opaque, clear = width // CELL, np.uint64(0), np.uint64(0), np.uint64(0)
    for ink in range(len(inks.colors)):
        opaque |= bit_of(ink) * np.uint64(inks.colors[ink] >= OPAQUE)
        clear |= bit_of(ink) * np.uint64(inks.colors[ink] == 0)
    for cell in range(len(cells.done)):
        if cells.done[cell] or not is_inner(cell, across, len(cells.done), 1):
            continue
        corner = corner_of(cell, width)
        has_strokes = around(cells.strokes, cell, across)
        afar = around(cells.interiors, cell, across) | has_strokes
        if not afar and not inks.everywhere:
            cells.unexplained[cell] = CELL * CELL
            continue
        for i in range(CELL * CELL):
            at = corner + i // CELL * width + i % CELL
            if planes.interior[at] != NO_INK:
                continue
            color = pixels[at]
            offered = clear if color == 0 else afar & opaque if color >= OPAQUE else afar
            if inks.everywhere and not offered:
                offered = opaque
            one, two, three = rings(planes.interior, at, width)
            thin = rings(planes.stroke, at, width) if has_strokes else (none, none, none)
            left = offered
            while left:
                ink = trailing_zeros(left)
                left &= left - np.uint64(1)
                bit, away = bit_of(ink), len(_PRICES) - 1
                for number, ring in ((4, thin[2]), (3, three | thin[1]), (2, two | thin[0]), (1, one)):
                    away = number if ring & bit else away
                prices[ink] = _PRICES[away]
            if planes.stroke[at] != NO_INK:
                prices[planes.stroke[at]] = 0
            mix = mix_of(color)
            ink, partner, share, residual = best_pair(mix, offered, prices, inks)
            if ink == NO_INK:
                cells.unexplained[cell] += 1
                continue
            own, other, odd = mix_at(inks.mixes, ink), mix_at(inks.mixes, partner), False
            if not inks.everywhere:
                slope = _steepest_step(pixels, at, width, mix)
                odd = residual > inks.tolerance + (0.15 + inks.ringing) * max(slope, distance(own, other))
                odd |= distance(mix, own) > inks.tolerance + _WIDEST_EDGE * slope
                cells.unexplained[cell] += odd
            elif residual > _SHADOW_PRICE or (ink and _is_in_shadow(pixels, at, width, inks)):
                shaded = _shaded_ink(mix, offered, inks, residual - _SHADOW_PRICE) if residual > _SHADOW_PRICE else 0
                if shaded != NO_INK:
                    ink, partner, share = shaded, shaded, np.float32(0)
            if share and not odd:
                is_stroke = thin[0] & bit_of(partner) > 0
                if changes_sides(pixels, at, width, own, other, share, is_stroke) or (
                    is_stroke and is_faint_stroke(pixels, at, width, inks.reach, own, other, share)
                ):
                    ink, partner, share = partner, ink, 1 - share
            planes.ink[at], planes.partner[at], planes.odd[at] = ink, partner, odd
            planes.share[at] = np.uint8(share * 255 + 0.5)


@helper
def _touches(planes: Planes, at: int, width: int, ink: int) -> bool:
    """Whether this pixel or one of the eight around is mainly of this ink, or a stroke of it."""
    for middle in (at - width, at, at + width):
        for beside in range(middle - 1, middle + 2):
            main = planes.ink[beside] if planes.interior[beside] == NO_INK else planes.interior[beside]
            if main == ink or planes.stroke[beside] == ink:
                return True
    return False


@kernel
def _collect(
    width: int,
    inks: Inks,
    planes: Planes,
    cells: Cells,
    first: int,
    stride: int,
    own: Bytes,
    places: Packed,
    mixes: Bytes,
) -> int:
    """Write the block's inks to `own`, and list the pixels that are not inside one. `first` is the block's place."""
    across, count = width // CELL, 0
    rows, columns = own.shape
    for row in range(rows):
        source, target = planes.interior[(row + MARGIN) * width + MARGIN :], own[row]
        for column in range(columns):
            target[column] = source[column]
    for cell in range(len(cells.done)):
        if cells.done[cell] or not is_inner(cell, across, len(cells.done), 2):
            continue
        unexplained = 0
        for middle in (cell - across, cell, cell + across):
            unexplained += cells.unexplained[middle - 1] + cells.unexplained[middle] + cells.unexplained[middle + 1]
        if unexplained > _BUSY * 9 * CELL * CELL and not inks.everywhere:
            continue
        top, left = cell // across * CELL - MARGIN, cell % across * CELL - MARGIN
        for row in range(top, min(top + CELL, rows)):
            for column in range(left, min(left + CELL, columns)):
                at = (row + MARGIN) * width + column + MARGIN
                if planes.interior[at] == NO_INK and planes.ink[at] != NO_INK:
                    share, partner = planes.share[at], planes.partner[at]
                    # A faint share of an ink that the pixel does not touch is a ripple. A blend would make it a speck.
                    if 0 < share <= 1.5 * 255 * inks.ringing and not _touches(planes, at, width, partner):
                        share = np.uint8(0)
                    own[row, column], places[count] = planes.ink[at], first + row * stride + column
                    mixes[count, 0], mixes[count, 1] = planes.ink[at], partner
                    mixes[count, 2], mixes[count, 3] = share, planes.odd[at]
                    count += 1
    return count


def unmix(pixels: Packed, inks: Inks, own: Bytes, first: int, stride: int) -> tuple[Packed, Bytes]:
    """Fills `own` with the main ink of each pixel within the window's margin.

    Gives the edge pixels: their places, counted from `first`, and rows of ink, partner, share and odd.
    """
    count, width, prices = pixels.size // CELL**2, pixels.shape[1], np.zeros(len(inks.colors), np.float32)
    planes = Planes(*np.full((len(Planes._fields), pixels.size), NO_INK, np.uint8))
    interiors, strokes = np.zeros((2, count), np.uint64)
    cells = Cells(np.empty(count, np.uint8), interiors, strokes, np.zeros(count, np.int32))
    arguments = pixels.reshape(-1), width, inks, planes, cells
    find_interiors(*arguments)
    find_strokes(*arguments, prices)
    _find_mixes(*arguments, prices)
    most = CELL**2 * (count - np.count_nonzero(cells.done))
    places, mixes = np.empty(most, np.uint32), np.empty((most, 4), np.uint8)
    count = _collect(width, inks, planes, cells, first, stride, own, places, mixes)
    return places[:count].copy(), mixes[:count].copy()
