"""What a sample can miss: whether a picture has only a few colors, and which kinds of alpha occur in it."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Integers, Packed, read_only
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.color.packing import OPAQUE, pack_run, some_pixels

ENOUGH = 1024
"""Counting stops here: enough real colors to give every entry of any palette a pixel of its own."""
_SLOTS = 4 * ENOUGH
_CHUNK, _RUN = 1 << 21, 256


@dataclass(frozen=True)
class DistinctColors:
    colors: Packed
    """Sorted and distinct: all the colors if there are fewer than `ENOUGH`, otherwise some of them."""
    lowest: int
    highest: int
    """With `lowest`, the range of the packed colors: alpha is their top byte."""

    @property
    def has_clear(self) -> bool:
        return self.lowest == 0

    @property
    def has_opaque(self) -> bool:
        return self.highest >= OPAQUE

    def merged(self, other: "DistinctColors") -> "DistinctColors":
        colors = np.union1d(self.colors, other.colors)[:ENOUGH]
        return DistinctColors(colors, min(self.lowest, other.lowest), max(self.highest, other.highest))


@kernel
def _count(data: Bytes, channels: int, start: int, stop: int, run: Packed, slots: Integers) -> tuple[int, int]:
    found, previous = 0, -1
    lowest, highest = np.uint32(0xFFFFFFFF), np.uint32(0)
    for first in range(start, stop, _RUN):
        length = min(_RUN, stop - first)
        pack_run(data, channels, first, length, run)
        low = high = run[0]
        for i in range(length):
            low, high = min(low, run[i]), max(high, run[i])
        lowest, highest = min(lowest, low), max(highest, high)
        for i in range(0 if found == ENOUGH else 1 if low == high else length):
            color = np.int64(run[i])
            if color != previous and found < ENOUGH:
                previous = color  # type: ignore[assignment]
                slot = color * 0x9E3779B1 >> 20 & _SLOTS - 1
                while slots[slot] >= 0 and slots[slot] != color:
                    slot = slot + 1 & _SLOTS - 1
                found += slots[slot] < 0
                slots[slot] = color
        if found == ENOUGH and (channels == 3 or (lowest == 0 and highest >= OPAQUE)):
            break
    return lowest, highest  # type: ignore[return-value]


def find_distinct_colors(frames: Bytes, job: Job) -> DistinctColors:
    data, channels = read_only(frames).reshape(-1), frames.shape[-1]

    def count(span: tuple[int, int]) -> DistinctColors:
        slots = np.full(_SLOTS, -1, np.int64)
        lowest, highest = _count(data, channels, *span, np.empty(_RUN, np.uint32), slots)
        return DistinctColors(np.sort(slots[slots >= 0]).astype(np.uint32), lowest, highest)

    if channels == 3 and len(data) > _CHUNK:
        # A photo may begin with a million pixels of sky, and a few from all over show at once that it has enough.
        colors = np.sort(some_pixels(frames, 4 * ENOUGH))
        colors = colors[np.append(True, colors[1:] != colors[:-1])]  # A tenth of the time of `np.unique`.
        if len(colors) >= ENOUGH:
            return DistinctColors(colors[np.arange(ENOUGH) * len(colors) // ENOUGH], int(colors[0]), int(colors[-1]))
    first, *rest = spans(len(data) // channels, _CHUNK)
    distinct = count(first)
    if channels == 4 or len(distinct.colors) < ENOUGH:
        for part in map_chunks(count, rest, job):
            distinct = distinct.merged(part)
    return distinct
