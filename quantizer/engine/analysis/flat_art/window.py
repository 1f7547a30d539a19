"""A block of a picture with a margin around it: the unit that restoring and unmixing work on.

A window's planes are flat arrays with one stride, so a neighbor is an offset and no kernel checks bounds.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Packed, read_only
from quantizer.base.jit import helper, kernel
from quantizer.engine.color.packing import pack_run, pixel_at

CELL = 8
MARGIN = 2 * CELL


@helper
def mirrored(place: int, size: int) -> int:
    """Without repeating the border, which would give its blends an inside."""
    place = abs(place)
    return max(2 * (size - 1) - place, 0) if place >= size else place


@kernel
def _load(data: Bytes, shape: tuple[int, int, int], top: int, left: int, pixels: Packed) -> None:
    height, width, channels = shape
    rows, columns = pixels.shape
    first, last = max(-left, 0), min(columns, width - left)
    for row in range(rows):
        line, start = pixels[row], mirrored(top + row, height) * width
        pack_run(data, channels, start + left + first, last - first, line[first:])
        for column in range(first):
            line[column] = pixel_at(data, channels, start + mirrored(left + column, width))
        for column in range(last, columns):
            line[column] = pixel_at(data, channels, start + mirrored(left + column, width))


@kernel
def _is_solid(data: Bytes, shape: tuple[int, int, int], top: int, bottom: int, left: int, right: int) -> bool:
    _, width, channels = shape
    first, length = data[(top * width + left) * channels :], (right - left) * channels
    for row in range(top, bottom):
        # The first row is compared with itself, one pixel on.
        line, differences = data[(row * width + left + (row == top)) * channels :], np.uint8(0)
        for i in range(length - channels * (row == top)):
            differences |= line[i] ^ first[i]
        if differences:
            return False
    return True


def is_solid(frame: Bytes, top: int, left: int, height: int, width: int) -> bool:
    """Whether the block is all one color."""
    return _is_solid(read_only(frame).reshape(-1), frame.shape, top, top + height, left, left + width)


def padded(length: int) -> int:
    return -(-length // CELL) * CELL + 2 * MARGIN


def load_window(frame: Bytes, top: int, left: int, height: int, width: int) -> Packed:
    """The block's packed colors, in whole cells and with the margin."""
    pixels = np.empty((padded(height), padded(width)), np.uint32)
    _load(read_only(frame).reshape(-1), frame.shape, top - MARGIN, left - MARGIN, pixels)
    return pixels
