"""The inks that a doubtful pixel may show, and the odds of each.

A color cannot tell: half navy and half white may look like a gray ink. Its place can. A small neural network weighs
the five likeliest inks. It has learned from worn drawings (scripts/train_unmixing.py) to keep hairlines whole,
and to give halos, ripples and shadows to the ink that they lie on. It must learn again if its inputs change.
"""

import functools

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.network import Layers, evaluate, load_layers, new_rows, new_scratch, row, set_rows
from quantizer.base.jit.vectors import WIDTH, Vector, converted, larger, load, look_up_rows, square_root, store, where
from quantizer.base.job import Job
from quantizer.base.parallel import spans
from quantizer.engine.analysis.flat_art.interiors import Inks, nearest_inks
from quantizer.engine.analysis.flat_art.mixing import BLACK, Mix, between, distance, minus, mix_at, mixes_of, step
from quantizer.engine.analysis.flat_art.surroundings import (
    colors_near,
    describe_offset,
    disc_and_rings,
    farthest,
    in_lanes,
    load_offsets,
    offset_at,
    without_grain,
)
from quantizer.engine.color.packing import OPAQUE

CHOICES, POINTS = 5, 48
_ZONES = (0, 1, 9, 25, 33, POINTS)
"""The points are counted in these rings, from the pixel outward."""
_EVEN = np.ones(POINTS, np.float32)
_CHUNK = 4096
Judged = tuple[Packed, Bytes, Floats]
Work = tuple[Floats, Floats, Floats, Bytes]
"""Rows for the points' offsets, their nearest inks and how near those are, the choices' costs, and the choices."""


def new_work() -> Work:
    return new_rows(5 * POINTS), new_rows(2 * POINTS), new_rows(2 * CHOICES), np.empty((CHOICES, WIDTH), np.uint8)


@functools.cache
def _pattern(reach: int) -> Integers:
    return disc_and_rings(25, 23, 1.8 * reach, 6 * reach)


def points_of(frames: Bytes, places: Integers, inks: Inks) -> tuple[Packed, Packed]:
    """Their colors without grain, and those around them."""
    points = colors_near(frames, in_lanes(places), _pattern(inks.reach))
    return without_grain(points, inks.grain), points


@inlined
def _presence(votes: Floats, ink: Vector, first: int, last: int) -> Vector:
    total = 0 * row(votes, 0)
    for i in range(first, last):
        total = total + where(row(votes, 2 * i) == ink, row(votes, 2 * i + 1), 0)
    return total


@inlined
def _as_mix(mix: Mix, start: Mix, end: Mix, inks: Inks) -> tuple[Vector, Vector]:
    share, off = between(mix, start, end)
    return share, off / (off + 2 * inks.tolerance)


@inlined
def _shortlist(own: Mix, inks: Inks, work: Work, presences: Floats) -> None:
    """The first choice is the ink that is most present. The rest are those that best explain the pixel beside it."""
    offsets, votes, ranks, choices = work
    for i in range(POINTS):
        nearest, squares = nearest_inks(step(own, offset_at(offsets, i), 1), inks, 1)
        set_rows(votes, 2 * i, (nearest, 0.02 + 1 / (1 + squares)))
    main = most = zero = 0 * own[3]
    for ink in range(len(inks.colors)):
        store(presences, ink * WIDTH, _presence(votes, np.float32(ink), 0, POINTS))
        main, most = where(row(presences, ink) > most, ink, main), larger(row(presences, ink), most)
    for rank in range(CHOICES):
        set_rows(ranks, 2 * rank, (main, zero + 1e6))
    store(choices, 0, converted(main, np.uint8))
    first = look_up_rows(inks.mixes, choices, 0, 1)
    strongest = step(own, farthest(offsets, minus(first, own), _EVEN[:25]), 1)
    for ink in range(len(inks.colors)):
        mix, number = mix_at(inks.mixes, ink), zero + ink
        cost = between(own, first, mix)[1] + 0.25 * between(strongest, first, mix)[1] + 0.05 * distance(own, mix)
        is_barred = (main == number) | (own[3] >= BLACK[3] if inks.colors[ink] < OPAQUE else own[3] <= 0)
        cost = where(is_barred, 1e6, cost + 30 / (1 + row(presences, ink)))
        for rank in range(1, CHOICES):
            held, price = row(ranks, 2 * rank), row(ranks, 2 * rank + 1)
            set_rows(ranks, 2 * rank, (where(cost < price, number, held), where(cost < price, cost, price)))
            number, cost = where(cost < price, held, number), larger(cost, price)
    for rank in range(1, CHOICES):
        store(choices, rank * WIDTH, converted(row(ranks, 2 * rank), np.uint8))


@helper
def describe(colors: Packed, points: Packed, start: int, inks: Inks, work: Work, inputs: Floats) -> None:
    """The points, along the way from the first choice to the second; and how well each choice fits in a mix."""
    (offsets, votes, ranks, choices), own = work, mixes_of(load(colors, start))
    load_offsets(points, start, own, offsets)
    _shortlist(own, inks, work, inputs)
    first, second = look_up_rows(inks.mixes, choices, 0, 1), look_up_rows(inks.mixes, choices, WIDTH, 1)
    third, way = look_up_rows(inks.mixes, choices, 2 * WIDTH, 1), minus(second, first)
    near = step(own, farthest(offsets, minus(first, own), _EVEN[:25]), 1)
    far, contrast = step(own, farthest(offsets, minus(first, own), _EVEN), 1), distance(second, first) + 1e-3
    lighter = where(way[0] < 0, 0.5 * way[0] - 4, 0.5 * way[0] + 4)
    for i in range(POINTS):
        set_rows(inputs, 3 * i, describe_offset(offset_at(offsets, i), way, contrast, lighter))
    for rank in range(CHOICES):
        at, mix = 3 * POINTS + 22 * rank, look_up_rows(inks.mixes, choices, rank * WIDTH, 1)
        gap, other, another = distance(own, mix), first if rank else second, second if rank > 1 else third
        is_new = where(row(ranks, 2 * rank) == row(ranks, 0), 0 * gap, 1)
        set_rows(inputs, at, describe_offset(minus(mix, own), way, contrast, lighter))
        set_rows(inputs, at + 3, (gap / (gap + inks.tolerance), mix[3] / 128, *_as_mix(own, other, mix, inks)))
        set_rows(inputs, at + 7, _as_mix(own, another, mix, inks) + _as_mix(near, other, mix, inks))
        set_rows(inputs, at + 11, _as_mix(far, other, mix, inks) + _as_mix(own, mix, BLACK, inks))
        set_rows(inputs, at + 15, (gap / (gap + 50), is_new))
        for zone in range(5):
            presence = _presence(votes, row(ranks, 2 * rank), _ZONES[zone], _ZONES[zone + 1])
            store(inputs, (at + 17 + zone) * WIDTH, square_root(presence / (_ZONES[zone + 1] - _ZONES[zone])))
    set_rows(inputs, at + 22, (contrast / (contrast + 30), way[0] / contrast, own[0] / 100, own[3] / 128))
    for i, measure in enumerate(inks.measures):
        store(inputs, (at + 26 + i) * WIDTH, 0 * contrast + measure)


@kernel
def _judge(
    given: tuple[Packed, Packed, Inks],
    layers: Layers,
    rows: tuple[Floats, ...],
    work: Work,
    choices: Bytes,
    scores: Floats,
) -> None:
    (colors, points, inks), (inputs, outputs) = given, rows
    for start in range(0, len(choices), WIDTH):
        describe(colors, points, start, inks, work, inputs)
        evaluate(layers, inputs, outputs)
        slopes = row(work[0], 4)
        for i in range(1, 13):
            slopes = larger(slopes, row(work[0], 5 * i + 4))
        store(outputs, 2 * CHOICES * WIDTH, slopes)
        for at in range(start, min(start + WIDTH, len(choices))):
            for i in range(2 * CHOICES + 1):
                scores[at, i] = outputs[i, at - start]
            for rank in range(CHOICES):
                choices[at, rank] = work[3][rank, at - start]
                if rank and choices[at, rank] == choices[at, 0]:
                    scores[at, rank] = scores[at, CHOICES + rank] = -99


@kernel
def _find_firsts(rows: Packed, slots: Integers, firsts: Integers) -> None:
    """For each row an earlier one that is equal, if its slot in a hash table still holds that."""
    for number, colors in enumerate(rows):
        key, differences = np.uint32(0), np.uint32(0)
        for i in range(len(colors)):
            key = np.uint32(key + (colors[i] ^ colors[i] >> 13) * np.uint32((2 * i + 1) ** 3 * 0x9E3779B1))
        slot = np.uint64(key) * np.uint64(len(slots)) >> np.uint64(32)
        for i in range(len(colors)):
            differences |= colors[i] ^ rows[max(slots[slot], 0), i]
        firsts[number] = slots[slot] = number if differences or slots[slot] < 0 else slots[slot]


def judge(frames: Bytes, places: Integers, inks: Inks, job: Job) -> Judged:
    """For each place: its color without grain; the choices; and their logits as its ink, then as its cover, and last
    the steepest step to a neighbor. The first choice fills up a list that is too short."""
    layers, firsts = load_layers("unmixing.npz"), np.arange(len(places))
    if not inks.ringing:
        # Letters and straight edges repeat, and are judged once.
        squares, slots = colors_near(frames, places, _pattern(inks.reach)[:25]), np.full(2 * len(places) + 1, -1)
        _find_firsts(squares, slots, firsts)
    is_first = firsts == np.arange(len(places))
    places, which, scratch = places[is_first], (is_first.cumsum() - 1)[firsts], (new_scratch(layers), new_work())
    colors, choices = np.empty(len(places), np.uint32), np.empty((len(places), CHOICES), np.uint8)
    scores = np.empty((len(places), 2 * CHOICES + 1), np.float32)
    for start, stop in spans(len(places), _CHUNK):
        job.check()
        own, points = points_of(frames, places[start:stop], inks)
        colors[start:stop] = own[: stop - start]
        _judge((own, points, inks), layers, *scratch, choices[start:stop], scores[start:stop])
    return colors[which], choices.take(which, axis=0), scores.take(which, axis=0)
