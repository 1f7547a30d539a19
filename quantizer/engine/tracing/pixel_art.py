"""Whether a picture's pixels are meant as squares."""

import numpy as np

from quantizer.base.arrays import Bytes, Packed
from quantizer.engine.color.packing import pack
from quantizer.engine.survey.flat_art.pixel_art import has_hard_edges
from quantizer.engine.tracing.borders import Borders

_SAMPLE = 20_000
_MOST_COLORS, _COLORS_PER_EDGE = 32, 0.05
"""Pixel art uses its colors again and again. In a photo or a JPEG most edge pixels have their own."""
_SMALL_SIDE, _SHORT_BORDER = 320, 16
"""Hard-edged art that is larger than this, and whose borders are longer on average, is a scan or a rendering."""
_ON_GRID = 0.9
"""With this share of its edges on a coarser grid, art was enlarged, even if a smooth caption was added since."""
_JUDGED_PIXELS = 1 << 21


def is_pixel_art(pixels: Bytes, borders: Borders) -> bool:
    """Few colors and hard edges; and it is small, or drawn dot by dot, or enlarged from such a picture."""
    inner = np.repeat(~borders.is_frame, np.diff(borders.firsts))
    if not inner.any():
        return False
    x, y, heading = borders.steps[inner][:: 1 + np.count_nonzero(inner) // _SAMPLE].T
    edge_colors = np.unique(_packed(pixels[y - (heading == 3), x - (heading == 2)]))
    if len(edge_colors) > _MOST_COLORS + _COLORS_PER_EDGE * len(x):
        return False
    is_dotted = inner.sum() <= _SHORT_BORDER * np.count_nonzero(~borders.is_frame)
    lines = x[heading % 2 == 1], y[heading % 2 == 0]
    on_grid = max(sum(np.bincount(part % size, minlength=1).max() for part in lines) for size in (2, 3, 5))
    if is_dotted and on_grid > _ON_GRID * len(x):
        return True
    grid = np.concatenate([np.diff(np.unique(part)) for part in lines])
    if not (max(borders.size) <= _SMALL_SIDE or is_dotted or (grid > 1).all()):
        return False
    rows = 1 + _JUDGED_PIXELS // borders.size[0]
    top = max(int(np.median(y)) - rows // 2, 0)
    return has_hard_edges(_packed(pixels[top : top + rows]).reshape(-1, borders.size[0]))


def _packed(pixels: Bytes) -> Packed:
    colors = pixels.reshape(-1, pixels.shape[-1])
    return pack(np.pad(colors, ((0, 0), (0, 4 - colors.shape[1])), constant_values=255))
