"""Specks and slivers that the artist did not draw.

An island of one ink stays if its pixels are likelier in it than in the inks around, by more than a price for the island
and its outline. The dot of an i pays that with ease. Grain cannot, and neither can a sliver along an edge.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Integers, Packed, read_only
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.intrinsics import trailing_zeros
from quantizer.base.job import Job
from quantizer.base.parallel import spans
from quantizer.engine.analysis.flat_art.interiors import NO_INK, Inks, may_hold
from quantizer.engine.analysis.flat_art.mixing import distance, mix_at, mix_of
from quantizer.engine.analysis.flat_art.unmixing import PER_NAT
from quantizer.engine.color.packing import pixel_at

UNSEEN, LARGE = 0, 2
_FLOODED = 1
_LARGEST = 150
"""Pixels, times the square of the reach."""
_ISLAND, _OUTLINE = 1.4, 0.55
"""Nats: the prices of an island, times the square of the reach, and of a pixel's side on its outline."""
_CHUNK, _BLOCK = 1 << 18, 16


@helper
def flood(labels: Bytes, width: int, states: Bytes, seed: int, limit: int, island: Integers) -> tuple[int, bool]:
    """Lists pixels of the island until it proves large. Gives their number, and whether it did."""
    island[0], states[seed] = seed, _FLOODED
    count, done = 1, 0
    while done < count < limit:
        x = island[done] % width
        for row in range(island[done] - x - width, island[done] - x + 2 * width, width):
            if 0 <= row < len(labels):
                for at in range(row + max(x - 1, 0), row + min(x + 2, width)):
                    if labels[at] == labels[seed] and states[at] != _FLOODED:
                        if states[at] == LARGE:
                            return count, True
                        island[count], states[at] = at, _FLOODED
                        count += 1
        done += 1
    return count, count >= limit


@helper
def _surprise(color: np.uint32, ink: int, odds: Bytes, inks: Inks) -> float:
    """In nats. The network has judged doubtful pixels, and the rest go by their colors."""
    if not may_hold(color, inks.colors[ink]):
        return 1e6
    gap, lead = distance(mix_of(color), mix_at(inks.mixes, ink)), 255
    if len(odds) == 0:
        return (gap / (4 + 1.3 * inks.tolerance)) ** 2  # type: ignore[no-any-return]
    for choice in odds[0][::-1]:
        lead = choice[1] if choice[0] == ink else lead
    return lead / PER_NAT + gap / 100  # type: ignore[no-any-return]


@helper
def _evidence(color: np.uint32, own: int, around: int, odds: Bytes, inks: Inks) -> tuple[float, int]:
    """The nats by which a pixel speaks for its island, and its heir. `around` has a bit for each neighbor."""
    least, heir, left = 1e5, own, np.uint64(around)
    while left:
        ink, left = int(np.int64(trailing_zeros(left))), left & left - np.uint64(1)
        surprise = _surprise(color, ink, odds, inks)
        least, heir = (surprise, ink) if surprise < least else (least, heir)
    return least - _surprise(color, own, odds, inks), heir


@kernel
def _remove(
    picture: tuple[Bytes, int, int, Bytes],
    doubts: tuple[Packed, Integers, Bytes],
    states: Bytes,
    span: tuple[int, int],
    inks: Inks,
    island: Integers,
    heirs: Bytes,
) -> None:
    (data, channels, width, labels), (places, firsts, odds) = picture, doubts
    for seed in range(*span):
        own = labels[seed]
        # Every island has a first pixel, with another ink above it and to its left.
        if (seed % width and labels[seed - 1] == own) or (seed >= width and labels[seed - width] == own):
            continue
        if states[seed] == LARGE or own == NO_INK:
            continue
        count, is_large = flood(labels, width, states, seed, len(island) - 8, island)
        for at in island[:count]:
            states[at] = LARGE if is_large else UNSEEN
        if is_large:
            continue
        around, outline = 0, 0
        for at in island[:count]:
            for beside in (at - width, at + width, at - (at % width > 0), at + (at % width < width - 1)):
                if 0 <= beside < len(labels) and labels[beside] != own and labels[beside] != NO_INK:
                    around, outline = around | 1 << labels[beside], outline + 1
        gain = -_ISLAND * inks.reach**2 - _OUTLINE * outline
        for number, at in enumerate(island[:count]):
            found = firsts[at // _BLOCK]
            while found < firsts[at // _BLOCK + 1] and places[found] < at:
                found += 1
            judged = odds[found : found + int(found < len(places) and places[found] == at)]
            color = pixel_at(data, channels, at)
            evidence, heirs[number] = _evidence(color, np.int64(own), around, judged, inks)
            gain += evidence
            if gain > 0:
                break
        for number in range(count if gain <= 0 else 0):
            labels[island[number]] = heirs[number]


def remove_crumbs(frame: Bytes, labels: Bytes, places: Packed, odds: Bytes, inks: Inks, job: Job) -> None:
    """In place. `odds` are those of `unmix` at the `places`."""
    picture = read_only(frame).reshape(-1), frame.shape[2], frame.shape[1], labels.reshape(-1)
    firsts = np.searchsorted(places, np.arange(0, labels.size + _BLOCK, _BLOCK, dtype=np.uint32))
    largest, doubts = _LARGEST * inks.reach**2, (places, firsts, odds)
    # Specks go first, and may add up to an island that stays. Splitting a sliver may leave new ones.
    for limit in (largest // 32, largest, largest // 8):
        states, scratch = np.zeros(labels.size, np.uint8), (np.empty(limit + 8, np.int64), np.empty(limit, np.uint8))
        for span in spans(labels.size, _CHUNK):
            job.check()
            _remove(picture, doubts, states, span, inks, *scratch)
