"""One frame on its way through a dither, and the pixels in it that must be left alone."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.clustering.points import pairwise_distances
from quantizer.clustering.tile import LANES, W, find_nearest
from quantizer.engine.color.packing import OPAQUE, pack_run, some_pixels
from quantizer.engine.color.search import Targets
from quantizer.engine.survey.gradients import on_gradient

_LIFT = 4
"""Whole ranges of alpha past opaque. From farther, float32's rounding would drown the differences of color."""


@dataclass(frozen=True)
class DitherFrame:
    pixels: Bytes
    plain: Bytes
    dithered: Bytes
    targets: Targets
    gaps: Floats
    """The distance from each entry to the next different one."""
    misses: Floats
    """The usual distance between each entry and its pixels."""

    def reach(self, times_the_miss: float) -> Floats:
        """How far from each entry a dither may look for another. The gap alone is too short beside a near twin."""
        return np.maximum(self.gaps, times_the_miss * self.misses).astype(np.float32)

    @property
    def lift(self) -> np.float32:
        """For `find_allowed`."""
        colors = self.targets.colors
        return np.float32(_LIFT * self.targets.space.alpha_weight * ((colors > 0) & (colors < OPAQUE)).any())

    def band(self, top: int, bottom: int) -> tuple[Packed, Bytes]:
        """Some rows' packed colors, zero for each pixel that is held, and their indices, undithered so far."""
        # An odd number of cache lines to a row, so that a walk down the rows spreads over the cache.
        stride = (self.plain.shape[1] + 2 + 15) // 16 * 16 | 16
        colors = np.empty((bottom - top + 4, stride), np.uint32)
        cores = np.zeros((bottom - top + 3, stride), np.uint8)
        indices = self.dithered[top:bottom]
        indices[:] = self.plain[top:bottom]
        _hold(self.pixels.reshape(-1), self.pixels.shape, top, indices, self.targets.colors, colors, cores)
        return colors[2:-2], indices


@helper
def find_allowed(tile: Floats, centroids: Floats, colors: Packed, lift: float) -> None:
    """The nearest entries, steering opaque pixels away from translucent ones, which they may not take."""
    for lane in range(LANES):
        tile[W + lane] += lift if colors[lane] >= OPAQUE else np.float32(0)
    find_nearest(tile, centroids)
    for lane in range(LANES):
        tile[W + lane] -= lift if colors[lane] >= OPAQUE else np.float32(0)


def measure_spacing(frames: Bytes, targets: Targets) -> tuple[Floats, Floats]:
    """The `gaps` and `misses` of a frame."""
    distances = pairwise_distances(targets.coordinates.T, targets.coordinates.T)
    gaps = np.sqrt(np.where(distances > 0, distances, distances.max()).min(axis=1))
    some = some_pixels(frames, 4093)
    labels = targets.nearest(some)
    misses = ((targets.space.coordinates(some) - targets.coordinates[:, labels]) ** 2).sum(axis=0)
    counts = np.maximum(np.bincount(labels, minlength=len(gaps)), 1)
    return gaps, np.sqrt(np.bincount(labels, misses, len(gaps)) / counts)


@kernel
def _hold(
    data: Bytes,
    shape: tuple[int, int, int],
    top: int,
    indices: Bytes,
    palette: Packed,
    colors: Packed,
    cores: Bytes,
) -> None:
    """A pixel is held if the palette has its very color, or it is in a flat 3×3 patch that is no gradient's band."""
    height, width, channels = shape
    for row in range(len(colors)):
        y = min(max(top + row - 2, 0), height - 1)
        pack_run(data, channels, y * width, width, colors[row])
    for row in range(len(cores) - 1):
        above, here, below, core = colors[row], colors[row + 1], colors[row + 2], cores[row]
        for x in range(width - 2):
            color = here[x + 1]
            differences = above[x] ^ color | above[x + 1] ^ color | above[x + 2] ^ color | here[x] ^ color
            differences |= below[x] ^ color | below[x + 1] ^ color | below[x + 2] ^ color | here[x + 2] ^ color
            core[x + 2] = np.uint32(differences) == 0
    in_patch = cores[len(cores) - 1]
    for row in range(len(indices)):
        here, own = colors[row + 2], indices[row]
        above, level, below = cores[row], cores[row + 1], cores[row + 2]
        for x in range(width):
            patch = above[x] | above[x + 1] | above[x + 2] | level[x] | level[x + 1] | level[x + 2]
            in_patch[x] = patch | below[x] | below[x + 1] | below[x + 2]
        for x in range(width):
            if here[x] == palette[own[x]] or (
                in_patch[x] and not on_gradient(data, channels, width, height, x, top + row, here[x])
            ):
                here[x] = 0
