"""Variance splitting: cut the cluster whose cut saves the most error, across its principal axis, until there are k.

After Orchard and Bouman, "Color quantization of images", 1991.
"""

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import helper, kernel
from quantizer.clustering.points import AXES, Points

_CUT_PLACES = 32
"""Places tried along the axis; more finds nothing that Lloyd's iteration would not."""
_POWER_STEPS = 8

# One row of the cluster table.
_MEAN, _AXIS, _LOW, _SCALE, _CUT, _SAVING, _START, _STOP, _COLUMNS = 0, 4, 8, 9, 10, 11, 12, 13, 14


@helper
def _mean(rows: Floats, cluster: Floats) -> None:
    # Summed from the first point, so that equal points give exactly that point.
    total = x = y = z = w = 0.0
    for i in range(len(rows)):
        weight = np.float64(rows[i, AXES])
        total += weight
        x += weight * (rows[i, 0] - rows[0, 0])
        y += weight * (rows[i, 1] - rows[0, 1])
        z += weight * (rows[i, 2] - rows[0, 2])
        w += weight * (rows[i, 3] - rows[0, 3])
    cluster[_MEAN], cluster[_MEAN + 1] = rows[0, 0] + x / total, rows[0, 1] + y / total
    cluster[_MEAN + 2], cluster[_MEAN + 3] = rows[0, 2] + z / total, rows[0, 3] + w / total


@helper
def _principal_axis(rows: Floats, cluster: Floats) -> None:
    mean_x, mean_y, mean_z, mean_w = cluster[0], cluster[1], cluster[2], cluster[3]
    xx = xy = xz = xw = yy = yz = yw = zz = zw = ww = 0.0
    for i in range(len(rows)):
        x, y, z, w = rows[i, 0] - mean_x, rows[i, 1] - mean_y, rows[i, 2] - mean_z, rows[i, 3] - mean_w
        a, b, c, d = rows[i, AXES] * x, rows[i, AXES] * y, rows[i, AXES] * z, rows[i, AXES] * w
        xx, xy, xz, xw, yy = xx + a * x, xy + a * y, xz + a * z, xw + a * w, yy + b * y
        yz, yw, zz, zw, ww = yz + b * z, yw + b * w, zz + c * z, zw + c * w, ww + d * w
    widest = max(max(xx, yy), max(zz, ww))
    x, y, z, w = 0.0, 0.0, 0.0, 0.0
    if xx == widest:
        x = 1.0
    elif yy == widest:
        y = 1.0
    elif zz == widest:
        z = 1.0
    else:
        w = 1.0
    for _ in range(_POWER_STEPS if widest > 0 else 0):
        a, b = xx * x + xy * y + xz * z + xw * w, xy * x + yy * y + yz * z + yw * w
        c, d = xz * x + yz * y + zz * z + zw * w, xw * x + yw * y + zw * z + ww * w
        scale = 1 / (abs(a) + abs(b) + abs(c) + abs(d))
        x, y, z, w = a * scale, b * scale, c * scale, d * scale
    scale = 1 / np.sqrt(x * x + y * y + z * z + w * w)
    cluster[_AXIS], cluster[_AXIS + 1] = x * scale, y * scale
    cluster[_AXIS + 2], cluster[_AXIS + 3] = z * scale, w * scale


@helper
def _place(row: Floats, cluster: Floats) -> int:
    return min(int((row[AXES + 1] - cluster[_LOW]) * cluster[_SCALE]), _CUT_PLACES - 1)


@helper
def _plan_cut(all_rows: Floats, cluster: Floats, tally: Floats) -> None:
    rows = all_rows[int(cluster[_START]) : int(cluster[_STOP])]
    _mean(rows, cluster)
    _principal_axis(rows, cluster)
    low, high = np.inf, -np.inf
    for i in range(len(rows)):
        along = 0.0
        for axis in range(AXES):
            along += (rows[i, axis] - cluster[_MEAN + axis]) * cluster[_AXIS + axis]
        rows[i, AXES + 1] = along
        along = np.float64(rows[i, AXES + 1])
        low, high = (along if along < low else low), (along if along > high else high)
    cluster[_SAVING] = 0
    if not high > low:
        return
    cluster[_LOW], cluster[_SCALE] = low, _CUT_PLACES / (high - low)
    for place in range(_CUT_PLACES):
        tally[place, 0] = tally[place, 1] = 0
    total = 0.0
    for i in range(len(rows)):
        place = _place(rows[i], cluster)
        tally[place, 0] += rows[i, AXES]
        tally[place, 1] += rows[i, AXES] * rows[i, AXES + 1]
        total += rows[i, AXES]
    weight = moment = 0.0
    for place in range(_CUT_PLACES - 1):
        weight += tally[place, 0]
        moment += tally[place, 1]
        saving = moment * moment * total / (weight * max(total - weight, tally[_CUT_PLACES - 1, 0]))
        if saving > cluster[_SAVING]:
            cluster[_SAVING], cluster[_CUT] = saving, place


@kernel
def _split(rows: Floats, clusters: Floats, count: int, tally: Floats) -> int:
    """Grow the first `count` clusters to as many as the table has rows, or as there are distinct points."""
    for c in range(count):
        _plan_cut(rows, clusters[c], tally)
    while count < len(clusters):
        best = 0
        for c in range(count):
            if clusters[c, _SAVING] > clusters[best, _SAVING]:
                best = c
        parent, child = clusters[best], clusters[count]
        if parent[_SAVING] <= 0:
            break
        middle = int(parent[_START])
        for i in range(middle, int(parent[_STOP])):
            if _place(rows[i], parent) <= parent[_CUT]:
                for column in range(AXES + 1):
                    rows[i, column], rows[middle, column] = rows[middle, column], rows[i, column]
                middle += 1
        child[_START], child[_STOP], parent[_STOP] = middle, parent[_STOP], middle
        _plan_cut(rows, parent, tally)
        _plan_cut(rows, child, tally)
        count += 1
    return count


def split_clusters(points: Points, k: int, labels: Integers | None = None) -> Floats:
    """Up to k centroids, from one cluster of all points or from the clusters in `labels`. Weights are positive."""
    rows = np.empty((len(points), AXES + 2), points.coordinates.dtype)
    rows[:, :AXES], rows[:, AXES] = points.coordinates.T, points.weights
    sizes = np.array([len(points)])
    if labels is not None:
        rows = rows.take(np.argsort(labels.astype(np.uint16), kind="stable"), axis=0)
        sizes = np.bincount(labels)
        sizes = sizes[sizes > 0]
    clusters = np.zeros((k, _COLUMNS))
    clusters[: len(sizes), _STOP] = np.cumsum(sizes)
    clusters[: len(sizes), _START] = np.cumsum(sizes) - sizes
    count = _split(rows, clusters, len(sizes), np.empty((_CUT_PLACES, 2)))
    return clusters[:count, _MEAN : _MEAN + AXES].copy()
