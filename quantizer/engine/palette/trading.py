"""Trading entries, so that a hue gets one before a large area gets one more shade.

The cost is K-means' error plus the stakes of `hues.py`. A trade adds an entry where the cost is high, takes away the
one that is then least missed, and stands if the cost has fallen.
"""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Flags, Floats, Packed
from quantizer.base.jit import inlined, kernel
from quantizer.base.jit.vectors import (
    WIDTH,
    Vector,
    add_lanes,
    converted,
    larger,
    load,
    look_up_rows,
    repeated,
    smaller,
    store,
    where,
)
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.clustering.seeding import weighted_pick
from quantizer.clustering.tile import squared_length
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.palette.centroids import Centroids
from quantizer.engine.palette.hues import hue_stakes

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

# Rows of `cells`, after the four coordinates. They are padded to whole vectors with cells of no weight.
_WEIGHT, _HUE, _LET_PASS = range(4, 7)
_BANKS = 2
"""Of sums, or neighbors with one entry would each wait for the last one's store."""


@inlined
def _row(cells: Floats, row: int, at: int) -> Vector:
    return load(cells, row * cells.shape[1] + at)


@inlined
def _two_nearest(cells: Floats, at: int, entries: Floats) -> tuple[Vector, Vector, Vector, Vector]:
    """The distance and the label of the nearest of (k, 4) entries, and of the next."""
    x, y = _row(cells, np.int64(0), at), _row(cells, np.int64(1), at)
    z, w = _row(cells, np.int64(2), at), _row(cells, np.int64(3), at)
    least = second = repeated(np.float32(np.inf))
    label = heir = repeated(np.uint32(0))
    for entry in range(len(entries)):
        distance = squared_length(
            x - entries[entry, 0], y - entries[entry, 1], z - entries[entry, 2], w - entries[entry, 3]
        )
        heir = where(distance < least, label, where(distance < second, entry, heir))
        second = smaller(second, larger(distance, least))
        least, label = smaller(distance, least), where(distance < least, entry, label)
    return least, label, second, heir


@inlined
def _misses(cells: Floats, at: int, entries: Floats, labels: Packed) -> tuple[Vector, Vector, Vector, Vector]:
    """On the three axes; then the cells' stake on a and b, less the part that is let pass."""
    x, y, z, _ = look_up_rows(entries, labels, 0, 4)
    x, a, b = _row(cells, np.int64(0), at) - x, _row(cells, np.int64(1), at) - y, _row(cells, np.int64(2), at) - z
    let_pass = _row(cells, np.int64(_LET_PASS), at) / (a * a + b * b + 1e-12)
    return x, a, b, _row(cells, np.int64(_HUE), at) * larger(1 - let_pass, 0)


@kernel
def _weigh(cells: Floats, entries: Floats, strides: Floats, costs: Floats, steps: Floats, scratch: Floats) -> float:
    """The whole cost. `costs` gets each cell's hue cost and error, and `steps` each entry's way to its mean."""
    labels, terms, sums = scratch[0].view(np.uint32), scratch[1], scratch[2]
    for i in range(8 * _BANKS * len(entries)):
        sums[i] = 0
    total = repeated(0.0)
    for at in range(0, cells.shape[1], WIDTH):
        distance, label = _two_nearest(cells, at, entries)[:2]
        store(labels, 0, label)
        x, a, b, hue = _misses(cells, at, entries, labels)
        weight = _row(cells, np.int64(_WEIGHT), at)
        store(costs, at, hue * (a * a + b * b))
        store(costs, costs.shape[1] + at, weight * distance)
        total += converted(hue * (a * a + b * b) + weight * distance, np.float64)
        for row, term in enumerate((weight * x, (weight + hue) * a, (weight + hue) * b, weight, weight + hue)):
            store(terms, row * WIDTH, term)
        for lane in range(WIDTH):
            own = sums[8 * (_BANKS * labels[lane] + lane % _BANKS) :]
            for row in range(5):
                own[row] += terms[row * WIDTH + lane]
    for entry in range(len(entries)):
        own = sums[8 * _BANKS * entry :]
        for i in range(8, 8 * _BANKS):
            own[i % 8] += own[i]
        for axis in range(3):
            steps[entry, axis] = np.float32(own[axis] / (own[3 + min(axis, 1)] + 1e-30)) * strides[entry]
    return add_lanes(total)  # type: ignore[no-any-return]


@kernel
def _add_up_losses(cells: Floats, entries: Floats, costs: Floats, losses: Floats, scratch: Floats) -> None:
    """For each entry, the cost that is added if its cells go to their second nearest."""
    labels, added = scratch[0].view(np.uint32), scratch[1]
    for at in range(0, cells.shape[1], WIDTH):
        _, label, distance, heir = _two_nearest(cells, at, entries)
        store(labels, 0, heir)
        _, a, b, hue = _misses(cells, at, entries, labels)
        cost = hue * (a * a + b * b) + _row(cells, np.int64(_WEIGHT), at) * distance
        store(added, 0, cost - load(costs, at) - load(costs, costs.shape[1] + at))
        store(labels, 0, label)
        for lane in range(WIDTH):
            losses[labels[lane]] += added[lane]


@dataclass(frozen=True)
class _Layout:
    entries: Floats
    """(k, 4)."""
    cost: float
    cell_costs: Floats
    steps: Floats


class _Judge:
    """Of layouts that have the entries of `free`, or one more."""

    def __init__(self, cells: Floats, free: Flags) -> None:
        self._cells = np.zeros((len(cells), -(-cells.shape[1] // WIDTH) * WIDTH), np.float32)
        self._cells[:, : cells.shape[1]] = cells
        self._strides = np.append(free, True) * np.float32(_STRIDE)
        self._scratch = np.empty((3, 8 * _BANKS * (MOST_ENTRIES + 1)), np.float32)

    def _weighed(self, entries: Floats) -> _Layout:
        costs, steps = np.empty((2, self._cells.shape[1]), np.float32), np.zeros(entries.shape, np.float32)
        return _Layout(entries, _weigh(self._cells, entries, self._strides, costs, steps, self._scratch), costs, steps)

    def settled(self, entries: Floats, steps: int = _STEPS) -> _Layout:
        # A cell goes to its nearest entry, not its cheapest, so a step can raise the cost.
        best, part = self._weighed(entries), 1.0
        for _ in range(steps):
            tried = self._weighed(best.entries + part * best.steps)
            best, part = (tried, part) if tried.cost < best.cost else (best, part / 3)
        return best

    def losses(self, layout: _Layout) -> Floats:
        losses = np.zeros(len(layout.entries))
        _add_up_losses(self._cells, layout.entries, layout.cell_costs, losses, self._scratch)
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
    judge = _Judge(np.vstack([points.coordinates, weights, scale * hues.weights, hues.let_pass**2]), free)
    best, spared = judge.settled(np.ascontiguousarray(centroids.positions, np.float32)), np.where(free, 0, np.inf)
    for trade in range(1, _TRADES + 1):
        job.check()
        hue_costs, errors = best.cell_costs[:, : len(points)]
        needs = (hue_costs + _PLAIN_PULL * errors) * bins.opaque
        added = points.coordinates[:, weighted_pick(needs, trade * _GOLDEN_STEP % 1)]
        grown = judge.settled(np.concatenate([best.entries, added[None]]), steps=1)
        losses = judge.losses(grown)[:k]
        gone = int((losses + spared).argmin())
        if losses[gone] >= _HOPELESS * (best.cost - grown.cost):
            continue
        entries = grown.entries[:k].copy()
        entries[gone] = grown.entries[k]
        tried = judge.settled(entries)
        if tried.cost < best.cost:
            best = tried
        else:
            spared[gone] += _RESPITE * abs(losses[gone])
    centroids.move_to(np.where(free[:, None], judge.settled(best.entries).entries, centroids.positions))
