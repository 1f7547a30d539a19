"""A search beyond Lloyd's local minimum, after Fritzke, "Breathing K-Means", 2020.

Add centroids where the error is high, iterate, take away the least useful, iterate; keep what is better.
"""

import numpy as np

from quantizer.base.arrays import Flags, Floats
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.clustering.lloyd import Pace, Run, lloyd
from quantizer.clustering.points import Points, pairwise_distances
from quantizer.clustering.seeding import Random, weighted_pick

_BREATH_PACE = Pace(max_iter=12, tolerance=2e-4, stride=1.7)


@kernel
def _weigh_merges(costs: Floats, weights: Floats, stays: Flags) -> None:
    for gone in range(len(costs)):
        row, weight = costs[gone], weights[gone]
        for heir in range(len(row)):
            shared = weight * weights[heir] / (weight + weights[heir] + 1e-30)
            row[heir] *= weight if stays[heir] else shared
        row[gone] = np.inf


def merge_costs(centroids: Floats, weights: Floats, stays: Flags) -> Floats:
    """(k, k): the error that giving up centroid i to centroid j adds. Those marked in `stays` do not move."""
    costs = pairwise_distances(centroids, centroids)
    _weigh_merges(costs, np.array(weights, np.float64), stays)
    return costs


def _breathe_in(points: Points, run: Run, count: int, random: Random) -> Floats:
    errors = run.partition.distances * points.weights
    added = []
    # Shaken, so that a breath that failed is not tried again just the same.
    urgency = run.partition.errors * random.draws.uniform(0.4, 1, len(run.centroids))
    for cluster in np.argsort(-urgency, kind="stable")[:count]:
        members = np.flatnonzero(run.partition.labels == cluster)
        if len(members):
            added.append(points.coordinates[:, members[weighted_pick(errors[members], random.draws.random_sample())]])
    return np.vstack([run.centroids, *added])


def _breathe_out(run: Run, k: int, pinned: Flags) -> Floats:
    centroids, weights = run.centroids.copy(), run.partition.weights
    costs = merge_costs(centroids, weights, np.asarray(pinned.all(axis=1)))
    costs[pinned.any(axis=1)] = np.inf
    kept = np.ones(len(centroids), bool)
    for _ in range(len(centroids) - k):
        gone, heir = np.unravel_index(costs.argmin(), costs.shape)
        share = weights[gone] / (weights[gone] + weights[heir] + 1e-30)
        centroids[heir] += ~pinned[heir] * share * (centroids[gone] - centroids[heir])
        kept[gone] = False
        costs[gone], costs[:, gone] = np.inf, np.inf
        # The heir's costs are out of date, so it is taken only when nothing else is left.
        costs[heir] += 1e30
        costs[:, heir] += 1e30
    # Newcomers take the places that were freed, so every survivor keeps its number.
    centroids[:k][~kept[:k]] = centroids[k:][kept[k:]]
    return centroids[:k]


def refine(points: Points, run: Run, pinned: Flags, breaths: int, random: Random, job: Job, depth: int = 3) -> Run:
    """A run that is no worse than `run`. A centroid with a pinned coordinate keeps it, and its number.

    The first breath adds at least `depth` centroids, and later ones fewer.
    """
    k = len(run.centroids)
    deepest = max(depth, k // 8)
    for breath in range(breaths if run.error and not pinned.any(axis=1).all() else 0):
        job.report(breath / breaths)
        more = _breathe_in(points, run, max(1, round(deepest * (1 - breath / breaths))), random)
        more_pinned = np.pad(pinned, ((0, len(more) - k), (0, 0)))
        grown = lloyd(points, more, _BREATH_PACE, job.quiet(), more_pinned)
        tried = lloyd(points, _breathe_out(grown, k, more_pinned), _BREATH_PACE, job.quiet(), pinned)
        if tried.error < run.error:
            run = Run(tried.centroids, tried.partition, (*run.path, tried.centroids), (*run.errors, tried.error))
    return run
