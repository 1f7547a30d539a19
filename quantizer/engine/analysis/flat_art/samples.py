"""A few thousand pixels that stand for a whole picture in the search for its inks."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Packed
from quantizer.base.jit import helper, kernel
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.flat_art.mixing import dot, minus, mix_of, to_mixes
from quantizer.engine.analysis.flat_art.overview import CELLS, Overview, cell_of
from quantizer.engine.analysis.flat_art.surroundings import colors_near, disc_and_rings, without_grain

_COUNT = 2000
_RARITY = 0.6
"""A color that is n times as common is drawn only n ** (1 - this) times as often, so that small inks are met."""
_STEEP = 25.0
"""Levels for each pixel. A pixel on such a slope counts half."""
_CROWD, _STEP = 16.0, 2.0
"""Levels within which flat colors may be the bands of one gradient; the same for one that is flat far around."""

_cell_of = helper(cell_of)


def pattern_for(side: int) -> Integers:
    """Out to an eighth of the picture."""
    return disc_and_rings(37, 55, 4.4, max(side, 112) / 8)


@dataclass(frozen=True, eq=False)
class Samples:
    places: Integers
    """In the picture, counted through all frames."""
    points: Packed
    """The colors around each."""
    colors: Packed
    """Without grain."""
    areas: Floats
    """The pixels of the picture that each stands for."""
    is_flat: Flags
    """Whether it is one of 2×2 pixels of exactly one color."""

    def fills(self, is_plateau: Flags) -> Flags:
        """Which have a color that fills a plateau of 3×3 pixels and stands apart, as no band of a gradient does."""
        is_same = self.points[self.is_flat] == self.colors[self.is_flat, None]
        is_inside, is_deep = (is_same[:, :count].all(axis=1) & is_plateau[self.is_flat] for count in (9, 61))
        colors, which = np.unique(self.colors[self.is_flat], return_inverse=True)
        mixes, areas = to_mixes(colors), np.bincount(which, self.areas[self.is_flat])
        gaps = np.sqrt(pairwise_distances(mixes, mixes))
        is_near = gaps < np.where(np.bincount(which, is_deep) > 0, _STEP, _CROWD)[:, None]
        crowding = is_near * np.maximum(1, 5 / np.maximum(gaps, 1)) * np.minimum(20 * areas / areas[:, None], 1)
        np.fill_diagonal(crowding, 0)
        fills = self.is_flat.copy()
        fills[self.is_flat] = ((crowding.sum(axis=1) < 3) & (np.bincount(which, is_inside) > 0))[which]
        return fills


@kernel
def _rate(pixels: Packed, width: int, calms: Floats, strata: Integers, sizes: Floats) -> None:
    """How little each pixel is on a slope, and its stratum: its exact color if it is flat, or else its cell."""
    for number in range(len(calms)):
        at = number + width + 1
        color, steepness, is_flat = pixels[at], np.float32(0), False
        for across in (at - 1, at + 1):
            for down in (-width, width):
                is_flat |= (pixels[across] == color) & (pixels[at + down] == color) & (pixels[across + down] == color)
        if is_flat:
            strata[number] = CELLS + np.uint32(color * np.uint32(0x9E3779B1)) // ((1 << 32) // CELLS)
        else:
            mix, strata[number] = mix_of(color), _cell_of(color)
            for offset in (1, width):
                steepness += dot(minus(mix, mix_of(pixels[at - offset])), minus(mix_of(pixels[at + offset]), mix))
        calms[number] = 1 / (1 + max(float(steepness), 0.0) / _STEEP**2)
        sizes[strata[number]] += calms[number]


def draw_samples(frames: Bytes, overview: Overview, grain: float) -> Samples:
    count, width = overview.pixels.size, overview.pixels.shape[1]
    calms, strata, sizes = np.empty(count, np.float32), np.empty(count, np.int32), np.zeros(2 * CELLS)
    _rate(np.pad(overview.pixels.reshape(-1), width + 1, constant_values=1), width, calms, strata, sizes)
    odds = calms * np.power(sizes, -_RARITY, where=sizes > 0, out=sizes).astype(np.float32).take(strata)
    running = np.cumsum(odds, dtype=np.float64)
    spacing = running[-1] / _COUNT
    # Shifted by steps of the golden ratio, which no pattern in a picture lines up with.
    marks = (np.arange(_COUNT) + np.arange(_COUNT) * 0.6180339887498949 % 1) * spacing
    drawn, times = np.unique(np.searchsorted(running, marks), return_counts=True)
    areas = (overview.areas[drawn] * calms[drawn] * times * spacing / odds[drawn]).astype(np.float32)
    points = colors_near(frames, overview.sources[drawn], pattern_for(max(frames.shape[1:3])))
    colors = without_grain(points, grain)
    return Samples(overview.sources[drawn], points, colors, areas, (strata[drawn] >= CELLS) & (colors == points[:, 0]))
