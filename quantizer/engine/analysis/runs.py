"""What the runs of color along a picture's rows tell: whether it is pixel art, or mostly small print."""

import numpy as np

from quantizer.base.arrays import Bytes, Integers, Packed
from quantizer.engine.analysis.flat_art.probing import colors_at
from quantizer.engine.color.packing import unpack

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


def _premultiplied(colors: Packed) -> Integers:
    """A row for each channel."""
    levels = unpack(colors).T.astype(np.int32, order="C")
    levels[:3] = levels[:3] * levels[3] // 255
    return levels


class Runs:
    """The steps from each run to the next, in some rows of the first frame."""

    def __init__(self, frames: Bytes) -> None:
        _, height, width, _ = frames.shape
        rows = colors_at(frames, np.arange(0, height, 1 + height // _ROWS) * width, 1, width)
        self._side, self._rows = max(height, width), rows
        self._lines, self._columns = np.divmod(np.flatnonzero(rows[:, 1:] != rows[:, :-1]), max(width - 1, 1))
        self._colors = rows[self._lines, self._columns + 1]
        self._steps = _premultiplied(self._colors) - _premultiplied(rows[self._lines, self._columns])
        self._sizes = np.abs(self._steps).max(axis=0)

    @property
    def has_hard_edges(self) -> bool:
        """Few pixels lie on the line between their neighbors, in a color that fills no area, as a ramp's shades do."""
        sizes, is_last = self._sizes, np.diff(self._lines, append=-1) != 0
        lengths = np.where(is_last, self._rows.shape[1] - 1, np.roll(self._columns, -1)) - self._columns
        at = np.flatnonzero((lengths == 1) & ~is_last & (sizes + np.roll(sizes, -1) > _VISIBLE_STEP))
        into, whole = self._steps[:, at], self._steps[:, at] + self._steps[:, at + 1]
        along = (into * whole).sum(axis=0) / ((whole * whole).sum(axis=0) + 1e-9)
        is_mix = (along > 0) & (along < 1) & (np.abs(into - along * whole).max(axis=0) < 2)
        colors = np.unique(self._colors, return_inverse=True)[1]
        filling = np.bincount(colors, lengths - 1)
        times = np.bincount(colors[at[is_mix]], minlength=len(filling))
        return bool(times[filling < 2 * times].sum() <= _MOST_BLENDS * np.count_nonzero(sizes > _VISIBLE_STEP))

    @property
    def is_pixel_art(self) -> bool:
        """Whether a picture with hard edges has details of the size of its cells. Every pixel of it is deliberate."""
        lines, columns = self._lines[self._sizes > _VISIBLE_STEP], self._columns[self._sizes > _VISIBLE_STEP]
        if not len(lines):
            return False
        runs, cell, width = np.diff(columns)[lines[1:] == lines[:-1]], _cell(columns), np.ptp(columns) + 1
        detail = len(lines) * cell / (len(np.unique(lines)) * width)
        dots = np.count_nonzero(runs == 1) / max(len(runs), 1)
        # A sprite of a few cells may be all dots, and a large picture needs more detail to be one.
        return bool(
            detail >= _LEAST_DETAIL + width / cell / 20_000
            and width >= min(6, cell / 4) * (cell - 1)  # A few wide stripes are no cells.
            and dots <= _MOST_DOTS + 12 / width
            and len(lines) >= min(2 * dots, 0.7) * np.count_nonzero(self._sizes)  # Enlarged art may lie on a gradient.
        )

    @property
    def is_small_print(self) -> bool:
        """As a page or a screenshot is, which cannot do without the blends at its edges."""
        strong = np.flatnonzero(self._sizes > _STRONG_STEP)
        rises = self._steps[:, strong].sum(axis=0) > 0
        strokes = np.diff(self._columns[strong])[np.diff(rises) & (np.diff(self._lines[strong]) == 0)]
        return bool(np.count_nonzero(strokes < _FINE * self._side) > max(0.45 * len(strokes), len(self._rows)))


def _cell(columns: Integers) -> float:
    """The usual gap between the columns in which steps gather."""
    counts = np.bincount(columns)
    busy = np.flatnonzero(counts >= 0.25 * np.median(counts[columns]))
    return float(np.quantile(np.diff(busy), 0.3)) if len(busy) > 1 else 1.0
