"""Which ink each doubtful pixel shows, and which other mixes in it.

The network judges each pixel alone, and half a pixel of black looks like a whole one of gray. So an ink's odds are
weighed by how much of it there is around, which keeps a word or a line in one ink.
"""

import math

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed
from quantizer.base.jit import inlined, kernel
from quantizer.base.job import Job
from quantizer.engine.analysis.flat_art.cells import Cells
from quantizer.engine.analysis.flat_art.choices import CHOICES, Judged, judge
from quantizer.engine.analysis.flat_art.interiors import NO_INK, Inks, may_hold
from quantizer.engine.analysis.flat_art.mixing import between, distance, mix_at, mix_of

PER_NAT = 8
_WIDEST_EDGE = 3.0
"""A mix that is more than this many steps from its ink is a gradient."""
_RARE, _FEW = 3.5, 3
"""Nats that an ink pays where another is far commoner; and the pixels that are granted to any."""


@kernel
def _weigh(judged: Judged, inks: Inks, cells: Integers, counts: Integers, weighed: Floats, leaders: Bytes) -> None:
    """`counts` are of the leaders so far. A pixel's first choice pays no price."""
    colors, choices, scores = judged
    for at, cell in enumerate(cells):
        most, best, first = _FEW, 0, choices[at, 0]
        for rank in range(1, CHOICES):
            most = max(most, _FEW + counts[cell, choices[at, rank]] * (choices[at, rank] != first))
        for rank in range(1, CHOICES):
            if scores[at, rank] > scores[at, 0] or not may_hold(colors[at], inks.colors[first]):
                ink, count = choices[at, rank], _FEW + counts[cell, choices[at, rank]]
                # A lone pixel that its ink does not even explain is a stray.
                off = between(mix_of(colors[at]), mix_at(inks.mixes, first), mix_at(inks.mixes, ink))[1]
                weighed[at, rank] = scores[at, rank] - _RARE * (1 - count / most) - off / inks.tolerance / count
                best = rank if weighed[at, rank] > weighed[at, best] else best
        leaders[at] = choices[at, best]


@inlined
def _likeliest(scores: Floats, choices: Bytes, color: np.uint32, inks: Inks, taken: int) -> int:
    best, most = max(taken, 0), -np.inf
    for rank in range(CHOICES):
        if rank != taken and scores[rank] > most and may_hold(color, inks.colors[choices[rank]]):
            best, most = rank, scores[rank]
    return best


@kernel
def _choose(colors: Packed, choices: Bytes, scores: Floats, inks: Inks, mixes: Bytes, odds: Bytes) -> None:
    for at, color in enumerate(colors):
        first = _likeliest(scores[at], choices[at], color, inks, -1)
        second = _likeliest(scores[at, CHOICES:], choices[at], color, inks, first)
        ink, partner, is_odd = choices[at, first], choices[at, second], False
        share = (ink != partner) / (1 + math.exp(scores[at, CHOICES + first] - scores[at, CHOICES + second]))
        if inks.everywhere:
            for rank in range(CHOICES):
                lead = PER_NAT * (scores[at, first] - scores[at, rank])
                odds[at, rank, 0], odds[at, rank, 1] = choices[at, rank], min(max(lead, 0), 255)
        else:
            mix, own, other = mix_of(color), mix_at(inks.mixes, ink), mix_at(inks.mixes, partner)
            slope = scores[at, -1]
            seen, off = between(mix, own, other)
            # The share may differ from what the pixel shows only as far as noise goes.
            share = min(max(share, seen - 1.5 * inks.ringing), seen + 1.5 * inks.ringing)
            is_odd = off > inks.tolerance + (0.15 + inks.ringing) * max(slope, distance(own, other))
            is_odd |= min(distance(mix, own), distance(mix, other)) > inks.tolerance + _WIDEST_EDGE * slope
        if not may_hold(color, inks.colors[ink]):
            ink, is_odd = NO_INK, True
        mixes[at, 0], mixes[at, 1], mixes[at, 2], mixes[at, 3] = ink, partner, round(255 * share), is_odd


def unmix(frames: Bytes, places: Integers, cells: Cells, inks: Inks, job: Job) -> tuple[Bytes, Bytes]:
    """For each place: its ink, the partner, the partner's share in 255ths, and whether those explain it badly.

    Where all is drawn in inks, also the choices, each with how much less likely it is, in parts of a nat.
    """
    colors, choices, scores = judged = judge(frames, places, inks, job)
    weighed, leaders = scores.copy(), choices[:, 0].copy()
    for _ in range(4):
        _weigh(judged, inks, cells.numbers, cells.around(leaders, len(inks.colors)), weighed, leaders)
    mixes, odds = np.empty((len(places), 4), np.uint8), np.empty((len(places) * inks.everywhere, CHOICES, 2), np.uint8)
    _choose(colors, choices, weighed, inks, mixes, odds)
    return mixes, odds
