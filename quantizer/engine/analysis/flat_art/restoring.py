"""Undoing what a scanner or JPEG did to flat art, so that its pixels lie on the lines between inks again.

The restored pixels only decide which inks a pixel holds. They are never shown.
"""

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.vectors import larger, smaller
from quantizer.engine.color.packing import OPAQUE, channel

_STRIP = 24
"""Rows worked on at once, so that the planes stay in the cache."""
_REACH = 4
_FLAT_LUMA = 20.0
"""A variance of luma below which it says nothing about chroma."""
_STEEPEST = 2.5
"""Levels of chroma for one of luma. Beyond that, luma's own noise would be made into color."""
_GRAIN_REACH = 4.5
"""Times the grain: neighbors that differ by less are the same ink."""


@helper
def _split(pixels: Packed, red: Floats, green: Floats, blue: Floats) -> None:
    for i in range(len(pixels)):
        red[i], green[i], blue[i] = channel(pixels[i], 0), channel(pixels[i], 1), channel(pixels[i], 2)


@helper
def _level(value: float) -> np.int32:
    return np.int32(smaller(larger(value, np.float32(0)), np.float32(255)) + np.float32(0.5))


@helper
def _with_levels(color: np.uint32, red: float, green: float, blue: float) -> np.uint32:
    changed = np.uint32(_level(red) | _level(green) << 8 | _level(blue) << 16 | OPAQUE)
    return changed if color >= OPAQUE else color


@helper
def _filter(source: Floats, stride: int, outer: float, inner: float, middle: float, target: Floats) -> None:
    """Five taps. `target[i]` is centered on `source[i + 2 * stride]`."""
    b, c, d, e = source[stride:], source[2 * stride :], source[3 * stride :], source[4 * stride :]
    for i in range(len(e)):
        target[i] = outer * (source[i] + e[i]) + inner * (b[i] + d[i]) + middle * c[i]


@helper
def _average(plane: Floats, width: int, spare: Floats) -> None:
    fifth = np.float32(0.2)
    _filter(plane, width, fifth, fifth, fifth, spare)
    _filter(spare, np.int64(1), fifth, fifth, fifth, plane)


@kernel
def _sharpen_chroma(pixels: Packed, width: int, planes: Floats, restored: Packed) -> None:
    """Where two inks meet, chroma follows luma. Learn how from blurred luma, and give chroma luma's detail.

    A guided filter (He, Sun and Tang, "Guided Image Filtering", 2010) that adds detail rather than removing it.
    """
    count, shift = len(pixels), 2 * width + 2
    red, green, blue = planes[0, :count], planes[1, :count], planes[2, :count]
    luma, soft, spare = planes[3, :count], planes[4, :count], planes[5, :count]
    _split(pixels, red, green, blue)
    for i in range(count):
        luma[i] = np.float32(0.299) * red[i] + np.float32(0.587) * green[i] + np.float32(0.114) * blue[i]
    _filter(luma, width, np.float32(0.05), np.float32(0.24), np.float32(0.42), spare)
    _filter(spare, np.int64(1), np.float32(0.05), np.float32(0.24), np.float32(0.42), soft)
    mean, square = planes[6, :count], planes[7, :count]
    here = luma[shift:]
    for i in range(len(here)):
        mean[i], square[i] = soft[i], soft[i] * soft[i]
    _average(mean, width, spare)
    _average(square, width, spare)
    for number in range(2):
        levels, chroma, product = planes[2 * number, shift:count], planes[8, :count], planes[9 + number, :count]
        for i in range(len(here)):
            chroma[i] = levels[i] - here[i]
            product[i] = chroma[i] * soft[i]
        _average(chroma, width, spare)
        _average(product, width, spare)
        sharp, blurred = luma[2 * shift :], soft[shift:]
        for i in range(count - 4 * shift):
            slope = (product[i] - mean[i] * chroma[i]) / (square[i] - mean[i] * mean[i] + np.float32(_FLAT_LUMA))
            product[i] = smaller(larger(slope, np.float32(-_STEEPEST)), np.float32(_STEEPEST)) * (sharp[i] - blurred[i])
    more_red, more_blue, source, target = planes[9], planes[10], pixels[2 * shift :], restored[2 * shift :]
    red, green, blue = red[2 * shift :], green[2 * shift :], blue[2 * shift :]
    for i in range(count - 4 * shift):
        less_green = np.float32(0.299 / 0.587) * more_red[i] + np.float32(0.114 / 0.587) * more_blue[i]
        target[i] = _with_levels(source[i], red[i] + more_red[i], green[i] - less_green, blue[i] + more_blue[i])


@kernel
def _smooth_grain(pixels: Packed, width: int, reach: float, planes: Floats, restored: Packed) -> None:
    """The mean of the like colors among 5×5 (Lee, "Digital image smoothing and the sigma filter", 1983)."""
    shift = _REACH * (width + 1)
    count = len(pixels) - 2 * shift
    _split(pixels, planes[0], planes[1], planes[2])
    red, green, blue = planes[0, shift:], planes[1, shift:], planes[2, shift:]
    reds, greens, blues, likes = planes[3], planes[4], planes[5], planes[6]
    for i in range(count):
        reds[i] = greens[i] = blues[i] = likes[i] = 0
    for neighbor in range(25):
        at = shift + (neighbor // 5 - 2) * width + neighbor % 5 - 2
        r, g, b, like = planes[0, at:], planes[1, at:], planes[2, at:], planes[7]
        for i in range(count):
            x, y, z = r[i] - red[i], g[i] - green[i], b[i] - blue[i]
            luma = np.float32(0.299) * x + np.float32(0.587) * y + np.float32(0.114) * z
            gap = luma * luma + np.float32(0.2) * (z - luma) * (z - luma) + np.float32(0.32) * (x - luma) * (x - luma)
            like[i] = np.float32(gap < np.float32(reach * reach))
        for i in range(count):
            likes[i] += like[i]
        for number in range(3):
            total, levels = planes[3 + number], planes[number, at:]
            for i in range(count):
                total[i] += like[i] * levels[i]
    source, target = pixels[shift:], restored[shift:]
    for i in range(count):
        target[i] = _with_levels(source[i], reds[i] / likes[i], greens[i] / likes[i], blues[i] / likes[i])


@kernel
def _relight(pixels: Packed, gains: Floats) -> None:
    for i in range(len(pixels)):
        color, gain = pixels[i], gains[i]
        red, green, blue = np.float32(channel(color, 0)), np.float32(channel(color, 1)), np.float32(channel(color, 2))
        pixels[i] = _with_levels(color, red * gain, green * gain, blue * gain)


def relight(pixels: Packed, gains: Floats) -> None:
    _relight(pixels.reshape(-1), gains.reshape(-1))


def restore(pixels: Packed, grain: float, blurred_chroma: bool) -> Packed:
    """A window's pixels. The outermost few stay as they are."""
    width = pixels.shape[1]
    for smooths in [False] * blurred_chroma + [True] * (grain > 0):
        restored, planes = pixels.copy(), np.zeros((11, (_STRIP + 2 * _REACH + 1) * width), np.float32)
        for top in range(0, len(pixels) - 2 * _REACH, _STRIP):
            source, target = (rows[top : top + _STRIP + 2 * _REACH + 1].reshape(-1) for rows in (pixels, restored))
            if source.min() == source.max():
                continue
            if smooths:
                _smooth_grain(source, width, _GRAIN_REACH * grain, planes, target)
            else:
                _sharpen_chroma(source, width, planes, target)
        pixels = restored
    return pixels
