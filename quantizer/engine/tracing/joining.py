"""Makes a border's segments meet, after each was fitted alone. Lengths are in grains."""

import numpy as np

from quantizer.base.arrays import Flags, Floats, Integers, Places
from quantizer.base.jit import helper
from quantizer.engine.tracing.fitting import (
    Cubic,
    Samples,
    crossing,
    dot,
    fit_handles,
    length,
    unit,
)
from quantizer.engine.tracing.pricing import SPACING, Style, sample

_KINK_PRICE, _VAGUE_KINK_PRICE = 3.0, 12.0
_LONGEST_TIP = 1.7
"""How far beyond the points a corner may be put."""
_CORNER, _SHARP_CORNER = 0.85, 0.6
"""Cosines of a joint's turn: below the first it may be a corner, and below the second it is one."""


@helper
def _joint(before: Places, after: Places, before_is_line: bool, after_is_line: bool, near: complex) -> complex:
    """Where two segments meet: where they cross if that is a corner, and on the line if only one is a line.

    Not a number if they are the two sides of a stroke: meeting would taper it.
    """
    arriving, leaving = unit(before[3] - before[2]), unit(after[1] - after[0])
    corner = crossing(before[3], arriving, after[0], leaving)
    reach = min(_LONGEST_TIP, length(before[3] - before[0]) / 2, length(after[3] - after[0]) / 2)
    if length(corner - near) < reach and (dot(arriving, leaving) < _CORNER or (before_is_line and after_is_line)):
        return corner
    if dot(arriving, leaving) < -_CORNER:
        return complex(np.nan, 0)
    if before_is_line != after_is_line:
        return before[3] if before_is_line else after[0]
    share = length(after[3] - after[0]) / (length(after[3] - after[0]) + length(before[3] - before[0]) + 1e-9)
    return before[3] + (after[0] - before[3]) * share


@helper
def _refit(points: Places, cuts: Integers, given: Cubic, samples: Samples) -> tuple[Cubic, float]:
    count = sample(points, cuts, 1, samples)
    return fit_handles(samples, count, given, (cuts[1] - cuts[0]) * SPACING)


@helper
def meet(points: Places, cuts: Integers, is_ring: bool, segments: Places, is_line: Flags, joints: Places) -> None:
    """Moves the segments' ends to their joints, but leaves a gap at the end of a stroke."""
    count = len(cuts) - 1
    for n in range(0 if is_ring else 1, count):
        m = (n - 1) % count
        joints[n] = _joint(segments[m], segments[n], is_line[m], is_line[n], points[cuts[n]])
    for n in range(0 if is_ring else 1, count):
        if np.isnan(joints[n].real):
            continue
        before, after = segments[(n - 1) % count], segments[n]
        before[2], before[3] = before[2] + joints[n] - before[3], joints[n]
        after[1], after[0] = after[1] + joints[n] - after[0], joints[n]


@helper
def smooth_joints(
    points: Places,
    cuts: Integers,
    is_ring: bool,
    style: Style,
    segments: Places,
    is_line: Flags,
    errors: Floats,
    samples: Samples,
) -> None:
    """Fits the handles to the new ends, and lines them up across a joint where that costs less than a kink."""
    count = len(cuts) - 1
    for n in range(count):
        one = segments[n]
        if is_line[n]:
            one[1], one[2] = (2 * one[0] + one[3]) * (1 / 3), (one[0] + 2 * one[3]) * (1 / 3)
        else:
            curve, errors[n] = _refit(points, cuts[n : n + 2], (one[0], one[1], one[2], one[3]), samples)
            one[1], one[2] = curve[1], curve[2]
    for n in range(0 if is_ring and count > 1 else 1, count):
        m = (n - 1) % count
        before, after = segments[m], segments[n]
        arriving, leaving = before[3] - before[2], after[1] - after[0]
        if (is_line[m] and is_line[n]) or dot(unit(arriving), unit(leaving)) < _SHARP_CORNER:
            continue
        way = arriving if is_line[m] else leaving if is_line[n] else arriving + leaving
        one, other = (before[0], before[1], before[3] - way, before[3]), (after[0], after[0] + way, after[2], after[3])
        error, other_error, added = 0.0, 0.0, 0.0
        if not is_line[m]:
            one, error = _refit(points, cuts[m : m + 2], one, samples)
            added += error - errors[m]
        if not is_line[n]:
            other, other_error = _refit(points, cuts[n : n + 2], other, samples)
            added += other_error - errors[n]
        if added < style.worth * (_VAGUE_KINK_PRICE if style.is_vague else _KINK_PRICE):
            before[1], before[2], after[1], after[2] = one[1], one[2], other[1], other[2]
            errors[m], errors[n] = error, other_error
