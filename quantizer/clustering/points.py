"""Weighted points, and their partition among centroids."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.clustering.tile import DISTANCE, LABEL, LANES, find_nearest, load_points, new_tile

AXES = 4
_CHUNK = 1 << 15
"""Points in one piece of work: enough to outweigh handing it to another thread."""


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
    sums: Floats
    """(k, 4): each cluster's weighted sum of points."""
    weights: Floats
    errors: Floats
    """(k,): each cluster's weighted sum of distances."""

    @property
    def error(self) -> float:
        return float(self.errors.sum())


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
) -> None:
    for first in range(start, stop, LANES):
        used = min(LANES, stop - first)
        load_points(coordinates, first, used, tile)
        find_nearest(tile, centroids)
        for lane in range(used):
            point = np.uint64(first + lane)
            label = np.uint32(tile[LABEL + lane])
            weight = np.float64(weights[point])
            labels[point] = label
            distances[point] = tile[DISTANCE + lane]
            for axis in range(AXES):
                totals[label, axis] += weight * tile[axis * LANES + lane]
            totals[label, AXES] += weight
            totals[label, AXES + 1] += weight * tile[DISTANCE + lane]


def partition(points: Points, centroids: Floats, job: Job) -> Partition:
    """Give each point to the nearest of (k, 4) centroids."""
    dtype = points.coordinates.dtype
    by_axis = np.ascontiguousarray(centroids.T, dtype)
    labels = np.empty(len(points), np.int32)
    distances = np.empty(len(points), dtype)

    def work(span: tuple[int, int]) -> Floats:
        totals = np.zeros((len(centroids), AXES + 2))
        tile = new_tile(len(centroids), dtype)
        _partition_span(points.coordinates, points.weights, by_axis, *span, tile, labels, distances, totals)
        return totals

    totals, *others = map_chunks(work, spans(len(points), _CHUNK), job.quiet())
    for other in others:
        totals += other
    return Partition(labels, distances, totals[:, :AXES], totals[:, AXES], totals[:, AXES + 1])


def pairwise_distances(first: Floats, second: Floats) -> Floats:
    """(m, n) squared distances between the rows of (m, d) and (n, d)."""
    distances = np.zeros((len(first), len(second)), np.result_type(first, second))
    for mine, theirs in zip(first.T, np.ascontiguousarray(second.T), strict=True):
        offsets = mine[:, None] - theirs
        offsets *= offsets
        distances += offsets
    return distances
