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
_BITS = 16


def adjusted(frames: Bytes, settings: Settings, job: Job) -> Bytes:
    """The very same array if all three are 0."""
    if not (settings.brightness or settings.contrast or settings.saturation):
        return frames
    channels, changed = frames.shape[-1], np.empty(frames.shape, np.uint8)
    source, target = read_only(frames).reshape(-1), changed.reshape(-1)
    tones = _tone_curve(settings.brightness, settings.contrast) * float(1 << _BITS)
    # A level is its own part plus the gray's, in whole numbers. It is raised by 256, so as to be a place in `clipped`.
    own = np.rint(tones * (1 + settings.saturation) + 256.5 * (1 << _BITS)).astype(np.int64)
    grays = np.rint(np.outer(_LUMA, tones * -settings.saturation)).astype(np.int64)
    clipped = np.arange(-256, 512).clip(0, 255).astype(np.uint8)

    def work(span: tuple[int, int]) -> None:
        _adjust(source[slice(*span)], channels, own, grays, clipped, target[slice(*span)])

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
def _adjust(source: Bytes, channels: int, own: Integers, grays: Integers, clipped: Bytes, target: Bytes) -> None:
    for i in range(len(source) // channels):
        at = np.uint64(channels * i)
        red, green, blue = source[at], source[at + np.uint64(1)], source[at + np.uint64(2)]
        gray = grays[0, red] + grays[1, green] + grays[2, blue]
        target[at] = clipped[np.uint64(own[red] + gray >> _BITS)]
        target[at + np.uint64(1)] = clipped[np.uint64(own[green] + gray >> _BITS)]
        target[at + np.uint64(2)] = clipped[np.uint64(own[blue] + gray >> _BITS)]
        if channels == 4:
            target[at + np.uint64(3)] = source[at + np.uint64(3)]
