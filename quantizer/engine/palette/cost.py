"""What an undithered palette costs. Each cell of the picture's colors goes to its nearest entry, and pays

    its weight × its squared distance, and more where that is glaring,
  + its hue weight × its squared distance in a and b, less a tolerance,
  + if it is a flat fill, a price unless the entry is exactly its color.

An opaque cell counts as lying beyond full alpha, which keeps it from translucent entries.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from quantizer.base.arrays import Flags, Floats, Integers, Packed
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.vectors import (
    WIDTH,
    Vector,
    converted,
    larger,
    load,
    look_up_rows,
    repeated,
    smaller,
    store,
    where,
)
from quantizer.clustering.points import Points, pairwise_distances
from quantizer.clustering.seeding import spread_picks
from quantizer.clustering.tile import LABEL, LANES, W, add_by_label, find_nearest, load_points, new_tile, squared_length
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
_PLAIN, _HUED, _COST, _BEST_FILL, _SUMS = range(4, 9)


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
def _element(row: Floats, at: int) -> Vector:
    return row[at]


@inlined
def _cell(read: Any, cells: Floats, at: int) -> tuple[Vector, ...]:
    """One cell's rows, or with `load` those of a vector of cells."""
    place = read(cells[0], at), read(cells[1], at), read(cells[2], at), read(cells[3], at)
    weights = read(cells[_WEIGHT], at), read(cells[_HUE], at), read(cells[_TOLERANCE], at)
    return (*place, *weights, read(cells[_PRICE], at), read(cells[_LIFT], at), read(cells[_GLARE], at))


@inlined
def _distance_and_cost(cell: tuple[Vector, ...], x: Vector, y: Vector, z: Vector, w: Vector) -> tuple[Vector, Vector]:
    """The cell, the entry or both may be vectors."""
    x, a, b, w = cell[0] - x, cell[1] - y, cell[2] - z, cell[3] - w
    across = a * a + b * b
    distance = x * x + across + w * (w + cell[_LIFT] * np.float32(2))
    glare = smaller(distance * cell[_GLARE], np.float32(_MOST_GLARE)) + np.float32(1)
    cost = cell[_WEIGHT] * distance * glare + cell[_HUE] * larger(across - cell[_TOLERANCE], np.float32(0))
    return distance, cost + smaller(distance * np.float32(1e20), cell[_PRICE])


@kernel
def _weigh(
    cells: Floats,
    entries: Floats,
    rows: Floats,
    tile: Floats,
    terms: Floats,
    labels: Packed,
    costs: Floats,
    sums: Floats,
    ideals: Floats,
) -> float:
    """The whole cost of (4, k) entries, which `rows` has as (k, 4). `ideals` gets, for each, where it had best go."""
    for first in range(0, len(costs), LANES):
        load_points(cells, first, np.int64(LANES), tile)
        for at in range(0, LANES, WIDTH):
            store(tile, W + at, load(tile, W + at) + load(cells[_LIFT], first + at))
        find_nearest(tile, entries)
        for at in range(0, LANES, WIDTH):
            store(labels, first + at, converted(load(tile, LABEL + at), np.uint32))
        for at in range(0, LANES, WIDTH):
            cell, (x, y, z, w) = _cell(load, cells, first + at), look_up_rows(rows, labels, 4 * (first + at), 4)
            (distance, cost), a, b = _distance_and_cost(cell, x, y, z, w), cell[1] - y, cell[2] - z
            weight = cell[_WEIGHT] * (1 + smaller(distance * cell[_GLARE] * 2, _MOST_GLARE))
            hued = weight + cell[_HUE] * larger(1 - cell[_TOLERANCE] / (a * a + b * b + 1e-12), 0)
            pulls = weight * (cell[0] - x), hued * a, hued * b, weight * (load(tile, W + at) - w)
            for row, term in enumerate((*pulls, weight, hued, cost)):
                store(terms[row], at, term)
            store(costs, first + at, cost)
        add_by_label(tile[LABEL:], terms, sums)
    return _find_ideals(cells, entries, labels, sums, ideals)


@helper
def _find_ideals(cells: Floats, entries: Floats, labels: Packed, sums: Floats, ideals: Floats) -> float:
    """An entry heads for its cells' mean, or sits on a fill whose price is more than the error that this adds."""
    total = 0.0
    for entry in range(len(ideals)):
        total += sums[entry, _COST]
        for axis in range(4):
            sums[entry, axis] /= sums[entry, _HUED if 0 < axis < 3 else _PLAIN] + 1e-30
            ideals[entry, axis] = entries[axis, entry] + _STRIDE * sums[entry, axis]
    for cell in range(len(labels)):
        if cells[_PRICE, np.uint64(cell)]:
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
    return total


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
    for number in range(len(labels)):
        cell, own, heir = _cell(_element, cells, number), labels[number], seconds[number]
        near, now = _distance_and_cost(cell, entries[0, own], entries[1, own], entries[2, own], entries[3, own])
        far, then = _distance_and_cost(cell, entries[0, heir], entries[1, heir], entries[2, heir], entries[3, heir])
        for at in range(0, count, WIDTH):
            x, y = load(candidates, at), load(candidates, count + at)
            z, w = load(candidates, 2 * count + at), load(candidates, 3 * count + at)
            distance, cost = _distance_and_cost(cell, x, y, z, w)
            with_both, place = where(distance < near, cost, now), np.int64(own) * count + at
            store(gains, at, load(gains, at) + (now - with_both))
            store(losses, place, load(losses, place) + (where(distance < far, cost, then) - with_both))


@kernel
def _pair_up(
    order: Integers,
    colors: Packed,
    owners: Packed,
    gains: Floats,
    losses: Floats,
    entries: Floats,
    ratios: Floats,
    leaving: Integers,
) -> None:
    """Find candidates an entry to replace, in swaps that leave each other alone. `owners` serve the `colors` now."""
    for candidate in order:
        entry = int(losses[:, candidate].argmin())
        if gains[candidate] > 0 and losses[entry, candidate] < _HOPELESS * gains[candidate]:
            ratios[candidate], leaving[candidate] = losses[entry, candidate] / gains[candidate], entry
            neighbor, least = entry, np.inf
            for other in range(len(losses)):
                gap = 0.0
                for axis in range(4):
                    gap += (entries[axis, other] - entries[axis, entry]) ** 2
                if gap < least and other != entry:
                    neighbor, least = other, gap
            for other in range(len(colors)):
                losses[entry, other] = losses[neighbor, other] = np.inf
                gains[other] *= owners[other] != owners[candidate] and colors[other] != colors[candidate]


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
        self._cells = np.empty((_ROWS, -(-cells.shape[1] // LANES) * LANES), np.float32)
        self._cells[:, : cells.shape[1]], self._cells[:, cells.shape[1] :] = cells, cells[:, -1:]
        self._cells[[_WEIGHT, _HUE, _PRICE], cells.shape[1] :] = 0
        self._cells[_LIFT] *= LIFT * freedom.space.alpha_weight * (not cells[_LIFT].all())
        self._settled: _Weighed | None = None
        self._scratch = new_tile(len(freedom.free)), np.empty((_BEST_FILL, LANES), np.float32)

    def _weighed(self, colors: Packed) -> _Weighed:
        entries, count = self._freedom.space.coordinates(colors), self._cells.shape[1]
        labels, costs, ideals = np.empty(count, np.uint32), np.empty(count, np.float32), np.empty((len(colors), 4))
        sums = np.zeros((len(colors), _SUMS))
        cost = _weigh(self._cells, entries, entries.T.copy(), *self._scratch, labels, costs, sums, ideals)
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
        while now.cost > 0:
            ratios, entries, new = self._worth_trying(now, seconds)
            if not len(ratios):
                return
            # The likely ones all at once, then ever fewer of those that are left.
            count = int(np.searchsorted(ratios, _LIKELY + _PER_STEP * self._steps))
            halves = [slice(count >> times) for times in range(count.bit_length() - 1)]
            for some in (*halves, *range(len(ratios))):
                swapped = colors.copy()
                swapped[entries[some]] = new[some]
                yield swapped

    def _worth_trying(self, now: _Weighed, seconds: Packed) -> tuple[Floats, Integers, Packed]:
        """Each swap's loss over gain, its entry and its new color, best first."""
        freedom, k = self._freedom, len(now.colors)
        count = max(_CANDIDATES, k // (2 * WIDTH) * WIDTH)
        picks: Integers = spread_picks(now.costs, count, next(self._draws) * _GOLDEN_STEP % 1)
        colors = freedom.colors_at(self._cells[:4, picks].T)
        gains, losses = np.zeros(count, np.float32), np.zeros((k, count), np.float32)
        _price_swaps(self._cells, now.entries, now.labels, seconds, freedom.space.coordinates(colors), gains, losses)
        ratios, leaving, owners = np.full(count, np.inf), np.zeros(count, np.int64), now.labels[picks]
        losses[~freedom.free] = np.inf
        if not freedom.offered:
            # Settling moves an entry within its own cells better than a swap does.
            losses[owners, np.arange(count)] = np.inf
        _pair_up(np.argsort(-gains, kind="stable"), colors, owners, gains, losses, now.entries, ratios, leaving)
        order = np.argsort(ratios, kind="stable")[: np.count_nonzero(ratios < _HOPELESS)]
        return ratios[order], leaving[order], colors[order]
