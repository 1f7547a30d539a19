"""How well a palette will dither, foreseen from the picture's cells at a cost that does not grow with the picture.

Each cell stands for a patch of its color, and a short run of dots is diffused through it. From afar the patch is off
by the difference between its color and the dots' mean light. From near it has grain: each dot's own miss.
"""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.vectors import WIDTH, converted, load, look_up_rows, smaller, square_root, store
from quantizer.base.settings import Settings
from quantizer.clustering.tile import LABEL, LANES, W, add_by_label, load_points, new_tile, squared_length
from quantizer.engine.analysis.histogram import Bins
from quantizer.engine.color.light import from_light
from quantizer.engine.color.search import Search, Targets, find_allowed
from quantizer.engine.color.spaces import Space, load_axes

_DOTS = 8
"""In a run. More foresee sparse dots better, and take longer."""
_DIFFUSED_GRAIN, _PATTERN_GRAIN = np.array([0.2, 0.08, 0.08]), np.array([0.4, 0.25, 0.25])
"""How much grain counts beside the miss from afar, on each axis. Less pushes entries farther out, and adds
colored noise. A pattern hides it less well than diffusion does."""
_GLARING, _MOST_GLARE = 3.0, 30.0
"""A cell weighs √(1 + miss / (glaring × the typical miss)), up to a limit: one bad patch spoils a picture."""

_WANTED, _GIVEN = 0, 4 * LANES
"""In the scratch `sums`, four rows each."""
_HUED, _MIDDLE, _WEIGHT, _MISS, _ERROR, _COLUMNS = 4, 5, 8, 9, 10, 11
"""Sums over an entry's dots, after their three pulls and the weight of the one on lightness."""


@helper
def _diffuse_dots(
    light: Floats,
    colors: Packed,
    search: Search,
    entries: Floats,
    recipe: Floats,
    strength: float,
    dots: Packed,
    sums: Floats,
    tile: Floats,
) -> None:
    """Fill `dots` with entries, and leave the coordinates of their mean light in the tile."""
    for i in range(8 * LANES):
        sums[i] = 0
    for dot in range(len(dots)):
        for i in range(4 * LANES):
            tile[i] = sums[_WANTED + i] = light[i] + np.float32(strength) * sums[_WANTED + i]
        from_light(tile, recipe)
        find_allowed(tile, search, colors)
        for at in range(0, LANES, WIDTH):
            store(dots[dot], at, converted(load(tile, LABEL + at), np.uint32))
        for at in range(0, LANES, WIDTH):
            for axis, given in enumerate(look_up_rows(entries, dots[dot], 4 * at, 4)):
                place = axis * LANES + at
                store(sums, _WANTED + place, load(sums, _WANTED + place) - given)
                store(sums, _GIVEN + place, load(sums, _GIVEN + place) + given)
    for i in range(4 * LANES):
        tile[i] = sums[_GIVEN + i] / np.float32(len(dots))
    from_light(tile, recipe)


@kernel
def _foresee(
    cells: Floats,
    colors: Packed,
    search: Search,
    entries: Floats,
    recipe: Floats,
    strength: float,
    typical: float,
    dots: Packed,
    scratch: Floats,
    terms: Floats,
    tile: Floats,
    totals: Floats,
) -> None:
    """`cells` has rows of light, of coordinates, and the two weights, in whole tiles."""
    for first in range(0, len(colors), LANES):
        load_points(cells, first, np.int64(LANES), scratch[0])
        _diffuse_dots(scratch[0], colors[first:], search, entries, recipe, strength, dots, scratch[1], tile)
        for at in range(0, LANES, WIDTH):
            x, y, z = load(cells[4], first + at), load(cells[5], first + at), load(cells[6], first + at)
            plain, seen = load(cells[8], first + at), load_axes(tile, at)
            off, a, b, w = x - seen[0], y - seen[1], z - seen[2], load(cells[7], first + at) - load(tile, W + at)
            miss = squared_length(off, a, b, w)
            weight = plain * square_root(1 + smaller(miss / (_GLARING * typical), _MOST_GLARE))
            hued = weight + load(cells[9], first + at)
            error = weight * (off * off + w * w) + hued * (a * a + b * b)
            pulls, middles = (weight * off, hued * a, hued * b, weight, hued), (plain * x, plain * y, plain * z, plain)
            for row, term in enumerate((*pulls, *middles, plain * miss, error)):
                store(terms[row], at, term)
        for dot in range(len(dots)):
            add_by_label(dots[dot], terms, totals)


@dataclass(frozen=True)
class Forecast:
    error: float
    """Less a constant: good only for comparing palettes."""
    typical_miss: float
    """Squared, from afar."""
    steps: Floats
    """(k, 3): the way in which each entry had best move."""


class Mixtures:
    """`hue_weights` are added to the cells' own, on a and b alone."""

    def __init__(self, bins: Bins, hue_weights: Floats, space: Space, settings: Settings) -> None:
        self.space, self.strength = space.for_mixing(settings.dither_strength), settings.dither_strength
        self._grain = _DIFFUSED_GRAIN if settings.dither == "diffusion" else _PATTERN_GRAIN
        spare = -len(bins.colors) % LANES
        self._colors = space.colors(bins.points.coordinates.T)
        self._colors = np.append(self._colors, self._colors[-1:].repeat(spare))
        coordinates, weights = self.space.coordinates(self._colors), np.zeros((2, len(self._colors)), np.float32)
        weights[:, : len(bins.colors)] = bins.points.weights, hue_weights
        self._cells = np.vstack([self.space.light(coordinates), coordinates, weights])

    def __len__(self) -> int:
        return len(self._colors)

    def foresee(self, colors: Packed, typical_miss: float = np.inf) -> Forecast:
        targets, totals = Targets.of(colors, self.space), np.zeros((len(colors), _COLUMNS))
        palette = targets.search(0), self.space.light(targets.coordinates).T.copy(), self.space.recipe
        dots, terms = np.empty((_DOTS, LANES), np.uint32), np.empty((_COLUMNS, LANES), np.float32)
        scratch = dots, np.empty((2, 8 * LANES), np.float32), terms, new_tile(len(colors))
        _foresee(self._cells, self._colors, *palette, self.strength, typical_miss, *scratch, totals)

        positions, middles, weights = targets.coordinates[:3].T, totals[:, _MIDDLE:_WEIGHT], totals[:, _WEIGHT, None]
        inward, whole = self._grain * (middles - weights * positions), totals.sum(axis=0)
        steps = (totals[:, :3] + inward) / (totals[:, [3, _HUED, _HUED]] + self._grain * weights + 1e-30)
        grain = -((inward + self._grain * middles) * positions).sum()
        return Forecast(whole[_ERROR] + grain, whole[_MISS] / whole[_WEIGHT] + 1e-12, steps)
