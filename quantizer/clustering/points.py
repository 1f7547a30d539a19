"""Weighted points, and their partition among centroids."""

import functools
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import kernel
from quantizer.base.jit.vectors import WIDTH, converted, load, store
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.clustering.tile import DISTANCE, LABEL, LANES, add_by_label, find_nearest, load_points, new_tile

AXES = 4
_SMALLEST_CHUNK, _LARGEST_CHUNK, _CHUNKS = 1 << 14, 1 << 15, 4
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
    totals: Floats
    """(k, 6): each cluster's weighted sum of points, its weight, and its weighted sum of distances."""
    error: float

    @property
    def weights(self) -> Floats:
        return self.totals[:, AXES]


@kernel
def _partition_span(
    coordinates: Floats,
    weights: Floats,
    centroids: Floats,
    start: int,
    stop: int,
    tile: Floats,
    terms: Floats,
    labels: Integers,
    distances: Floats,
    totals: Floats,
) -> None:
    """`labels` and `distances` have room for whole tiles."""
    for first in range(start, stop, LANES):
        used, own = min(LANES, stop - first), weights[first:]
        load_points(coordinates, first, used, tile)
        find_nearest(tile, centroids)
        for lane in range(used):
            terms[AXES, lane] = own[lane]
        for lane in range(used, LANES):
            terms[AXES, lane] = 0
        for at in range(0, LANES, WIDTH):
            weight = load(terms[AXES], at)
            for axis in range(AXES):
                store(terms[axis], at, weight * load(tile, axis * LANES + at))
            store(terms[AXES + 1], at, weight * load(tile, DISTANCE + at))
            store(distances, first + at, load(tile, DISTANCE + at))
            store(labels, first + at, converted(load(tile, LABEL + at), np.int32))
        add_by_label(tile[LABEL:], terms, totals)


def partition(points: Points, centroids: Floats, job: Job) -> Partition:
    """Give each point to the nearest of (k, 4) centroids."""
    count, dtype = len(points), points.coordinates.dtype
    by_axis = np.ascontiguousarray(centroids.T, dtype)
    labels, distances = np.empty(count + LANES, np.int32), np.empty(count + LANES, dtype)

    def work(span: tuple[int, int]) -> Floats:
        totals = np.zeros((len(centroids), AXES + 2))
        scratch = new_tile(len(centroids), dtype), np.empty((AXES + 2, LANES), dtype)
        _partition_span(points.coordinates, points.weights, by_axis, *span, *scratch, labels, distances, totals)
        return totals

    step = min(max(LANES * -(-count // (_CHUNKS * LANES)), _SMALLEST_CHUNK), _LARGEST_CHUNK)
    totals = functools.reduce(np.add, map_chunks(work, spans(count, step), job.quiet()))
    return Partition(labels[:count], distances[:count], totals, float(totals[:, AXES + 1].sum()))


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
