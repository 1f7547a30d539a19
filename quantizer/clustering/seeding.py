"""The three starts. Each gives (k, 4) centroids, or fewer if there are fewer distinct points."""

import functools

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.clustering.points import Points, pairwise_distances
from quantizer.clustering.splitting import split_clusters


class Random:
    """Seeded only at the first draw: that takes as long as a small fit, and most fits draw nothing."""

    def __init__(self, seed: int) -> None:
        self._seed = seed

    @functools.cached_property
    def draws(self) -> "np.random.RandomState":
        # RandomState, because numpy promises that its stream never changes.
        return np.random.RandomState(self._seed)


@kernel
def _pick(weights: Floats, draw: float) -> int:
    total = running = 0.0
    for i in range(len(weights)):
        total += weights[i]
    for i in range(len(weights)):
        running += weights[i]
        if running > draw * total or running == total:
            break
    return i


def weighted_pick(weights: Floats, draw: float) -> int:
    """The index that a uniform draw in [0, 1) lands on."""
    return int(_pick(weights.astype(np.float64), draw))


def spread_picks(weights: Floats, count: int, offset: float = 0.5) -> Integers:
    """Indices in proportion to their weights: one from each of `count` equal parts, at this `offset` into it."""
    running = np.cumsum(weights, dtype=np.float64)
    return np.searchsorted(running, (np.arange(count) + offset) / count * running[-1])


def _draw_points(points: Points, k: int, random: Random, job: Job, by_distance: bool) -> Floats:
    chosen = [weighted_pick(points.weights, random.draws.random_sample())]
    distances = np.full(len(points), np.inf, points.coordinates.dtype)
    while len(chosen) < k:
        job.check()
        np.minimum(distances, points.distances_to(points.coordinates[:, chosen[-1]]), out=distances)
        odds = points.weights * (distances if by_distance else distances > 0)
        if not odds.any():
            break
        chosen.append(weighted_pick(odds, random.draws.random_sample()))
    return points.coordinates[:, chosen].T.astype(np.float64)


def starting_centroids(points: Points, k: int, init: str, trial: int, random: Random, job: Job) -> Floats:
    if init != "split":
        return _draw_points(points, k, random, job, by_distance=init == "kmeans++")
    if trial:
        # Splitting draws no lots, so later trials split under shaken weights.
        shake = np.exp(random.draws.normal(0, 2, len(points))).astype(points.weights.dtype)
        points = Points(points.coordinates, points.weights * shake)
    return split_clusters(points, k)


def around_fixed(fixed: Floats, seeds: Floats, k: int) -> Floats:
    """The fixed centroids, then the seeds, less those that the fixed ones make most redundant."""
    if len(fixed):
        distances = pairwise_distances(fixed, seeds)
        kept = np.ones(len(seeds), bool)
        for _ in range(len(fixed) + len(seeds) - k):
            anchor, seed = np.unravel_index(distances.argmin(), distances.shape)
            kept[seed] = False
            distances[anchor], distances[:, seed] = np.inf, np.inf
        seeds = seeds[kept]
    return np.concatenate([fixed, seeds])
