"""The first pass of unmixing: where each ink has an inside."""

import numpy as np

from quantizer.base.arrays import Bytes, Packed
from quantizer.base.jit import helper, kernel
from quantizer.engine.analysis.flat_art.mixing import mix_at, mix_of, squared_gap
from quantizer.engine.analysis.flat_art.planes import NO_INK, Cells, Inks, Planes, bit_of, may_hold
from quantizer.engine.analysis.flat_art.window import CELL


@kernel
def ink_like(color: np.uint32, inks: Inks) -> int:
    mix, best, least = mix_of(color), NO_INK, np.float32(inks.tolerance * inks.tolerance)
    for ink in range(len(inks.colors)):
        gap = squared_gap(mix, mix_at(inks.mixes, ink))
        if gap < least and may_hold(color, inks.colors[ink]):
            best, least = ink, gap
    return best


@helper
def _set_cell(plane: Bytes, corner: int, width: int, value: int) -> None:
    for y in range(CELL):
        line = plane[corner + y * width :]
        for x in range(CELL):
            line[x] = value


@kernel
def find_insides(pixels: Packed, width: int, inks: Inks, planes: Planes, cells: Cells) -> None:
    """A pixel is inside an ink if it is one of 2×2 that are like that ink."""
    like, inside, across = planes.like, planes.inside, width // CELL
    last = pixels[0]
    last_ink = ink_like(last, inks)
    for cell in range(len(cells.solid)):
        corner = cell // across * CELL * width + cell % across * CELL
        first, differences = pixels[corner], np.uint32(0)
        for y in range(CELL):
            line = pixels[corner + y * width :]
            for x in range(CELL):
                differences = np.uint32(differences | line[x] ^ first)
        cells.solid[cell] = differences == 0
        for i in range(CELL * CELL if differences else 1):
            at = np.uint64(corner + i // CELL * width + i % CELL)
            if pixels[at] != last:
                last = pixels[at]
                last_ink = ink_like(last, inks)
            like[at] = last_ink
        if not differences:
            _set_cell(like, corner, width, last_ink)
    # In `odd` for now: the ink of the 2×2 that starts at each pixel.
    right, below, across_below, blocks = like[1:], like[width:], like[width + 1 :], planes.odd
    for i in range(len(across_below)):
        same = (like[i] == right[i]) & (like[i] == below[i]) & (like[i] == across_below[i])
        blocks[i] = like[i] if same else np.uint8(NO_INK)
    right, below, across_below, target = blocks[1:], blocks[width:], blocks[width + 1 :], inside[width + 1 :]
    for i in range(len(target) - width - 1):
        target[i] = blocks[i] & right[i] & below[i] & across_below[i]
    for cell in range(len(cells.solid)):
        corner = cell // across * CELL * width + cell % across * CELL
        found, gaps = np.uint64(0), 0
        for i in range(1 if cells.solid[cell] else CELL * CELL):
            ink = (like if cells.solid[cell] else inside)[np.uint64(corner + i // CELL * width + i % CELL)]
            found |= bit_of(ink & 63) * np.uint64(ink != NO_INK)
            gaps += ink == NO_INK
        cells.insides[cell] = found
        if cells.solid[cell]:
            cells.unexplained[cell] = CELL * CELL * gaps
        cells.solid[cell] |= gaps == 0
