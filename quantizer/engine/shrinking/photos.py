"""Shrinking a photo without losing its small details or mixing a rim around its shapes.

Each new pixel, a cell, starts from its median, so at an edge it takes one side. Where a detail thinner than a cell
is darker or brighter than all around it (a morphological top-hat), the cell moves toward its extreme, an idea from
PixelOE. In a texture the dark and the bright details cancel. The cell is the mean of its samples near that color.
"""

from collections.abc import Callable

import numpy as np

from quantizer.base.arrays import Bytes, Integers, read_only
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.engine.prepare.resizing import resize

_MOST_SAMPLES = 4
"""Along each side of a cell."""
_DETAIL_GAIN = 2.5
"""A detail takes a cell if it covers one over this much of it."""
_GRAIN = 4.0
"""Levels, over a whole cell. Fainter details are left to average out."""
_ALIKE = 40.0
"""Levels. Samples this far from the cell's color count a quarter: lower is crisper, and noisier."""


def shrink_photo(frames: Bytes, width: int, height: int, job: Job) -> Bytes:
    """Above half the size there are no details to save, and it is resized smoothly."""
    samples = min(max(frames.shape[1] // height, frames.shape[2] // width), _MOST_SAMPLES)
    if samples < 2:
        return resize(frames, width, height, "smooth", job)
    shrunk = np.empty((len(frames), height, width, 4), np.uint8)
    fine = np.empty((samples * height, samples * width, 4), np.uint8)
    light = np.empty(fine.shape[:2], np.uint8)
    for frame, cells in zip(read_only(frames), shrunk, strict=True):
        job.check()
        _average(frame, fine, light)
        thin = _top_hat(fine[..., 3], samples, np.minimum, np.maximum) if frame.shape[-1] == 4 else 0 * light
        bright, dark = (_top_hat(light, samples, *steps) for steps in _OPENING_AND_CLOSING)
        _choose(fine, light, bright + dark, thin.astype(np.int16), np.empty(samples**2, np.int32), cells)
    return np.ascontiguousarray(shrunk[..., : frames.shape[-1]])


_OPENING_AND_CLOSING = (np.minimum, np.maximum), (np.maximum, np.minimum)


def _top_hat(values: Bytes, samples: int, *steps: Callable[[Bytes, Bytes], Bytes]) -> Integers:
    """What an opening or a closing takes away: all that is no wider than a cell."""
    rest = np.pad(values, samples, "edge")
    for step in steps:
        for _ in range(samples):
            rest = step(rest[1:], rest[:-1])
            rest = step(rest[:, 1:], rest[:, :-1])
    return np.subtract(values, rest, dtype=np.int16)


@kernel
def _average(frame: Bytes, fine: Bytes, light: Bytes) -> None:
    """Means of boxes, and their lightness over white, so that a dark outline on a clear ground is a dark detail."""
    height, width, channels = frame.shape
    for row in range(len(fine)):
        top = row * height // len(fine)
        bottom, right = max((row + 1) * height // len(fine), top + 1), 0
        for column in range(fine.shape[1]):
            left, right = min(right, width - 1), (column + 1) * width // fine.shape[1]
            red = green = blue = opacity = count = 0
            for y in range(top, bottom):
                for x in range(left, max(right, left + 1)):
                    alpha = frame[y, x, 3] if channels == 4 else 255
                    red, green = red + frame[y, x, 0] * alpha, green + frame[y, x, 1] * alpha
                    blue, opacity, count = blue + frame[y, x, 2] * alpha, opacity + alpha, count + 1
            share = 1 / max(opacity, 1)
            fine[row, column, 0], fine[row, column, 1] = red * share + 0.5, green * share + 0.5
            fine[row, column, 2], fine[row, column, 3] = blue * share + 0.5, opacity / count + 0.5
            light[row, column] = ((0.3 * red + 0.59 * green + 0.11 * blue) / 255 - opacity) / count + 255.4


@helper
def _typical(block: Bytes, channel: int, least_alpha: int, values: Integers) -> float:
    """The median. At an edge, where that may be a mix of both sides, the quartile nearer to it."""
    count = 0
    for y in range(len(block)):
        for x in range(len(block)):
            if block[y, x, 3] >= least_alpha:
                at = count
                while at and values[at - 1] > block[y, x, channel]:
                    values[at] = values[at - 1]
                    at -= 1
                values[at] = block[y, x, channel]
                count += 1
    low, high = values[(count - 1) // 4], values[count - 1 - (count - 1) // 4]
    median = (values[(count - 1) // 2] + values[count // 2]) / 2
    return median if high - low < _ALIKE else float(low if median - low <= high - median else high)


@kernel
def _choose(fine: Bytes, light: Bytes, details: Integers, thin: Integers, values: Integers, cells: Bytes) -> None:
    side = len(fine) // len(cells)
    for row in range(len(cells)):
        for column in range(cells.shape[1]):
            top, left = row * side, column * side
            detail = alpha = 0.0
            most_alpha = 0
            for y in range(top, top + side):
                for x in range(left, left + side):
                    detail += details[y, x] / side**2
                    alpha += (fine[y, x, 3] + (_DETAIL_GAIN - 1) * thin[y, x]) / side**2
                    most_alpha = max(most_alpha, fine[y, x, 3])
            block, way = fine[top : top + side, left : left + side], 1 if detail > 0 else -1
            red = _typical(block, 0, (most_alpha + 1) // 2, values)
            green = _typical(block, 1, (most_alpha + 1) // 2, values)
            blue = _typical(block, 2, (most_alpha + 1) // 2, values)
            if abs(detail) > _GRAIN:
                reach, far_y, far_x = 0, top, left
                for y in range(top, top + side):
                    for x in range(left, left + side):
                        if way * details[y, x] > reach and 2 * fine[y, x, 3] >= most_alpha:
                            reach, far_y, far_x = way * details[y, x], y, x
                move = min(_DETAIL_GAIN * (abs(detail) - _GRAIN) / reach, 1.0) if reach else 0.0
                red += move * (fine[far_y, far_x, 0] - red)
                green += move * (fine[far_y, far_x, 1] - green)
                blue += move * (fine[far_y, far_x, 2] - blue)
            reds = greens = blues = 0.0
            total = 1e-12
            for y in range(side):
                for x in range(side):
                    gap = (block[y, x, 0] - red) ** 2 + (block[y, x, 1] - green) ** 2 + (block[y, x, 2] - blue) ** 2
                    weight = block[y, x, 3] / (1 + gap / _ALIKE**2) ** 2
                    reds, greens = reds + weight * block[y, x, 0], greens + weight * block[y, x, 1]
                    blues, total = blues + weight * block[y, x, 2], total + weight
            cell = cells[row, column]
            cell[0], cell[1], cell[2] = reds / total + 0.5, greens / total + 0.5, blues / total + 0.5
            cell[3] = min(alpha + 0.5, most_alpha)
