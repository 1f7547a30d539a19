"""Trading entries, so that a hue gets one before a large area gets one more shade.

The cost is K-means' error plus the stakes of `hues.py`. A trade adds an entry where the cost is high, takes away the
one that is then least missed, and stands if the cost has fallen.
"""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Flags, Floats
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.intrinsics import larger
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.clustering.seeding import weighted_pick
from quantizer.clustering.tile import (
    DISTANCE,
    LABEL,
    LANES,
    W,
    X,
    Y,
    Z,
    find_nearest,
    load_points,
    new_tile,
    squared_length,
)
from quantizer.engine.palette.centroids import Centroids
from quantizer.engine.palette.hues import hue_stakes
from quantizer.engine.survey.histogram import Histogram

MOST_ENTRIES = 64
"""With more, no hue is lost, and a few trades change too little to be worth their time."""
_HUES_AT_K = {8: 0.0066, 16: 0.0125, 32: 0.007, 64: 0.0007}
"""The stakes, times the root of the error. More keeps fainter hues, with coarser shading."""
_TRADES, _STEPS, _STRIDE = 24, 2, 1.3
"""More trades and steps find a slightly better palette, for a quarter of a millisecond a trade."""
_CELLS_PER_ENTRY, _FEWEST_CELLS = 50, 1200
_HOPELESS = 3
"""An entry missed this many times as much as the new one gains is not worth trying without."""
_RESPITE = 0.2
"""An entry that proved needed counts as missed this much more, so that another is tried."""
_PLAIN_PULL = 0.1
"""How much K-means' own error counts in where an entry is added."""
_GOLDEN_STEP = 0.618034

# Rows of `stakes`.
_WEIGHT, _HUE, _LET_PASS = range(3)


@helper
def _hue_weight(stakes: Floats, cell: int, a: float, b: float) -> float:
    """The cell's stake on a miss of `a` and `b`, less the part that is let pass."""
    let_pass = stakes[_LET_PASS, cell] / (a * a + b * b + np.float32(1e-12))
    return stakes[_HUE, cell] * larger(np.float32(1) - let_pass, np.float32(0))  # type: ignore[no-any-return]


@kernel
def _weigh(
    coordinates: Floats, stakes: Floats, centroids: Floats, costs: Floats, sums: Floats, steps: Floats, tile: Floats
) -> float:
    """The whole cost. `costs` gets each cell's hue cost and error, and `steps` each entry's way to its mean."""
    cost = 0.0
    for first in range(0, coordinates.shape[1], LANES):
        used = min(LANES, coordinates.shape[1] - first)
        load_points(coordinates, first, used, tile)
        find_nearest(tile, centroids)
        for lane in range(used):
            cell, entry = np.uint64(first + lane), np.uint32(tile[LABEL + lane])
            a, b = tile[Y + lane] - centroids[1, entry], tile[Z + lane] - centroids[2, entry]
            weight, hue = stakes[_WEIGHT, cell], _hue_weight(stakes, cell, a, b)
            costs[0, cell], costs[1, cell] = hue * (a * a + b * b), weight * tile[DISTANCE + lane]
            cost += costs[0, cell] + costs[1, cell]
            steps[0, entry] += weight * (tile[X + lane] - centroids[0, entry])
            steps[1, entry] += (weight + hue) * a
            steps[2, entry] += (weight + hue) * b
            sums[0, entry] += weight
            sums[1, entry] += weight + hue
    for column in range(centroids.shape[1]):
        for axis in range(3):
            steps[axis, column] /= sums[min(axis, 1), column] + 1e-30
    return cost


@kernel
def _add_up_losses(
    coordinates: Floats, stakes: Floats, centroids: Floats, costs: Floats, losses: Floats, heirs: Floats, tile: Floats
) -> None:
    """For each entry, the cost that is added if its cells go to their second nearest."""
    for first in range(0, coordinates.shape[1], LANES):
        used = min(LANES, coordinates.shape[1] - first)
        load_points(coordinates, first, used, tile)
        find_nearest(tile, centroids)
        for lane in range(LANES):
            tile[DISTANCE + lane] = np.inf
        for entry in range(len(losses)):
            x, y, z, w = centroids[0, entry], centroids[1, entry], centroids[2, entry], centroids[3, entry]
            label = np.float32(entry)
            for lane in range(LANES):
                distance = squared_length(
                    tile[X + lane] - x, tile[Y + lane] - y, tile[Z + lane] - z, tile[W + lane] - w
                )
                least, heir = tile[DISTANCE + lane], heirs[lane]
                nearer = (distance < least) & (tile[LABEL + lane] != label)
                tile[DISTANCE + lane] = distance if nearer else least
                heirs[lane] = label if nearer else heir
        for lane in range(used):
            cell, heir = np.uint64(first + lane), np.uint32(heirs[lane])
            a, b = tile[Y + lane] - centroids[1, heir], tile[Z + lane] - centroids[2, heir]
            cost = _hue_weight(stakes, cell, a, b) * (a * a + b * b) + stakes[_WEIGHT, cell] * tile[DISTANCE + lane]
            losses[np.uint32(tile[LABEL + lane])] += cost - costs[0, cell] - costs[1, cell]


@dataclass(frozen=True)
class _Layout:
    entries: Floats
    """(4, k)."""
    cost: float
    cell_costs: Floats
    steps: Floats


class _Judge:
    """Of layouts that have the entries of `free`, or one more."""

    def __init__(self, coordinates: Floats, stakes: Floats, free: Flags) -> None:
        self._cells, self._tile = (coordinates, stakes), new_tile(len(free) + 1)
        self._strides = np.append(free, True) * np.float32(_STRIDE)

    def _weighed(self, entries: Floats) -> _Layout:
        costs = np.empty((2, self._cells[0].shape[1]), np.float32)
        sums, steps = np.zeros((2, *entries.shape), np.float32)
        cost = _weigh(*self._cells, entries, costs, sums, steps, self._tile)
        return _Layout(entries, cost, costs, steps * self._strides[: entries.shape[1]])

    def settled(self, entries: Floats, steps: int = _STEPS) -> _Layout:
        # A cell goes to its nearest entry, not its cheapest, so a step can raise the cost.
        best, part = self._weighed(entries), 1.0
        for _ in range(steps):
            tried = self._weighed(best.entries + part * best.steps)
            best, part = (tried, part) if tried.cost < best.cost else (best, part / 3)
        return best

    def losses(self, layout: _Layout) -> Floats:
        losses, heirs = np.zeros(layout.entries.shape[1]), np.zeros(LANES, np.float32)
        _add_up_losses(*self._cells, layout.entries, layout.cell_costs, losses, heirs, self._tile)
        return losses


def trade_for_hues(centroids: Centroids, histogram: Histogram, settings: Settings, job: Job) -> None:
    """Pinned entries stay, and no entry's alpha moves: a new one is opaque."""
    k, free = len(centroids.positions), ~centroids.is_pinned
    bins = centroids.bins.coarser(max(_FEWEST_CELLS, _CELLS_PER_ENTRY * k))
    if not free.any() or not bins.opaque.any():
        return
    points, hues = bins.points, hue_stakes(bins, k, histogram, settings)
    scale = np.interp(k, list(_HUES_AT_K), list(_HUES_AT_K.values()))
    scale *= np.sqrt(centroids.run.error * points.weights.sum(dtype=np.float64))
    # Calm areas count for more here than in K-means, or their shades would be the first to go, and skies would band.
    weights = points.weights * np.sqrt(points.weights / bins.shares)
    weights *= points.weights.sum(dtype=np.float64) / weights.sum(dtype=np.float64)
    stakes = np.array([weights, scale * hues.weights, hues.let_pass**2], np.float32)
    judge, spared = _Judge(points.coordinates, stakes, free), np.where(free, 0, np.inf)
    best = judge.settled(np.ascontiguousarray(centroids.positions.T, np.float32))
    for trade in range(1, _TRADES + 1):
        job.check()
        needs = (best.cell_costs[0] + _PLAIN_PULL * best.cell_costs[1]) * bins.opaque
        added = points.coordinates[:, weighted_pick(needs, trade * _GOLDEN_STEP % 1)]
        grown = judge.settled(np.column_stack([best.entries, added]), steps=1)
        losses = judge.losses(grown)[:k]
        gone = int((losses + spared).argmin())
        if losses[gone] >= _HOPELESS * (best.cost - grown.cost):
            continue
        entries = grown.entries[:, :k].copy()
        entries[:, gone] = grown.entries[:, k]
        tried = judge.settled(entries)
        if tried.cost < best.cost:
            best = tried
        else:
            spared[gone] += _RESPITE * abs(losses[gone])
    centroids.move_to(np.where(free[:, None], judge.settled(best.entries).entries.T, centroids.positions))
