"""K-means whose centroids must stand on given sites.

Free centroids are moved to their nearest sites, then sites are swapped while that lowers the error (the swap of
Schubert and Rousseeuw, "Faster k-Medoids Clustering", 2019), on a summary of the points.
"""

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.clustering.points import Points, pairwise_distances, partition
from quantizer.clustering.splitting import split_clusters

_SUMMARY_PER_CENTROID, _SMALLEST_SUMMARY = 4, 256
_MOST_ROUNDS = 4


def choose_sites(points: Points, centroids: Floats, fixed_count: int, sites: Floats, count: int, job: Job) -> Integers:
    """Indices of `count` sites that, beside the first `fixed_count` centroids, serve the points best."""
    if count >= len(sites) or count == 0:
        return np.arange(min(count, len(sites)))
    summary = split_clusters(points, max(_SMALLEST_SUMMARY, _SUMMARY_PER_CENTROID * count))
    weights = partition(points, summary, job).weights
    # Only sites that are nearest to something are worth trying, unless there are few anyway.
    wanted = np.concatenate([centroids[fixed_count:], summary]).astype(np.float32)
    asking = Points(np.ascontiguousarray(wanted.T), np.ones(len(wanted), np.float32))
    nearest = partition(asking, sites, job).labels.tolist()
    spares = range(len(sites) if len(sites) <= _SMALLEST_SUMMARY else count)
    tried = np.array(list(dict.fromkeys([*nearest, *spares])))
    offered = np.concatenate([centroids[:fixed_count], sites[tried]])
    costs = pairwise_distances(offered.astype(np.float32), summary.astype(np.float32)) * weights.astype(np.float32)
    return tried[swap_sites(costs, fixed_count, count, job) - fixed_count]


def swap_sites(costs: Floats, fixed_count: int, count: int, job: Job) -> Integers:
    """The best `count` rows of (sites, points) costs to go with the first `fixed_count`, starting from the next."""
    chosen = np.arange(fixed_count + count)
    for _ in range(_MOST_ROUNDS):
        job.check()
        ranks, losses = np.zeros((2, costs.shape[1]), np.int64), np.empty(len(chosen))
        if not _swap_round(costs, chosen, fixed_count, ranks, np.empty(ranks.shape, np.float32), losses):
            break
    return chosen[fixed_count:]


@helper
def _rank(costs: Floats, chosen: Integers, point: int, ranks: Integers, lowest: Floats) -> None:
    """Find a point's best and second-best place in `chosen`."""
    lowest[0, point] = lowest[1, point] = np.float32(1e30)
    for place in range(len(chosen)):
        _offer(costs[chosen[place], point], place, point, ranks, lowest)


@helper
def _offer(cost: float, place: int, point: int, ranks: Integers, lowest: Floats) -> None:
    if cost < lowest[0, point]:
        lowest[1, point], ranks[1, point] = lowest[0, point], ranks[0, point]
        lowest[0, point], ranks[0, point] = cost, place
    elif cost < lowest[1, point]:
        lowest[1, point], ranks[1, point] = cost, place


@kernel
def _swap_round(
    costs: Floats, chosen: Integers, fixed_count: int, ranks: Integers, lowest: Floats, losses: Floats
) -> int:
    site_count, point_count = costs.shape
    for point in range(point_count):
        _rank(costs, chosen, point, ranks, lowest)
    swaps = 0
    for site in range(fixed_count, site_count):
        gain = 0.0
        for place in range(len(chosen)):
            losses[place] = 0
        for point in range(point_count):
            cost, best = costs[site, point], lowest[0, point]
            if cost < best:
                gain += best - cost
            else:
                losses[ranks[0, point]] += min(cost, lowest[1, point]) - best
        out = fixed_count
        for place in range(fixed_count, len(chosen)):
            if losses[place] < losses[out]:
                out = place
        if gain > losses[out]:
            chosen[out] = site
            swaps += 1
            for point in range(point_count):
                if ranks[0, point] == out or ranks[1, point] == out:
                    _rank(costs, chosen, point, ranks, lowest)
                else:
                    _offer(costs[site, point], out, point, ranks, lowest)
    return swaps
