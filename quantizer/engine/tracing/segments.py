"""One border as lines and curves. Each has a price, as has missing the points, and the cheapest chain is taken.

Lengths are in units of the border's grain.
"""

from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Flags, Floats, Integers, Places
from quantizer.base.jit import helper, kernel
from quantizer.engine.tracing.fitting import (
    Cubic,
    Samples,
    cross,
    crossing,
    dot,
    fit_circle,
    fit_cubic,
    fit_handles,
    fit_line,
    length,
    line_error,
    unit,
)
from quantizer.engine.tracing.resampling import find_cuts, respace, smooth, turn_ring

_SPACING = 0.7
_LEVEL_PRICE, _LINE_PRICE, _CURVE_PRICE = 1.2, 2.0, 3.2
"""Of a level or upright line, any other line, and a curve: about as their bytes."""
_KINK_PRICE, _FACET_PRICE = 3.0, 300.0
"""Of a joint that is not smooth, and of a line's error over its length cubed, which tells how much it cuts a bend."""
_WORTH = 0.8
"""The error that costs 1, in squared tolerances."""
_SPAN, _HOPELESS = 5, 8.0
"""A segment is tried across this many cuts, unless a shorter one has already cost this much too much."""
_FEW_SAMPLES, _MOST_SAMPLES, _STRIDE = 4, 48, 4
"""Between two cuts. While cuts are being chosen, a stride of points adds one sample."""
_ROUNDED, _LONGEST_TIP = 0.42, 1.7
"""The length at a run's ends that a corner has rounded off, and how far beyond the points a corner may be put."""
_CORNER, _SHARP_CORNER = 0.85, 0.6
"""Cosines of a joint's turn: below the first it may be a corner, and below the second it is one."""
_VAGUE_PASSES = 20
"""Of smoothing. More gives more flowing outlines, and rounder eyes."""
_QUARTER_HANDLE = 4 / 3 * (2**0.5 - 1)
_CIRCLE_SLACK = 1.5
"""Times the tolerance. A ring that is so nearly round was most likely drawn round."""


class Style(NamedTuple):
    """How one border is fitted."""

    worth: float
    """The error that costs 1."""
    leeway: float
    """A miss that costs nothing."""
    is_vague: bool


class Scratch(NamedTuple):
    points: Places
    cuts: Integers
    costs: Floats
    previous: Integers
    samples: Samples


def new_scratch(most: int) -> Scratch:
    """For borders of up to this many points."""
    samples = Samples(np.empty(_SPAN * _MOST_SAMPLES, complex), *np.empty((3, _SPAN * _MOST_SAMPLES)))
    return Scratch(
        np.empty((2, most), complex), np.empty(most, np.int64), np.empty(most), np.empty(most, np.int64), samples
    )


@helper
def _sample(points: Places, cuts: Integers, stride: int, samples: Samples) -> int:
    """A few points between each two cuts, and one more for each `stride`.

    The run's very ends are left out: pixels round corners off.
    """
    first, last, count = cuts[0], cuts[-1], 0
    trim = min(_ROUNDED / _SPACING, (last - first) / 5)
    for n in range(len(cuts) - 1):
        start, stop = max(cuts[n], first + trim), min(cuts[n + 1], last - trim)
        gaps = cuts[n + 1] - cuts[n]
        parts = min(max(gaps, _FEW_SAMPLES if len(cuts) == 2 else 1), _FEW_SAMPLES + gaps // stride, _MOST_SAMPLES)
        for part in range(parts if stop > start else 0):
            at = start + (stop - start) * (part + 0.5) / parts
            samples.points[count] = points[int(at)] + (points[int(at) + 1] - points[int(at)]) * (at - int(at))
            samples.weights[count] = (stop - start) / parts * _SPACING
            samples.places[count], count = (at - first) / (last - first), count + 1
    return count


@helper
def _cheapest(
    points: Places, cuts: Integers, stride: int, style: Style, enough: float, samples: Samples
) -> tuple[float, Cubic, bool]:
    """The cost of one segment for the whole run, the segment, and whether it is a line."""
    count, span = _sample(points, cuts, stride, samples), (cuts[-1] - cuts[0]) * _SPACING
    middle, slant = fit_line(samples, count)
    level = unit(complex(slant.real, 0)) if abs(slant.real) >= abs(slant.imag) else unit(complex(0, slant.imag))
    best, segment = np.inf, (0j, 0j, 0j, 0j)
    for way, price in ((level, _LEVEL_PRICE), (slant, _LINE_PRICE)):
        start, end = (
            middle + way * dot(way, points[cuts[0]] - middle),
            middle + way * dot(way, points[cuts[-1]] - middle),
        )
        error = line_error(samples, count, start, way, dot(way, end - start), style.leeway)
        cost = price + error * (1 / style.worth + _FACET_PRICE / span**3) + _CURVE_PRICE * style.is_vague
        if cost < best:
            best, segment = cost, (start, (2 * start + end) * (1 / 3), (start + 2 * end) * (1 / 3), end)
    if min(best, enough) > _CURVE_PRICE:
        curve, error = fit_cubic(samples, count, style.leeway, (min(best, enough) - _CURVE_PRICE) * style.worth)
        for miss in (length(curve[0] - points[cuts[0]]), length(curve[3] - points[cuts[-1]])):
            error += max(miss - _ROUNDED, 0.0) ** 2
        # Long handles make a kink or a loop.
        if (
            _CURVE_PRICE + error / style.worth < best
            and length(curve[1] - curve[0]) + length(curve[3] - curve[2]) < 1.2 * span
        ):
            return _CURVE_PRICE + error / style.worth, curve, False
    return best, segment, True


@helper
def _choose_cuts(points: Places, count: int, style: Style, scratch: Scratch) -> tuple[int, bool]:
    """Keeps the cuts of the cheapest chain whose segments pass over only a few.

    Gives their number, and whether longer segments might be cheaper still.
    """
    cuts, costs, previous = scratch.cuts, scratch.costs, scratch.previous
    costs[0] = 0
    for last in range(1, count):
        costs[last], previous[last] = np.inf, last - 1
        for first in range(last - 1, max(last - _SPAN, 0) - 1, -1):
            enough = costs[last] - costs[first]
            cost = _cheapest(points, cuts[first : last + 1], _STRIDE, style, enough, scratch.samples)[0]
            if cost < enough:
                costs[last], previous[last] = costs[first] + cost, first
            elif cost > enough + _HOPELESS:
                break
    at, kept, longest = count - 1, 0, 0
    while at:
        costs[at], longest = -1, max(longest, at - previous[at])
        at = previous[at]
    for n in range(1, count):
        if costs[n] < 0:
            kept += 1
            cuts[kept] = cuts[n]
    return kept + 1, 2 * longest > _SPAN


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
    count = _sample(points, cuts, 1, samples)
    return fit_handles(samples, count, given, (cuts[1] - cuts[0]) * _SPACING)


@helper
def _join(
    points: Places, cuts: Integers, is_ring: bool, style: Style, scratch: Scratch, segments: Places, is_line: Flags
) -> None:
    """Makes the segments meet, and smoothly where that costs little."""
    count, errors = len(cuts) - 1, scratch.costs
    for n in range(count):
        _, curve, is_line[n] = _cheapest(points, cuts[n : n + 2], 1, style, np.inf, scratch.samples)
        segments[n, 0], segments[n, 1], segments[n, 2], segments[n, 3] = curve
    joints = scratch.points[1]
    for n in range(0 if is_ring else 1, count):
        m = (n - 1) % count
        joints[n] = _joint(segments[m], segments[n], is_line[m], is_line[n], points[cuts[n]])
    for n in range(0 if is_ring else 1, count):
        if np.isnan(joints[n].real):
            continue
        before, after = segments[(n - 1) % count], segments[n]
        before[2], before[3] = before[2] + joints[n] - before[3], joints[n]
        after[1], after[0] = after[1] + joints[n] - after[0], joints[n]
    for n in range(count):
        one = segments[n]
        if is_line[n]:
            one[1], one[2] = (2 * one[0] + one[3]) * (1 / 3), (one[0] + 2 * one[3]) * (1 / 3)
        else:
            curve, errors[n] = _refit(points, cuts[n : n + 2], (one[0], one[1], one[2], one[3]), scratch.samples)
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
            one, error = _refit(points, cuts[m : m + 2], one, scratch.samples)
            added += error - errors[m]
        if not is_line[n]:
            other, other_error = _refit(points, cuts[n : n + 2], other, scratch.samples)
            added += other_error - errors[n]
        if added < _KINK_PRICE * style.worth * (4 if style.is_vague else 1):
            before[1], before[2], after[1], after[2] = one[1], one[2], other[1], other[2]
            errors[m], errors[n] = error, other_error


@helper
def _as_circle(points: Places, tolerance: float, segments: Places) -> bool:
    """Writes its four quarters, if the ring is one."""
    middle, radius, miss = fit_circle(points)
    turn = 1j if cross(points[0] - middle, points[len(points) // 4] - middle) > 0 else -1j
    spoke = complex(radius, 0)
    for quarter in segments[:4]:
        quarter[0], quarter[1] = middle + spoke, middle + spoke + spoke * turn * _QUARTER_HANDLE
        quarter[3], quarter[2] = middle + spoke * turn, middle + spoke * turn + spoke * _QUARTER_HANDLE
        spoke *= turn
    return miss <= min(_CIRCLE_SLACK * tolerance, 0.08 + 0.1 * radius)


@kernel
def fit_borders(
    placed: Places,
    firsts: Integers,
    is_ring: Flags,
    tolerances: Floats,
    leeways: Floats,
    is_vague: Flags,
    densities: Floats,
    scratch: Scratch,
    segments: Places,
    is_line: Flags,
    counts: Integers,
) -> None:
    """A border that ends at junctions stops short of them, as a third ink taints the shares there.

    `densities` are each border's points for one unit of length.
    """
    total = 0
    for border in range(len(counts)):
        raw, ring = placed[firsts[border] : firsts[border + 1]], is_ring[border]
        trim = 0 if ring else min(round(densities[border]), len(raw) // 5)
        # Or a speck or a sliver would collapse into a line.
        tolerance = min(tolerances[border], 0.06 + 0.015 * len(raw) / densities[border])
        style = Style(_WORTH * tolerance**2, min(leeways[border], tolerance), is_vague[border])
        spaced, spare = scratch.points[0, : 2 * len(raw) + 9], scratch.points[1]
        points = spaced[: respace(raw[trim : len(raw) - trim], ring, _SPACING, spaced)]
        if ring and _as_circle(points[:-1], tolerance, segments[total:]):
            is_line[total : total + 4] = False
            counts[border], total = 4, total + 4
            continue
        if style.is_vague:
            smooth(points, ring, min(_VAGUE_PASSES, len(points) ** 2 // 100), spare)
        count = find_cuts(points, 0.6 * tolerance, scratch.cuts)
        for is_turned in range(1 + ring):
            if is_turned:
                turn_ring(points, scratch.cuts[:count], spare, scratch.previous)
            goes_on = True
            while goes_on:
                count, goes_on = _choose_cuts(points, count, style, scratch)
        _join(points, scratch.cuts[:count], ring, style, scratch, segments[total:], is_line[total:])
        counts[border], total = count - 1, total + count - 1
