"""The public `kmeans`: checked arguments, double precision and plain steps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from quantizer.base.arrays import Floats, Integers
from quantizer.base.checks import MAX_SEED, one_of, whole_number
from quantizer.base.job import Job
from quantizer.base.settings import STARTS
from quantizer.clustering.lloyd import Pace, lloyd
from quantizer.clustering.points import AXES, Points, partition
from quantizer.clustering.seeding import Random, starting_centroids

_TOLERANCE = 1e-10
_LARGEST = 1e75
"""Weighted squares of larger numbers, squared again by the split start, would overflow."""


@dataclass(frozen=True, eq=False)
class Fit:
    centroids: Floats
    labels: Integers
    wcss: float
    history: list[float]


def kmeans(
    points: ArrayLike,
    k: int,
    init: str | ArrayLike = "kmeans++",
    trials: int = 1,
    max_iter: int = 300,
    seed: int = 0,
    weights: ArrayLike | None = None,
) -> Fit:
    """Cluster (n, d) points, d from 1 to 4, around k centroids.

    `init` is "kmeans++", "random", "split" or a (k, d) array. Of `trials` runs, the one with the lowest WCSS is
    kept. The answer has `centroids` (k, d), `labels` (n,), `wcss`, and `history`: the WCSS after each iteration.
    A run that `max_iter` cuts short gives the last step's labels with their means.
    """
    rows = _numbers("points", points)
    if rows.ndim != 2 or not 1 <= rows.shape[1] <= AXES or not len(rows):
        raise ValueError(f"points must have shape (n, d) with n at least 1 and d from 1 to 4, not {rows.shape}.")
    everyone = Points(np.ascontiguousarray(_padded(rows).T), _weights(weights, len(rows)))
    weighted = everyone.take(np.flatnonzero(everyone.weights))
    k = whole_number("k", k, 1, len(rows))
    trials = whole_number("trials", trials, 1)
    pace = Pace(whole_number("max_iter", max_iter, 1), _TOLERANCE)
    random, job = Random(whole_number("seed", seed, 0, MAX_SEED)), Job()

    if isinstance(init, str):
        name = one_of("init", init, STARTS)
        starts = (starting_centroids(weighted, k, name, trial, random, job) for trial in range(trials))
    else:
        given = _numbers("init", init)
        if given.shape != (k, rows.shape[1]):
            raise ValueError(f"init must have shape (k, d), here {(k, rows.shape[1])}, not {given.shape}.")
        starts = (start for start in [_padded(given)])
    # With fewer than k distinct points, the spare centroids repeat the others.
    fits = (_fit(everyone, np.resize(start, (k, AXES)), pace, rows.shape[1], job) for start in starts)
    return min(fits, key=lambda fit: fit.wcss)


def _fit(points: Points, start: Floats, pace: Pace, dimensions: int, job: Job) -> Fit:
    run = lloyd(points, start, pace, job)
    labels, history = run.partition.labels, list(run.errors[1:])
    if not run.converged:
        labels = partition(points, run.path[-2], job).labels
        offsets = points.coordinates.T - run.centroids[labels]
        history[-1] = float((points.weights * (offsets * offsets).sum(axis=1)).sum())
    return Fit(run.centroids[:, :dimensions].copy(), labels.astype(np.intp), history[-1], history)


def _numbers(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold real numbers, not dtype {array.dtype}.")
    array = array.astype(np.float64)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite: found NaN or infinity.")
    if array.size and np.abs(array).max() > _LARGEST:
        raise ValueError(f"{name} must be at most {_LARGEST:g} in size. Scale them down.")
    return array


def _weights(weights: ArrayLike | None, count: int) -> Floats:
    if weights is None:
        return np.ones(count)
    array = _numbers("weights", weights)
    if array.shape != (count,):
        raise ValueError(f"weights must have shape ({count},), one for each point, not {array.shape}.")
    if array.min() < 0 or not array.any():
        raise ValueError("weights must not be negative, nor all zero.")
    return array


def _padded(rows: Floats) -> Floats:
    return np.pad(rows, ((0, 0), (0, AXES - rows.shape[1])))
