"""The exact nearest centroid for 64 points at a time: the hot loop of fitting, assigning and dithering.

A tile is one flat array of rows, so that the compiler sees that they do not overlap. Centroids that cannot win
anywhere in the points' bounding box are left out first (the filter of Kanungo et al., "An efficient k-means
clustering algorithm", 2002), which pays when the points lie close together.
"""

import numpy as np
from numpy.typing import DTypeLike

from quantizer.base.arrays import Floats
from quantizer.base.jit import helper
from quantizer.base.jit.intrinsics import larger, multiply_add, smaller

LANES = 64
X, Y, Z, W, DISTANCE, LABEL, _PER_CENTROID = range(0, 7 * LANES, LANES)

FEWEST_TO_FILTER = 24
"""With fewer centroids, trying them all costs less than the filter."""
_FILTER_MARGIN = 1e-4
"""Far above rounding error, so that the filter never drops a centroid that could tie."""


def new_tile(centroid_count: int, dtype: DTypeLike = np.float32) -> Floats:
    return np.zeros(_PER_CENTROID + 2 * centroid_count, dtype)


@helper
def squared_length(x: float, y: float, z: float, w: float) -> float:
    return multiply_add(x, x, multiply_add(y, y, multiply_add(z, z, w * w)))


@helper
def load_points(coordinates: Floats, first: int, count: int, tile: Floats) -> None:
    """Copy up to 64 of (4, n) points. Spare lanes repeat the first, which keeps the bounding box tight."""
    for axis in range(4):
        source, row = coordinates[axis, first:], tile[axis * LANES :]
        for lane in range(count):
            row[lane] = source[lane]
        for lane in range(count, LANES):
            row[lane] = source[0]


@helper
def _extent(tile: Floats, row: int) -> tuple[float, float]:
    """The middle of one row's values, and their whole width."""
    values = tile[row:]
    low = high = values[0]
    for lane in range(LANES):
        low = smaller(low, values[lane])
        high = larger(high, values[lane])
    middle = (low + high) * np.float32(0.5)
    return middle, larger(high - middle, middle - low) * np.float32(2)


@helper
def _shortlist(tile: Floats, centroids: Floats, shortlist: Floats, scores: Floats) -> int:
    count = centroids.shape[1]
    xs, ys, zs, ws = centroids[0], centroids[1], centroids[2], centroids[3]
    x, width_x = _extent(tile, np.int64(X))
    y, width_y = _extent(tile, np.int64(Y))
    z, width_z = _extent(tile, np.int64(Z))
    w, width_w = _extent(tile, np.int64(W))
    least = squared_length(xs[0] - x, ys[0] - y, zs[0] - z, ws[0] - w)
    for c in range(count):
        distance = squared_length(xs[c] - x, ys[c] - y, zs[c] - z, ws[c] - w)
        scores[c] = distance
        least = smaller(least, distance)
    central = 0
    for c in range(count):
        central = max(central, c if scores[c] == least else 0)
    x, y, z, w = xs[central], ys[central], zs[central], ws[central]
    margin = np.float32(_FILTER_MARGIN)
    bar = least + margin * squared_length(width_x, width_y, width_z, width_w)
    for c in range(count):
        reach = width_x * abs(xs[c] - x) + width_y * abs(ys[c] - y)
        reach += width_z * abs(zs[c] - z) + width_w * abs(ws[c] - w)
        scores[c] -= reach + margin * scores[c]
    kept = np.uint64(0)
    for c in range(count):
        shortlist[kept] = c
        kept += np.uint64(scores[c] <= bar)
    return np.int64(kept)  # type: ignore[return-value]


@helper
def find_nearest(tile: Floats, centroids: Floats) -> None:
    """Fill the DISTANCE (squared) and LABEL rows from X, Y, Z, W and (4, k) centroids. The first wins a tie."""
    count = centroids.shape[1]
    shortlist = tile[_PER_CENTROID:]
    if count >= FEWEST_TO_FILTER:
        count = _shortlist(tile, centroids, shortlist, shortlist[count:])
    else:
        for c in range(count):
            shortlist[c] = c
    for lane in range(LANES):
        tile[DISTANCE + lane] = np.inf
        tile[LABEL + lane] = 0
    for position in range(count):
        label = shortlist[position]
        at = np.uint32(label)
        x, y, z, w = centroids[0, at], centroids[1, at], centroids[2, at], centroids[3, at]
        for lane in range(LANES):
            distance = squared_length(tile[X + lane] - x, tile[Y + lane] - y, tile[Z + lane] - z, tile[W + lane] - w)
            best, winner = tile[DISTANCE + lane], tile[LABEL + lane]
            tile[DISTANCE + lane] = smaller(distance, best)
            tile[LABEL + lane] = label if distance < best else winner
