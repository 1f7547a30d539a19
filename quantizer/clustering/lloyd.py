"""Lloyd's iteration: give each point to its nearest centroid, move each centroid to its points' mean."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.clustering.points import AXES, Partition, Points, partition


@dataclass(frozen=True)
class Pace:
    max_iter: int
    tolerance: float
    """Stop when moving the centroids would save less than this share of the error."""
    stride: float = 1.0
    """Steps this many times the way to the mean. Below 2 the error still cannot rise."""


@dataclass(frozen=True)
class Run:
    centroids: Floats
    partition: Partition
    """Of the points among `centroids`."""
    path: tuple[Floats, ...]
    """The centroids at the start and after each iteration."""
    errors: tuple[float, ...]
    """The error at each place on the path."""
    converged: bool = True

    @property
    def error(self) -> float:
        return self.partition.error


def lloyd(points: Points, centroids: Floats, pace: Pace, job: Job, fixed: int = 0) -> Run:
    """Iterate from (k, 4) `centroids`. The first `fixed` of them stay where they are."""
    current = partition(points, centroids, job)
    path, errors = [centroids], [current.error]
    converged = settling = False
    for iteration in range(pace.max_iter):
        job.report(iteration / pace.max_iter)
        means = np.array(centroids, np.float64, order="C")
        saving, has_empty = _move_to_means(means, fixed, current.totals)
        restarted = has_empty and _restart_empty(points, means, current, fixed)
        converged = not restarted and saving <= pace.tolerance * current.error
        # A long stride overshoots, so the last step is always a plain one.
        plain = pace.stride == 1 or converged or settling or restarted or iteration == pace.max_iter - 1
        centroids = means if plain else centroids + pace.stride * (means - centroids)
        previous, current = current, partition(points, centroids, job)
        path.append(centroids)
        errors.append(current.error)
        settling = not restarted and previous.labels.tobytes() == current.labels.tobytes()
        converged = converged or (settling and plain)
        if converged:
            break
    return Run(centroids, current, tuple(path), tuple(errors), converged)


@kernel
def _move_to_means(centroids: Floats, fixed: int, totals: Floats) -> tuple[float, bool]:
    """The error that it saves, and whether a cluster is empty."""
    saving, has_empty = 0.0, False
    for cluster in range(fixed, len(centroids)):
        weight = totals[cluster, AXES]
        has_empty |= weight <= 0
        for axis in range(AXES if weight > 0 else 0):
            mean = totals[cluster, axis] / weight
            saving += weight * (mean - centroids[cluster, axis]) ** 2
            centroids[cluster, axis] = mean
    return saving, has_empty


def _restart_empty(points: Points, means: Floats, current: Partition, fixed: int) -> bool:
    """Each on a point that is far from every centroid. Whether there was any such point."""
    # By distance alone, not weight, so that a weight of two acts just like a repeated point.
    distances, restarted = np.where(points.weights > 0, current.distances, 0), False
    for empty in fixed + np.flatnonzero(current.weights[fixed:] <= 0):
        farthest = int(distances.argmax())
        if distances[farthest] == 0:
            break
        means[empty] = points.coordinates[:, farthest]
        distances = np.minimum(distances, points.distances_to(means[empty]))
        restarted = True
    return restarted
