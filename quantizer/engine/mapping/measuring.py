"""The WCSS and the use of each palette entry. Sums are whole numbers, so their order does not matter."""

import numpy as np

from quantizer.base.arrays import Bytes, Integers, Packed, read_only
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.intrinsics import add_pixel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.color.packing import OPAQUE, channel, pack_run, unpack

ERROR_UNIT = 255**2
"""Errors are summed in premultiplied levels × 255, which are whole."""
CHUNK = 1 << 18
_RUN = 1024
_MOST_SUMMED = 1 << 22
"""Pixels whose levels fit a 32-bit sum."""


@helper
def _count_run(indices: Bytes, counts: Integers) -> None:
    # Four rows of counters, or equal neighbors would each wait for the last one's store.
    whole = len(indices) // 4
    for i in range(whole):
        for row in range(4):
            counts[256 * row + indices[4 * i + row]] += 1
    for i in range(4 * whole, len(indices)):
        counts[indices[i]] += 1


@kernel
def _measure(
    data: Bytes, channels: int, start: int, indices: Bytes, palette: Packed, scratch: Packed, counts: Integers
) -> int:
    colors, shown = scratch[0], scratch[1]
    error = 0
    for first in range(0, len(indices), _RUN):
        run = indices[first : first + _RUN]
        pack_run(data, channels, start + first, len(run), colors)
        _count_run(run, counts)
        for i in range(len(run)):
            shown[i] = palette[run[i]]
        common, opaque_error = np.uint32(OPAQUE), np.int32(0)
        for i in range(len(run)):
            common = np.uint32(common & colors[i] & shown[i])
            for number in range(3):
                miss = np.int32(channel(colors[i], number) - channel(shown[i], number))
                opaque_error = np.int32(opaque_error + miss * miss)
        if common == OPAQUE:
            error += opaque_error * ERROR_UNIT  # type: ignore[assignment]
            continue
        for i in range(len(run)):
            alpha, shown_alpha = channel(colors[i], 3), channel(shown[i], 3)
            error += (alpha - shown_alpha) * (alpha - shown_alpha) * ERROR_UNIT  # type: ignore[assignment]
            for number in range(3):
                miss = np.int32(channel(colors[i], number) * alpha - channel(shown[i], number) * shown_alpha)
                error += miss * miss  # type: ignore[assignment]
    return error


@kernel
def _sum_opaque(data: Bytes, indices: Bytes, totals: Integers) -> int:
    """The sum of all squared levels. `totals` gets each entry's red, green, blue and count, in four rows."""
    squares = 0
    for first in range(0, len(indices), _RUN):
        run, levels = indices[first : first + _RUN], data[3 * first :]
        part = np.int32(0)
        for i in range(3 * len(run)):
            part = np.int32(part + np.int32(levels[i]) * np.int32(levels[i]))
        squares += part  # type: ignore[assignment]
        whole = (len(run) - 1) // 4
        for i in range(whole):
            for row in range(4):
                add_pixel(totals, 4 * (256 * row + run[4 * i + row]), levels, 3 * (4 * i + row))
        for i in range(4 * whole, len(run)):
            for number in range(4):
                totals[4 * run[i] + number] += levels[3 * i + number] if number < 3 else 1
    return squares


def _measure_opaque(data: Bytes, indices: Bytes, palette: Packed) -> tuple[int, Integers]:
    """The squares of the differences, multiplied out: then no pixel has to look up its entry's color."""
    totals, squares = np.zeros((256, 4), np.int64), 0
    for start, stop in spans(len(indices), _MOST_SUMMED):
        rows = np.zeros(4 * totals.size, np.int32)
        squares += _sum_opaque(data[3 * start :], indices[start:stop], rows)
        totals += rows.reshape(4, 256, 4).sum(axis=0)
    levels, sums, counts = (
        unpack(palette)[:, :3].astype(np.int64),
        totals[: len(palette), :3],
        totals[: len(palette), 3],
    )
    return (squares + int((levels * (counts[:, None] * levels - 2 * sums)).sum())) * ERROR_UNIT, counts


def measure_span(frames: Bytes, indices: Bytes, palette: Packed, start: int, stop: int) -> tuple[int, Integers]:
    counts, scratch = np.zeros(4 * 256, np.int32), np.empty((2, _RUN), np.uint32)
    data, span = read_only(frames).reshape(-1), read_only(indices).reshape(-1)[start:stop]
    if frames.shape[-1] == 3 and palette.min() >= OPAQUE:
        return _measure_opaque(data[3 * start :], span, palette)
    error = _measure(data, frames.shape[-1], start, span, palette, scratch, counts)
    return error, counts.reshape(4, 256).sum(axis=0, dtype=np.int64)[: len(palette)]


def add_up(parts: list[tuple[int, Integers]]) -> tuple[float, Integers]:
    """The WCSS and the pixel count of each entry."""
    return sum(error for error, _ in parts) / ERROR_UNIT, np.sum([counts for _, counts in parts], axis=0)


def measure(frames: Bytes, indices: Bytes, palette: Packed, job: Job) -> tuple[float, Integers]:
    return add_up(
        map_chunks(lambda span: measure_span(frames, indices, palette, *span), spans(indices.size, CHUNK), job)
    )
