"""Where between two cells a border runs, and how closely a curve must follow it."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Places
from quantizer.base.jit import helper, kernel
from quantizer.engine.tracing.borders import ACROSS, DOWN, Borders, beside
from quantizer.engine.tracing.grid import Cells, Grid, ink_at, place_of

_TIGHT, _LOOSE, _STAIRS, _VAGUE = 0.12, 0.5, 0.45, 0.4
"""Tolerances in pixels: on a clean edge, on the worst, on one with no anti-aliasing, and in shading.
Less follows more detail and more noise, in a larger file."""
_PER_NOISE, _PER_BLUR = 1.4, 0.13
"""What noise adds to the tolerance, and each pixel of an edge's width beyond `_SHARP`."""
_HARD, _SHARP, _RAMP = 0.05, 1.6, 9.0
"""Widths of an edge in pixels: the most of one with no anti-aliasing and of a sharp one, and the least of shading."""
_EXACT, _LEEWAY = 0.15, 0.7
"""Of a tolerance beyond the first, in pixels, this share is leeway. So long, low stairs become a slope."""
_LONG_LINE = 150
"""Pixels of outline. A hairline could lie anywhere in its pixels, so a long one is straightened within them."""
_OF_WIDTH, _WIDEST = 0.3, 16
"""The largest tolerance, as a share of a stroke's width; and how many cells wide a stroke can be."""
_SHADING_NOISE = 0.3
_LONG_BORDER = 300
"""Pixels. A longer border is held less tightly, or a large picture would give a large file of the same drawing."""
_LOOSE_SIDE = 800
"""In a larger picture, vague borders are smoothed in proportion."""


@dataclass(frozen=True, eq=False)
class Placed:
    points: Places
    """One for each step, in pixels."""
    tolerances: Floats
    """For each border, about how many pixels a curve may miss its points by."""
    leeways: Floats
    """For each border, a miss that costs nothing because the pixels cannot tell so much."""
    grains: Floats
    """For each border, the size in pixels of its finest detail. Corners and lines are looked for at that scale."""
    is_vague: Flags
    """Whether it runs through shading, not along an edge, so that its corners and lines are accidents."""


def place_points(grid: Grid, borders: Borders, is_shaded: bool) -> Placed:
    points, means = np.empty(len(borders.steps), np.complex128), np.zeros((3, len(borders.inks)))
    _place(grid.cells, grid.leads, grid.wear, borders.steps, borders.firsts, borders.is_frame, points, means)
    points /= grid.zoom
    blurs, noise, widths = means[0], means[1], (means[2] + 1e-6) ** -0.5 / grid.zoom
    lengths = np.diff(borders.firsts) / grid.zoom
    tolerances = _TIGHT * np.maximum(lengths / _LONG_BORDER, 1) ** 0.7 + _PER_NOISE * noise
    tolerances = np.minimum(tolerances + _PER_BLUR * np.maximum(blurs - _SHARP, 0), np.maximum(_LOOSE, _TIGHT * blurs))
    tolerances[blurs < _HARD] = _STAIRS
    grains = np.maximum(np.minimum(0.15 + 2 * tolerances, 1), 0.7 * (blurs - 1.5))
    is_vague = ~borders.is_frame & (is_shaded | (noise > _SHADING_NOISE) | (blurs > _RAMP))
    scale = (1 + max(1, (grid.size[0] * grid.size[1]) ** 0.5 / _LOOSE_SIDE)) / 2
    tolerances[is_vague], grains[is_vague] = _VAGUE * scale, scale
    # The two sides of a stroke are fitted apart, and must not meet.
    tolerances, grains = np.minimum(tolerances, _OF_WIDTH * widths), np.minimum(grains, 2 * _OF_WIDTH * widths)
    within_pixels = np.minimum(1 - widths, _OF_WIDTH * widths) / 2 * np.minimum(lengths / _LONG_LINE, 1) ** 2
    leeways = np.maximum(_LEEWAY * (tolerances - _EXACT), within_pixels).clip(0)
    return Placed(points, tolerances, leeways, grains, is_vague)


@helper
def _narrowness(cells: Cells, x: int, y: int, heading: int) -> float:
    """The inverse square of how far the inks reach across a step, on the side where that is less."""
    (left_x, left_y), (right_x, right_y) = beside(x, y, heading), beside(x, y, heading + 1)
    left, right, across, down = (
        ink_at(cells, left_x, left_y),
        ink_at(cells, right_x, right_y),
        right_x - left_x,
        right_y - left_y,
    )
    for width in range(1, _WIDEST):
        if ink_at(cells, left_x - width * across, left_y - width * down) != left:
            return 1 / max(width, 2) ** 2
        if ink_at(cells, right_x + width * across, right_y + width * down) != right:
            return 1 / max(width, 2) ** 2
    return 0.0


@kernel
def _place(
    cells: Cells,
    leads: Bytes,
    wear: Floats,
    steps: Integers,
    firsts: Integers,
    is_frame: Flags,
    points: Places,
    means: Floats,
) -> None:
    """A point lies where the two inks are equally likely.

    `means` gets, along each border, the wear and the inverse square of the narrower side's width in cells.
    """
    for border in range(len(is_frame)):
        count = firsts[border + 1] - firsts[border]
        for at in range(firsts[border], firsts[border + 1]):
            x, y, heading = steps[at, 0], steps[at, 1], steps[at, 2]
            forward, left, right = complex(ACROSS[heading], DOWN[heading]), 256.0, 256.0
            if not is_frame[border]:
                place = place_of(cells, *beside(x, y, heading))
                left, right = leads[place] + 1.0, leads[place_of(cells, *beside(x, y, heading + 1))] + 1.0
                means[0, border] += wear[place[0], 0] / count
                means[1, border] += wear[place[0], 1] / count
                if (at - firsts[border]) % 4 == 0:
                    means[2, border] += _narrowness(cells, x, y, heading) / ((count + 3) // 4)
            points[at] = complex(x, y) + forward * complex(0.5, left / (left + right) - 0.5)
