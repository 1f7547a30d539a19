"""Thin and faint lines, which rounding each pixel to its nearer ink would break or double."""

import numpy as np

from quantizer.base.arrays import Packed
from quantizer.base.jit import helper
from quantizer.engine.analysis.flat_art.mixing import Mix, dot, minus, mix_of

_WIDEST_LINE = 1.3
"""Pixels. A line up to this wide gets one pixel, not two."""
_FAINTEST_LINE, _FAINTEST_STROKE = 0.4, 0.16
"""A line keeps its middle pixel if its whole width has this share of the ink; less if it is known to be a stroke."""


@helper
def _share_at(pixels: Packed, at: int, ground: Mix, line: Mix) -> float:
    way = minus(line, ground)
    return dot(minus(mix_of(pixels[at]), ground), way) / dot(way, way)


@helper
def _line_width(pixels: Packed, at: int, offset: int, ground: Mix, line: Mix) -> tuple[float, bool]:
    """Of a line that lies within this pixel and one neighbor, or else 0; and whether this pixel has more of it."""
    own = _share_at(pixels, at, ground, line)
    before, after = _share_at(pixels, at - offset, ground, line), _share_at(pixels, at + offset, ground, line)
    beyond = _share_at(pixels, at + (2 * offset if after > before else -2 * offset), ground, line)
    narrow = max(abs(min(before, after)), abs(beyond)) < np.float32(0.5) * min(own, np.float32(0.5))
    return (own + max(before, after)) * np.float32(narrow), before < own >= after


@helper
def changes_sides(pixels: Packed, at: int, width: int, own: Mix, other: Mix, share: float, is_stroke: bool) -> bool:
    """A line about a pixel wide keeps just its middle pixel. By shares alone it would vanish or double in places."""
    faintest = _FAINTEST_STROKE if is_stroke else _FAINTEST_LINE
    if share < 0.6 * faintest:
        return False
    for offset in (1, width):
        thickness, is_middle = _line_width(pixels, at, offset, own, other)
        if is_middle and thickness >= faintest:
            along = width + 1 - offset
            one = two = np.float32(0)
            for beside in (at - offset, at, at + offset):
                one = max(one, _share_at(pixels, beside - along, own, other))
                two = max(two, _share_at(pixels, beside + along, own, other))
            # The tip of a thick shape is no line: nothing goes on beyond it.
            if max(one, two) < 0.6 or min(one, two) > 0.5 * share:
                return True
        thickness, is_middle = _line_width(pixels, at, offset, other, own)
        if not is_middle and 1 < thickness < _WIDEST_LINE:
            # Only across the line: along a slanted one, two pixels in a row are its step.
            across, is_middle = _line_width(pixels, at, width + 1 - offset, other, own)
            if not (is_middle and 0 < across < thickness):
                return True
    return False


@helper
def is_faint_stroke(pixels: Packed, at: int, width: int, reach: int, ground: Mix, line: Mix, share: float) -> bool:
    """Whether this is the core of a stroke that is wider than a hairline, and too pale to reach half of its ink."""
    if share < _FAINTEST_STROKE:
        return False
    is_ridge = False
    for offset in (1, width):
        before, after = _share_at(pixels, at - offset, ground, line), _share_at(pixels, at + offset, ground, line)
        near, far = reach * offset, 2 * reach * offset
        sides = min(_share_at(pixels, at - near, ground, line), _share_at(pixels, at - far, ground, line))
        sides = max(sides, min(_share_at(pixels, at + near, ground, line), _share_at(pixels, at + far, ground, line)))
        is_core = max(before, after) < 1.35 * share and min(before, after) > 0.3 * share
        is_ridge |= is_core and sides < 0.5 * share
        # The tip of a round shape is a ridge too, but it leads up to the full ink.
        beyond = _share_at(pixels, at + (near if after > before else -near), ground, line)
        if max(before, after) > share and max(before, after, beyond) > min(0.75, 0.3 + 2 * share):
            return False
    return is_ridge
