"""What an undithered palette costs. Each cell of the picture's colors goes to its nearest entry, and pays

    its weight × its squared distance, and more where that is glaring,
  + its hue weight × its squared distance in a and b, less a tolerance,
  + if it is a flat fill, a price unless the entry is exactly its color.

An opaque cell counts as lying beyond full alpha, which keeps it from translucent entries.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Flags, Floats, Integers, Packed
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.vectors import WIDTH, Vector, larger, load, repeated, smaller, store, where
from quantizer.clustering.points import Points, pairwise_distances
from quantizer.clustering.seeding import spread_picks
from quantizer.clustering.tile import LABEL, LANES, W, find_nearest, load_points, new_tile, squared_length
from quantizer.engine.color.search import LIFT
from quantizer.engine.color.spaces import Space
from quantizer.engine.palette.swapping import Freedom, Trial

_STRIDE = 1.5
"""Times the way to the mean. The borders follow an entry that moves, so a plain step falls short."""
_LIKELY, _PER_STEP, _HOPELESS = 2.4, 0.05, 5.0
"""What a swap loses over what it gains, before the entries settle. Each step of that wins back more of the loss."""
_CANDIDATES = 64
"""Colors that are priced at a time. A large palette gets one for every two entries."""
_MOST_GLARE = 2
"""Times a cell's own error. Colors that are farther off than that are strays, or accents."""
_ON_ACCENT = 0.04
"""Black and white are 1 apart."""
_GOLDEN_STEP = 0.618034

# Rows of the cells, after their four coordinates.
_WEIGHT, _HUE, _TOLERANCE, _PRICE, _LIFT, _GLARE, _ROWS = range(4, 11)
# Sums for each entry, after its pulls along the four axes.
_PLAIN, _HUED, _BEST_FILL, _SUMS = 4, 5, 6, 8


def cells_of(
    points: Points,
    opaque: Flags,
    hue: Floats | float = 0,
    tolerance: Floats | float = 0,
    price: Floats | float = 0,
    glare: float = 0,
) -> Floats:
    cells = np.empty((_ROWS, len(points)), np.float32)
    cells[:4], cells[_WEIGHT], cells[_LIFT] = points.coordinates, points.weights, opaque
    cells[_HUE], cells[_TOLERANCE], cells[_PRICE] = hue, tolerance * tolerance, price
    cells[_GLARE] = glare
    return cells


def serves_special(colors: Packed, cells: Floats, space: Space) -> Flags:
    """Which entries are exactly a fill, or as good as exactly an accent. `cells` are just those two kinds."""
    reaches = np.where(cells[_PRICE] > 0, 0, _ON_ACCENT**2)
    return np.asarray((pairwise_distances(space.coordinates(colors).T, cells[:4].T) <= reaches).any(axis=1))


@inlined
def _distance_and_cost(cells: Floats, cell: int, x: Vector, y: Vector, z: Vector, w: Vector) -> tuple[Vector, Vector]:
    """Of one cell, for one entry or for a vector of them."""
    x, a, b, w = cells[0, cell] - x, cells[1, cell] - y, cells[2, cell] - z, cells[3, cell] - w
    across = a * a + b * b
    distance = x * x + across + w * (w + cells[_LIFT, cell] * np.float32(2))
    glare = smaller(distance * cells[_GLARE, cell], np.float32(_MOST_GLARE)) + np.float32(1)
    cost = cells[_WEIGHT, cell] * distance * glare + cells[_HUE, cell] * larger(
        across - cells[_TOLERANCE, cell], np.float32(0)
    )
    return distance, cost + smaller(distance * np.float32(1e20), cells[_PRICE, cell])


@kernel
def _weigh(
    cells: Floats, entries: Floats, tile: Floats, labels: Packed, costs: Floats, sums: Floats, ideals: Floats
) -> float:
    """The whole cost of (4, k) entries. `ideals` gets, for each, where it had best go."""
    total = 0.0
    for first in range(0, len(costs), LANES):
        used = min(LANES, len(costs) - first)
        load_points(cells, first, used, tile)
        for lane in range(LANES):
            tile[W + lane] += cells[_LIFT, np.uint64(first + (lane if lane < used else 0))]
        find_nearest(tile, entries)
        for lane in range(used):
            cell, entry = np.uint64(first + lane), np.uint32(tile[LABEL + lane])
            x, y, z, w = entries[0, entry], entries[1, entry], entries[2, entry], entries[3, entry]
            labels[cell], (distance, costs[cell]) = entry, _distance_and_cost(cells, cell, x, y, z, w)
            total += costs[cell]
            a, b, own = cells[1, cell] - y, cells[2, cell] - z, sums[entry]
            glare = smaller(distance * cells[_GLARE, cell] * np.float32(2), np.float32(_MOST_GLARE))
            weight = cells[_WEIGHT, cell] * (np.float32(1) + glare)
            within = cells[_TOLERANCE, cell] / (a * a + b * b + np.float32(1e-12))
            hued = weight + cells[_HUE, cell] * larger(np.float32(1) - within, np.float32(0))
            own[0] += weight * (cells[0, cell] - x)
            own[1] += hued * a
            own[2] += hued * b
            own[3] += weight * (tile[W + lane] - w)
            own[_PLAIN] += weight
            own[_HUED] += hued
    _find_ideals(cells, entries, labels, sums, ideals)
    return total


@helper
def _find_ideals(cells: Floats, entries: Floats, labels: Packed, sums: Floats, ideals: Floats) -> None:
    """An entry heads for its cells' mean, or sits on a fill whose price is more than the error that this adds."""
    for entry in range(len(ideals)):
        for axis in range(4):
            sums[entry, axis] /= sums[entry, _HUED if 0 < axis < 3 else _PLAIN] + 1e-30
            ideals[entry, axis] = entries[axis, entry] + _STRIDE * sums[entry, axis]
    for cell in range(len(labels)):
        if cells[_PRICE, cell]:
            entry, saved = labels[cell], np.float64(cells[_PRICE, cell])
            for axis in range(4):
                way = cells[axis, cell] - entries[axis, entry] - sums[entry, axis]
                if axis == 3 and cells[_LIFT, cell] and way < 0:
                    continue  # The mean lies beyond full alpha.
                saved -= sums[entry, _HUED if 0 < axis < 3 else _PLAIN] * way * way
            if saved > sums[entry, _BEST_FILL]:
                sums[entry, _BEST_FILL] = saved
                for axis in range(4):
                    ideals[entry, axis] = cells[axis, cell]


@kernel
def _find_seconds(cells: Floats, entries: Floats, labels: Packed, seconds: Packed) -> None:
    """Each cell's second nearest entry. The arrays are padded to whole vectors."""
    count = cells.shape[1]
    for at in range(0, count, WIDTH):
        x, y, z = load(cells, at), load(cells, count + at), load(cells, 2 * count + at)
        w, own = load(cells, 3 * count + at) + load(cells, _LIFT * count + at), load(labels, at)
        least, second = repeated(np.float32(np.inf)), own
        for entry in range(entries.shape[1]):
            distance = squared_length(
                x - entries[0, entry], y - entries[1, entry], z - entries[2, entry], w - entries[3, entry]
            )
            is_nearer = (distance < least) & (own != entry)
            least, second = where(is_nearer, distance, least), where(is_nearer, entry, second)
        store(seconds, at, second)


@kernel
def _price_swaps(
    cells: Floats, entries: Floats, labels: Packed, seconds: Packed, candidates: Floats, gains: Floats, losses: Floats
) -> None:
    """What adding each of (4, n) candidates saves, and in (k, n) `losses` what taking an entry away then costs.

    As in Schubert and Rousseeuw, "Faster k-Medoids Clustering", 2019: one pass serves all entries.
    """
    count = candidates.shape[1]
    for cell in range(len(labels)):
        own, heir = labels[cell], seconds[cell]
        near, now = _distance_and_cost(cells, cell, entries[0, own], entries[1, own], entries[2, own], entries[3, own])
        far, then = _distance_and_cost(
            cells, cell, entries[0, heir], entries[1, heir], entries[2, heir], entries[3, heir]
        )
        for at in range(0, count, WIDTH):
            x, y = load(candidates, at), load(candidates, count + at)
            z, w = load(candidates, 2 * count + at), load(candidates, 3 * count + at)
            distance, cost = _distance_and_cost(cells, cell, x, y, z, w)
            with_both, place = where(distance < near, cost, now), np.int64(own) * count + at
            store(gains, at, load(gains, at) + (now - with_both))
            store(losses, place, load(losses, place) + (where(distance < far, cost, then) - with_both))


@dataclass(frozen=True)
class _Weighed(Trial):
    entries: Floats
    labels: Packed
    costs: Floats
    ideals: Floats


class UnditheredCost:
    """Of cells from `cells_of`. Settling takes at most `steps`."""

    def __init__(self, cells: Floats, freedom: Freedom, steps: int) -> None:
        self._freedom, self._steps, self._draws = freedom, steps, itertools.count(1)
        self._cells = np.empty((_ROWS, -(-cells.shape[1] // WIDTH) * WIDTH), np.float32)
        self._cells[:, : cells.shape[1]], self._cells[:, cells.shape[1] :] = cells, cells[:, -1:]
        self._cells[[_WEIGHT, _HUE, _PRICE], cells.shape[1] :] = 0
        self._cells[_LIFT] *= LIFT * freedom.space.alpha_weight * (not cells[_LIFT].all())
        self._settled: _Weighed | None = None
        self._tile = new_tile(len(freedom.free))

    def _weighed(self, colors: Packed) -> _Weighed:
        entries, count = self._freedom.space.coordinates(colors), self._cells.shape[1]
        labels, costs, ideals = np.empty(count, np.uint32), np.empty(count, np.float32), np.empty((len(colors), 4))
        cost = _weigh(self._cells, entries, self._tile, labels, costs, np.zeros((len(colors), _SUMS)), ideals)
        np.minimum(ideals[:, 3], self._freedom.space.alpha_weight, out=ideals[:, 3])
        return _Weighed(colors, cost, entries, labels, costs, ideals)

    def settled(self, colors: Packed) -> Trial:
        best = last = self._weighed(colors)
        for _ in range(self._steps):
            colors = self._freedom.moved(last.colors, last.ideals)
            if np.array_equal(colors, last.colors):
                break
            last = self._weighed(colors)
            # A cell goes to its nearest entry, not its cheapest, so a step can raise the cost.
            best = last if last.cost < best.cost else best
        self._settled = best
        return best

    def swaps(self, colors: Packed) -> Iterator[Packed]:
        now = self._settled if self._settled and colors is self._settled.colors else self._weighed(colors)
        seconds = np.empty_like(now.labels)
        _find_seconds(self._cells, now.entries, now.labels, seconds)
        while now.cost > 0 and (pairs := self._worth_trying(now, seconds)):
            count = max(1, sum(ratio < _LIKELY + _PER_STEP * self._steps for ratio, _, _ in pairs))
            # The likely ones all at once, then ever fewer of those that are left.
            while pairs:
                swapped = colors.copy()
                for _, entry, color in pairs[:count]:
                    swapped[entry] = color
                yield swapped
                pairs, count = pairs[count == 1 :], max(1, min(count // 2, len(pairs) - 1))

    def _worth_trying(self, now: _Weighed, seconds: Packed) -> list[tuple[float, int, int]]:
        freedom, k = self._freedom, len(now.colors)
        count = max(_CANDIDATES, k // (2 * WIDTH) * WIDTH)
        picks: Integers = spread_picks(now.costs, count, next(self._draws) * _GOLDEN_STEP % 1)
        colors = freedom.colors_at(self._cells[:4, picks].T)
        gains, losses = np.zeros(count, np.float32), np.zeros((k, count), np.float32)
        _price_swaps(self._cells, now.entries, now.labels, seconds, freedom.space.coordinates(colors), gains, losses)
        return _best_pairs(now, colors, now.labels[picks], gains, losses, freedom)


def _best_pairs(
    now: _Weighed, colors: Packed, owners: Packed, gains: Floats, losses: Floats, freedom: Freedom
) -> list[tuple[float, int, int]]:
    """Swaps that leave each other's entries alone: loss over gain, the entry and its new color, best first.

    `owners` are the entries that serve the candidate `colors` now.
    """
    gaps = pairwise_distances(now.entries.T, now.entries.T)
    np.fill_diagonal(gaps, np.inf)
    neighbors, pairs = gaps.argmin(axis=1).tolist(), dict[int, tuple[float, int, int]]()
    losses = np.where(freedom.free, losses.T, np.float32(np.inf))
    if not freedom.offered:
        # Settling moves an entry within its own cells better than a swap does.
        losses[np.arange(len(colors)), owners] = np.inf
    hopeful = np.flatnonzero((losses.min(axis=1) < _HOPELESS * gains) & (gains > 0))
    hopeful, taken = hopeful[np.argsort(-gains[hopeful], kind="stable")], set[int]()
    for candidate, owner, color, gain in zip(
        *(each.tolist() for each in (hopeful, owners[hopeful], colors[hopeful], gains[hopeful])), strict=True
    ):
        if owner not in pairs and color not in taken:
            entry = int(losses[candidate].argmin())
            if (ratio := losses.item(candidate, entry) / gain) < _HOPELESS:
                pairs[owner] = ratio, entry, color
                taken.add(color)
                losses[:, entry] = losses[:, neighbors[entry]] = np.inf
    return sorted(pairs.values())
