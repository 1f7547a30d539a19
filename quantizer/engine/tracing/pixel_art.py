"""Whether a picture's pixels are meant as squares."""

import numpy as np

from quantizer.base.arrays import Bytes, Packed
from quantizer.engine.analysis.flat_art.pixel_art import has_hard_edges
from quantizer.engine.color.packing import pack
from quantizer.engine.tracing.borders import Borders

_SAMPLE = 20_000
_MOST_COLORS, _COLORS_PER_EDGE = 32, 0.05
"""Pixel art uses its colors again and again. In a photo or a JPEG most edge pixels have their own."""
_SMALL_SIDE, _SHORT_BORDER = 320, 16
"""Hard-edged art that is larger than this, and whose borders are longer on average, is a scan or a rendering."""
_BLOCKY = 0.7
"""With this share of edges between blocks of one color, art was enlarged, even if it has a smooth caption."""
_JUDGED_PIXELS = 1 << 21


def is_pixel_art(pixels: Bytes, borders: Borders) -> bool:
    """Few colors and hard edges; and it is small, or drawn dot by dot, or enlarged from such a picture."""
    inner = np.repeat(~borders.is_frame, np.diff(borders.firsts))
    if not inner.any():
        return False
    x, y, heading = borders.steps[inner][:: 1 + np.count_nonzero(inner) // _SAMPLE].T
    upright, (width, height) = heading % 2, borders.size
    row, column = y - (heading == 3), x - (heading == 2)
    beyond, before, after, farther = (
        _packed(
            pixels[np.clip(row + way * (1 - upright), 0, height - 1), np.clip(column + way * upright, 0, width - 1)]
        )
        for way in range(-2, 2)
    )
    if len(np.unique(after)) > _MOST_COLORS + _COLORS_PER_EDGE * len(x):
        return False
    is_dotted = inner.sum() <= _SHORT_BORDER * np.count_nonzero(~borders.is_frame)
    if is_dotted and ((beyond == before) & (after == farther)).mean() > _BLOCKY:
        return True
    grid = np.concatenate([np.diff(np.unique(x[upright == 1])), np.diff(np.unique(y[upright == 0]))])
    if not (max(width, height) <= _SMALL_SIDE or is_dotted or (grid > 1).all()):
        return False
    rows = 1 + _JUDGED_PIXELS // width
    top = max(int(np.median(y)) - rows // 2, 0)
    return has_hard_edges(_packed(pixels[top : top + rows]).reshape(-1, width))


def _packed(pixels: Bytes) -> Packed:
    colors = pixels.reshape(-1, pixels.shape[-1])
    return pack(np.pad(colors, ((0, 0), (0, 4 - colors.shape[1])), constant_values=255))
