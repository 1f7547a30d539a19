"""GIF, still or animated, with one global color table."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from PIL import Image

from quantizer.base.job import Job
from quantizer.files.strips import Bytes, join, strips
from quantizer.files.writers.changes import Box, box_around, first_clear, unused_index
from quantizer.files.writers.indexed import Indexed

_KEEP, _ERASE = 1, 2
"""What happens to a frame's box when the next frame is due."""
_BROWSER_PAUSE = 10
"""Browsers play a delay of up to this many milliseconds as a tenth of a second."""


class _Frame(NamedTuple):
    box: Box
    disposal: int
    see_through: int | None
    data: bytes


def write(indexed: Indexed, job: Job) -> bytes:
    animated = len(indexed.frames) > 1
    frames = list(_frames(indexed, job))
    entries = max(len(indexed.palette), *((frame.see_through or 0) + 1 for frame in frames))
    depth = max(1, (entries - 1).bit_length())
    background = first_clear(indexed.palette) or 0
    parts = [
        b"GIF89a" + struct.pack("<HHBBB", *indexed.size, 0xF0 | depth - 1, background, 0),
        indexed.palette[:, :3].tobytes().ljust(3 << depth, b"\0"),
    ]
    if animated and indexed.plays != 1:
        # GIF counts the repeats after the first play.
        repeats = min(max(0, indexed.plays - 1), 0xFFFF)
        parts.append(b"!\xff\x0bNETSCAPE2.0" + struct.pack("<BBHB", 3, 1, repeats, 0))
    for frame, delay in zip(frames, _delays(indexed) if animated else [0], strict=True):
        if animated or frame.see_through is not None:
            flags = frame.disposal << 2 | (frame.see_through is not None)
            parts.append(b"!\xf9" + struct.pack("<BBHBB", 4, flags, delay, frame.see_through or 0, 0))
        parts += [b"," + struct.pack("<4HB", *frame.box, 0), frame.data]
    return join([*parts, b";"])


def _delays(indexed: Indexed) -> list[int]:
    """Hundredths of a second. A short frame is never rounded down to what browsers play as a pause."""
    return [
        min(max(ticks, 2), 0xFFFF) if duration > _BROWSER_PAUSE else round(duration / 10)
        for ticks, duration in zip(indexed.ticks(10), indexed.durations, strict=True)
    ]


def _frames(indexed: Indexed, job: Job) -> Iterator[_Frame]:
    count = len(indexed.frames)
    clear = first_clear(indexed.palette)
    canvas = None
    first = current = _with_one_clear_entry(indexed.frames[0], indexed.palette, job)
    for number in range(count):
        job.report(number / count)
        last = number == count - 1
        following = first if last else _with_one_clear_entry(indexed.frames[number + 1], indexed.palette, job)
        box = Box(0, 0, *indexed.size) if canvas is None else box_around(current != canvas)
        disposal = _KEEP
        if clear is not None and count > 1:
            # Drawing cannot make a pixel clear; only erasing the box of the frame before can.
            vanishing = (following == clear) & (current != clear)
            if vanishing.any():
                disposal = _ERASE
                box = box if canvas is None else box_around(vanishing | (current != canvas))
        patch = current[box.area]
        choices = [_Frame(box, disposal, clear, _compress(patch, clear, job))]
        if canvas is None and count > 1:
            choices.append(_Frame(box, disposal, clear, _compress_harder(patch, patch, clear, job)))
        if canvas is not None:
            changed = patch != canvas[box.area]
            see_through = unused_index(patch[changed]) if clear is None else clear
            if see_through is not None:
                choices += (
                    _Frame(box, disposal, see_through, data) for data in _layers(patch, changed, see_through, job)
                )
        yield min(choices, key=lambda frame: len(frame.data))
        canvas = current
        if clear is not None and disposal == _ERASE:
            canvas = current.copy()
            canvas[box.area] = clear
        current = following


def _with_one_clear_entry(indices: Bytes, palette: Bytes, job: Job) -> Bytes:
    clear = np.flatnonzero(palette[:, 3] == 0)
    if len(clear) < 2:
        return indices
    table = np.arange(256, dtype=np.uint8)
    table[clear] = clear[0]
    merged = np.empty_like(indices)
    for top, bottom in strips(*indices.shape):
        job.check()
        merged[top:bottom] = table[indices[top:bottom]]
    return merged


def _layers(patch: Bytes, changed: np.ndarray, see_through: int, job: Job) -> tuple[bytes, bytes]:
    """The patch with every unchanged pixel see-through, and with those that compress better so."""
    layer = np.where(changed, patch, np.uint8(see_through))
    return _compress(layer, see_through, job), _compress_harder(layer, patch, see_through, job)


def _compress_harder(indices: Bytes, alternatives: Bytes, see_through: int | None, job: Job) -> bytes:
    from quantizer.files.writers import lzw  # It loads numba, which nothing may do at start.

    code_size = _code_size(indices, see_through)
    return lzw.compress(indices, np.where(alternatives <= (1 << code_size) - 1, alternatives, indices), code_size, job)


def _code_size(indices: Bytes, see_through: int | None) -> int:
    return max(2, max(int(indices.max()), see_through or 0).bit_length())


def _compress(indices: Bytes, see_through: int | None, job: Job) -> bytes:
    code_size = _code_size(indices, see_through)
    job.check()
    image = Image.fromarray(np.ascontiguousarray(indices))
    return join([bytes([code_size]), image.tobytes("gif", "L", code_size), b"\0"])
