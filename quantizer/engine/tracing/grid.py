"""The ink of each cell: a pixel, or a part of one. Only tiles near a border are stored, so size costs little."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers
from quantizer.base.jit import helper, kernel
from quantizer.engine.tracing.inks import OUTSIDE

_BITS = 5
TILE = 1 << _BITS
"""A tile's side, in cells."""
_MARGIN = 3
"""Pixels. A tile this near a border is stored, since placing subpixels may move the border into it."""

Cells = tuple[Integers, Integers]
"""For each place of a tile its number, or `~ink` if it is all one ink; and the (tiles, TILE, TILE) inks."""


@dataclass(frozen=True, eq=False)
class Grid:
    size: tuple[int, int]
    """In pixels."""
    zoom: int
    """Cells along a pixel's side."""
    cells: Cells
    origins: Integers
    """(tiles, 2): the y and x of each tile's first cell."""
    leads: Bytes
    """For each stored cell, how much likelier its ink is than the next, in 255ths."""
    wear: Floats
    """(tiles, 2): its edges' width in pixels, which is 0 without anti-aliasing, and their noise for their contrast."""

    @staticmethod
    def of(labels: Integers, zoom: int) -> "Grid":
        """Each cell has its pixel's ink. The tiles reach past the right and lower sides, where cells are `OUTSIDE`."""
        height, width, side = labels.shape[0] - 2, labels.shape[1] - 2, TILE // zoom
        is_stored = np.zeros((height // side + 1, width // side + 1), bool)
        _mark_borders(labels, side, is_stored)
        slots = ~labels[1::side, 1::side].astype(np.int32, order="C")
        origins = np.ascontiguousarray(np.argwhere(is_stored) * TILE)
        slots[is_stored] = np.arange(len(origins))
        tiles = np.empty((len(origins), TILE, TILE), np.int16)
        _fill(labels, zoom, origins, tiles)
        leads, wear = np.full(tiles.shape, 255, np.uint8), np.zeros((len(tiles), 2))
        return Grid((width, height), zoom, (slots, tiles), origins, leads, wear)


@helper
def place_of(cells: Cells, x: int, y: int) -> tuple[int, int, int]:
    """The tile, row and column of a cell."""
    return cells[0][y >> _BITS, x >> _BITS], y & TILE - 1, x & TILE - 1


@helper
def ink_at(cells: Cells, x: int, y: int) -> int:
    if not (0 <= y >> _BITS < cells[0].shape[0] and 0 <= x >> _BITS < cells[0].shape[1]):
        return OUTSIDE
    tile, row, column = place_of(cells, x, y)
    return ~tile if tile < 0 else cells[1][tile, row, column]


@kernel
def _mark_borders(labels: Integers, side: int, is_stored: Flags) -> None:
    rows, columns = is_stored.shape
    for y in range(labels.shape[0] - 1):
        top, bottom = max(y - 1 - _MARGIN, 0) // side, min((y + _MARGIN) // side, rows - 1)
        for x in range(labels.shape[1] - 1):
            if labels[y, x] != labels[y, x + 1] or labels[y, x] != labels[y + 1, x]:
                left, right = max(x - 1 - _MARGIN, 0) // side, min((x + _MARGIN) // side, columns - 1)
                is_stored[top : bottom + 1, left : right + 1] = True


@kernel
def _fill(labels: Integers, zoom: int, origins: Integers, tiles: Integers) -> None:
    for tile in range(len(tiles)):
        top, left = origins[tile, 0] // zoom + 1, origins[tile, 1] // zoom + 1
        for y in range(TILE // zoom):
            row = labels[min(top + y, len(labels) - 1)]
            for x in range(TILE // zoom):
                tiles[tile, y * zoom : (y + 1) * zoom, x * zoom : (x + 1) * zoom] = row[min(left + x, len(row) - 1)]
