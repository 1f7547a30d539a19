"""Choosing K: the number of inks for flat art, the elbow for anything else."""

from quantizer.base.arrays import Bytes
from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, MIN_COLORS, Settings
from quantizer.clustering.choosing_k import elbow
from quantizer.engine.palette.fitting import fixed_colors
from quantizer.engine.palette.wcss_curve import error_curve
from quantizer.engine.survey.histogram import Histogram
from quantizer.engine.survey.inks import count_inks

_KEPT_WHOLE = 16
"""A picture with no more colors than this keeps them all."""


def auto_k(frames: Bytes | None, histogram: Histogram, settings: Settings, job: Job) -> int:
    """`frames` is None when the histogram covers several pictures."""
    k: int | None = len(histogram.distinct.colors)
    if len(histogram.distinct.colors) > _KEPT_WHOLE:
        k = None if frames is None else count_inks(frames)
    if k is None:
        curve = list(error_curve(histogram, settings, job))
        k = elbow([point.k for point in curve], [point.error for point in curve])
    return max(k, MIN_COLORS, len(fixed_colors(histogram, settings, MAX_COLORS)))
