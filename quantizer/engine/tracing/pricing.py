"""What one line or curve costs for a run of a border: its own price, and its error. Lengths are in grains."""

from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Integers, Places
from quantizer.base.jit import helper
from quantizer.engine.tracing.fitting import (
    Cubic,
    Samples,
    dot,
    fit_cubic,
    fit_line,
    length,
    line_error,
    unit,
)

SPACING = 0.7
"""Between a border's points."""
_LEVEL_PRICE, _LINE_PRICE, _CURVE_PRICE = 1.2, 2.0, 3.2
"""Of a level or upright line, any other line, and a curve: about as their bytes."""
_FACET_PRICE = 300.0
"""Of a line's error over its length cubed, which tells how much it cuts across a bend."""
_FEW_SAMPLES, MOST_SAMPLES = 4, 48
"""Between two cuts."""
_ROUNDED = 0.42
"""The length at a run's ends that a corner has rounded off."""


class Style(NamedTuple):
    """How one border is fitted."""

    worth: float
    """The error that costs 1."""
    leeway: float
    """A miss that costs nothing."""
    is_vague: bool


@helper
def sample(points: Places, cuts: Integers, stride: int, samples: Samples) -> int:
    """A few points between each two cuts, and one more for each `stride`.

    The run's very ends are left out: pixels round corners off.
    """
    first, last, count = cuts[0], cuts[-1], 0
    trim = min(_ROUNDED / SPACING, (last - first) / 5)
    for n in range(len(cuts) - 1):
        start, stop = max(cuts[n], first + trim), min(cuts[n + 1], last - trim)
        gaps = cuts[n + 1] - cuts[n]
        parts = min(max(gaps, _FEW_SAMPLES if len(cuts) == 2 else 1), _FEW_SAMPLES + gaps // stride, MOST_SAMPLES)
        for part in range(parts if stop > start else 0):
            at = start + (stop - start) * (part + 0.5) / parts
            samples.points[count] = points[int(at)] + (points[int(at) + 1] - points[int(at)]) * (at - int(at))
            samples.weights[count] = (stop - start) / parts * SPACING
            samples.places[count], count = (at - first) / (last - first), count + 1
    return count


@helper
def cheapest(
    points: Places, cuts: Integers, stride: int, style: Style, enough: float, samples: Samples
) -> tuple[float, Cubic, bool]:
    """The cost of one segment for the whole run, the segment, and whether it is a line."""
    count, span = sample(points, cuts, stride, samples), (cuts[-1] - cuts[0]) * SPACING
    middle, slant = fit_line(samples, count)
    level = unit(complex(slant.real, 0)) if abs(slant.real) >= abs(slant.imag) else unit(complex(0, slant.imag))
    best, segment = np.inf, (0j, 0j, 0j, 0j)
    for way, price in ((level, _LEVEL_PRICE), (slant, _LINE_PRICE)):
        start = middle + way * dot(way, points[cuts[0]] - middle)
        end = middle + way * dot(way, points[cuts[-1]] - middle)
        error, whole = line_error(samples, count, start, way, dot(way, end - start), style.leeway)
        cost = price + error / style.worth + _FACET_PRICE * whole / span**3 + _CURVE_PRICE * style.is_vague
        if cost < best:
            best, segment = cost, (start, (2 * start + end) * (1 / 3), (start + 2 * end) * (1 / 3), end)
    if min(best, enough) > _CURVE_PRICE:
        curve, error = fit_cubic(samples, count, style.leeway, (min(best, enough) - _CURVE_PRICE) * style.worth)
        for miss in (length(curve[0] - points[cuts[0]]), length(curve[3] - points[cuts[-1]])):
            error += max(miss - _ROUNDED, 0.0) ** 2
        may_loop = length(curve[1] - curve[0]) + length(curve[3] - curve[2]) >= 1.2 * span
        if _CURVE_PRICE + error / style.worth < best and not may_loop:
            return _CURVE_PRICE + error / style.worth, curve, False
    return best, segment, True
