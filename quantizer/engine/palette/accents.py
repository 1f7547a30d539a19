"""Small patches of a color unlike the rest, such as a red dot on a blue map.

They add too little error for K-means to notice, and the eye goes straight to them.
"""

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import helper, kernel
from quantizer.clustering.points import pairwise_distances
from quantizer.clustering.tile import squared_length
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.color.packing import unpack
from quantizer.engine.palette.centroids import Centroids

_SMALLEST = 0.0002
"""The share of the picture that makes an accent: half of the 0.04% we promise, since a sample is not exact."""
_FAR = 0.11
"""How far from every entry an accent lies, black and white being 1 apart."""
_TIGHT, _CORE, _SURROUND = 0.2, 0.36, 0.6
"""Three radii around an accent, as parts of its distance from the palette."""
_ALONE = 0.85
"""Of the pixels within one radius, the share that lie within the next smaller. The tail of a gradient has less."""
_BLEND_LEVELS = 20
_HUE_EMPHASIS = np.array([1, 1.8, 1.2, 1], np.float32)
"""It is a wrong hue that makes a lost accent glaring, so all distances here stretch a and b."""
_CHEAP = 0.35
"""An accent takes any entry whose pixels then move less than this part of the accent's own distance."""
_MOST_HARM, _NO_HARM = 1.5, 0.85
"""For `Centroids.try_pin`: what an accent with a cheap entry may cost, and what any other must gain."""
_MOST_ACCENTS, _MOST_CHEAP, _PROBES, _MAIN_ENTRIES = 8, 4, 32, 16

# Rows of the remote cells, after their four coordinates.
_SHARE, _MISS, _URGENCY = 4, 5, 6


def keep_accents(centroids: Centroids, histogram: Histogram) -> None:
    stretch = _HUE_EMPHASIS if centroids.space.curved else np.ones(4, np.float32)
    cheap_ones = 0
    for _ in range(min(_MOST_ACCENTS, len(centroids.positions) // 2)):
        position = _strongest_accent(centroids, histogram, stretch)
        if position is None or centroids.protected.all():
            return
        stretched = centroids.positions * stretch
        gaps = pairwise_distances(stretched, stretched) + np.diag(np.full(len(stretched), np.inf))
        own_gap = ((stretched - position * stretch) ** 2).sum(axis=1).min()
        cheap = (gaps.min(axis=1) <= _CHEAP**2 * own_gap) & ~centroids.protected & (cheap_ones < _MOST_CHEAP)
        entry = centroids.least_missed(~cheap if cheap.any() else centroids.protected, stretch)
        if not centroids.try_pin(entry, position, None, _MOST_HARM if cheap.any() else _NO_HARM):
            return
        centroids.protected[entry] = True
        cheap_ones += int(cheap.any())


def _strongest_accent(centroids: Centroids, histogram: Histogram, stretch: Floats) -> Floats | None:
    bins, found = centroids.bins, centroids.run.partition
    cells = bins.points.coordinates, bins.shares, found.labels, found.distances
    entries, opaque = (centroids.positions * stretch).astype(np.float32), centroids.space.alpha_weight
    rows, nearby = np.empty((7, len(bins.shares)), np.float32), np.empty(len(bins.shares), np.int64)
    probes, masses = np.empty(_PROBES, np.int64), np.empty((3, _PROBES), np.float32)
    count = _gather_remote(*cells, entries, stretch, opaque, rows, nearby)
    probes = probes[: _probe(rows, count, probes, masses)]
    if not len(probes):
        return None
    positions, shares, distances, masses = rows[:4, :count], rows[_SHARE, :count], rows[_MISS], masses[:, : len(probes)]
    apart = np.where(masses[:-1] >= _SMALLEST, masses[:-1] / masses[1:], 0).max(axis=0)
    strengths = np.where(apart >= _ALONE, masses[1] * distances[probes], 0)
    for number in np.argsort(-strengths, kind="stable")[: np.count_nonzero(strengths)]:
        probe = probes[number]
        radius = _CORE**2 * distances[probe]
        members = ((positions - positions[:, probe, None]) ** 2).sum(axis=0) <= radius
        position = np.average(positions[:, members].astype(np.float64), axis=1, weights=shares[members]) / stretch
        blend = histogram.is_flat_art and _is_blend(position, centroids)
        if blend and not histogram.flat_shares[histogram.points.distances_to(position) <= radius].any():
            continue
        if bins.opaque[nearby[:count][members]].any():
            position[3] = centroids.space.alpha_weight
        return np.asarray(position)
    return None


@kernel
def _gather_remote(
    coordinates: Floats,
    shares: Floats,
    labels: Integers,
    distances: Floats,
    entries: Floats,
    stretch: Floats,
    opaque: float,
    rows: Floats,
    cells: Integers,
) -> int:
    """Count the cells that may lie in or around an accent. Only those that may be one get an urgency."""
    nearest = (np.float32((1 - _SURROUND) * _FAR) / max(stretch[0], stretch[1], stretch[2], stretch[3])) ** 2
    count = 0
    for i in range(len(shares)):
        cells[np.uint64(count)] = i
        count += distances[i] > nearest
    for i in range(count):
        cell, miss = np.uint64(cells[i]), np.float32(0)
        for axis in range(4):
            rows[axis, i] = position = coordinates[axis, cell] * stretch[axis]
            miss += (position - entries[np.uint32(labels[cell]), axis]) ** 2
        is_stray = (miss > _FAR**2) & (position > 0.9 * opaque)
        rows[_SHARE, i], rows[_MISS, i], rows[_URGENCY, i] = shares[cell], miss, shares[cell] * miss**2 * is_stray
    return count


@kernel
def _probe(rows: Floats, count: int, probes: Integers, masses: Floats) -> int:
    """Choose some of the first `count` cells, by their urgency so that remote groups are sure to be probed."""
    total = strays = running = 0.0
    for i in range(count):
        total += rows[_URGENCY, i]
        strays += rows[_SHARE, i] * (rows[_URGENCY, i] > 0)
    chosen = passed = 0
    for i in range(count if strays >= _SMALLEST else 0):
        running += rows[_URGENCY, i]
        if passed < _PROBES and (passed + 0.5) / _PROBES * total <= running:
            probes[chosen], chosen = i, chosen + 1
            while (passed + 0.5) / _PROBES * total <= running:
                passed += 1
    _weigh_around(rows, rows[_SHARE, :count], probes[:chosen], rows[_MISS], masses)
    return chosen


@helper
def _weigh_around(positions: Floats, shares: Floats, probes: Integers, distances: Floats, masses: Floats) -> None:
    """The shares of the picture within each probe's radii, summed as whole numbers so that the loop vectorizes."""
    xs, ys, zs, ws = positions[0], positions[1], positions[2], positions[3]
    for number in range(len(probes)):
        probe = probes[number]
        x, y, z, w = xs[probe], ys[probe], zs[probe], ws[probe]
        inner, outer = distances[probe] * np.float32(_CORE**2), distances[probe] * np.float32(_SURROUND**2)
        innermost = distances[probe] * np.float32(_TIGHT**2)
        tight = core = around = np.int32(0)
        for i in range(len(shares)):
            distance = squared_length(xs[i] - x, ys[i] - y, zs[i] - z, ws[i] - w)
            share = np.int32(shares[i] * np.float32(2**30))
            tight = np.int32(tight + share * (distance <= innermost))
            core = np.int32(core + share * (distance <= inner))
            around = np.int32(around + share * (distance <= outer))
        masses[0, number], masses[1, number], masses[2, number] = tight / 2**30, core / 2**30, around / 2**30


def _is_blend(position: Floats, centroids: Centroids) -> bool:
    """Whether it lies between two of the main entries in RGB, as the anti-aliasing between two fills does."""
    main = centroids.positions[np.argsort(-centroids.run.partition.weights, kind="stable")[:_MAIN_ENTRIES]]
    levels = unpack(centroids.space.colors(np.vstack([position, main]))).astype(np.float64)
    offsets = levels[1:] - levels[0]
    starts, ways = offsets[:, None], offsets - offsets[:, None]
    along = np.clip(-(starts * ways).sum(axis=2) / ((ways**2).sum(axis=2) + 1e-30), 0, 1)
    return bool(((starts + along[..., None] * ways) ** 2).sum(axis=2).min() <= _BLEND_LEVELS**2)
