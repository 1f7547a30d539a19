"""Flat fills, pure white and pure black keep their exact values, where the mean of their cluster would drift."""

import numpy as np

from quantizer.base.arrays import Flags, Floats
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.palette.centroids import Centroids

_LARGE_AT_K = {2: 0.03, 4: 0.015, 8: 0.007, 16: 0.007, 64: 0.002, 256: 0.0005}
"""A fill with this share is kept though its entry serves much else. The fewer the entries, the more that costs."""
_DOMINANT = 0.25
"""A smaller fill is kept if it makes up this much of its entry's pixels."""
_DEAREST_SNAP = 1.0
"""The part of the whole error that a large fill may add by moving an entry that mostly serves other colors."""
_WORTH = 30.0
"""A fill that shares its entry with a larger one takes another if that adds at most this × the error it ends."""
_MOST_HARM = 1.1
"""Nor may the rest of the picture suffer more than this; see `Centroids.try_pin`."""
_MOST_MOVES = 12


def _is_large(shares: Floats, k: int) -> Flags:
    return shares >= np.interp(k, list(_LARGE_AT_K), list(_LARGE_AT_K.values()))


def keep_fills(centroids: Centroids, histogram: Histogram) -> None:
    k = len(centroids.positions)
    found, shares = (each[: 2 * k] for each in histogram.fills)
    if not len(found):
        return
    colors, positions = (
        histogram.colors[found].tolist(),
        histogram.points.take(found).coordinates.T.astype(np.float64),
    )
    # In a photo, scattered clipped highlights and thin borders are no reason to move an entry far.
    large = _is_large(shares if histogram.is_flat_art else histogram.flat_shares[found], k)

    def snap() -> bool:
        entry_shares = np.bincount(centroids.run.partition.labels, centroids.bins.shares, k)
        distances = pairwise_distances(positions, centroids.positions)
        nearest, exact_before = distances.argmin(axis=1), len(centroids.exact)
        wanted = np.flatnonzero(large | (shares >= _DOMINANT * entry_shares[nearest]))
        if np.count_nonzero(large) > k:
            # Not all can be kept, and an entry's largest fill may lie far from the others that it must serve.
            wanted = wanted[np.argsort(distances.min(axis=1)[wanted] / shares[wanted], kind="stable")]
        for fill in wanted:
            entry = int(nearest[fill])
            added = centroids.run.partition.weights[entry] * distances[fill, entry]
            minor = shares[fill] < _DOMINANT * entry_shares[entry]
            if entry not in centroids.exact and not (minor and added > _DEAREST_SNAP * centroids.run.error):
                centroids.pin(entry, positions[fill], colors[fill])
        if len(centroids.exact) > exact_before:
            centroids.settle()
        return len(centroids.exact) > exact_before

    def give_own_entry() -> bool:
        errors = histogram.weights[found] * pairwise_distances(positions, centroids.positions).min(axis=1)
        gains = errors * np.where(large, _WORTH, 1)
        entry, cost = centroids.least_useful(spared=centroids.is_pinned)
        fill = int(gains.argmax())
        return gains[fill] > cost and centroids.try_pin(entry, positions[fill], colors[fill], _MOST_HARM)

    for _ in range(_MOST_MOVES):
        if not (snap() or give_own_entry()):
            return
