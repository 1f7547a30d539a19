"""Whether a picture's pixels are meant as squares."""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers
from quantizer.engine.tracing.borders import Borders
from quantizer.engine.tracing.inks import on_axes

_SAMPLE = 20_000
_MOST_COLORS, _COLORS_PER_EDGE = 32, 0.05
"""Pixel art uses its colors again and again. In a photo or a JPEG most edge pixels have their own."""
_MOST_BLENDED = 0.2
"""The share of edges with a pixel mixed from both sides. Shading in pixel art makes a few; anti-aliasing, most."""
_MIX_TOLERANCE = 1.5
_SPRITE_SIDE, _SHORT_BORDER = 128, 16
"""Hard-edged art that is larger than this, and whose borders are longer on average, is a scan or a rendering."""


def is_pixel_art(pixels: Bytes, borders: Borders) -> bool:
    """Few colors and hard edges; and it is small, or drawn dot by dot, or enlarged from such a picture."""
    inner = np.repeat(~borders.is_frame, np.diff(borders.firsts))
    if not inner.any():
        return False
    x, y, heading = borders.steps[inner][:: 1 + np.count_nonzero(inner) // _SAMPLE].T
    upright = heading & 1
    line = _across_edges(pixels, x - (heading == 2), y - (heading == 3), upright)
    colors = len(np.unique(np.concatenate(line[1:3]), axis=0))
    if colors > _MOST_COLORS + _COLORS_PER_EDGE * len(x) or _blended_share(line) > _MOST_BLENDED:
        return False
    if max(borders.size) <= _SPRITE_SIDE or inner.sum() <= _SHORT_BORDER * np.count_nonzero(~borders.is_frame):
        return True
    grid = np.concatenate([np.diff(np.unique(x[upright == 1])), np.diff(np.unique(y[upright == 0]))])
    return not len(grid) or bool(grid.min() > 1)


def _across_edges(pixels: Bytes, x: Integers, y: Integers, upright: Integers) -> list[Floats]:
    """The colors of the two pixels on each side of some edges. (x, y) is the one just east or south."""
    height, width = pixels.shape[:2]
    return [
        on_axes(pixels[np.clip(y + way * (1 - upright), 0, height - 1), np.clip(x + way * upright, 0, width - 1)])
        for way in range(-2, 2)
    ]


def _blended_share(line: list[Floats]) -> float:
    blended = np.zeros(len(line[0]), bool)
    for before, middle, after in (line[:3], line[1:]):
        way, offset = after - before, middle - before
        share = (way * offset).sum(axis=1) / np.maximum((way**2).sum(axis=1), 1e-9)
        miss = np.linalg.norm(offset - share[:, None] * way, axis=1)
        blended |= (share > 0.02) & (share < 0.98) & (miss < _MIX_TOLERANCE)
    return float(blended.mean())
