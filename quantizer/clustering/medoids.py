"""The swap of Schubert and Rousseeuw, "Faster k-Medoids Clustering", 2019, on a table of costs."""

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job

_MOST_ROUNDS = 4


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
