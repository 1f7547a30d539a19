"""Telling drawings and pixel art from other pictures, for a caller that chooses settings to suit."""

import numpy as np

from quantizer.base.arrays import Bytes, Integers
from quantizer.engine.analysis.distinct_colors import ENOUGH, DistinctColors
from quantizer.engine.analysis.flat_art.pixel_art import has_hard_edges
from quantizer.engine.analysis.flat_art.recognizing import FlatArt
from quantizer.engine.color.packing import pack

_ROWS, _JUDGED_PIXELS = 128, 1 << 19
_SMALL_SIDE = 320
_VISIBLE_STEP, _MOSTLY = 16, 0.7
"""In pixel art most neighbors that differ at all do so by more levels than this; in a photo of few colors, few."""
_LEAST_FLAT, _LEAST_DOTTED = 0.3, 0.02
"""Parts of all neighbors. With fewer alike it is a dither or noise, and with fewer that differ a large drawing."""
_GRADIENT_STEP, _LEAST_BLOCKY = 2, 0.04
_STRONG_STEP = 64
"""Levels: more than JPEG's ringing."""
_FINE = 1 / 250
"""Of the longer side. Few of a logo's strokes are thinner, and most of a screenshot's or a page's."""
_MOSTLY_FINE, _FINE_IN_A_ROW = 0.45, 1.0


def is_pixel_art(frames: Bytes, distinct: DistinctColors) -> bool:
    """Few colors and hard edges, and either small or drawn dot by dot."""
    if len(distinct.colors) >= ENOUGH:
        return False
    pixels = frames[0]
    steps = np.abs(_steps(pixels)).max(axis=-1)
    changes = np.count_nonzero(steps)
    if not changes or changes > (1 - _LEAST_FLAT) * steps.size:
        return False
    if _is_in_blocks(steps):
        return True
    if np.count_nonzero(steps > _VISIBLE_STEP) < _MOSTLY * changes:
        return False
    height, width = pixels.shape[:2]
    if max(height, width) > _SMALL_SIDE and changes < _LEAST_DOTTED * steps.size:
        return False
    rows = 3 + _JUDGED_PIXELS // width
    band = pixels[max(height - rows, 0) // 2 :][:rows]
    opaque = np.pad(band, ((0, 0), (0, 0), (0, 4 - band.shape[-1])), constant_values=255)
    return has_hard_edges(pack(opaque).reshape(-1, width))


def _is_in_blocks(steps: Integers) -> bool:
    """Art that was enlarged stays pixel art on a gradient, or beside a smooth caption."""
    visible = steps[:, 1:-1] > _VISIBLE_STEP
    between_blocks = np.count_nonzero(visible & (np.maximum(steps[:, :-2], steps[:, 2:]) <= _GRADIENT_STEP))
    return bool(between_blocks > max(_MOSTLY * np.count_nonzero(visible), _LEAST_BLOCKY * steps.size))


def is_drawing(frames: Bytes, flat_art: FlatArt | None) -> bool:
    """All inks, and not mostly small print, which cannot do without the blends at its edges."""
    if not flat_art or not flat_art.artwork.is_all_inks or len(flat_art.artwork.colors) < 2:
        return False
    if not flat_art.ink_map:
        return True
    steps = _steps(frames[0])
    rows, columns = np.nonzero(np.abs(steps).max(axis=-1) > _STRONG_STEP)
    rises = steps[rows, columns].sum(axis=-1) > 0
    strokes = np.diff(columns)[(rises[1:] != rises[:-1]) & (rows[1:] == rows[:-1])]
    fine = np.count_nonzero(strokes < _FINE * max(frames.shape[1:3]))
    return bool(fine <= max(_MOSTLY_FINE * len(strokes), _FINE_IN_A_ROW * len(steps)))


def _steps(pixels: Bytes) -> Integers:
    """From each pixel to the next, along some of the rows."""
    rows = pixels[:: 1 + len(pixels) // _ROWS].astype(np.int32)
    if rows.shape[-1] == 4:
        rows[..., :3] = rows[..., :3] * rows[..., 3:] // 255
    return np.diff(rows, axis=1)
