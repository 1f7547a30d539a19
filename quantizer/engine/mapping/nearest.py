"""Giving every pixel its exactly nearest palette color.

An opaque color is searched for once and remembered in a table over all 2^24. Threads share the table without a
lock: two that meet the same new color write the same answer.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed, read_only
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.intrinsics import prefetch, trailing_zeros, zero_bytes
from quantizer.clustering.tile import LANES, new_tile
from quantizer.engine.color.packing import OPAQUE, pack_run, some_pixels
from quantizer.engine.color.search import Search, Targets, label_colors

_RUN = 4096
_BATCH = 256
"""Misses searched together. With more, more of them are the same color twice."""
_SMALLEST_FOR_TABLE = 1 << 16
"""Fewer pixels are searched in less time than it takes to clear the table."""
_MOST_NEW = 1 << 21
"""Colors that even the largest photo seldom exceeds."""


@helper
def _slot(color: np.uint32) -> np.uint32:
    """Like colors share a cache line. Slots 0 and 1 are for translucent and clear colors."""
    low = color & 3 | color >> 6 & 0xC | color >> 12 & 0x30
    high = color << 4 & 0xFC0 | color << 2 & 0x3F000 | color & 0xFC0000
    return np.uint32((low | high) + LANES if color >= OPAQUE else color == 0)


@kernel
def _map_span(
    data: Bytes,
    channels: int,
    start: int,
    search: Search,
    recipe: Floats,
    table: Bytes,
    unknown: int,
    entries: Bytes,
    scratch: Packed,
    tile: Floats,
    indices: Bytes,
) -> None:
    """`table` holds an index XOR `unknown`, so that zero can stand for a color not met yet."""
    colors, slots, lanes, missed, places = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    usable = np.uint32(0xFFFFFFFF if len(table) > 1 else 0)
    waiting = np.uint64(0)
    for first in range(0, len(indices), _RUN):
        found = indices[first : first + _RUN]
        pack_run(data, channels, start + first, len(found), colors)
        for i in range(len(found)):
            slots[i] = _slot(colors[i]) & usable
        for i in range(len(found)):
            entries[i] = table[slots[i]]
        for line in range(0, _RUN * channels, 64):
            prefetch(data, (start + first + _RUN) * channels + line)
        for i in range(len(found)):
            found[i] = entries[i] ^ unknown
        # Apart from the look-ups: a store whose address waits on a cache miss would hold up all the others.
        for block in range(0, len(found), 64):
            bits = zero_bytes(entries, block)
            while bits:
                place = block + np.int64(trailing_zeros(bits))
                missed[waiting], places[waiting] = colors[np.uint64(place)], first + place
                waiting += np.uint64(place < len(found))
                bits &= bits - np.uint64(1)
        if waiting < _BATCH and first + _RUN < len(indices):
            continue
        count, waiting, labels = np.int64(waiting), np.uint64(0), colors
        label_colors(missed[:count], search, recipe, lanes, tile, labels)
        for i in range(count):
            slots[i] = _slot(missed[i]) & usable
        for i in range(count):
            indices[places[i]] = labels[i]
            if slots[i]:
                table[slots[i]] = labels[i] ^ unknown


class NearestMapper:
    """Fills `indices`, span by span and from any thread."""

    def __init__(self, frames: Bytes, targets: Targets, pixel_count: int | None = None) -> None:
        """`pixel_count` is how many will be mapped, if not all."""
        self.indices = np.empty(frames.shape[:-1], np.uint8)
        self._data, self._channels, self._targets = read_only(frames).reshape(-1), frames.shape[-1], targets
        pixel_count = self.indices.size if pixel_count is None else pixel_count
        self._search = targets.search(min(pixel_count, _MOST_NEW))
        self._table = np.zeros(LANES + (1 << 24) if pixel_count >= _SMALLEST_FOR_TABLE else 1, np.uint8)
        self._unknown = 255 if len(targets.colors) < 256 else self._rare_index(frames)

    def _rare_index(self, frames: Bytes) -> int:
        """With all 256 byte values taken, one entry's colors are searched every time, so pick one with few."""
        return int(np.bincount(self._targets.nearest(some_pixels(frames, 1021)), minlength=256).argmin())

    def map_span(self, start: int, stop: int) -> None:
        targets, indices = self._targets, self.indices.reshape(-1)[start:stop]
        scratch = (
            np.ones(_RUN, np.uint8),
            np.empty((5, _BATCH + _RUN + LANES), np.uint32),
            new_tile(len(targets.colors)),
        )
        palette = self._search, targets.space.recipe
        _map_span(self._data, self._channels, start, *palette, self._table, self._unknown, *scratch, indices)
