"""One frame on its way through a dither, and the pixels in it that must be left alone."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.vectors import WIDTH, load, look_up, store, where
from quantizer.clustering.tile import LANES, W, X, Y, Z, new_tile, squared_length
from quantizer.engine.analysis.gradients import at_gradient_rim, on_gradient
from quantizer.engine.color.closeness import close_limits, gaps_between
from quantizer.engine.color.packing import pack_run, some_pixels
from quantizer.engine.color.search import Search, Targets
from quantizer.engine.color.spaces import PERCEPTUAL, fill_tile, load_lanes

_SQUARE = 8
"""Whether a color is a fill is asked once for a square of this side: it is slow, and JPEG is full of flat patches."""


@dataclass(frozen=True)
class DitherFrame:
    pixels: Bytes
    plain: Bytes
    dithered: Bytes
    targets: Targets
    search: Search
    gaps: Floats
    """The distance from each entry to the next different one."""
    misses: Floats
    """The usual distance between each entry and its pixels."""
    spared: Floats
    """(5, k): each entry in the perceptual space, and the squared distance within which its fills are held."""

    def reach(self, times_the_miss: float) -> Floats:
        """How far from each entry a dither may look for another. The gap alone is too short beside a near twin."""
        return np.maximum(self.gaps, times_the_miss * self.misses).astype(np.float32)

    def band(self, top: int, bottom: int, rows: int = 0, margin: int = 0) -> tuple[Packed, Bytes]:
        """Some rows' packed colors, zero for each pixel that is held, and their indices, undithered so far.

        The colors are padded with zeros: to at least that many `rows`, and by a `margin` on both sides.
        """
        width = self.plain.shape[1]
        # An odd number of cache lines to a row, so that a walk down the rows spreads over the cache.
        stride = (width + 2 + 2 * margin + 15) // 16 * 16 | 16
        colors = np.empty((max(bottom - top, rows) + 4, stride), np.uint32)
        cores = np.zeros((bottom - top + 3, stride), np.uint8)
        indices = self.dithered[top:bottom]
        indices[:] = self.plain[top:bottom]
        palette = self.targets.colors, self.spared, PERCEPTUAL.recipe
        scratch = cores, np.zeros((2, stride // _SQUARE), np.uint32), np.zeros(LANES, np.uint32), new_tile(0)
        _hold(self.pixels.reshape(-1), self.pixels.shape, top, indices, *palette, colors, margin, *scratch)
        colors[:, :margin] = colors[:, margin + width :] = colors[bottom - top + 2 :] = 0
        return colors[2:-2], indices


def measure_spacing(frames: Bytes, targets: Targets) -> tuple[Floats, Floats, Floats]:
    """The `gaps`, `misses` and `spared` of a frame."""
    gaps, seen = gaps_between(targets.coordinates), PERCEPTUAL.coordinates(targets.colors)
    some = some_pixels(frames, 4093)
    labels = targets.nearest(some)
    misses = ((targets.space.coordinates(some) - targets.coordinates[:, labels]) ** 2).sum(axis=0)
    counts = np.maximum(np.bincount(labels, minlength=len(gaps)), 1)
    return gaps, np.sqrt(np.bincount(labels, misses, len(gaps)) / counts), np.vstack([seen, close_limits(seen)])


@helper
def _is_close(tile: Floats, lane: int, spared: Floats, entry: int) -> bool:
    x, y = tile[X + lane] - spared[0, entry], tile[Y + lane] - spared[1, entry]
    z, w = tile[Z + lane] - spared[2, entry], tile[W + lane] - spared[3, entry]
    return squared_length(x, y, z, w) <= spared[4, entry]  # type: ignore[no-any-return]


@kernel
def _hold(
    data: Bytes,
    shape: tuple[int, int, int],
    top: int,
    indices: Bytes,
    palette: Packed,
    spared: Floats,
    recipe: Floats,
    colors: Packed,
    margin: int,
    cores: Bytes,
    verdicts: Packed,
    lanes: Packed,
    tile: Floats,
) -> None:
    """A pixel is held if the palette has its very color, or one close to it and the pixel is in a fill.

    A fill is a flat 3×3 patch that is no gradient's band.
    """
    height, width, channels = shape
    for row in range(len(indices) + 4):
        y = min(max(top + row - 2, 0), height - 1)
        pack_run(data, channels, y * width, width, colors[row, margin:])
    for row in range(len(cores) - 1):
        above, here, below = colors[row, margin:], colors[row + 1, margin:], colors[row + 2, margin:]
        core = cores[row]
        for x in range(width - 2):
            color = here[x + 1]
            differences = above[x] ^ color | above[x + 1] ^ color | above[x + 2] ^ color | here[x] ^ color
            differences |= below[x] ^ color | below[x + 1] ^ color | below[x + 2] ^ color | here[x + 2] ^ color
            core[x + 2] = np.uint32(differences) == 0
    in_patch = cores[len(cores) - 1]
    for row in range(len(indices)):
        here, own = colors[row + 2, margin:], indices[row]
        above, level, below = cores[row], cores[row + 1], cores[row + 2]
        for x in range(width):
            patch = above[x] | above[x + 1] | above[x + 2] | level[x] | level[x + 1] | level[x + 2]
            in_patch[x] = patch | below[x] | below[x + 1] | below[x + 2]
        if row % _SQUARE == 0:
            for square in range(verdicts.shape[1]):
                verdicts[0, square] = 0
        for first in range(0, width, LANES):
            used = min(LANES, width - first)
            line, entries, patches = here[first:], own[first:], in_patch[first:]
            any_patch = np.uint8(0)
            for lane in range(used):
                any_patch |= patches[lane]
            converted = False
            for lane in range(used if any_patch else 0):
                color, square = line[lane], (first + lane) // _SQUARE
                if patches[lane] and color and color != palette[entries[lane]]:
                    if verdicts[0, square] != color:
                        place = data, channels, width, height, first + lane, top + row, color
                        verdicts[0, square], verdicts[1, square] = (
                            color,
                            not (on_gradient(*place) or at_gradient_rim(*place)),
                        )
                    if verdicts[1, square]:
                        if not converted:
                            load_lanes(line, used, lanes)
                            fill_tile(lanes, recipe, tile)
                            converted = True
                        if _is_close(tile, lane, spared, entries[lane]):
                            line[lane] = 0
        for at in range(0, width - WIDTH + 1, WIDTH):
            store(here, at, where(load(here, at) == look_up(palette, own, at, 1), 0, load(here, at)))
        for x in range(width - width % WIDTH, width):
            here[x] *= here[x] != palette[own[x]]
