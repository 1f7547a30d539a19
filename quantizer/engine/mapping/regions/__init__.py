"""Takes an entry for each pixel; gives calmer regions, and the palette refitted to them."""

from quantizer.base.arrays import Bytes
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.color.search import Targets
from quantizer.engine.mapping.regions.islands import dissolve_islands
from quantizer.engine.mapping.regions.simplifying import simplify


def calm_regions(frames: Bytes, given: Bytes, targets: Targets, settings: Settings, job: Job) -> Bytes:
    """`given` and the answer number the source colors, so replacing or merging swatches moves no border."""
    indices = given.copy()
    for number, (pixels, labels) in enumerate(zip(frames, indices, strict=True)):
        part = job.part(number / len(frames), (number + 1) / len(frames))
        if settings.simplify:
            labels[:] = simplify(pixels, labels, targets, settings, part.part(0, 0.7))
        dissolve_islands(pixels, labels, targets, settings.min_area, part.part(0.7, 1))
    return indices
