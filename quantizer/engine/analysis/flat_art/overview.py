"""A small picture that shows all of a picture's inks: the picture itself if it is small, or else tiles from it."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Packed
from quantizer.base.jit import kernel
from quantizer.engine.analysis.flat_art.mixing import mix_at, squared_gap, to_mixes
from quantizer.engine.analysis.flat_art.probing import colors_at, scattered

CELLS = 1 << 14
_TILE, _TILES_ACROSS = 24, 8
_SCOUTS = 30_000
"""An ink is met if it covers about one part in this many."""
_SAME = 8.0
"""The distance, in levels, that a color is granted from one that has a tile already."""
_PIXELS_PER_REACH = 350
"""A larger picture has wider edges and halos, so each pixel is compared with neighbors that are farther away."""


@dataclass(frozen=True, eq=False)
class Overview:
    pixels: Packed
    sources: Integers
    """Where each of them lies in the picture, counted through all frames."""
    areas: Floats
    """The pixels of the picture that each stands for."""
    reach: int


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


def overview_of(frames: Bytes) -> Overview:
    """Tiles go to colors, not to areas, so that a small ink gets as good a look as the background."""
    count, height, width, _ = frames.shape
    reach = int(np.clip(round(max(height, width) / _PIXELS_PER_REACH), 2, 4))
    if count == 1 and height * width <= 4.5 * (_TILE * _TILES_ACROSS) ** 2:
        pixels = colors_at(frames, np.arange(height) * width, 1, width)
        return Overview(pixels, np.arange(pixels.size), np.ones(pixels.size, np.float32), reach)
    numbers, rows, columns = scattered(_SCOUTS, count, height, max(width - 1, 1))
    pairs, tiles = colors_at(frames, (numbers * height + rows) * width + columns, 1, min(2, width)), _TILES_ACROSS**2
    scouts, tall, wide = pairs[:, 0], min(_TILE, height), min(_TILE, width)
    chosen = _telling(scouts, (scouts ^ pairs[:, -1]) & 0xFCFCFCFC == 0, tiles)
    tops = np.clip(rows[chosen] - tall // 2, 0, height - tall)
    lefts = np.clip(columns[chosen] - wide // 2, 0, width - wide)
    corners = ((numbers[chosen] * height + tops) * width + lefts).reshape(_TILES_ACROSS, 1, _TILES_ACROSS, 1)
    sources = (corners + np.arange(tall)[:, None, None] * width + np.arange(wide)).ravel()
    pixels = colors_at(frames, sources[::wide], 1, wide).reshape(_TILES_ACROSS * tall, -1)
    cells = cell_of(pixels.ravel()).astype(np.intp)
    # A color that no scout met still has some area.
    areas = (np.bincount(cell_of(scouts), minlength=CELLS) + 0.3) * (count * height * width / _SCOUTS)
    areas = (areas / np.bincount(cells, minlength=CELLS).clip(1)).astype(np.float32).take(cells)
    return Overview(pixels, sources, areas, reach)
