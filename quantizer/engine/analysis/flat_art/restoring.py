"""A picture as the search for inks and the unmixing see it: with its noise measured, and JPEG's blur of chroma undone.

The restored pixels are never shown.
"""

from dataclasses import dataclass, replace

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed, read_only
from quantizer.base.jit import kernel
from quantizer.base.jit.vectors import WIDTH, as_bits, converted, larger, load, repeated, smaller, store, where
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.analysis.flat_art.mixing import CHANNELS_OF_CHROMA, minus, mixes_of, step
from quantizer.engine.analysis.flat_art.noise import Noise, measure_noise
from quantizer.engine.analysis.flat_art.overview import Overview, overview_of
from quantizer.engine.analysis.flat_art.probing import colors_at
from quantizer.engine.color.packing import OPAQUE, pack_run

_BLUR = np.array([0.08, 0.24, 0.36, 0.24, 0.08], np.float32)
"""What halving a plane and enlarging it again does, along each axis."""
_GAIN, _FLAT_LUMA = 1.3, 20.0
"""A slope that is fitted to blurred chroma falls short by about the first. A variance below the second tells none."""
_MOST_PIXELS = 8_000_000
"""In a larger picture the blur hardly shows, and a copy would double the memory."""


@dataclass(frozen=True, eq=False)
class Restored:
    frames: Bytes
    overview: Overview
    noise: Noise
    """Of the picture as it was."""


@kernel
def _pack_with_rim(rows: Bytes, top: int, pixels: Packed) -> None:
    width = pixels.shape[1] - 4
    for number in range(len(pixels)):
        packed = pixels[number]
        pack_run(rows[min(max(top + number, 0), len(rows) - 1)], rows.shape[1] // width, 0, width, packed[2:])
        packed[:2], packed[-2:] = packed[2], packed[-3]


@kernel
def _sharpen(pixels: Packed, width: int, channels: Floats) -> None:
    """Where inks meet, chroma follows luma, so it is given luma's detail. Each answer overwrites its square's corner.

    A guided filter (He, Sun and Tang, "Guided Image Filtering", 2010) that adds detail rather than removing it.
    """
    zero = repeated(np.float32(0))
    for at in range(0, len(pixels) - 4 * width - WIDTH - 4, WIDTH):
        colors = load(pixels, at + 2 * width + 2)
        differences = colors ^ colors
        for corner in (width + 1, width + 3, 3 * width + 1, 3 * width + 3):
            differences |= colors ^ load(pixels, at + corner)
        if as_bits(differences != 0):
            own, detail = mixes_of(colors), zero
            sums = products = zero, zero, zero, zero
            for y in range(5):
                for x in range(5):
                    offset = minus(mixes_of(load(pixels, at + y * width + x)), own)
                    sums, products = step(sums, offset, 0.04), step(products, offset, 0.04 * offset[0])
                    detail = detail - _BLUR[y] * _BLUR[x] * offset[0]
            variance, blueness, redness, _ = step(products, sums, 0 - sums[0])
            gain, sharp = _GAIN * detail / (variance + _FLAT_LUMA), colors & OPAQUE
            for number in range(3):
                level = converted(colors >> 8 * number & 255, np.float32)
                level = level + gain * (channels[0, number] * blueness + channels[1, number] * redness)
                sharp = sharp | converted(smaller(larger(level, 0), 255) + 0.5, np.uint32) << 8 * number
            colors = where(colors >= OPAQUE, sharp, colors)
        store(pixels, at, colors)


def with_sharp_chroma(frames: Bytes, job: Job) -> Bytes:
    count, height, width, _ = frames.shape
    sharp = np.empty((count, height, width), np.uint32)

    def work(band: tuple[int, int, int]) -> None:
        number, top, bottom = band
        pixels = np.empty((bottom - top + 5 + WIDTH // width, width + 4), np.uint32)
        _pack_with_rim(read_only(frames[number]).reshape(height, -1), top - 2, pixels)
        _sharpen(pixels.reshape(-1), width + 4, CHANNELS_OF_CHROMA)
        sharp[number, top:bottom] = pixels[: bottom - top, :width]

    map_chunks(work, [(number, *span) for number in range(count) for span in spans(height, 64)], job)
    return sharp.view(np.uint8).reshape(count, height, width, 4)


def restore(frames: Bytes, job: Job, most_pixels: int = _MOST_PIXELS) -> Restored:
    noise = measure_noise(frames, overview := overview_of(frames))
    if not noise.blurred_chroma or frames[..., 0].size > most_pixels:
        return Restored(frames, overview, noise)
    frames = with_sharp_chroma(frames, job)
    overview = replace(overview, pixels=colors_at(frames, overview.sources).reshape(overview.pixels.shape))
    return Restored(frames, overview, replace(noise, measures=(*noise.measures[:-1], 1.0)))
