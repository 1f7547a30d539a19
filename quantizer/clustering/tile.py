"""The exact nearest centroid for 64 points at a time: the hot loop of fitting, assigning and dithering.

A tile is one flat array of rows, so that the compiler sees that they do not overlap. Centroids that cannot win
anywhere in the points' bounding box are left out first (the filter of Kanungo et al., "An efficient k-means
clustering algorithm", 2002), which pays when the points lie close together.
"""

import numpy as np
from numpy.typing import DTypeLike

from quantizer.base.arrays import Floats
from quantizer.base.jit import helper, inlined
from quantizer.base.jit.intrinsics import trailing_zeros
from quantizer.base.jit.vectors import (
    WIDTH,
    Vector,
    add_lanes,
    as_bits,
    highest,
    lane_numbers,
    larger,
    load,
    lowest,
    magnitude,
    multiply_add,
    repeated,
    smaller,
    store,
    where,
)

LANES = 64
X, Y, Z, W, DISTANCE, LABEL, SPARE = range(0, 7 * LANES, LANES)
SHORTLIST = SPARE + 2 * LANES

Point = tuple[float, float, float, float]

_FEWEST_TO_FILTER = 24
"""With fewer centroids, trying them all costs less than the filter."""
_FILTER_MARGIN = 1e-4
"""Far above rounding error, so that the filter never drops a centroid that could tie."""


def new_tile(centroid_count: int, dtype: DTypeLike = np.float32) -> Floats:
    return np.zeros(SHORTLIST + 2 * centroid_count, dtype)


@inlined
def squared_length(x: Vector, y: Vector, z: Vector, w: Vector) -> Vector:
    """Of plain numbers too."""
    return multiply_add(x, x, multiply_add(y, y, multiply_add(z, z, w * w)))


@helper
def load_points(coordinates: Floats, first: int, count: int, tile: Floats) -> None:
    """Copy up to 64 of (4, n) points. Spare lanes repeat the first, which keeps the bounding box tight."""
    for axis in range(4):
        if count == LANES:
            for at in range(0, LANES, WIDTH):
                store(tile, axis * LANES + at, load(coordinates, axis * coordinates.shape[1] + first + at))
        else:
            for lane in range(LANES):
                tile[axis * LANES + lane] = coordinates[axis, first + (lane if lane < count else 0)]


@inlined
def _extent(tile: Floats, row: int) -> tuple[float, float]:
    """The middle of one row's values, and their whole width."""
    lows = highs = load(tile, row)
    for at in range(WIDTH, LANES, WIDTH):
        lows, highs = smaller(lows, load(tile, row + at)), larger(highs, load(tile, row + at))
    low, high = lowest(lows), highest(highs)
    middle = (low + high) * np.float32(0.5)
    return middle, larger(high - middle, middle - low) * np.float32(2)


@inlined
def _offsets(centroids: Floats, at: int, point: Point) -> tuple[Vector, Vector, Vector, Vector]:
    count = centroids.shape[1]
    x, y = load(centroids, at) - point[0], load(centroids, count + at) - point[1]
    return x, y, load(centroids, 2 * count + at) - point[2], load(centroids, 3 * count + at) - point[3]


@helper
def nearest_to(point: Point, centroids: Floats, tile: Floats) -> int:
    """Of at least 16 centroids, the first that is nearest to one point. The tile keeps all their distances."""
    count = centroids.shape[1]
    least, winners = repeated(point[0]) + np.inf, repeated(np.uint32(0))
    for first in range(0, count, WIDTH):
        at = min(first, count - WIDTH)
        distances = squared_length(*_offsets(centroids, at, point))
        store(tile, SHORTLIST + count + at, distances)
        least, winners = smaller(least, distances), where(distances < least, at, winners)
    return np.int64(lowest(where(least == lowest(least), winners + lane_numbers(), count)))  # type: ignore[return-value]


@helper
def shortlist(middle: Point, widths: Point, centroids: Floats, tile: Floats) -> int:
    """Of at least 16 centroids, put those that may be nearest somewhere in a box in SHORTLIST, and count them."""
    count, central = centroids.shape[1], np.uint64(nearest_to(middle, centroids, tile))
    winner = centroids[0, central], centroids[1, central], centroids[2, central], centroids[3, central]
    bar = tile[SHORTLIST + count + np.int64(central)] + np.float32(_FILTER_MARGIN) * squared_length(*widths)
    kept = 0
    for first in range(0, count, WIDTH):
        at = min(first, count - WIDTH)
        x, y, z, w = _offsets(centroids, at, winner)
        reach = multiply_add(magnitude(x), widths[0], magnitude(y) * widths[1])
        reach = multiply_add(magnitude(z), widths[2], multiply_add(magnitude(w), widths[3], reach))
        bits = as_bits(load(tile, SHORTLIST + count + at) * (1 - _FILTER_MARGIN) <= reach + bar) >> first - at
        while bits:
            tile[np.uint64(SHORTLIST + kept)] = first + trailing_zeros(bits)
            kept, bits = kept + 1, bits & bits - 1
    return kept


@inlined
def _try_listed(tile: Floats, centroids: Floats, count: int, is_level: bool) -> None:
    """Points that are level in W, as opaque colors are, share their distance along it."""
    for at in range(0, LANES, WIDTH):
        xs, ys, zs, ws = load(tile, X + at), load(tile, Y + at), load(tile, Z + at), load(tile, W + at)
        least, labels = xs + np.inf, repeated(tile[SHORTLIST])
        for place in range(count):
            label = tile[SHORTLIST + place]
            entry = np.uint32(label) if count < centroids.shape[1] else np.uint32(place)
            x, y, z = xs - centroids[0, entry], ys - centroids[1, entry], zs - centroids[2, entry]
            w = tile[W] - centroids[3, entry]
            last = repeated(w * w) if is_level else (ws - centroids[3, entry]) * (ws - centroids[3, entry])
            distances = multiply_add(x, x, multiply_add(y, y, multiply_add(z, z, last)))
            least, labels = smaller(distances, least), where(distances < least, label, labels)
        store(tile, DISTANCE + at, least)
        store(tile, LABEL + at, labels)


@helper
def find_nearest(tile: Floats, centroids: Floats) -> None:
    """Fill the DISTANCE (squared) and LABEL rows from X, Y, Z, W and (4, k) centroids. The first wins a tie."""
    count = centroids.shape[1]
    w, long = _extent(tile, np.int64(W))
    if count >= _FEWEST_TO_FILTER:
        x, wide = _extent(tile, np.int64(X))
        y, tall = _extent(tile, np.int64(Y))
        z, deep = _extent(tile, np.int64(Z))
        count = shortlist((x, y, z, w), (wide, tall, deep, long), centroids, tile)
    else:
        for c in range(count):
            tile[SHORTLIST + c] = c
    _try_listed(tile, centroids, count, long == 0)


@helper
def add_by_label(labels: Floats, terms: Floats, sums: Floats) -> None:
    """Add up (n, 64) `terms` in (k, n) `sums`, each lane in the row of its label. Neighbors share a few labels."""
    left = -1
    while left:
        label = labels[trailing_zeros(left)]
        a, b = load(labels, 0) == label, load(labels, WIDTH) == label
        c, d = load(labels, 2 * WIDTH) == label, load(labels, 3 * WIDTH) == label
        left &= ~(as_bits(a) | as_bits(b) << WIDTH | as_bits(c) << 2 * WIDTH | as_bits(d) << 3 * WIDTH)
        for number in range(len(terms)):
            row = terms[number]
            first = where(a, load(row, 0), 0) + where(b, load(row, WIDTH), 0)
            second = where(c, load(row, 2 * WIDTH), 0) + where(d, load(row, 3 * WIDTH), 0)
            sums[np.uint32(label), number] += add_lanes(first + second)
