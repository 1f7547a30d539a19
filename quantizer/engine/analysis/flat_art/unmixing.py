"""Which ink each doubtful pixel shows, and which other mixes in it.

The network judges each pixel alone, and half a pixel of black looks like a whole one of gray. So an ink's odds are
weighed by how much of it there is around, which keeps a word or a line in one ink.
"""

import math

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.engine.analysis.flat_art.choices import CHOICES, judge
from quantizer.engine.analysis.flat_art.interiors import NO_INK, Inks, may_hold
from quantizer.engine.analysis.flat_art.mixing import between, distance, mix_at, mix_of

PER_NAT = 8
_WIDEST_EDGE = 3.0
"""A mix that is more than this many steps from its ink is a gradient."""
_LIGHT = 0.5
"""Nats for the background in a clean export. The network would rather thicken small text than break it."""
_RARE, _FEW = 3.5, 3
"""Nats that an ink pays where another is far commoner; and the pixels that are granted to any."""


@helper
def _leader(scores: Floats, prices: Floats) -> int:
    best = 0
    for rank in range(1, CHOICES):
        best = rank if scores[rank] - prices[rank] > scores[best] - prices[best] else best
    return best


@helper
def _residual(color: np.uint32, one: int, other: int, inks: Inks) -> float:
    """Of the color as a mix of two inks, in units of the tolerance."""
    return between(mix_of(color), mix_at(inks.mixes, one), mix_at(inks.mixes, other))[1] / inks.tolerance  # type: ignore[no-any-return]


@kernel
def _weigh(
    judged: tuple[Packed, Bytes, Floats], inks: Inks, cells: Integers, across: int, counts: Bytes, prices: Floats
) -> None:
    """`counts` has a row for each cell, and `across + 1` more at both ends. A pixel's first choice pays no price."""
    colors, choices, scores = judged
    for at, cell in enumerate(cells):
        counts[cell + across + 1, choices[at, _leader(scores[at], prices[at])]] += 1
    for _ in range(3):
        for at, cell in enumerate(cells):
            own, price, leader = scores[at], prices[at], _leader(scores[at], prices[at])
            if not (leader or price[1] + price[2]):
                continue
            most, rivals, limit = 0, 0, _RARE + _residual(colors[at], choices[at, 0], choices[at, leader], inks)
            for rank in range(CHOICES):
                rivals += own[rank] > own[leader] - limit
            if rivals < 2:
                continue
            for rank in range(1, CHOICES):
                ink, count = choices[at, rank], _FEW
                for first in range(cell, cell + 3 * across if ink != choices[at, 0] else 0, across):
                    count += counts[first, ink] + counts[first + 1, ink] + counts[first + 2, ink]
                price[rank], most = count, max(most, count)
            for rank in range(1, CHOICES):
                # A lone pixel that its ink does not even explain is a stray.
                stray = _residual(colors[at], choices[at, 0], choices[at, rank], inks) / price[rank]
                price[rank] = _RARE * (1 - price[rank] / most) + stray
            counts[cell + across + 1, choices[at, leader]] -= 1
            counts[cell + across + 1, choices[at, _leader(own, price)]] += 1


@helper
def _likeliest(scores: Floats, choices: Bytes, color: np.uint32, inks: Inks, taken: int) -> int:
    """Beside a choice that is `taken`, it must also explain the color as a mix with that."""
    best, most = max(taken, 0), -np.inf
    for rank in range(CHOICES):
        score = scores[rank] - (_residual(color, choices[taken], choices[rank], inks) if taken >= 0 else 0)
        if rank != taken and score > most and may_hold(color, inks.colors[choices[rank]]):
            best, most = rank, score
    return best


@kernel
def _choose(colors: Packed, choices: Bytes, scores: Floats, inks: Inks, mixes: Bytes, odds: Bytes) -> None:
    for at, color in enumerate(colors):
        first, covers = _likeliest(scores[at], choices[at], color, inks, -1), scores[at, CHOICES:]
        second = _likeliest(covers, choices[at], color, inks, first)
        ink, partner, is_odd = choices[at, first], choices[at, second], False
        share = (ink != partner) / (1 + math.exp(covers[first] - covers[second]))
        if inks.everywhere:
            for rank in range(CHOICES):
                lead = PER_NAT * (scores[at, first] - scores[at, rank])
                odds[at, rank, 0], odds[at, rank, 1] = choices[at, rank], min(max(lead, 0), 255)
        else:
            mix, own, other, slope = (
                mix_of(color),
                mix_at(inks.mixes, ink),
                mix_at(inks.mixes, partner),
                covers[CHOICES],
            )
            seen, off = between(mix, own, other)
            # The share may differ from what the pixel shows only as far as noise goes.
            share = min(max(share, seen - 1.5 * inks.ringing), seen + 1.5 * inks.ringing)
            is_odd = off > inks.tolerance + (0.15 + inks.ringing) * max(slope, distance(own, other))
            is_odd |= min(distance(mix, own), distance(mix, other)) > inks.tolerance + _WIDEST_EDGE * slope
        if not may_hold(color, inks.colors[ink]):
            ink, is_odd = NO_INK, True
        mixes[at, 0], mixes[at, 1], mixes[at, 2], mixes[at, 3] = ink, partner, round(255 * share), is_odd


def unmix(frames: Bytes, places: Integers, cells: Integers, across: int, inks: Inks, job: Job) -> tuple[Bytes, Bytes]:
    """For each place: its ink, the partner, the partner's share in 255ths, and whether those explain it badly.

    Where all is drawn in inks, also the choices, each with how much less likely it is, in parts of a nat. The places
    lie in `cells`, of which there are so many `across`.
    """
    colors, choices, scores = judge(frames, places, inks, job)
    scores[:, 0] += 0 if inks.ringing else _LIGHT
    counts = np.zeros((cells.max(initial=0) + 2 * across + 3, len(inks.colors)), np.uint8)
    _weigh((colors, choices, scores), inks, cells, across, counts, prices := np.zeros(choices.shape, np.float32))
    scores[:, :CHOICES] -= prices
    mixes, odds = np.empty((len(places), 4), np.uint8), np.empty((len(places) * inks.everywhere, CHOICES, 2), np.uint8)
    _choose(colors, choices, scores, inks, mixes, odds)
    return mixes, odds
