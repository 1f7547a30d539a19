"""Lossless WebP. libwebp compresses each frame; the container is written here, so that no frame is merged."""

import io
import struct
from functools import partial

import numpy as np
from PIL import Image

from quantizer.base.apart import apart
from quantizer.base.job import Job
from quantizer.base.parallel import abandonable, map_chunks
from quantizer.files.strips import Bytes, join, strips
from quantizer.files.writers.changes import changed_box, overlay, unused_index
from quantizer.files.writers.indexed import Indexed
from quantizer.files.writers.tiff import HEADER, directory, resolution_fields

_HAS_PROFILE, _HAS_ALPHA, _HAS_EXIF, _ANIMATED = 0x20, 0x10, 0x08, 0x02
_BLEND, _REPLACE = 0x00, 0x02
_THOROUGH_UP_TO = 4_000_000
"""Pixels. Larger pictures get a quicker search, or they would take many seconds."""
_APART_FROM = 3_000_000
"""Pixels. Pillow holds the GIL while it copies them for libwebp, and from here on the window would stutter."""


def write(indexed: Indexed, job: Job) -> bytes:
    animated = len(indexed.frames) > 1
    thorough = indexed.frames[0].size <= _THOROUGH_UP_TO
    has_alpha = (indexed.palette[:, 3] < 255).any()
    if animated:
        chunks, blends = _animation(indexed, thorough, job)
        # The flag speaks of the stored frames, and those that blend have see-through pixels.
        has_alpha |= blends
    else:
        chunks = [_lossless_chunk(indexed.frames[0], indexed.palette, thorough, job)]
    flags = _ANIMATED if animated else 0
    if indexed.profile:
        flags |= _HAS_PROFILE
        chunks.insert(0, _chunk(b"ICCP", indexed.profile))
    if indexed.dpi:
        # EXIF is the only place that WebP has for a resolution.
        flags |= _HAS_EXIF
        chunks.append(_chunk(b"EXIF", HEADER, directory(resolution_fields(indexed.dpi))))
    if flags:
        flags |= _HAS_ALPHA if has_alpha else 0
        width, height = indexed.size
        chunks.insert(0, _chunk(b"VP8X", struct.pack("<I", flags), _three_bytes_each(width - 1, height - 1)))
    return _chunk(b"RIFF", b"WEBP", *chunks)


def _chunk(kind: bytes, *parts: bytes) -> bytes:
    length = sum(map(len, parts))
    return join([kind, struct.pack("<I", length), *parts, bytes(length % 2)])


def _three_bytes_each(*numbers: int) -> bytes:
    return b"".join(min(number, 0xFFFFFF).to_bytes(3, "little") for number in numbers)


def _lossless_chunk(indices: Bytes, palette: Bytes, thorough: bool, job: Job) -> bytes:
    run = apart if indices.size >= _APART_FROM else abandonable
    job.check()
    chunk = run(partial(_compressed, indices, palette, thorough), job)
    job.check()
    return chunk


def _compressed(indices: Bytes, palette: Bytes, thorough: bool) -> bytes:
    height, width = indices.shape
    colors = np.ascontiguousarray(palette).view(np.uint32)[:, 0]
    pixels = np.empty((height, width), np.uint32)
    for top, bottom in strips(height, width):
        pixels[top:bottom] = colors[indices[top:bottom]]
    image = Image.fromarray(pixels.view(np.uint8).reshape(height, width, 4))
    file = io.BytesIO()
    method, quality = (4, 75) if thorough else (1, 25)
    try:
        image.save(file, "WEBP", lossless=True, exact=True, method=method, quality=quality)
    except ValueError as error:
        # With the size checked and the settings fixed, memory is all that libwebp can lack.
        raise MemoryError from error
    return join([file.getbuffer()[len(b"RIFF....WEBP") :]])


def _animation(indexed: Indexed, thorough: bool, job: Job) -> tuple[list[bytes], bool]:
    """The chunks, and whether any frame is blended over the one before."""
    frames, palette = indexed.frames, indexed.palette
    durations = indexed.ticks(1)

    def frame_chunk(number: int) -> tuple[bytes, int]:
        box = changed_box(frames, number, grid=2)
        patch = frames[number][box.area]
        choices = [(_REPLACE, _lossless_chunk(patch, palette, thorough, job))]
        before = frames[number - 1][box.area]
        if number and (see_through := unused_index(patch[patch != before])) is not None:
            layer = overlay(before, patch, palette, see_through)
            if layer is not None:
                colors = np.pad(palette, ((0, 256 - len(palette)), (0, 0)))
                colors[see_through] = 0
                choices.append((_BLEND, _lossless_chunk(layer, colors, thorough, job)))
        flags, data = min(choices, key=lambda choice: len(choice[1]))
        place = _three_bytes_each(box.left // 2, box.top // 2, box.width - 1, box.height - 1, durations[number])
        return _chunk(b"ANMF", place, bytes([flags]), data), flags

    loop = _chunk(b"ANIM", struct.pack("<IH", 0, min(indexed.plays, 0xFFFF)))
    chunks, methods = zip(*map_chunks(frame_chunk, range(len(frames)), job), strict=True)
    return [loop, *chunks], _BLEND in methods
