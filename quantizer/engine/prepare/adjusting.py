"""Brightness, contrast and saturation, before the reduction. Alpha is left alone."""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, read_only
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.base.settings import Settings

_CHUNK = 1 << 17
_STEEPEST = 4.0
"""The slope of the tone curve at a slider's end: at black for brightness, and at mid-gray for contrast."""
_LUMA = (0.2126, 0.7152, 0.0722)
"""Rec. 709's weights, for the gray that saturation turns about."""
_FIELD, _FRACTION = 21, 11
"""Bits for each result, and those of them that are below the point."""


def adjusted(frames: Bytes, settings: Settings, job: Job) -> Bytes:
    """The very same array if all three are 0."""
    if not (settings.brightness or settings.contrast or settings.saturation):
        return frames
    channels, changed = frames.shape[-1], np.empty(frames.shape, np.uint8)
    source, target = read_only(frames).reshape(-1), changed.reshape(-1)
    mixing = (1 + settings.saturation) * np.eye(3) - settings.saturation * np.array(_LUMA)[:, None]
    levels = mixing[:, None] * _tone_curve(settings.brightness, settings.contrast)[:, None]
    levels[0] += 256.5  # So that a sum is a place in `clipped`, and is rounded.
    # What each level of each channel adds to all three results, side by side in one whole number.
    parts = (np.rint(levels * (1 << _FRACTION)).astype(np.int64) << _FIELD * np.arange(3)).sum(axis=2)
    clipped = np.arange(-256, 768).clip(0, 255).astype(np.uint8)

    def work(span: tuple[int, int]) -> None:
        _adjust(source[slice(*span)], channels, parts, clipped, target[slice(*span)])

    map_chunks(work, spans(len(source), channels * _CHUNK), job)
    return changed


def _tone_curve(brightness: float, contrast: float) -> Bytes:
    """Nothing is clipped: black and white stay, unless less contrast draws them toward gray."""
    tones = 2 * _bent(np.arange(256) / 255, _STEEPEST**brightness) - 1
    slope = _STEEPEST**contrast
    tones = np.sign(tones) * _bent(np.abs(tones), slope) if contrast > 0 else tones * slope
    return np.rint(127.5 * (tones + 1)).astype(np.uint8)


def _bent(values: Floats, slope: float) -> Floats:
    """A curve from (0, 0) to (1, 1) that starts at this slope."""
    return values * slope / (1 + (slope - 1) * values)


@kernel
def _adjust(source: Bytes, channels: int, parts: Integers, clipped: Bytes, target: Bytes) -> None:
    # Unsigned places spare the test for negative ones, which would double the time.
    reds, greens, blues, one, two = parts[0], parts[1], parts[2], np.uint64(1), np.uint64(2)
    at = np.uint64(0)
    for _ in range(len(source) // channels):
        sums = reds[source[at]] + greens[source[at + one]] + blues[source[at + two]]
        target[at] = clipped[np.uint64(sums >> _FRACTION & 1023)]
        target[at + one] = clipped[np.uint64(sums >> _FIELD + _FRACTION & 1023)]
        target[at + two] = clipped[np.uint64(sums >> 2 * _FIELD + _FRACTION)]
        at += np.uint64(channels)
    for i in range(len(source) // 4 if channels == 4 else 0):
        target[4 * i + 3] = source[4 * i + 3]
