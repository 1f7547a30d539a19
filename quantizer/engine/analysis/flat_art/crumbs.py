"""Specks and slivers that the artist did not draw.

An island of one ink stays if it explains its pixels better than its neighbors would, by more than a price that grows
with the wear and with its outline. The dot of an i pays that with ease. Grain cannot, and neither can a sliver along
an edge, which a mix of the two inks beside it explains as well. A shadow or a halo may have just the color of an ink,
so a thin island between two others must also be estimated to show its ink.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, read_only
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.base.parallel import spans
from quantizer.engine.analysis.flat_art.estimates import estimate_inks
from quantizer.engine.analysis.flat_art.mixing import Mix, between, distance, minus, mismatch_of, mix_at, mix_of, step
from quantizer.engine.analysis.flat_art.planes import NO_INK, Inks, may_hold
from quantizer.engine.analysis.flat_art.probing import colors_at
from quantizer.engine.analysis.flat_art.surroundings import Context
from quantizer.engine.color.packing import pixel_at

UNSEEN, LARGE = 0, 2
_FLOODED = 1
_LARGEST = 150
"""Pixels, times the square of the reach."""
_LONG_OUTLINE = 60
"""Pixels of outline that double an island's price."""
_ASKED, _MOST_LISTED = 6, 4096
"""The pixels of an island whose inks are estimated, and the islands in a chunk for which that is done."""
_LIKELY = 0.5
"""The miss, as in `Estimates.misses`, up to which a neighbor may take an island."""
_SPECK = 12
"""Pixels. A larger island within one ink may be faint writing, whatever is estimated."""
_CHUNK = 1 << 21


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
def _residual(mean: Mix, ink: Mix, other: Mix, thinness: float) -> float:
    """Only a thin island may be a mix of this ink and the other, or a halo of their edge."""
    beyond = step(ink, minus(ink, other), np.float32(0.25))
    return thinness * between(mean, beyond, other)[1] + (1 - thinness) * distance(mean, ink)


@kernel
def _remove(
    data: Bytes,
    channels: int,
    width: int,
    labels: Bytes,
    states: Bytes,
    span: tuple[int, int],
    limit: int,
    price: float,
    inks: Inks,
    island: Integers,
    contacts: Floats,
    stayed: Integers,
) -> int:
    """Lists doubtful islands that stay, each as its size, two main neighbors and some pixels. Gives how many."""
    listed = 0
    for seed in range(*span):
        own = labels[seed]
        # Every island has a first pixel, with another ink above it and to its left.
        if (seed % width and labels[seed - 1] == own) or (seed >= width and labels[seed - width] == own):
            continue
        if states[seed] == LARGE or own == NO_INK:
            continue
        count, is_large = flood(labels, width, states, seed, limit, island)
        for at in island[:count]:
            states[at] = LARGE if is_large else UNSEEN
        if is_large:
            continue
        zero = np.float32(0)
        mean, outline, first, second = (zero, zero, zero, zero), 0, np.int64(own), np.int64(own)
        for at in island[:count]:
            mean, x = step(mean, mix_of(pixel_at(data, channels, at)), np.float32(1 / count)), at % width
            for row in range(max(at - x - width, 0), min(at - x + 2 * width, len(labels)), width):
                for beside in range(row + max(x - 1, 0), row + min(x + 2, width)):
                    if labels[beside] != own and labels[beside] != NO_INK:
                        contacts[labels[beside]] += 1
                        outline += beside - row == x or row == at - x
        for ink in range(len(inks.colors)):
            if contacts[ink] > contacts[first]:
                first, second = np.int64(ink), first
            elif contacts[ink] > contacts[second]:
                second = np.int64(ink)
        second = second if second != own else first
        # A stretch of a line touches its ink only at its ends, and goes on in it though it is faint.
        middle = 0.42 if 2 * contacts[second] < contacts[first] else 0.47
        for ink in range(len(inks.colors)):
            contacts[ink] = 0
        one, other, mine = mix_at(inks.mixes, first), mix_at(inks.mixes, second), mix_at(inks.mixes, own)
        thinness = np.float32(min(0.4 * inks.reach * outline / count, 1))
        kept = min(distance(mean, mine), _residual(mean, mine, one, thinness), _residual(mean, mine, other, thinness))
        lost = min(_residual(mean, one, other, thinness), _residual(mean, other, one, thinness))
        if first != own and count * (lost**2 - kept**2) < price * (1 + outline / _LONG_OUTLINE):
            for at in island[:count]:
                color = pixel_at(data, channels, at)
                mix = mix_of(color) if thinness == 1 else mean
                to_one, to_other = np.sqrt(mismatch_of(minus(mix, one))), np.sqrt(mismatch_of(minus(mix, other)))
                heir = second if to_one > middle * (to_one + to_other) else first
                labels[at] = heir if may_hold(color, inks.colors[heir]) else own
        elif (first != second or count <= _SPECK) and first != own and thinness > 0.4 and listed < len(stayed):
            row, listed = stayed[listed], listed + 1
            row[0], row[1], row[2] = count, first, second
            for i in range(_ASKED):
                row[3 + i] = island[(2 * i + 1) * count // (2 * _ASKED)]
    return listed


@kernel
def _give_away(
    data: Bytes, channels: int, width: int, labels: Bytes, states: Bytes, gifts: Integers, inks: Inks, island: Integers
) -> None:
    """Each gift is a pixel of an island, and its heir."""
    for seed, heir in gifts:
        if states[seed] == UNSEEN:
            for at in island[: flood(labels, width, states, seed, len(island) - 8, island)[0]]:
                labels[at] = heir if may_hold(pixel_at(data, channels, at), inks.colors[heir]) else labels[at]


def _unlikely(frame: Bytes, labels: Bytes, islands: Integers, inks: Inks, context: Context, job: Job) -> Integers:
    """A pixel and an heir for each of the islands whose pixels are estimated to show a neighbor's ink."""
    counts, neighbors, places, numbers = islands[:, 0], islands[:, 1:3], islands[:, 3:], np.arange(len(islands))
    asked, which = np.unique(places, return_inverse=True)
    estimates = estimate_inks(frame[None], asked, colors_at(frame[None], asked)[:, 0], context, job)
    misses = np.array([estimates.misses(mix)[which.reshape(places.shape)].mean(axis=1) for mix in inks.mixes])
    heirs = neighbors[numbers, misses[neighbors.T, numbers].argmin(axis=0)]
    # The smaller an island is, the less is asked of its heir.
    lost, kept = misses[heirs, numbers], misses[labels.take(places[:, 0]), numbers]
    margins = np.where(neighbors[:, 0] == neighbors[:, 1], -_LIKELY, 1 / np.sqrt(counts))
    goes = lost < np.minimum(kept + margins, _LIKELY + 3 / counts)
    return np.column_stack([places[goes, 0], heirs[goes]])


def remove_crumbs(frame: Bytes, labels: Bytes, inks: Inks, wear: float, context: Context, job: Job) -> None:
    """In place. `wear` is how many levels the picture's pixels usually lie from their inks."""
    largest, price = _LARGEST * inks.reach**2, 3 * ((4 + inks.tolerance + wear) * inks.reach) ** 2
    picture = read_only(frame).reshape(-1), frame.shape[2], frame.shape[1], labels.reshape(-1)
    island, contacts = np.empty(largest + 8, np.int64), np.zeros(len(inks.colors), np.float32)
    # Specks go first, and may add up to an island that stays. Splitting a sliver may leave new ones.
    for limit, most_listed in ((largest // 32, 0), (largest, _MOST_LISTED), (largest // 8, _MOST_LISTED)):
        states, stayed = np.zeros(labels.size, np.uint8), np.empty((most_listed, 3 + _ASKED), np.int64)
        for span in spans(labels.size, _CHUNK):
            job.check()
            listed = stayed[: _remove(*picture, states, span, limit, price, inks, island, contacts, stayed)]
            gifts = (
                _unlikely(frame, labels, listed, inks, context, job.quiet()) if len(listed) else listed[:, :2].copy()
            )
            _give_away(*picture, states, gifts, inks, island)
