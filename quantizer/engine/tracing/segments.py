"""One border as lines and curves. Each has a price, as has missing the points, and the cheapest chain is taken.

Lengths are in units of the border's grain.
"""

from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Flags, Floats, Integers, Places
from quantizer.base.jit import helper, kernel
from quantizer.engine.tracing.fitting import (
    Samples,
    cross,
    fit_circle,
)
from quantizer.engine.tracing.joining import meet, smooth_joints
from quantizer.engine.tracing.pricing import MOST_SAMPLES, SPACING, Style, cheapest
from quantizer.engine.tracing.resampling import add_tips, find_cuts, respace, smooth, turn_ring

_WORTH = 0.8
"""The error that costs 1, in squared tolerances."""
_SPAN, _HOPELESS = 5, 8.0
"""A segment is tried across this many cuts, unless a shorter one has already cost this much too much."""
_STRIDE = 4
"""While cuts are being chosen, this many points add one sample."""
_VAGUE_PASSES = 20
"""Of smoothing. More gives more flowing outlines, and rounder eyes."""
_QUARTER_HANDLE = 4 / 3 * (2**0.5 - 1)
_CIRCLE_SLACK = 1.5
"""Times the tolerance. A ring that is so nearly round was most likely drawn round."""


class Scratch(NamedTuple):
    points: Places
    cuts: Integers
    costs: Floats
    previous: Integers
    samples: Samples


def new_scratch(most: int) -> Scratch:
    """For borders of up to this many points."""
    samples = Samples(np.empty(_SPAN * MOST_SAMPLES, complex), *np.empty((3, _SPAN * MOST_SAMPLES)))
    return Scratch(
        np.empty((2, most), complex), np.empty(most, np.int64), np.empty(most), np.empty(most, np.int64), samples
    )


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
            cost = cheapest(points, cuts[first : last + 1], _STRIDE, style, enough, scratch.samples)[0]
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
        points = spaced[: respace(raw[trim : len(raw) - trim], ring, SPACING, spaced)]
        if ring and _as_circle(points[:-1], tolerance, segments[total:]):
            is_line[total : total + 4] = False
            counts[border], total = 4, total + 4
            continue
        if style.is_vague:
            smooth(points, ring, min(_VAGUE_PASSES, len(points) ** 2 // 100), spare)
        count = find_cuts(points, 0.6 * tolerance, scratch.cuts)
        for again in range(2 + ring):
            if ring and again == 2:
                turn_ring(points, scratch.cuts[:count], spare, scratch.previous)
            before, count = count, add_tips(points, scratch.cuts, count, scratch.previous) if again else count
            goes_on = again != 1 or count > before
            while goes_on:
                count, goes_on = _choose_cuts(points, count, style, scratch)
        cuts, found, kinds = scratch.cuts[:count], segments[total:], is_line[total:]
        for n in range(count - 1):
            _, curve, kinds[n] = cheapest(points, cuts[n : n + 2], 1, style, np.inf, scratch.samples)
            found[n, 0], found[n, 1], found[n, 2], found[n, 3] = curve
        meet(points, cuts, ring, found, kinds, spare)
        smooth_joints(points, cuts, ring, style, found, kinds, scratch.costs, scratch.samples)
        counts[border], total = count - 1, total + count - 1
