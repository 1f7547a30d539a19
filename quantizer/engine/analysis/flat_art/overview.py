"""One window that shows all of a picture's inks: the picture itself if it is small, or else tiles from it."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Packed
from quantizer.base.jit import kernel
from quantizer.engine.analysis.flat_art.mixing import mix_at, squared_gap, to_mixes
from quantizer.engine.analysis.flat_art.probing import colors_at, scattered
from quantizer.engine.analysis.flat_art.window import MARGIN, load_window
from quantizer.engine.color.packing import unpack

CELLS = 1 << 14
_TILE, _TILES_ACROSS, _SEAM = 32, 8, 4
_SCOUTS = 30_000
"""An ink is met if it covers about one part in this many."""
_SAME = 8.0
"""The distance, in levels, that a color is granted from one that has a tile already."""
_PIXELS_PER_REACH = 350
"""A larger picture has wider edges and halos, so each pixel is compared with neighbors that are farther away."""


@dataclass(frozen=True, eq=False)
class Overview:
    pixels: Packed
    """With a window's margin."""
    places: Integers
    """Of those pixels that have their real surroundings."""
    areas: Floats
    """The pixels of the picture that each of these stands for."""
    reach: int
    sources: Integers
    """Where each of the `places` lies in the picture, counted through all frames."""


def cell_of(color: Packed) -> Integers:
    """One of `CELLS` boxes of like colors."""
    return color >> 4 & 0xF | color >> 8 & 0xF0 | color >> 12 & 0xF00 | color >> 18 & 0x3000


@kernel
def _spread_out(mixes: Floats, weights: Floats, gaps: Floats, chosen: Integers) -> None:
    """Each next color has the most weight times squared distance from those before. One may be taken again."""
    for turn in range(len(chosen)):
        best, most = 0, np.float32(-1)
        for i in range(len(weights)):
            if weights[i] * gaps[i] > most:
                best, most = i, weights[i] * gaps[i]
        chosen[turn] = best
        for i in range(len(weights)):
            gaps[i] = min(gaps[i], _SAME**2 + squared_gap(mix_at(mixes, i), mix_at(mixes, best)))
        weights[best] /= 2


def _telling(scouts: Packed, is_flat: Flags, count: int) -> Integers:
    """Which of these colors get a tile."""
    ordered = np.sort(scouts.astype(np.uint64) << np.uint64(32) | np.arange(len(scouts), dtype=np.uint64))
    starts = np.flatnonzero(np.diff(ordered >> np.uint64(32), prepend=np.uint64(1 << 40)))
    sizes, colors = np.diff(starts, append=len(scouts)), (ordered[starts] >> np.uint64(32)).astype(np.uint32)
    # A color that fills an area is more likely an ink than one of an edge.
    votes = np.add.reduceat(np.where(is_flat, 1, 0.03)[(ordered & np.uint64(0xFFFFFFFF)).astype(np.intp)], starts)
    # The commonest colors may be close inks. Of the rest, one stands for each cell.
    common = np.argsort(-votes, kind="stable")
    _, firsts, cells = np.unique(cell_of(colors[common]), return_index=True, return_inverse=True)
    offered = common[np.concatenate([np.arange(min(2 * count, len(common))), firsts])]
    weights = np.concatenate([votes[common[: 2 * count]], np.bincount(cells, votes[common])]).astype(np.float32) ** 0.3
    chosen = np.empty(count, np.int64)
    _spread_out(to_mixes(colors[offered]), weights, np.full(len(offered), 255**2, np.float32), chosen)
    chosen = offered[chosen]
    return (ordered[starts[chosen] + np.arange(count) % sizes[chosen]] & np.uint64(0xFFFFFFFF)).astype(np.int64)


def _window(pixels: Packed) -> Packed:
    return load_window(unpack(pixels.reshape(-1)).reshape(*pixels.shape, 4), 0, 0, *pixels.shape)


def _places(pixels: Packed, rows: Integers, columns: Integers) -> Integers:
    return ((rows[:, None] + MARGIN) * pixels.shape[1] + columns + MARGIN).ravel()


def overview_of(frames: Bytes) -> Overview:
    """Tiles go to colors, not to areas, so that a small ink gets as good a look as the background."""
    count, height, width, _ = frames.shape
    reach = int(np.clip(round(max(height, width) / _PIXELS_PER_REACH), 2, 4))
    if count == 1 and height * width <= 2.5 * (_TILE * _TILES_ACROSS) ** 2:
        pixels = load_window(frames[0], 0, 0, height, width)
        places = _places(pixels, np.arange(height), np.arange(width))
        return Overview(pixels, places, np.ones(len(places), np.float32), reach, np.arange(len(places)))
    numbers, rows, columns = scattered(_SCOUTS, count, height, max(width - 1, 1))
    pairs, tiles = colors_at(frames, (numbers * height + rows) * width + columns, 1, min(2, width)), _TILES_ACROSS**2
    scouts, tall, wide = pairs[:, 0], min(_TILE, height), min(_TILE, width)
    chosen = _telling(scouts, (scouts ^ pairs[:, -1]) & 0xFCFCFCFC == 0, tiles)
    tops = np.clip(rows[chosen] - tall // 2, 0, height - tall)
    lefts = np.clip(columns[chosen] - wide // 2, 0, width - wide)

    def mosaic(values: Integers) -> Integers:
        grid = values.reshape(_TILES_ACROSS, _TILES_ACROSS, tall, wide)
        return grid.transpose(0, 2, 1, 3).reshape(_TILES_ACROSS * tall, _TILES_ACROSS * wide)

    def inner(side: int) -> Integers:
        seam = min(_SEAM, (side - 1) // 2)
        return (side * np.arange(_TILES_ACROSS)[:, None] + np.arange(seam, side - seam)).ravel()

    corners = (numbers[chosen] * height + tops) * width + lefts
    colors = colors_at(frames, corners, tall, wide)
    pixels = _window(mosaic(colors))
    places = _places(pixels, inner(tall), inner(wide))
    cells = cell_of(pixels.take(places)).astype(np.intp)
    # A color that no scout met still has some area.
    areas = (np.bincount(cell_of(scouts), minlength=CELLS) + 0.3) * (count * height * width / _SCOUTS)
    areas = (areas / np.bincount(cells, minlength=CELLS).clip(1)).astype(np.float32).take(cells)
    sources = mosaic(corners[:, None, None] + np.arange(tall)[:, None] * width + np.arange(wide))
    return Overview(pixels, places, areas, reach, sources[np.ix_(inner(tall), inner(wide))].ravel())
