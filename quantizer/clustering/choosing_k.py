"""Two guides to the number of clusters: the elbow of the error curve, and the silhouette."""

from collections.abc import Sequence

import numpy as np

from quantizer.base.arrays import Floats, Integers

_CLIFF = 3.5
"""On smooth data the error falls no faster than K^-2. A fall steeper than this power means a real cluster."""
_LEVELS_OFF = 3.0
_MOST_CLUSTERS = 32
"""A cliff further out only says that the data is running out of distinct points."""


def elbow(ks: Sequence[int], errors: Sequence[float]) -> int:
    """The K after the last cliff in the curve; without one, the point farthest below the line between its ends."""
    sizes, falling = np.array(ks, float), np.minimum.accumulate(np.array(errors, float))
    if falling[0] == falling[-1]:
        return ks[0]
    if falling[-1] == 0 and ks[int(falling.argmin())] <= _MOST_CLUSTERS:
        return ks[int(falling.argmin())]
    steepness = -np.diff(np.log(falling + 1e-9 * falling[0])) / np.diff(np.log(sizes))
    for step in np.flatnonzero(steepness[:-1] > _CLIFF)[::-1]:
        big_drop = falling[step + 1] < 0.6 * falling[step]
        if (
            big_drop
            and ks[step + 1] <= _MOST_CLUSTERS
            and steepness[step] > _LEVELS_OFF * steepness[step + 1 : step + 4].mean()
        ):
            return ks[step + 1]
    across = (sizes - sizes[0]) / (sizes[-1] - sizes[0])
    down = (falling[0] - falling) / (falling[0] - falling[-1])
    return ks[int((down - across).argmax())]


def silhouette(distances: Floats, labels: Integers) -> float:
    """Rousseeuw's mean of (b - a) / max(a, b), from (n, n) distances that are not squared.

    a is a point's mean distance to the rest of its cluster, b to the nearest other. A point alone scores 0.
    """
    _, own, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    if len(sizes) < 2:
        return 0.0
    everyone = np.arange(len(labels))
    sums = np.add.reduceat(distances[np.argsort(own, kind="stable")], np.cumsum(sizes) - sizes, axis=0)
    within = sums[own, everyone] / np.maximum(sizes[own] - 1, 1)
    sums[own, everyone] = np.inf
    between = (sums / sizes[:, None]).min(axis=0)
    scores = (between - within) / np.maximum(np.maximum(within, between), 1e-30)
    return float(np.where(sizes[own] > 1, scores, 0).mean())
