"""The exactly nearest palette entry for any colors. An opaque color takes only an opaque entry."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Integers, Packed
from quantizer.base.jit import helper, kernel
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
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.spaces import Space, fill_tile, load_lanes

_LIFT = 4
"""Whole ranges of alpha past opaque. From farther, float32's rounding would drown the differences of color."""


@dataclass(frozen=True)
class Targets:
    """Palette colors as kernels take them."""

    colors: Packed
    coordinates: Floats
    space: Space

    @staticmethod
    def of(colors: Packed, space: Space) -> "Targets":
        return Targets(np.ascontiguousarray(colors), space.coordinates(colors), space)

    @property
    def lift(self) -> np.float32:
        """For `find_allowed`."""
        return np.float32(_LIFT * self.space.alpha_weight * ((self.colors > 0) & (self.colors < OPAQUE)).any())

    def nearest(self, colors: Packed) -> Integers:
        labels = np.empty(len(colors), np.uint32)
        scratch = np.empty(LANES, np.uint32), new_tile(len(self.colors))
        label_colors(colors, self.colors, self.coordinates, self.space.recipe, *scratch, labels)
        return labels


@helper
def find_allowed(tile: Floats, centroids: Floats, colors: Packed, lift: float) -> None:
    """The nearest entries, steering opaque pixels away from translucent ones, which they may not take."""
    for lane in range(LANES):
        tile[W + lane] += lift if colors[lane] >= OPAQUE else np.float32(0)
    find_nearest(tile, centroids)
    for lane in range(LANES):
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
def label_colors(
    colors: Packed,
    palette: Packed,
    centroids: Floats,
    recipe: Floats,
    lanes: Packed,
    tile: Floats,
    labels: Packed,
) -> None:
    for first in range(0, len(colors), LANES):
        used = min(LANES, len(colors) - first)
        load_lanes(colors[first:], used, lanes)
        fill_tile(lanes, recipe, tile)
        find_nearest(tile, centroids)
        found = labels[first:]
        for lane in range(used):
            label = np.uint32(tile[LABEL + lane])
            found[lane] = label
            if palette[label] < OPAQUE <= lanes[lane]:
                found[lane] = _nearest_opaque(tile, np.int64(lane), palette, centroids, np.int64(label))
