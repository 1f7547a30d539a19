"""Pixels for the screen that are too many for numpy to make at a slider's pace."""

import numpy as np

from quantizer.base.arrays import Bytes, Packed, read_only
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.color.packing import channel, pixel_at

_ROWS = 64
HOTTEST = 64
"""The difference, in levels, at which the heat map ends."""


@kernel
def _halve(indices: Bytes, wide: np.ndarray, top: int, half: Packed) -> None:
    """`wide` has 16 bits for each channel, so one addition sums all four."""
    for row in range(len(half)):
        upper, lower, out = indices[2 * (top + row)], indices[2 * (top + row) + 1], half[row]
        for x in range(len(out)):
            total = wide[upper[2 * x]] + wide[upper[2 * x + 1]] + wide[lower[2 * x]] + wide[lower[2 * x + 1]]
            total = total + 0x0002000200020002 >> 2 & 0x00FF00FF00FF00FF
            total = (total | total >> 8) & 0x0000FFFF0000FFFF
            out[x] = total | total >> 16


def halve_indexed(indices: Bytes, table: Bytes, job: Job) -> Packed:
    """The mean of each 2×2 block of `table[indices]`; the table has four bytes to a row, in any order."""
    half = np.empty((indices.shape[0] // 2, indices.shape[1] // 2), np.uint32)
    wide, source = np.ascontiguousarray(table, np.uint16).view(np.int64).reshape(-1), read_only(indices)
    map_chunks(lambda span: _halve(source, wide, span[0], half[slice(*span)]), spans(len(half), _ROWS), job)
    return half


@kernel
def _differ(data: Bytes, channels: int, start: int, indices: Bytes, palette: Packed, heat: Bytes) -> None:
    for i in range(len(indices)):
        before, after = pixel_at(data, channels, start + i), palette[indices[i]]
        total = np.float32((channel(before, 3) - channel(after, 3)) * 255) ** 2
        for number in range(3):
            miss = channel(before, number) * channel(before, 3) - channel(after, number) * channel(after, 3)
            total += np.float32(miss) ** 2
        heat[i] = np.uint8(min(np.sqrt(total) / np.float32(HOTTEST), np.float32(255)))


def difference(pixels: Bytes, indices: Bytes, palette: Packed, job: Job) -> Bytes:
    """Each pixel's distance from its palette color, 255 standing for `HOTTEST` levels or more."""
    heat = np.empty(indices.shape, np.uint8)
    data, flat_indices, flat_heat = (
        read_only(pixels).reshape(-1),
        read_only(indices).reshape(-1),
        heat.reshape(-1),
    )

    def work(span: tuple[int, int]) -> None:
        _differ(data, pixels.shape[-1], span[0], flat_indices[slice(*span)], palette, flat_heat[slice(*span)])

    map_chunks(work, spans(heat.size, 1 << 19), job)
    return heat
