"""Which ink a sample shows, and how surely, told from the picture around it.

Its color alone says little: half navy and half white looks like a gray ink. A small neural network tells edges, thin
strokes, halos, shadows, gradients and grain from inks. It has learned from drawings that were worn on purpose
(scripts/train_inks.py), and must do so again after any change to what it is shown.
"""

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.network import Layers, evaluate, load_layers, new_rows, new_scratch, row, set_rows
from quantizer.base.jit.vectors import WIDTH, Vector, larger, load, repeated, square_root, store
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.analysis.flat_art.estimates import LEAST_SPREAD, Estimates
from quantizer.engine.analysis.flat_art.mixing import Mix, mix_at, mixes_of, squared_gap, step, to_colors, to_mixes
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.analysis.flat_art.samples import Samples, pattern_for
from quantizer.engine.analysis.flat_art.surroundings import describe_offset, farthest, in_lanes, load_offsets, offset_at

_RADII = (3.0, 8.0, 18.0, 40.0)
"""Levels. The last points that the network sees are the means of the picture's colors within these."""
_NEARNESS = np.append((1 + (pattern_for(800) ** 2).sum(axis=1)) ** -0.65, [0] * len(_RADII)).astype(np.float32)
POINTS = len(_NEARNESS)
_PEERS = _CHUNK = 256


@kernel
def _mean_shift(colors: Packed, peers: Floats, weights: Floats, radius: float, sums: Floats) -> None:
    """`sums` has a row for each axis, which adds up the peers nearby, and one more for their weight."""
    for first in range(0, len(colors), WIDTH):
        own, total = mixes_of(load(colors, first)), repeated(np.float32(1e-5))
        mix = own[0] * total, own[1] * total, own[2] * total, own[3] * total
        for peer in range(len(peers)):
            weight = larger(1 - squared_gap(own, mix_at(peers, peer)) * (1 / radius**2), 0) * weights[peer]
            mix, total = step(mix, mix_at(peers, peer), weight), total + weight
        for axis, value in enumerate((*mix, total)):
            store(sums, axis * len(colors) + first, value)


def context_of(samples: Samples, side: int, noise: Noise, drift: float) -> tuple[Packed, Floats]:
    """For each sample: its points and where colors gather around its own, and measures of that and of the picture."""
    distinct, which = np.unique(samples.colors, return_inverse=True)
    odds = np.sqrt(np.bincount(which, samples.areas) / samples.areas.sum())
    spacing, colors = odds.sum() / _PEERS, in_lanes(distinct)
    drawn, times = np.unique(np.searchsorted(odds.cumsum(), np.arange(0.5, _PEERS) * spacing), return_counts=True)
    peers = to_mixes(distinct[drawn]), (odds[drawn] * times * spacing).astype(np.float32)
    sums = np.empty((len(_RADII), 5, len(colors)), np.float32)
    for radius, rows in zip(_RADII, sums, strict=True):
        _mean_shift(colors, *peers, radius, rows)
    sizes, means = sums[:, 4].T, (sums[:, :4] / sums[:, 4:]).transpose(2, 0, 1)
    whole = np.tile([np.log(np.clip(side, 48, 1000) / 200), *noise.measures, drift**0.5], (len(colors), 1))
    measures = np.column_stack([whole, sizes[:, :-1] / sizes[:, 1:], np.log(sizes[:, -1]) / 4 + 1]).astype(np.float32)
    return np.hstack([samples.points, to_colors(means.reshape(-1, 4)).reshape(sizes.shape)[which]]), measures[which]


@helper
def describe(colors: Packed, points: Packed, measures: Floats, first: int, offsets: Floats, inputs: Floats) -> None:
    """Along the way to the most unlike neighbor. `measures` has a column for each sample."""
    own = mixes_of(load(colors, first))
    load_offsets(points, first, own, offsets)
    way = farthest(offsets, (0, 0, 0, 0), _NEARNESS)
    contrast = square_root(squared_gap(way, (0, 0, 0, 0))) + 1e-3
    for i in range(POINTS):
        set_rows(inputs, 3 * i, describe_offset(offset_at(offsets, i), way, contrast, 4))
    chroma = square_root(own[1] * own[1] + own[2] * own[2])
    edge = contrast / (contrast + 10), contrast / 100, way[0] / contrast, way[3] / contrast
    set_rows(inputs, 3 * POINTS, (*edge, own[0] / 100, own[3] / 128, chroma / 50))
    for i in range(len(measures)):
        store(inputs, (3 * POINTS + 7 + i) * WIDTH, load(measures[i], first))


@inlined
def _scale(outputs: Floats, number: int) -> Vector:
    """Much like the exponential of an output, and the same on any CPU."""
    quarter = row(outputs, 3 * POINTS + number) / 4
    root = quarter + square_root(1 + quarter * quarter)
    return (root * root) * (root * root)


@inlined
def _weighted(offsets: Floats, outputs: Floats, number: int) -> Mix:
    """One of three sums of the offsets. The network gives the weights, a gain, and a limit on each offset's length."""
    limit, zero = 30 * _scale(outputs, number), repeated(np.float32(0))
    gain, total = 0.1 * _scale(outputs, 3 + number) * limit, (zero, zero, zero, zero)
    for i in range(POINTS):
        weight = row(outputs, number * POINTS + i) * gain / (limit + row(offsets, 5 * i + 4))
        total = step(total, offset_at(offsets, i), weight)
    return total


@kernel
def _estimate(
    given: tuple[Packed, Packed, Floats],
    span: tuple[int, int],
    layers: Layers,
    rows: tuple[Floats, ...],
    answers: Floats,
) -> None:
    inputs, outputs, offsets = rows
    for first in range(span[0], span[1], WIDTH):
        describe(*given, first, offsets, inputs)
        evaluate(layers, inputs, outputs)
        # JPEG blurs chroma more than luma, so each has its own sum.
        luma, chroma, answer = _weighted(offsets, outputs, 0), _weighted(offsets, outputs, 1), answers[first // WIDTH]
        set_rows(answer, 0, (luma[0], chroma[1], chroma[2], luma[3], *_weighted(offsets, outputs, 2)))
        set_rows(answer, 8, (_scale(outputs, 6), _scale(outputs, 7), _scale(outputs, 7), _scale(outputs, 8)))


def estimate_inks(colors: Packed, points: Packed, measures: Floats, job: Job) -> Estimates:
    layers, given = load_layers("inks.npz"), (in_lanes(colors), in_lanes(points), in_lanes(measures).T.copy())
    answers = np.empty((len(given[0]) // WIDTH, 12, WIDTH), np.float32)

    def work(span: tuple[int, int]) -> None:
        _estimate(given, span, layers, (*new_scratch(layers), new_rows(5 * POINTS)), answers)

    map_chunks(work, spans(len(given[0]), _CHUNK), job)
    shifts, ways, spreads = np.split(answers.swapaxes(1, 2).reshape(-1, 12)[: len(colors)], 3, axis=1)
    return Estimates(to_mixes(colors), shifts, LEAST_SPREAD + 3 * spreads, ways)
