"""A quick look at a result: the real palette, on just as many pixels as the screen shows.

A draft is never saved, and never changes the result that follows it.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from quantizer.base.arrays import Bytes
from quantizer.base.job import Job
from quantizer.base.settings import Mask, Settings
from quantizer.base.view import Area, View
from quantizer.engine.analysis.flat_art.probing import is_photo, probe
from quantizer.engine.mapping.regions.simplifying import for_part
from quantizer.engine.palette.table import ColorTable, within_limits
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.result import Reduction

_PLAIN_PIXELS, _DITHERED_PIXELS, _SIMPLIFIED_PIXELS = 300_000, 160_000, 50_000
"""What two cores map in about a hundredth of a second."""
_CUT: dict[str, Any] = {
    **{"crop": None, "background": "keep", "width": None, "height": None, "snap": False, "scale": 1},
    **{"sample": None, "effort": "fast", "trials": 1},
}
"""An excerpt is cut from pixels that have their size, and is not fitted with care."""
_PREPARED: dict[str, Any] = {
    "brightness": 0,
    "contrast": 0,
    "saturation": 0,
    "transparency": "keep",
    "opacities": "full",
}
_QUICKLY_PREPARED, _FITTED_PIXELS = 1_000_000, 20_000
"""A picture of more pixels than the first, if it is yet to be adjusted, is fitted on the second number of them."""
_MOST_EXACT = 32
"""With more entries the fit is slow, and a rough one looks the same."""


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Every so-manyth pixel of what is in view. Not their means: those would have less grain than the result."""

    key: object
    pixels: Bytes
    area: Area
    step: int
    mask: Mask | None
    pipeline: Pipeline


@dataclass(frozen=True, eq=False)
class Draft:
    result: Reduction
    excerpt: Excerpt
    pipeline: Pipeline
    """Of the whole picture, with all that the draft worked out for it."""


def _excerpt(
    frames: Bytes, frame: int, settings: Settings, mask: Mask | None, view: View, before: Excerpt | None
) -> Excerpt:
    height, width = frames.shape[1:3]
    left, top, right, bottom = view.area.pixels(width, height)
    most = _SIMPLIFIED_PIXELS if settings.calms_regions else _DITHERED_PIXELS if settings.dithers else _PLAIN_PIXELS
    step = math.ceil(((right - left) * (bottom - top) / most) ** 0.5)
    if not settings.calms_regions:
        # Coarser than the screen would be a blur that the result then jumps out of.
        step = min(step, max(1, math.ceil(width / view.width - 0.5)))
    key = _Identity(frames), frame, mask, left, top, right, bottom, step
    if before and before.key == key:
        return before
    rows, columns = (np.arange(start, stop, step) for start, stop in ((top, bottom), (left, right)))
    area = Area(left / width, top / height, int(columns[-1] + step) / width, int(rows[-1] + step) / height)
    rows, columns = np.minimum(rows + step // 2, height - 1), np.minimum(columns + step // 2, width - 1)
    pixels = frames[frame].take(rows, axis=0).take(columns, axis=1)
    if mask:
        mask_height, mask_width = mask.levels.shape
        mask = Mask(mask.levels[rows * mask_height // height].take(columns * mask_width // width, axis=1))
    return Excerpt(key, pixels, area, step, mask, Pipeline(pixels[None]))


@dataclass(frozen=True)
class _Identity:
    """Arrays cannot be compared with ==."""

    value: object

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.value is self.value


def _table(pipeline: Pipeline, settings: Settings, job: Job) -> ColorTable:
    is_slow = settings.effort != "fast" or settings.trials > 1 or settings.sample is not None
    if is_slow or (settings.most_colors > _MOST_EXACT and not settings.uses_whole_palette):
        return pipeline.roughened(settings, job).table(settings.but(effort="fast", trials=1), job)
    return pipeline.table(settings, job)


def draft(pipeline: Pipeline, settings: Settings, view: View, frame: int, before: Excerpt | None, job: Job) -> Draft:
    frames, mask = pipeline.resized(settings, job), pipeline.emphasis(settings)
    if frames[..., 0].size <= _QUICKLY_PREPARED or pipeline.knows("reference", settings):
        frames, fitter, for_fit = pipeline.prepare(settings, job), pipeline, settings
        in_excerpt = settings.but(**_CUT, **_PREPARED, edits=replace(settings.edits, marks=settings.edits.paint))
    else:
        step = math.ceil((frames[0, ..., 0].size / _FITTED_PIXELS) ** 0.5)
        fitter, in_excerpt = Pipeline(frames[frame : frame + 1, ::step, ::step].copy()), settings.but(**_CUT)
        for_fit = in_excerpt.but(importance=mask)
        if settings.edges != "clean" and is_photo(probe(frames), frames.shape):
            # So few of its pixels may pass for flat art, and a search for inks would take most of a frame's time.
            for_fit = for_fit.but(edges="nearest", keep_flats=False)
    table = within_limits(_table(fitter, for_fit, job), settings)
    excerpt = _excerpt(frames, frame, settings, mask, view, before)
    # A part of a photo may look like flat art.
    has_no_inks = settings.edges == "auto" and not (for_fit.cleans_edges and fitter.flat_art(for_fit, job))
    in_excerpt = in_excerpt.but(
        edges="nearest" if has_no_inks else settings.edges,
        importance=excerpt.mask,
        simplify=for_part(settings.simplify, excerpt.area.share),
        min_area=settings.min_area // excerpt.step**2,
        dither=settings.dither if settings.dithers else "none",
    )
    excerpt = replace(excerpt, pipeline=excerpt.pipeline.fork())
    (left, top, width, height), area = pipeline.shown_box(settings, job), excerpt.area
    sides = (area.right - area.left) * width, (area.bottom - area.top) * height
    part = (left + area.left * width, top + area.top * height, *sides), frame
    return Draft(excerpt.pipeline.run(in_excerpt, job, table, part), excerpt, pipeline)
