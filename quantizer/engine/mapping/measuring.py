"""The WCSS and the use of each palette entry. Sums are whole numbers, so their order does not matter."""

import numpy as np

from quantizer.base.arrays import Bytes, Integers, Packed, read_only
from quantizer.base.jit import kernel
from quantizer.base.jit.vectors import WIDTH, converted, load, store
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.color.packing import OPAQUE, channel, pack_run

ERROR_UNIT = 255**2
"""Errors are summed in premultiplied levels × 255, which are whole."""
CHUNK = 1 << 18
_RUN = 1024
"""Each row of counters gets 256 of these pixels, whose levels fit a 16-bit sum."""
_MOST_SUMMED = 1 << 24
"""Pixels whose levels fit a 32-bit sum."""
_ROWS = 4
"""Of counters for each entry, or equal neighbors would each wait for the last one's store."""


@kernel
def _count_run(indices: Bytes, counts: Integers) -> None:
    whole = len(indices) // _ROWS
    for i in range(whole):
        for row in range(_ROWS):
            counts[row, indices[_ROWS * i + row]] += 1
    for i in range(_ROWS * whole, len(indices)):
        counts[0, indices[i]] += 1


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
def _measure_opaque(data: Bytes, indices: Bytes, palette: Packed, scratch: Integers, totals: Integers) -> int:
    """The squares of the differences, multiplied out: then no pixel has to look up its entry's color.

    `totals` gets each entry's sums of red, green, blue and alpha.
    """
    # With 16 bits for each channel, one addition sums all four.
    pixels, sums, colors = scratch[0], scratch[1], scratch[2].view(np.uint32)
    levels, wide_levels, wide_sums = scratch[2].view(np.uint8), pixels.view(np.uint16), sums.view(np.uint16)
    error = -255 * 255 * len(indices)
    for first in range(0, len(indices), _RUN):
        run, squares = indices[first : first + _RUN], np.int32(0)
        pack_run(data, np.int64(3), first, len(run), colors)
        for i in range(4 * len(run)):
            wide_levels[i] = levels[i]
            squares = np.int32(squares + np.int32(levels[i]) * np.int32(levels[i]))
        error += squares  # type: ignore[assignment]
        for i in range(len(run) // _ROWS):
            for row in range(_ROWS):
                sums[256 * row + run[_ROWS * i + row]] += pixels[_ROWS * i + row]
        for row in range(len(run) % _ROWS):
            sums[256 * row + run[len(run) - 1 - row]] += pixels[len(run) - 1 - row]
        for at in range(0, 4 * len(palette), WIDTH):
            total = load(totals, at)
            for row in range(_ROWS):
                total += converted(load(wide_sums, 4 * 256 * row + at), np.uint32)
                store(wide_sums, 4 * 256 * row + at, 0)
            store(totals, at, total)
    for entry in range(len(palette)):
        for number in range(3):
            level = np.int64(channel(palette[entry], number))
            error += level * (totals[entry, 3] // 255 * level - 2 * totals[entry, number])
    return error * ERROR_UNIT


def measure_span(frames: Bytes, indices: Bytes, palette: Packed, start: int, stop: int) -> tuple[int, Integers]:
    data, flat = read_only(frames).reshape(-1), read_only(indices).reshape(-1)
    error, counts = 0, np.zeros((_ROWS, 256), np.int64)
    if frames.shape[-1] == 4 or palette.min() < OPAQUE:
        scratch = np.empty((2, _RUN), np.uint32)
        error = _measure(data, frames.shape[-1], start, flat[start:stop], palette, scratch, counts)
        return error, counts.sum(axis=0)[: len(palette)]
    for first in range(start, stop, _MOST_SUMMED):
        span, totals = flat[first : min(first + _MOST_SUMMED, stop)], np.zeros((256, 4), np.uint32)
        error += _measure_opaque(data[3 * first :], span, palette, np.zeros((3, _RUN), np.uint64), totals)
        counts[0] += totals[:, 3] // 255
    return error, counts[0, : len(palette)]


def count_entries(indices: Bytes, k: int, job: Job) -> Integers:
    flat = read_only(indices).reshape(-1)

    def work(span: tuple[int, int]) -> Integers:
        counts = np.zeros((_ROWS, 256), np.int64)
        _count_run(flat[slice(*span)], counts)
        return counts

    return np.asarray(np.sum(map_chunks(work, spans(len(flat), 4 * CHUNK), job), axis=(0, 1))[:k])


def add_up(parts: list[tuple[int, Integers]]) -> tuple[float, Integers]:
    """The WCSS and the pixel count of each entry."""
    return sum(error for error, _ in parts) / ERROR_UNIT, np.sum([counts for _, counts in parts], axis=0)


def measure(frames: Bytes, indices: Bytes, palette: Packed, job: Job) -> tuple[float, Integers]:
    return add_up(
        map_chunks(lambda span: measure_span(frames, indices, palette, *span), spans(indices.size, CHUNK), job)
    )
