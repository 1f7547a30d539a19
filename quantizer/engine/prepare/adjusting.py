"""Brightness, contrast and saturation, before the reduction. Alpha is left alone.

The tone curves clip nothing: black and white stay, unless less contrast draws them toward gray.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Packed, read_only
from quantizer.base.jit import inlined, kernel
from quantizer.base.jit.vectors import WIDTH, Vector, converted, larger, load, magnitude, smaller, store
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.base.settings import Settings
from quantizer.engine.color.packing import OPAQUE, pack_run

_CHUNK, _RUN = 1 << 17, 1024
_STEEPEST = 4.0
"""The slope of the tone curve at a slider's end: at black for brightness, and at mid-gray for contrast."""
_LUMA = (0.2126, 0.7152, 0.0722)
"""Rec. 709's weights, for the gray that saturation turns about."""


def adjusted(frames: Bytes, settings: Settings, job: Job) -> Bytes:
    """The very same array if all three are 0."""
    if not (settings.brightness or settings.contrast or settings.saturation):
        return frames
    channels, changed = frames.shape[-1], np.empty(frames.shape, np.uint8)
    source, target = read_only(frames).reshape(-1), changed.reshape(-1)
    sliders = _STEEPEST**settings.brightness, _STEEPEST**settings.contrast, 1 + settings.saturation

    def work(span: tuple[int, int]) -> None:
        _adjust(source[slice(*span)], channels, *sliders, np.zeros(_RUN, np.uint32), target[slice(*span)])

    map_chunks(work, spans(len(source), channels * _CHUNK), job)
    return changed


@inlined
def _toned(colors: Vector, lift: float, slope: float) -> Vector:
    """The lowest byte, through both curves, as levels from mid-gray.

    Each curve is x·s / (1 + (s - 1)·x), which starts at slope s and ends at 1. Together they need one division.
    """
    levels = converted(colors & 255, np.float32)
    below = levels * (lift - 1) + 255
    above = levels * (2 * lift) - below
    return above * (127.5 * slope) / (below + magnitude(above) * max(slope - 1, 0))


@inlined
def _level(tone: Vector, gray: Vector, gain: float) -> Vector:
    return converted(smaller(larger((tone - gray) * gain + gray + 128, 0), 255), np.uint32)


@kernel
def _adjust(source: Bytes, channels: int, lift: float, slope: float, gain: float, run: Packed, target: Bytes) -> None:
    for first in range(0, len(source) // channels, _RUN):
        count, levels = min(_RUN, len(source) // channels - first), target[first * channels :]
        pack_run(source, channels, first, count, run)
        for at in range(0, count, WIDTH):
            colors = load(run, at)
            red, green, blue = (
                _toned(colors, lift, slope),
                _toned(colors >> 8, lift, slope),
                _toned(colors >> 16, lift, slope),
            )
            # From green, so that a gray's is exactly itself.
            gray = green + (red - green) * _LUMA[0] + (blue - green) * _LUMA[2]
            mixed = _level(red, gray, gain) | _level(green, gray, gain) << 8 | _level(blue, gray, gain) << 16
            store(run, at, mixed | colors & OPAQUE)
        for i in range(count if channels == 3 else 0):
            levels[3 * i], levels[3 * i + 1], levels[3 * i + 2] = run[i], run[i] >> 8, run[i] >> 16
        for i in range(count if channels == 4 else 0):
            for number in range(4):
                levels[4 * i + number] = run[i] >> 8 * number
