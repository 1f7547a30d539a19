"""The exactly nearest palette entry for any colors. An opaque color takes only an opaque entry."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Integers, Packed
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.vectors import WIDTH, converted, load, store
from quantizer.clustering.tile import (
    DISTANCE,
    LABEL,
    LANES,
    W,
    X,
    Y,
    Z,
    find_nearest,
    new_tile,
    squared_length,
)
from quantizer.engine.color.grid import Grid, find_in_grid, new_grid
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.spaces import Space, all_opaque, fill_tile, load_lanes

LIFT = 4
"""Whole ranges of alpha past opaque. From farther, float32's rounding would drown the differences of color."""

Search = tuple[Packed, Floats, np.float32, Grid]
"""Entries as kernels search them: their colors and coordinates, the lift for opaque pixels, and a grid."""


@dataclass(frozen=True)
class Targets:
    """Palette colors in a space."""

    colors: Packed
    coordinates: Floats
    space: Space

    @staticmethod
    def of(colors: Packed, space: Space) -> "Targets":
        return Targets(np.ascontiguousarray(colors), space.coordinates(colors), space)

    def search(self, count: int) -> Search:
        """For about that many colors, on any number of threads."""
        is_opaque = self.colors >= OPAQUE
        lift = np.float32(LIFT * self.space.alpha_weight * self.colors[~is_opaque].any())
        return self.colors, self.coordinates, lift, new_grid(self.coordinates, is_opaque, count)

    def nearest(self, colors: Packed) -> Integers:
        labels = np.empty(len(colors) + LANES, np.uint32)
        scratch = np.empty(LANES, np.uint32), new_tile(len(self.colors))
        # Callers' colors are few, or sorted, which serves as well as a grid.
        label_colors(colors, self.search(0), self.space.recipe, *scratch, labels)
        return labels[: len(colors)]


@inlined
def _found_in_grid(tile: Floats, grid: Grid, colors: Packed) -> bool:
    if not (len(grid[0]) and all_opaque(colors)):
        return False
    find_in_grid(tile, grid)
    return True


@inlined
def find_allowed(tile: Floats, search: Search, colors: Packed) -> None:
    """The nearest entries, steering opaque pixels away from translucent ones, which they may not take."""
    _, centroids, lift, grid = search
    if _found_in_grid(tile, grid, colors):
        return
    for lane in range(LANES if lift else 0):
        tile[W + lane] += lift if colors[lane] >= OPAQUE else np.float32(0)
    find_nearest(tile, centroids)
    for lane in range(LANES if lift else 0):
        lifted = lift if colors[lane] >= OPAQUE else np.float32(0)
        tile[W + lane] -= lifted
        tile[DISTANCE + lane] -= lifted * lifted


@helper
def _nearest_opaque(tile: Floats, lane: int, palette: Packed, centroids: Floats, fallback: int) -> int:
    x, y, z, w = tile[X + lane], tile[Y + lane], tile[Z + lane], tile[W + lane]
    best, least = fallback, np.inf
    for c in range(len(palette)):
        distance = squared_length(x - centroids[0, c], y - centroids[1, c], z - centroids[2, c], w - centroids[3, c])
        if palette[c] >= OPAQUE and distance < least:
            best, least = c, distance
    return best


@kernel
def label_colors(colors: Packed, search: Search, recipe: Floats, lanes: Packed, tile: Floats, labels: Packed) -> None:
    """`labels` has room for whole tiles."""
    palette, centroids, _, grid = search
    faintest = np.uint32(OPAQUE)
    for entry in range(len(palette)):
        faintest = min(faintest, palette[entry])
    for first in range(0, len(colors), LANES):
        used = min(LANES, len(colors) - first)
        load_lanes(colors[first:], used, lanes)
        fill_tile(lanes, recipe, tile)
        if not _found_in_grid(tile, grid, lanes):
            find_nearest(tile, centroids)
            for lane in range(used if faintest < OPAQUE else 0):
                label = np.int64(tile[LABEL + lane])
                if palette[np.uint64(label)] < OPAQUE <= lanes[lane]:
                    tile[LABEL + lane] = _nearest_opaque(tile, np.int64(lane), palette, centroids, label)
        for at in range(0, LANES, WIDTH):
            store(labels, first + at, converted(load(tile, LABEL + at), np.uint32))
