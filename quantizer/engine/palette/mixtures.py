"""How well a palette will dither, foreseen from the picture's cells at a cost that does not grow with the picture.

Each cell stands for a patch of its color, and a short run of dots is diffused through it. From afar the patch is off
by the difference between its color and the dots' mean light. From near it has grain: each dot's own miss.
"""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.settings import Settings
from quantizer.clustering.tile import LABEL, LANES, W, X, Y, Z, load_points, new_tile
from quantizer.engine.analysis.histogram import Bins
from quantizer.engine.color.light import from_light
from quantizer.engine.color.search import Search, Targets, find_allowed
from quantizer.engine.color.spaces import Space, load_lanes

_DOTS = 8
"""In a run. More foresee sparse dots better, and take longer."""
_DIFFUSED_GRAIN, _PATTERN_GRAIN = np.array([0.2, 0.08, 0.08]), np.array([0.4, 0.25, 0.25])
"""How much grain counts beside the miss from afar, on each axis. Less pushes entries farther out, and adds
colored noise. A pattern hides it less well than diffusion does."""
_GLARING, _MOST_GLARE = 3.0, 30.0
"""A cell weighs √(1 + miss / (glaring × the typical miss)), up to a limit: one bad patch spoils a picture."""

_WANTED, _GIVEN = 0, 4 * LANES
"""In the scratch `sums`, four rows each."""
_PULL, _PULL_WEIGHT, _MIDDLE, _WEIGHT, _MISS, _ERROR, _COLUMNS = 0, 3, 6, 9, 10, 11, 12
"""Sums over an entry's dots; the first three have a column for each axis."""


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
        for lane in range(LANES):
            dots[dot, lane] = entry = np.uint32(tile[LABEL + lane])
            for axis in range(4):
                tile[axis * LANES + lane] = entries[axis, entry]
        for i in range(4 * LANES):
            sums[_WANTED + i] -= tile[i]
            sums[_GIVEN + i] += tile[i]
    for i in range(4 * LANES):
        tile[i] = sums[_GIVEN + i] / np.float32(len(dots))
    from_light(tile, recipe)


@kernel
def _foresee(
    coordinates: Floats,
    light: Floats,
    colors: Packed,
    weights: Floats,
    search: Search,
    entries: Floats,
    recipe: Floats,
    strength: float,
    typical: float,
    lanes: Packed,
    dots: Packed,
    scratch: Floats,
    tile: Floats,
    totals: Floats,
) -> None:
    for first in range(0, len(colors), LANES):
        used = min(LANES, len(colors) - first)
        load_points(light, first, used, scratch[0])
        load_lanes(colors[first:], used, lanes)
        _diffuse_dots(scratch[0], lanes, search, entries, recipe, strength, dots, scratch[1], tile)
        terms = scratch[2]
        for lane in range(used):
            cell = np.uint64(first + lane)
            x, y, z, w = coordinates[0, cell], coordinates[1, cell], coordinates[2, cell], coordinates[3, cell]
            off, a, b, w = x - tile[X + lane], y - tile[Y + lane], z - tile[Z + lane], w - tile[W + lane]
            plain, miss = weights[0, cell], off * off + a * a + b * b + w * w
            gain = np.sqrt(np.float32(1) + min(miss / np.float32(_GLARING * typical), np.float32(_MOST_GLARE)))
            weight = plain * gain
            hued = weight + weights[1, cell]
            terms[_PULL], terms[_PULL + 1], terms[_PULL + 2] = weight * off, hued * a, hued * b
            terms[_PULL_WEIGHT], terms[_PULL_WEIGHT + 1], terms[_PULL_WEIGHT + 2] = weight, hued, hued
            terms[_MIDDLE], terms[_MIDDLE + 1], terms[_MIDDLE + 2] = plain * x, plain * y, plain * z
            terms[_WEIGHT], terms[_MISS] = plain, plain * miss
            terms[_ERROR] = weight * (off * off + w * w) + hued * (a * a + b * b)
            for dot in range(len(dots)):
                row = totals[dots[dot, lane]]
                for column in range(_COLUMNS):
                    row[column] += terms[column]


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
        self._colors = space.colors(bins.points.coordinates.T)
        coordinates = self.space.coordinates(self._colors)
        weights = np.array([bins.points.weights, hue_weights], np.float32)
        self._cells = coordinates, self.space.light(coordinates), self._colors, weights

    def __len__(self) -> int:
        return len(self._colors)

    def foresee(self, colors: Packed, typical_miss: float = np.inf) -> Forecast:
        targets, totals = Targets.of(colors, self.space), np.zeros((len(colors), _COLUMNS), np.float32)
        palette = targets.search(_DOTS * len(self)), self.space.light(targets.coordinates), self.space.recipe
        lanes, dots = np.zeros(LANES, np.uint32), np.zeros((_DOTS, LANES), np.uint32)
        scratch = lanes, dots, np.zeros((3, 8 * LANES), np.float32), new_tile(len(colors))
        _foresee(*self._cells, *palette, self.strength, typical_miss, *scratch, totals)

        pulls, pull_weights, middles, weights, misses, errors = np.hsplit(
            totals.astype(np.float64), [_PULL_WEIGHT, _MIDDLE, _WEIGHT, _MISS, _ERROR]
        )
        positions = targets.coordinates[:3].T
        steps = (pulls + self._grain * (middles - weights * positions)) / (pull_weights + self._grain * weights + 1e-30)
        grain = self._grain * (weights * positions - 2 * middles) * positions
        return Forecast(float(errors.sum() + grain.sum()), float(misses.sum() / weights.sum()) + 1e-12, steps)
