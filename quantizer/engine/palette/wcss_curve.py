"""The WCSS against K, estimated on the sample. Each fit grows out of the one before."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, Settings
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import RGB
from quantizer.engine.palette.fitting import fit_colors, fixed_colors

KS = (*range(2, 21), 22, 24, 26, 28, 32, 36, 40, 48, 56, 64, 80, 96, 128, 160, 192, 256)


@dataclass(frozen=True)
class CurvePoint:
    k: int
    error: float
    """The WCSS for each pixel of the picture."""
    palette: Packed


def error_curve(histogram: Histogram, settings: Settings, job: Job) -> Iterator[CurvePoint]:
    quick = settings.with_k(MAX_COLORS).but(init="split", trials=1, effort="fast", sample=None)
    histogram = histogram.rough
    fewest = len(fixed_colors(histogram, quick, MAX_COLORS))
    levels, smaller = RGB.coordinates(histogram.colors), None
    for k in KS:
        if k < fewest:
            continue
        fitted = fit_colors(histogram, quick, k, job.quiet(), smaller)
        smaller = fitted.trace
        labels = Targets.of(fitted.colors, histogram.space).nearest(histogram.colors)
        misses: Floats = levels - RGB.coordinates(fitted.colors).take(labels, axis=1)
        error = (np.einsum("ij,ij->j", misses, misses) * histogram.shares).sum(dtype=np.float64)
        yield CurvePoint(k, float(error), fitted.colors)
        if not error:
            return
