"""Takes undithered indices; gives them with some changed by diffusion, an ordered pattern or blue noise."""

import numpy as np

from quantizer.base.arrays import Bytes, read_only
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.color.search import Targets
from quantizer.engine.mapping.dithering.diffusion import diffuse
from quantizer.engine.mapping.dithering.frame import DitherFrame, measure_spacing
from quantizer.engine.mapping.dithering.patterns import bayer, blue_noise
from quantizer.engine.mapping.dithering.threshold import dither_by_threshold
from quantizer.engine.mapping.stillness import still_pixels


def dither_frames(frames: Bytes, plain: Bytes, targets: Targets, settings: Settings, job: Job) -> Bytes:
    dithered = np.empty_like(plain)
    if len(targets.colors) < 2:
        return plain.copy()
    targets = Targets.of(targets.colors, targets.space.for_mixing(settings.dither_strength))
    search, spacing = targets.search(plain.size), measure_spacing(frames, targets)
    for number, pixels in enumerate(frames):
        frame = DitherFrame(read_only(pixels), plain[number], dithered[number], targets, search, *spacing)
        part = job.part(number / len(frames), (number + 1) / len(frames))
        if settings.dither == "diffusion":
            diffuse(frame, settings.dither_strength, part)
        else:
            pattern = bayer() if settings.dither == "ordered" else blue_noise()
            dither_by_threshold(frame, pattern, settings.dither_strength, part)
    for number, still in still_pixels(frames, job):
        # What stands still keeps its dots, or the animation would flicker.
        np.copyto(dithered[number], dithered[number - 1], where=still)
    return dithered
