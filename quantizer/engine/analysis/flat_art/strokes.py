"""The second pass of unmixing: strokes too thin to have an inside, and the ink that each peaks toward."""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.engine.analysis.flat_art.mixing import Mix, between, dot, minus, mix_at, mix_of, squared_gap
from quantizer.engine.analysis.flat_art.planes import (
    NEAR,
    NO_INK,
    Cells,
    Inks,
    Planes,
    around,
    best_pair,
    bit_of,
    is_inner,
    may_hold,
    off_mixtures,
    rings,
    with_third,
)
from quantizer.engine.analysis.flat_art.window import CELL

_STROKE = 5
"""Pixels. The strongest pixel this near a peak speaks for it: a thin stroke reaches its ink only in places."""
_SHORTFALL = 0.12
"""Of two inks on one line from the ground, a stroke is taken for the one that it comes closer to."""


@helper
def _is_peak(pixels: Packed, at: int, width: int, mix: Mix, way: Mix) -> bool:
    """Across a stroke, not along it: of the four lines through the pixel, one must fall to both sides."""
    height = dot(mix, way)
    for offset in (1, width, width + 1, width - 1):
        before, after = dot(mix_of(pixels[at - offset]), way), dot(mix_of(pixels[at + offset]), way)
        if max(before, after) <= height and min(before, after) < height - np.float32(0.1) * dot(way, way):
            return True
    return False


@helper
def _strongest_near(pixels: Packed, at: int, width: int, ground: Mix, way: Mix, skip: Bytes) -> tuple[int, float]:
    """The place that lies farthest along `way` from the ground, and the highest contrast with the ground."""
    best, farthest, contrast = at, np.float32(0), np.float32(0)
    scale = np.float32(1) / dot(way, way)
    for y in range(-_STROKE, _STROKE + 1):
        for place in range(at + y * width - _STROKE, at + y * width + _STROKE + 1):
            offset = minus(mix_of(pixels[np.uint64(place)]), ground)
            along, length = dot(offset, way), dot(offset, offset)
            contrast = max(contrast, length)
            if along > farthest and along * along * scale > np.float32(0.95) * length and skip[place] == NO_INK:
                best, farthest = place, along  # type: ignore[assignment]
    return best, np.sqrt(contrast)


@helper
def _is_thin(pixels: Packed, at: int, width: int, ground: Mix) -> bool:
    way = minus(mix_of(pixels[at]), ground)
    for offset in (1, width):
        before = after = False
        for distance in range(1, _STROKE):
            before |= dot(minus(mix_of(pixels[at - distance * offset]), ground), way) < 0.25 * dot(way, way)
            after |= dot(minus(mix_of(pixels[at + distance * offset]), ground), way) < 0.25 * dot(way, way)
        if before and after:
            return True
    return False


@helper
def _ink_of_stroke(color: np.uint32, one: Mix, other: Mix, inks: Inks) -> int:
    """Of a stroke that reaches this color, on or between two grounds."""
    mix, best, least = mix_of(color), NO_INK, np.float32(np.inf)
    for ink in range(len(inks.colors)):
        end = mix_at(inks.mixes, ink)
        miss = min(between(mix, one, end)[1], between(mix, other, end)[1])
        cost = miss + np.float32(_SHORTFALL) * np.sqrt(squared_gap(mix, end))
        if cost < least and may_hold(color, inks.colors[ink]):
            best, least = ink, cost
    return best


@kernel
def find_strokes(pixels: Packed, width: int, inks: Inks, planes: Planes, cells: Cells, free: Floats) -> None:
    across = width // CELL
    for cell in range(len(cells.solid)):
        if cells.solid[cell] or not is_inner(cell, across, len(cells.solid), 1):
            continue
        corner = cell // across * CELL * width + cell % across * CELL
        afar, strongest = around(cells.insides, cell, across), np.float32(0)
        last, last_way, top, contrast = -CELL * CELL, mix_at(inks.mixes, np.int64(0)), corner, np.float32(0)
        for i in range(CELL * CELL if afar else 0):
            at = corner + i // CELL * width + i % CELL
            if planes.inside[at] != NO_INK:
                continue
            mix, near = mix_of(pixels[at]), rings(planes.inside, at, width)[2] or afar
            ink, partner, _, miss = best_pair(mix, near, free, inks)
            if miss <= inks.tolerance:
                continue
            ground = with_third(mix, ink, partner, near, inks)
            way = minus(mix, ground)
            if dot(way, way) <= inks.tolerance * inks.tolerance or not _is_peak(pixels, at, width, mix, way):
                continue
            # The next peak of a stroke has the same answer, and the search is slow.
            again = abs(i % CELL - last % CELL) <= NEAR >= i // CELL - last // CELL
            if not (again and dot(way, last_way) > 0.98 * np.sqrt(dot(way, way) * dot(last_way, last_way))):
                top, contrast = _strongest_near(pixels, at, width, ground, way, planes.inside)
                last, last_way = i, way
            if np.sqrt(dot(way, way)) <= inks.tolerance + inks.ringing * contrast:
                continue
            found = _ink_of_stroke(pixels[top], mix_at(inks.mixes, ink), mix_at(inks.mixes, partner), inks)
            if found != NO_INK:
                planes.stroke[at] = found
                cells.strokes[cell] |= bit_of(found)
            strength = squared_gap(mix_of(pixels[top]), ground)
            if strength <= strongest or not _is_thin(pixels, at, width, ground):
                continue
            # A sliver of an ink that lies close by is no sign of a new one.
            if off_mixtures(mix_of(pixels[top]), afar, inks) > inks.tolerance:
                strongest = strength  # type: ignore[assignment]
                cells.peaks[cell, 0], cells.peaks[cell, 1], cells.peaks[cell, 2] = pixels[top], ink, top
