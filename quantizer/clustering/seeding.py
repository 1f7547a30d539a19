"""The three starts. Each gives (k, 4) centroids, or fewer if there are fewer distinct points."""

import numpy as np

from quantizer.base.arrays import Floats
from quantizer.base.job import Job
from quantizer.clustering.points import Points, pairwise_distances
from quantizer.clustering.splitting import split_clusters

# RandomState, because numpy promises that its stream never changes.
Random = np.random.RandomState


def weighted_pick(weights: Floats, draw: float) -> int:
    """The index that a uniform draw in [0, 1) lands on."""
    running = np.cumsum(weights, dtype=np.float64)
    last_weighted = np.searchsorted(running, running[-1])
    return int(min(np.searchsorted(running, draw * running[-1], side="right"), last_weighted))


def _draw_points(points: Points, k: int, random: Random, job: Job, by_distance: bool) -> Floats:
    chosen = [weighted_pick(points.weights, random.random_sample())]
    distances = np.full(len(points), np.inf, points.coordinates.dtype)
    while len(chosen) < k:
        job.check()
        np.minimum(distances, points.distances_to(points.coordinates[:, chosen[-1]]), out=distances)
        odds = points.weights * (distances if by_distance else distances > 0)
        if not odds.any():
            break
        chosen.append(weighted_pick(odds, random.random_sample()))
    return points.coordinates[:, chosen].T.astype(np.float64)


def starting_centroids(points: Points, k: int, init: str, trial: int, random: Random, job: Job) -> Floats:
    if init != "split":
        return _draw_points(points, k, random, job, by_distance=init == "kmeans++")
    if trial:
        # Splitting draws no lots, so later trials split under shaken weights.
        shake = np.exp(random.normal(0, 2, len(points))).astype(points.weights.dtype)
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
