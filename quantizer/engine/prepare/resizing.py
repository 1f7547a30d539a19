"""Another size for the picture.

Smooth is a Lanczos filter, widened as the picture shrinks so that nothing aliases. It works on premultiplied colors,
so what is hidden under clear pixels cannot bleed, and in whole numbers, so a fill keeps its hex code on any machine.
"""

from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Bytes, Integers
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans

_LOBES = 3
_WEIGHT_BITS = 14
"""The most for which a sum over 16-bit values still fits in 32 bits."""
_CHUNK = 1 << 20


class _Taps(NamedTuple):
    """What one new row is made of."""

    rows: slice
    weights: Integers
    core: slice
    """The rows under the middle lobe. Staying within their range leaves no halo, which would cost palette entries."""


def resize(frames: Bytes, width: int, height: int, resample: str, job: Job) -> Bytes:
    count, old_height, old_width, channels = frames.shape
    if (width, height) == (old_width, old_height):
        return frames
    resized = np.empty((count, height, width, channels), np.uint8)
    if resample == "nearest":
        rows, columns = _nearest(old_height, height), _nearest(old_width, width)
        for frame, target in zip(frames, resized, strict=True):
            job.check()
            frame.take(rows, axis=0).take(columns, axis=1, out=target)
        return resized
    down, across = _taps(old_height, height), _taps(old_width, width)
    for frame, target in zip(frames, resized, strict=True):
        _smooth(frame, down, across, target, job)
    return resized


def enlarge(indices: Bytes, scale: int) -> Bytes:
    """Each of (frames, height, width) indices becomes a square."""
    return indices if scale == 1 else indices.repeat(scale, axis=2).repeat(scale, axis=1)


def _nearest(old: int, new: int) -> Integers:
    return (2 * np.arange(new, dtype=np.int64) + 1) * old // (2 * new)


def _taps(old: int, new: int) -> list[_Taps]:
    reach, taps = max(old / new, 1), []

    def around(middle: float, radius: float) -> slice:
        return slice(max(round(middle - radius), 0), min(round(middle + radius), old))

    for row in range(new):
        middle = (row + 0.5) * old / new
        rows = around(middle, _LOBES * reach)
        offsets = (np.arange(rows.start, rows.stop) + 0.5 - middle) / reach
        # Rounding the running total makes the weights add up exactly.
        totals = np.cumsum(np.sinc(offsets) * np.sinc(offsets / _LOBES))
        weights = np.diff(np.rint(totals / totals[-1] * (1 << _WEIGHT_BITS)), prepend=0)
        taps.append(_Taps(rows, weights.astype(np.int32), around(middle, reach)))
    return taps


def _smooth(frame: Bytes, down: list[_Taps], across: list[_Taps], target: Bytes, job: Job) -> None:
    old_height, old_width, channels = frame.shape
    halfway = np.empty((len(down), old_width, channels), np.uint16)

    def columns(span: tuple[int, int]) -> None:
        halfway[:, slice(*span)] = _filtered(_premultiplied(frame[:, slice(*span)]), down)

    def rows(span: tuple[int, int]) -> None:
        turned = np.ascontiguousarray(halfway[slice(*span)].swapaxes(0, 1), np.int32)
        target[slice(*span)] = _straight(_filtered(turned, across)).swapaxes(0, 1)

    map_chunks(columns, spans(old_width, 1 + _CHUNK // max(old_height, len(down))), job)
    map_chunks(rows, spans(len(down), 1 + _CHUNK // max(old_width, len(across))), job)


def _filtered(values: Integers, taps: list[_Taps]) -> Integers:
    """Along the first axis."""
    lines = values.reshape(len(values), -1)
    filtered = np.empty((len(taps), lines.shape[1]), np.int32)
    for line, (rows, weights, core) in zip(filtered, taps, strict=True):
        total = np.einsum("t,tx->x", weights, lines[rows]) + (1 << _WEIGHT_BITS - 1) >> _WEIGHT_BITS
        np.minimum(np.maximum(total, lines[core].min(axis=0)), lines[core].max(axis=0), out=line)
    return filtered.reshape(len(taps), *values.shape[1:])


def _premultiplied(pixels: Bytes) -> Integers:
    """From 0 to 255 × 255."""
    if pixels.shape[-1] == 3:
        return np.multiply(pixels, 255, dtype=np.int32)
    values = np.multiply(pixels, pixels[..., 3:], dtype=np.int32)
    values[..., 3] = np.multiply(pixels[..., 3], 255, dtype=np.int32)
    return values


def _straight(values: Integers) -> Bytes:
    if values.shape[-1] == 3:
        return ((values + 127) // 255).astype(np.uint8)
    alpha = values[..., 3:]
    pixels = np.minimum((values * 255 + alpha // 2) // np.maximum(alpha, 1), 255).astype(np.uint8)
    pixels[..., 3:] = (alpha + 127) // 255
    return pixels * (pixels[..., 3:] > 0)
