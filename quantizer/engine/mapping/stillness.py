"""Which pixels of an animation stand still, though a codec's noise keeps changing them.

A pixel is compared with its anchor, the color that it had when it last moved, so a slow fade adds up until it counts.
Noise is told from motion by turning back: one frame's change and the next one's point opposite ways.
"""

from collections.abc import Iterator

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Packed, read_only
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.engine.color.packing import channel, pack_run

_CELL = 4
"""Pixels across. Noise averages out in a cell, so a change too faint to tell in one pixel shows there."""
_TILE = 4
"""Cells across. Noise is measured by the tile, since a codec leaves more of it in busy places."""
_PROBES = 9
"""Runs of three frames in which noise is measured."""
_WIDESPREAD = 0.5
"""The part of a tile's pixels that noise changes at least. A thin line that passes turns back too, but in fewer."""
_LOUDEST = 3 * np.array([6.0, 1.5]) ** 2
"""Variance over three channels, of a pixel and of a cell's mean. What turns back by more is motion."""
_MARGINS = np.array([24.0, 28.0])
"""Squared distance from the anchor, in variances, that noise hardly ever reaches. More hides fainter changes."""
_FLOORS = np.array([48.0, 13.0])
"""Added to those, for noise too rare to measure, as at a video's key frames: 4 levels a pixel and 2 a cell."""
_FEW = 4
"""Where no noise was measured, a cell with no more changed pixels than this has truly changed, as has a flat one."""


def still_pixels(frames: Bytes, job: Job) -> Iterator[tuple[int, Flags]]:
    """The number of each frame but the first, and a mask of the pixels that have not moved since the one before."""
    if len(frames) == 1:
        return
    variances = _noise(frames, job)
    pixel_limits, cell_limits = (variances.T * _MARGINS + _FLOORS).T
    pixel_limits, is_clean = np.ascontiguousarray(pixel_limits, np.int32), variances[0] == 0
    anchors = packed_frame(frames[0])
    for number in range(1, len(frames)):
        job.check()
        colors, still = packed_frame(frames[number]), np.empty(anchors.shape, bool)
        drifts = np.zeros((5, *cell_limits.shape), np.int32)
        _add_drifts(colors, anchors, pixel_limits, drifts)
        # The cells around go too, or the rim of a faint shape would stay behind.
        moved = grown((drifts[:3] ** 2).sum(axis=0) > cell_limits * _CELL**4)
        moved |= is_clean & ((drifts[3] <= _FEW) | (drifts[4] == 0))
        _compare(colors, anchors, np.where(moved, np.int32(0), pixel_limits), still)
        yield number, still


def grown(mask: Flags) -> Flags:
    """By one place in all eight directions."""
    padded = np.pad(mask, 1)
    rows = padded[:-2] | padded[1:-1] | padded[2:]
    return rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]


def packed_frame(frame: Bytes) -> Packed:
    colors = np.empty(frame.shape[:2], np.uint32)
    _pack(read_only(frame).reshape(-1), frame.shape[2], colors.reshape(-1))
    return colors


def _noise(frames: Bytes, job: Job) -> Floats:
    """(2, cell rows, cell columns): the variance of a pixel, and of a cell's mean."""
    rows, columns = (-(-length // _CELL) for length in frames.shape[1:3])
    # A recorder repeats frames when it falls behind.
    fresh = [0, *(n for n in range(1, len(frames)) if not np.array_equal(frames[n], frames[n - 1]))]
    runs = list(zip(fresh, fresh[1:], fresh[2:], strict=False))
    if not runs:
        return np.zeros((2, rows, columns))
    probes = [_variances(frames, run, job) for run in runs[:: -(-len(runs) // _PROBES)]]
    variances = np.median(probes, axis=0)
    variances[:, variances[0] > _LOUDEST[0]] = 0
    # Motion hides the noise of its own tiles.
    variances = np.maximum(variances, np.median(variances, axis=(1, 2), keepdims=True)).clip(0, _LOUDEST[:, None, None])
    return variances.repeat(_TILE, axis=1).repeat(_TILE, axis=2)[:, :rows, :columns]


def _variances(frames: Bytes, run: tuple[int, int, int], job: Job) -> Floats:
    """(2, tile rows, tile columns): how far pixels turn back in these frames, and how far the means of cells do."""
    job.check()
    rows, columns = (-(-length // (_CELL * _TILE)) for length in frames.shape[1:3])
    sums = np.zeros((rows * _TILE, columns * _TILE, 9), np.int32)
    _add_turns(*(packed_frame(frames[number]) for number in run), sums)
    counts = sums[..., 7]
    of_cells = (sums[..., :3] * sums[..., 3:6]).sum(axis=2) / np.maximum(counts, 1)
    by_cell = np.stack([sums[..., 6], of_cells, counts, sums[..., 8]])
    totals = by_cell.reshape(4, rows, _TILE, columns, _TILE).sum(axis=(2, 4))
    return totals[:2] / totals[2] * (totals[3] >= _WIDESPREAD * totals[2])


@kernel
def _pack(data: Bytes, channels: int, colors: Packed) -> None:
    pack_run(data, channels, 0, len(colors), colors)


@kernel
def _add_turns(before: Packed, now: Packed, after: Packed, sums: Integers) -> None:
    """For each cell: the steps from `before` and `after` by channel, their products, all pixels, changed pixels."""
    for y in range(now.shape[0]):
        for x in range(now.shape[1]):
            cell = sums[y // _CELL, x // _CELL]
            cell[7] += 1
            if before[y, x] != now[y, x] or after[y, x] != now[y, x]:
                cell[8] += 1
                for number in range(3):
                    level = channel(now[y, x], number)
                    there, back = level - channel(before[y, x], number), level - channel(after[y, x], number)
                    cell[number] += there
                    cell[3 + number] += back
                    cell[6] += there * back


@helper
def _is_within(color: np.uint32, anchor: np.uint32, limit: int) -> bool:
    distance = 0
    for number in range(3):
        distance += int(channel(color, number) - channel(anchor, number)) ** 2
    return (distance <= limit) & (channel(color, 3) == channel(anchor, 3))  # type: ignore[no-any-return]


@kernel
def _add_drifts(colors: Packed, anchors: Packed, limits: Integers, drifts: Integers) -> None:
    """For each cell: the small steps by channel, their number, and the pixels that are unlike its first.

    Large steps are left out, or they would unsettle the pixels around.
    """
    for y in range(colors.shape[0]):
        for x in range(colors.shape[1]):
            color, anchor, row, column = colors[y, x], anchors[y, x], y // _CELL, x // _CELL
            drifts[4, row, column] += color != colors[row * _CELL, column * _CELL]
            if color != anchor and _is_within(color, anchor, limits[row, column]):
                drifts[3, row, column] += 1
                for number in range(3):
                    drifts[number, row, column] += channel(color, number) - channel(anchor, number)


@kernel
def _compare(colors: Packed, anchors: Packed, limits: Integers, still: Flags) -> None:
    for y in range(colors.shape[0]):
        for x in range(colors.shape[1]):
            color, anchor = colors[y, x], anchors[y, x]
            still[y, x] = color == anchor or _is_within(color, anchor, limits[y // _CELL, x // _CELL])
            if not still[y, x]:
                anchors[y, x] = color
