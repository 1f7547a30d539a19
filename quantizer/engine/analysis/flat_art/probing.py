"""Looking at a little of a picture: whether it may be flat art at all, and which parts show all its inks."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed, read_only
from quantizer.base.jit import kernel
from quantizer.engine.analysis.flat_art.mixing import lengths, to_mixes
from quantizer.engine.color.packing import pixel_at

_PAIRS, _SIDE = 600, 3
_APART = 24
"""The two probes of a pair are this part of the picture apart."""
_EDGE = 22.0
"""Levels: probes that differ by more lie in different inks."""

TILE, _TILES_ACROSS = 32, 10
_SCOUTS = 40_000
"""An ink is met if it covers about one part in this many."""


@kernel
def _gather(data: Bytes, channels: int, starts: Integers, offsets: Integers, colors: Packed) -> None:
    for row in range(len(starts)):
        for column in range(len(offsets)):
            colors[row, column] = pixel_at(data, channels, starts[row] + offsets[column])


def colors_at(frames: Bytes, places: Integers, height: int = 1, width: int = 1) -> Packed:
    """(places, height × width): the blocks that start at these places."""
    offsets = (np.arange(height)[:, None] * frames.shape[2] + np.arange(width)).ravel()
    colors = np.empty((len(places), len(offsets)), np.uint32)
    _gather(read_only(frames).reshape(-1), frames.shape[-1], np.ascontiguousarray(places, np.int64), offsets, colors)
    return colors


def _scattered(count: int, *sizes: int) -> Integers:
    """(3, count) frames, rows and columns, evenly spread and in line with no grid (Roberts's R3 sequence)."""
    steps = np.array([[0.5497004779019703], [0.6710436067037893], [0.8191725133961645]]) * np.arange(1, count + 1)
    return ((steps - np.floor(steps)) * np.array(sizes)[:, None]).astype(np.int64)


@dataclass(frozen=True)
class Probes:
    """Small squares all over the picture."""

    across: Floats
    down: Floats
    """Both from -1 to 1."""
    means: Floats
    spreads: Floats
    drift: float
    """Of the calm pairs with no edge between them, the part that differs by more than noise."""
    exact: float
    """The part that is one exact color."""


def probe(frames: Bytes) -> Probes:
    count, height, width, _ = frames.shape
    gap = max(_SIDE, max(height, width) // _APART)
    down, across = min(gap, (height - _SIDE) // 2), min(gap, (width - _SIDE) // 2)
    numbers, rows, columns = _scattered(_PAIRS, count, height - _SIDE - down + 1, width - _SIDE - across + 1)
    places = (numbers * height + rows) * width + columns
    colors = colors_at(frames, np.concatenate([places, places + down * width + across]), _SIDE, _SIDE)
    mixes = to_mixes(colors)
    means = np.einsum("ijk->ik", mixes) / _SIDE**2
    offsets = mixes - means[:, None]
    spreads = np.sqrt(np.einsum("ijk,ijk->i", offsets, offsets) / _SIDE**2)
    noise = float(np.quantile(spreads, 0.3))
    gaps = lengths(means[:_PAIRS] - means[_PAIRS:])
    calm = np.maximum(spreads[:_PAIRS], spreads[_PAIRS:]) <= 2 * noise + 3
    drifting = calm & (gaps > 2.5 + noise) & (gaps < _EDGE)
    drift = float(drifting.sum() / max((calm & (gaps < _EDGE)).sum(), 1))
    exact = float((colors == colors[:, :1]).all(axis=1).mean())
    return Probes(2 * columns / width - 1, 2 * rows / height - 1, means[:_PAIRS], spreads[:_PAIRS], drift, exact)


def _one_of_each_first(keys: Packed, count: int) -> Integers:
    """Positions that take turns among the keys, the commoner first."""
    ordered = np.sort(keys.astype(np.uint64) << np.uint64(32) | np.arange(len(keys), dtype=np.uint64))
    starts = np.flatnonzero(np.diff(ordered >> np.uint64(32), prepend=np.uint64(1 << 40)))
    sizes = np.diff(starts, append=len(keys))
    common = np.argsort(-sizes, kind="stable")[:count]
    turns = np.arange(count)[:, None]
    picks = (starts[common] + turns)[turns < sizes[common]][:count]
    return (ordered[picks] & np.uint64(0xFFFFFFFF)).astype(np.int64)


def telling_tiles(frames: Bytes) -> tuple[Integers, int, int] | None:
    """The first place of each tile, and their height and width. None if the picture is small enough to take whole.

    Tiles go to colors, not to areas, so that a small ink gets as good a look as the ground.
    """
    count, height, width, _ = frames.shape
    if count == 1 and height * width <= 1.6 * (TILE * _TILES_ACROSS) ** 2:
        return None
    numbers, rows, columns = _scattered(_SCOUTS, count, height, width)
    colors = colors_at(frames, (numbers * height + rows) * width + columns)[:, 0]
    third = _TILES_ACROSS**2 // 3
    rough = _one_of_each_first(colors & np.uint32(0xC0F0F0F0), _TILES_ACROSS**2 - third)
    picks = np.resize(np.concatenate([_one_of_each_first(colors, third), rough]), _TILES_ACROSS**2)
    tall, wide = min(TILE, height), min(TILE, width)
    tops, lefts = (
        np.clip(rows[picks] - tall // 2, 0, height - tall),
        np.clip(columns[picks] - wide // 2, 0, width - wide),
    )
    return (numbers[picks] * height + tops) * width + lefts, tall, wide


def as_mosaic(tiles: Packed, tall: int, wide: int) -> Packed:
    """From (tiles, tall × wide) values to one picture of them."""
    grid = tiles.reshape(_TILES_ACROSS, _TILES_ACROSS, tall, wide).transpose(0, 2, 1, 3)
    return np.ascontiguousarray(grid).reshape(_TILES_ACROSS * tall, _TILES_ACROSS * wide)
