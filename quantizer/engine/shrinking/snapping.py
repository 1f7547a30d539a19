"""One pixel for each cell of a grid, in the few colors that the art had before it was blurred or compressed."""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed, read_only
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.engine.analysis.pixel_grid import PixelGrid
from quantizer.engine.color.packing import pack, unpack

_SAMPLES = 5
"""The most along each side of a cell's middle."""
_MIDDLE = 0.36
"""Of a cell's side. The rest is mixed with its neighbors."""
_TO_LUMA_CHROMA = np.array([[0.3, -0.12, 0.28, 0], [0.59, -0.24, -0.24, 0], [0.11, 0.36, -0.04, 0], [0, 0, 0, 0.25]])
"""Differences in hue and opacity count less, since JPEG and cutting out disturb them most."""
_BLOTCHES, _MOST_BLOTCHES = 6.0, 7.0
"""How far a fill drifts across the picture: so many times the grain within a cell, up to so many levels."""
_BLEED, _MOST_BLEED = 1.5, 12.0
"""How far a cell is from its true color: so many times the spread within it, up to so many levels."""
_HAZE = 24
"""Levels of opacity by which a generator or a cutting tool misses clear and opaque."""
_MOST_COLORS = 1024


def snap(frames: Bytes, grid: PixelGrid, job: Job) -> Bytes:
    width, height = grid.size
    cells = np.full((len(frames), height, width, 4), 255, np.uint8)
    spreads = np.empty(cells.shape[:-1], np.float32)
    rows, columns = _middles(grid.rows), _middles(grid.columns)
    for frame, colors, spread in zip(read_only(frames), cells, spreads, strict=True):
        job.check()
        _medians(frame, rows, columns, np.empty(_SAMPLES**2, np.int32), colors, spread)
    merged = unpack(_merged(pack(cells), spreads.reshape(-1), job)).reshape(cells.shape)
    return np.ascontiguousarray(merged[..., : frames.shape[-1]])


def _middles(cuts: Floats) -> Integers:
    """(cells, samples): the pixels that are read along one axis."""
    widths = np.diff(cuts)
    count = min(max(round(_MIDDLE * widths.mean()), 1), _SAMPLES)
    parts = 0.5 + _MIDDLE * ((np.arange(count) + 0.5) / count - 0.5)
    return (cuts[:-1, None] + widths[:, None] * parts).astype(np.int64)


@kernel
def _medians(frame: Bytes, rows: Integers, columns: Integers, values: Integers, cells: Bytes, spreads: Floats) -> None:
    """Each cell's median, and the mean range of its channels."""
    channels = frame.shape[2]
    for row in range(len(rows)):
        for column in range(len(columns)):
            spread = 0
            for channel in range(channels):
                count = 0
                for y in rows[row]:
                    for x in columns[column]:
                        value, at = frame[y, x, channel], count
                        while at and values[at - 1] > value:
                            values[at] = values[at - 1]
                            at -= 1
                        values[at] = value
                        count += 1
                cells[row, column, channel] = (values[(count - 1) // 2] + values[count // 2] + 1) // 2
                spread += values[count - 1] - values[0]
            spreads[row, column] = spread / channels


def _merged(cells: Packed, spreads: Floats, job: Job) -> Packed:
    """Colors that noise can explain become one. In art that was enlarged exactly, none do."""
    colors, owners, counts = np.unique(cells, return_inverse=True, return_counts=True)
    visible = spreads[cells != 0]
    if not visible.any():
        return cells
    drift = min(_BLOTCHES * visible.mean(), _MOST_BLOTCHES)
    reaches = drift + np.minimum(_BLEED * np.bincount(owners, spreads) / counts, _MOST_BLEED)
    channels = unpack(colors).astype(np.float64)
    points = np.einsum("nc,cd->nd", channels, _TO_LUMA_CHROMA)
    points[:, :3] *= channels[:, 3:] / 255
    # Where a color is crowded and its cells are calm, it is likely to be a true one.
    _, bins = np.unique(pack(unpack(colors) >> 3 | np.array([0, 0, 0, 128], np.uint8)), return_inverse=True)
    order = np.lexsort((-counts, -np.bincount(bins, counts / reaches**4)[bins], colors != 0))
    job.check()
    leaders, groups = np.empty(_MOST_COLORS, np.int64), np.empty(len(colors), np.int64)
    found = _gather(points, reaches, order, leaders, groups)
    if found > _MOST_COLORS:
        return cells
    weights = counts / reaches**4
    means = np.stack([np.bincount(groups, weights * channel) for channel in channels.T], axis=1)
    means = np.rint(means / np.bincount(groups, weights)[:, None])
    means[means[:, 3] <= _HAZE, 3], means[means[:, 3] >= 255 - _HAZE, 3] = 0, 255
    return pack(means)[groups[owners]]


@kernel
def _gather(points: Floats, reaches: Floats, order: Integers, leaders: Integers, groups: Integers) -> int:
    """A color leads a group if it reaches no earlier leader. Then each joins the nearest. Gives how many lead."""
    found = 0
    for may_lead in (True, False):
        for color in order:
            least = np.inf
            for group in range(found):
                gap = 0.0
                for axis in range(4):
                    gap += (points[color, axis] - points[leaders[group], axis]) ** 2
                if gap < least:
                    least, groups[color] = gap, group
            if may_lead and least > reaches[color] ** 2:
                if found == len(leaders):
                    return found + 1
                leaders[found] = color
                found += 1
    return found
