"""Weighted points, and their partition among centroids."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.clustering.tile import DISTANCE, LABEL, LANES, find_nearest, load_points, new_tile

AXES = 4
_SMALLEST_CHUNK, _LARGEST_CHUNK, _CHUNKS = 1 << 13, 1 << 15, 4
"""Points in one piece of work: enough to outweigh handing it to another thread."""
_BANKS = 2
"""Of totals, or neighbors in one cluster would each wait for the last one's store."""


@dataclass(frozen=True)
class Points:
    coordinates: Floats
    """(4, n), C-contiguous; unused axes are zero. Neighbors in the array had best be neighbors in space."""
    weights: Floats
    """(n,), of the same dtype."""

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, chosen: Integers) -> "Points":
        return Points(np.ascontiguousarray(self.coordinates[:, chosen]), self.weights[chosen])

    def distances_to(self, position: Floats) -> Floats:
        """Squared, as every distance in this package is."""
        offsets = self.coordinates - position.astype(self.coordinates.dtype)[:, None]
        return np.einsum("ij,ij->j", offsets, offsets)


@dataclass(frozen=True)
class Partition:
    labels: Integers
    distances: Floats
    totals: Floats
    """(k, 6): each cluster's weighted sum of points, its weight, and its weighted sum of distances."""
    error: float

    @property
    def weights(self) -> Floats:
        return self.totals[:, AXES]

    @property
    def errors(self) -> Floats:
        return self.totals[:, AXES + 1]


@kernel
def _partition_span(
    coordinates: Floats,
    weights: Floats,
    centroids: Floats,
    start: int,
    stop: int,
    tile: Floats,
    labels: Integers,
    distances: Floats,
    totals: Floats,
) -> float:
    """The error. The first bank of `totals` gets those of a `Partition`."""
    for first in range(start, stop, LANES):
        used = min(LANES, stop - first)
        load_points(coordinates, first, used, tile)
        find_nearest(tile, centroids)
        for lane in range(used):
            point, label = np.uint64(first + lane), np.uint32(tile[LABEL + lane])
            labels[point], distances[point] = label, tile[DISTANCE + lane]
            weight, row = np.float64(weights[point]), totals[lane % _BANKS, label]
            for axis in range(AXES):
                row[axis] += weight * tile[axis * LANES + lane]
            row[AXES] += weight
            row[AXES + 1] += weight * tile[DISTANCE + lane]
    error = 0.0
    for cluster in range(totals.shape[1]):
        for bank in range(1, _BANKS):
            for column in range(AXES + 2):
                totals[0, cluster, column] += totals[bank, cluster, column]
        error += totals[0, cluster, AXES + 1]
    return error


def partition(points: Points, centroids: Floats, job: Job) -> Partition:
    """Give each point to the nearest of (k, 4) centroids."""
    count, dtype = len(points), points.coordinates.dtype
    by_axis = np.ascontiguousarray(centroids.T, dtype)
    labels, distances = np.empty(count, np.int32), np.empty(count, dtype)

    def work(span: tuple[int, int]) -> tuple[float, Floats]:
        totals, tile = np.zeros((_BANKS, len(centroids), AXES + 2)), new_tile(len(centroids), dtype)
        error = _partition_span(points.coordinates, points.weights, by_axis, *span, tile, labels, distances, totals)
        return error, totals[0]

    step = min(max(LANES * -(-count // (_CHUNKS * LANES)), _SMALLEST_CHUNK), _LARGEST_CHUNK)
    (error, totals), *others = map_chunks(work, spans(count, step), job.quiet())
    for other_error, other_totals in others:
        error, totals = error + other_error, totals + other_totals
    return Partition(labels, distances, totals, error)


@kernel
def _add_squares(first: Floats, by_axis: Floats, distances: Floats) -> None:
    for row in range(len(first)):
        sums = distances[row]
        for axis in range(len(by_axis)):
            mine, theirs = first[row, axis], by_axis[axis]
            for column in range(len(sums)):
                sums[column] += (mine - theirs[column]) * (mine - theirs[column])


def pairwise_distances(first: Floats, second: Floats) -> Floats:
    """(m, n) squared distances between the rows of (m, d) and (n, d)."""
    dtype = np.result_type(first, second, np.float32)
    distances = np.zeros((len(first), len(second)), dtype)
    _add_squares(np.array(first, dtype, order="C"), np.array(second.T, dtype, order="C"), distances)
    return distances
