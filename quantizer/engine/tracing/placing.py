"""Where between two cells a border runs, and how closely a curve must follow it."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Places
from quantizer.base.jit import kernel
from quantizer.engine.tracing.borders import ACROSS, DOWN, Borders, beside
from quantizer.engine.tracing.grid import Cells, Grid, place_of

_TIGHT, _LOOSE, _STAIRS, _VAGUE = 0.12, 0.5, 0.45, 0.4
"""Tolerances in pixels: on a clean edge, on the worst, on one with no anti-aliasing, and in shading.
Less follows more detail and more noise, in a larger file."""
_PER_NOISE, _PER_BLUR = 1.6, 0.08
"""What noise adds to the tolerance, and each pixel of an edge's width beyond `_SHARP`."""
_HARD, _SHARP, _RAMP = 0.05, 1.6, 9.0
"""Widths of an edge in pixels: the most of one with no anti-aliasing and of a sharp one, and the least of shading."""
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
    grains: Floats
    """For each border, the size in pixels of its finest detail. Corners and lines are looked for at that scale."""
    is_vague: Flags
    """Whether it runs through shading, not along an edge, so that its corners and lines are accidents."""


def place_points(grid: Grid, borders: Borders) -> Placed:
    points, wear = np.empty(len(borders.steps), np.complex128), np.zeros((2, len(borders.inks)))
    _place(grid.cells, grid.leads, grid.wear, borders.steps, borders.firsts, borders.is_frame, points, wear)
    points /= grid.zoom
    blurs, noise = wear
    lengths = np.maximum(np.diff(borders.firsts) / grid.zoom / _LONG_BORDER, 1)
    tolerances = _TIGHT * lengths**0.7 + _PER_NOISE * noise + _PER_BLUR * np.maximum(blurs - _SHARP, 0)
    tolerances = np.where(blurs < _HARD, _STAIRS, np.minimum(tolerances, _LOOSE))
    grains = np.maximum(np.minimum(0.15 + 2 * tolerances, 1), (blurs - 1) / 2)
    is_vague = ~borders.is_frame & ((grid.zoom == 1) | (noise > _SHADING_NOISE) | (blurs > _RAMP))
    scale = (1 + max(1, (grid.size[0] * grid.size[1]) ** 0.5 / _LOOSE_SIDE)) / 2
    tolerances[is_vague], grains[is_vague] = _VAGUE * scale, scale
    return Placed(points, tolerances, grains, is_vague)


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
    """A point lies where the two inks are equally likely. `means` gets the wear along each border."""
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
            points[at] = complex(x, y) + forward * complex(0.5, left / (left + right) - 0.5)
