"""Choosing K: an entry for each ink of flat art, and the elbow for whatever else the picture holds."""

import numpy as np

from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, MIN_COLORS, Settings
from quantizer.clustering.choosing_k import elbow
from quantizer.engine.analysis.flat_art.artwork import Artwork
from quantizer.engine.analysis.histogram import Histogram, histogram_of
from quantizer.engine.color.packing import unpack
from quantizer.engine.palette.fitting import fixed_colors
from quantizer.engine.palette.seats import seat_inks
from quantizer.engine.palette.wcss_curve import error_curve

_KEPT_WHOLE = 16
"""A picture with no more colors than this keeps them all, unless some are blends."""
_WORTH_AN_ENTRY = 0.01
"""Beside a photo or a gradient, an ink counts if it has this part of their area."""


def auto_k(histogram: Histogram, artwork: Artwork | None, settings: Settings, job: Job) -> int:
    fixed = fixed_colors(histogram, settings, MAX_COLORS)
    if artwork and artwork.is_all_inks:
        k = len(fixed) + len(seat_inks(artwork, fixed, None, MAX_COLORS, histogram.space))
    elif len(histogram.distinct.colors) <= _KEPT_WHOLE:
        k = len(histogram.distinct.colors)
    elif artwork:
        # On its own, or a small subject would vanish in the error of a large ground.
        rest = histogram_of(unpack(np.sort(artwork.rest)).reshape(1, 1, -1, 4), Settings(space=settings.space), job)
        inks = artwork.colors[artwork.areas >= _WORTH_AN_ENTRY * artwork.rest_area]
        k = len(np.union1d(fixed, inks)) + _elbow(rest, Settings(space=settings.space, keep_flats=False), job)
    else:
        k = _elbow(histogram, settings, job)
    return min(max(k, MIN_COLORS, len(fixed)), MAX_COLORS)


def _elbow(histogram: Histogram, settings: Settings, job: Job) -> int:
    curve = list(error_curve(histogram, settings, job))
    return elbow([point.k for point in curve], [point.error for point in curve])
