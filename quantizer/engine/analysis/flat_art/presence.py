"""Where each ink is present: where it has an interior, and where a stroke too thin for one leads up to it."""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.engine.analysis.flat_art.mixing import (
    Mix,
    between,
    distance,
    dot,
    minus,
    mismatch_of,
    mix_at,
    mix_of,
    squared_gap,
    step,
)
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
from quantizer.engine.analysis.flat_art.window import CELL
from quantizer.engine.color.packing import OPAQUE

_SHORTFALL = 0.15
"""The cost of a level by which a stroke falls short of its ink, against a level of another tint."""


@kernel
def nearest_ink(color: np.uint32, inks: Inks) -> tuple[int, bool]:
    """And whether it is within tolerance."""
    mix, best, least, is_like = mix_of(color), NO_INK, np.inf, False
    for ink in range(len(inks.colors)):
        offset = minus(mix, mix_at(inks.mixes, ink))
        is_within = dot(offset, offset) <= inks.tolerance * inks.tolerance
        cost = dot(offset, offset) if is_within else mismatch_of(offset) + inks.tolerance * inks.tolerance
        if cost < least and may_hold(color, inks.colors[ink]):
            best, least, is_like = ink, cost, is_within
    return best, is_like


@helper
def _set_cell(plane: Bytes, corner: int, width: int, value: int) -> None:
    for y in range(CELL):
        line = plane[corner + y * width :]
        for x in range(CELL):
            line[x] = value


@helper
def _is_calm(pixels: Packed, at: int, width: int, most: float) -> bool:
    if not width <= at < len(pixels) - width:
        return False
    mix, steps = mix_of(pixels[at]), np.float32(0)
    for offset in (-1, 1, -width, width):
        steps += squared_gap(mix, mix_of(pixels[at + offset]))
    return bool(2 * steps <= most * most)


@kernel
def find_interiors(pixels: Packed, width: int, inks: Inks, planes: Planes, cells: Cells) -> None:
    """A pixel is inside an ink if it is one of 2×2 that are like that ink."""
    like, interior = planes.like, planes.interior
    last = pixels[0]
    ink, is_like = nearest_ink(last, inks)
    surely = np.float32(inks.tolerance**2)
    for one in range(len(inks.colors)):
        for other in range(one):
            surely = min(surely, squared_gap(mix_at(inks.mixes, one), mix_at(inks.mixes, other)) * np.float32(0.25))
    for cell in range(len(cells.done)):
        corner = corner_of(cell, width)
        first, differences = pixels[corner], np.uint32(0)
        for y in range(CELL):
            line = pixels[corner + y * width :]
            for x in range(CELL):
                differences = np.uint32(differences | line[x] ^ first)
        cells.done[cell] = differences == 0
        for i in range(CELL * CELL if differences else 1):
            at = corner + i // CELL * width + i % CELL
            if pixels[np.uint64(at)] != last:
                last = pixels[np.uint64(at)]
                # Most pixels are like the ink of the one before, and no other is as near.
                if not (
                    is_like
                    and squared_gap(mix_of(last), mix_at(inks.mixes, ink)) <= surely
                    and may_hold(last, inks.colors[ink])
                ):
                    ink, is_like = nearest_ink(last, inks)
            takes = is_like or (
                inks.everywhere and (not differences or _is_calm(pixels, at, width, inks.tolerance / 2))
            )
            like[np.uint64(at)] = ink if takes else NO_INK
        if not differences:
            _set_cell(like, corner, width, like[corner])
    # In `odd` for now: the ink of the 2×2 that starts at each pixel.
    right, below, across_below, blocks = like[1:], like[width:], like[width + 1 :], planes.odd
    for i in range(len(across_below)):
        same = (like[i] == right[i]) & (like[i] == below[i]) & (like[i] == across_below[i])
        blocks[i] = like[i] if same else np.uint8(NO_INK)
    right, below, across_below, target = blocks[1:], blocks[width:], blocks[width + 1 :], interior[width + 1 :]
    for i in range(len(target) - width - 1):
        target[i] = blocks[i] & right[i] & below[i] & across_below[i]
    for cell in range(len(cells.done)):
        corner = corner_of(cell, width)
        found, gaps = np.uint64(0), 0
        for i in range(1 if cells.done[cell] else CELL * CELL):
            ink = (like if cells.done[cell] else interior)[np.uint64(corner + i // CELL * width + i % CELL)]
            found |= bit_of(ink & 63) * np.uint64(ink != NO_INK)
            gaps += ink == NO_INK
        cells.interiors[cell] = found
        if cells.done[cell]:
            cells.unexplained[cell] = CELL * CELL * gaps
        cells.done[cell] |= gaps == 0


@helper
def _is_crest(pixels: Packed, at: int, width: int, mix: Mix, way: Mix) -> bool:
    """Whether it lies at least as far along `way` as both its neighbors, in a row or in a column."""
    height = dot(mix, way)
    for offset in (1, width):
        if max(dot(mix_of(pixels[at - offset]), way), dot(mix_of(pixels[at + offset]), way)) <= height:
            return True
    return False


@helper
def _is_by_clear(pixels: Packed, at: int, width: int) -> bool:
    least = pixels[at]
    for beside in range(25):
        least = min(least, pixels[at + (beside // 5 - 2) * width + beside % 5 - 2])
    return bool(least < OPAQUE // 4)


@helper
def _ink_of_stroke(pixels: Packed, at: int, width: int, ground: Mix, near: np.uint64, inks: Inks) -> int:
    """The ink that the strongest pixel of this tint nearby leads up to. One that is `near` is preferred."""
    top = way = minus(mix_of(pixels[at]), ground)
    for y in range(-4, 5):
        for x in range(-4, 5):
            offset = minus(mix_of(pixels[np.uint64(at + inks.reach // 2 * (y * width + x))]), ground)
            along = dot(offset, way)
            if along > dot(top, way) and along * along > np.float32(0.98) * dot(way, way) * dot(offset, offset):
                top = offset
    best, least, mix = NO_INK, np.inf, step(ground, top, np.float32(1))
    for ink in range(len(inks.colors)):
        cost = between(mix, ground, mix_at(inks.mixes, ink))[1] + _SHORTFALL * distance(mix, mix_at(inks.mixes, ink))
        cost -= inks.tolerance + 0.1 * distance(mix, ground) if near & bit_of(ink) else 0
        if cost < least and may_hold(pixels[at], inks.colors[ink]):
            best, least = ink, cost
    return best


@kernel
def find_strokes(pixels: Packed, width: int, inks: Inks, planes: Planes, cells: Cells, free: Floats) -> None:
    across = width // CELL
    for cell in range(len(cells.done)):
        if cells.done[cell] or not is_inner(cell, across, len(cells.done), 1):
            continue
        corner, afar, found = corner_of(cell, width), around(cells.interiors, cell, across), 0
        for i in range(CELL * CELL if afar or inks.everywhere else 0):
            at = corner + i // CELL * width + i % CELL
            if planes.interior[at] != NO_INK:
                continue
            mix, near = mix_of(pixels[at]), rings(planes.interior, at, width)[2] or afar
            ground, partner, share, gap = best_pair(mix, near, free, inks)
            if near:
                start = mix_at(inks.mixes, ground)
                way = minus(mix, step(start, minus(mix_at(inks.mixes, partner), start), share))
                ringing = 0.0
                for ink in range(len(inks.colors) if gap > inks.tolerance else 0):
                    if near & bit_of(ink):
                        # A halo goes past its ink, away from the other, by more than ringing strays to the side.
                        other = minus(start, mix_at(inks.mixes, ink))
                        ringing = max(
                            ringing, inks.ringing * (0.5 * np.sqrt(dot(other, other)) + 1.5 * dot(way, other) / gap)
                        )
                if gap <= inks.tolerance + ringing or not _is_crest(pixels, at, width, mix, way):
                    continue
                if way[0] > 0 and (start[3] > 0 or near != bit_of(ground)) and _is_by_clear(pixels, at, width):
                    continue  # A cut-out keeps a pale trace of its old background.
                # A stroke goes on in its ink, and the climb is slow.
                along, off = between(mix, start, mix_at(inks.mixes, found))
                if not (cells.strokes[cell] and 0.3 < along < 1 and off <= inks.tolerance):
                    found = _ink_of_stroke(pixels, at, width, start, near, inks)
            else:
                found = nearest_ink(pixels[at], inks)[0]
            if found != NO_INK and not near & bit_of(found):
                planes.stroke[at] = found
                cells.strokes[cell] |= bit_of(found)
            found = found if found != NO_INK else 0
