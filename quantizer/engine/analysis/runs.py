"""What the runs of color along a picture's rows tell: whether it is pixel art, or mostly small print."""

import functools

import numpy as np

from quantizer.base.arrays import Bytes, Integers
from quantizer.engine.analysis.distinct_colors import ENOUGH, DistinctColors

_ROWS = 64
_VISIBLE_STEP = 12
"""Levels: a smaller step between neighbors belongs to a gradient, or to a photo of few colors."""
_MOST_BLENDS = 0.12
"""Of the visible steps. Anti-aliased art has more than this beside a pixel that is a mix of its neighbors."""
_LEAST_DETAIL = 0.05
"""Steps for each cell. A drawing that only lacks anti-aliasing has fewer."""
_MOST_DOTS = 0.58
"""Of the runs of one color. In a dither more are a single pixel."""
_STRONG_STEP = 64
"""Levels: more than JPEG's ringing."""
_FINE = 1 / 250
"""Of the longer side. Few of a logo's strokes are thinner, and most of a screenshot's or a page's."""


def has_hard_edges(frames: Bytes, distinct: DistinctColors) -> bool:
    """Few colors, and no anti-aliasing."""
    if len(distinct.colors) >= ENOUGH:
        return False
    rows = _some_rows(frames)
    sizes = _largest(steps := np.diff(rows, axis=1))
    return bool(_blends(rows, steps, sizes) <= _MOST_BLENDS * np.count_nonzero(sizes > _VISIBLE_STEP))


def is_pixel_art(frames: Bytes) -> bool:
    """Whether a picture with hard edges has details of the size of its cells. Every pixel of it is deliberate."""
    sizes = _largest(np.diff(_some_rows(frames), axis=1))
    lines, columns = np.nonzero(sizes > _VISIBLE_STEP)
    if not len(lines):
        return False
    runs, cell, width = np.diff(columns)[lines[1:] == lines[:-1]], _cell(columns), np.ptp(columns) + 1
    detail, dots = len(lines) * cell / (len(np.unique(lines)) * width), np.count_nonzero(runs == 1) / max(len(runs), 1)
    # A sprite of a few cells may be all dots, and a large picture needs more detail to be one.
    return bool(
        detail >= _LEAST_DETAIL + width / cell / 20_000
        and width >= min(6, cell / 4) * (cell - 1)  # A few wide stripes are no cells.
        and dots <= _MOST_DOTS + 12 / width
        and len(lines) >= min(2 * dots, 0.7) * np.count_nonzero(sizes)  # Enlarged art may lie on a gradient.
    )


def is_small_print(frames: Bytes) -> bool:
    """As a page or a screenshot is, which cannot do without the blends at its edges."""
    steps = np.diff(_some_rows(frames), axis=1)
    lines, columns = np.nonzero(_largest(steps) > _STRONG_STEP)
    rises = steps[lines, columns].sum(axis=-1) > 0
    strokes = np.diff(columns)[(rises[1:] != rises[:-1]) & (lines[1:] == lines[:-1])]
    return bool(np.count_nonzero(strokes < _FINE * max(frames.shape[1:3])) > max(0.45 * len(strokes), len(steps)))


def _largest(steps: Integers) -> Integers:
    return np.asarray(functools.reduce(np.maximum, np.moveaxis(np.abs(steps), -1, 0)))


def _some_rows(frames: Bytes) -> Integers:
    rows = frames[0][:: 1 + frames.shape[1] // _ROWS].astype(np.int16)
    if rows.shape[-1] == 4:
        rows[..., :3] = rows[..., :3].astype(np.int32) * rows[..., 3:] // 255
    return rows


def _blends(rows: Integers, steps: Integers, sizes: Integers) -> int:
    """The pixels that lie on the line between their neighbors, in a color that fills no area: a ramp's shades do."""
    lines, columns = np.nonzero(
        (np.minimum(sizes[:, 1:], sizes[:, :-1]) > 0) & (sizes[:, 1:] + sizes[:, :-1] > _VISIBLE_STEP)
    )
    into, whole = steps[lines, columns].astype(float), (steps[lines, columns] + steps[lines, columns + 1]).astype(float)
    along = np.einsum("ij,ij->i", into, whole) / (np.einsum("ij,ij->i", whole, whole) + 1e-9)
    is_mix = (along > 0) & (along < 1) & (np.abs(into - along[:, None] * whole).max(axis=1, initial=0) < 2)
    keys = np.einsum("ijk,k->ij", rows, 256 ** np.arange(rows.shape[-1]))
    colors, times = np.unique(keys[lines, columns + 1][is_mix], return_counts=True)
    filling = np.sort(keys[:, 1:][sizes == 0])
    return int(times[np.searchsorted(filling, colors, "right") - np.searchsorted(filling, colors) < 2 * times].sum())


def _cell(columns: Integers) -> float:
    """The usual gap between the columns in which steps gather."""
    counts = np.bincount(columns)
    busy = np.flatnonzero(counts >= 0.25 * np.median(counts[columns]))
    return float(np.quantile(np.diff(busy), 0.3)) if len(busy) > 1 else 1.0
