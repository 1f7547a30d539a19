"""Indexed PNG and APNG."""

import struct
import zlib
from collections.abc import Iterator, Sequence
from fractions import Fraction

import deflate
import numpy as np

from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks
from quantizer.files.strips import Bytes, join, strips
from quantizer.files.writers.changes import Box, changed_box, first_clear, overlay
from quantizer.files.writers.compression import QUICK_LEVEL, compress, level_for
from quantizer.files.writers.indexed import Indexed, pack_rows

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_INDEXED_COLOR = 3
_NONE, _SUB, _UP, _PAETH = 0, 1, 2, 4
_TRIAL_BANDS = 4
_TRIAL_BAND_BYTES = 1 << 14
_TRIAL_LEVEL = 4
_FILTER_MARGIN = 0.97
"""A filter has to win by this much, since quick trials miss the long matches that it breaks."""


def write(indexed: Indexed, job: Job) -> bytes:
    # FFmpeg, which many players and converters use, garbles partial frames of fewer than 8 bits.
    depth = indexed.smallest_depth(1, 2, 4, 8) if len(indexed.frames) == 1 else 8
    total_bytes = indexed.frames.size * depth // 8
    if len(indexed.frames) == 1:
        palette = indexed.palette
        body = [_chunk(b"IDAT", *_image_data(indexed.frames[0], depth, total_bytes, job))]
    else:
        palette, body = _animation(indexed, depth, total_bytes, job)
    return join([_SIGNATURE, *_head(indexed, palette, depth), *body, _chunk(b"IEND")])


def _chunk(kind: bytes, *parts: bytes) -> bytes:
    checksum = zlib.crc32(kind)
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return join([struct.pack(">I", _length(parts)), kind, *parts, struct.pack(">I", checksum)])


def _head(indexed: Indexed, palette: Bytes, depth: int) -> Iterator[bytes]:
    yield _chunk(b"IHDR", struct.pack(">IIBBBBB", *indexed.size, depth, _INDEXED_COLOR, 0, 0, 0))
    if indexed.profile:
        yield _chunk(b"iCCP", b"ICC profile\0\0", bytes(deflate.zlib_compress(indexed.profile, 9)))
    if indexed.dpi:
        yield _chunk(b"pHYs", struct.pack(">IIB", *indexed.pixels_per_meter, 1))
    yield _chunk(b"PLTE", palette[:, :3].tobytes())
    if alphas := palette[:, 3].tobytes().rstrip(b"\xff"):
        yield _chunk(b"tRNS", alphas)


def _image_data(indices: Bytes, depth: int, total_bytes: int, job: Job) -> list[bytes]:
    """A quick pass settles the filter and tells how much a thorough one is worth."""
    lines = _lines(indices, depth, _NONE, job)
    stream = compress(lines, QUICK_LEVEL, job.part(0, 0.5))
    if (method := _promising_filter(indices, depth)) != _NONE:
        filtered = _lines(indices, depth, method, job)
        rival = compress(filtered, QUICK_LEVEL, job.part(0.5, 0.5))
        if _length(rival) < _FILTER_MARGIN * _length(stream):
            lines, stream = filtered, rival
    level = level_for(total_bytes, _length(stream) / len(lines))
    if level == QUICK_LEVEL:
        return stream
    return min(stream, compress(lines, level, job.part(0.5, 1)), key=_length)


def _length(parts: Sequence[bytes]) -> int:
    return sum(map(len, parts))


def _lines(indices: Bytes, depth: int, method: int, job: Job) -> Bytes:
    height, width = indices.shape
    lines = np.empty((height, 1 + (width * depth + 7) // 8), np.uint8)
    for top, bottom in strips(height, width):
        job.check()
        lines[top:bottom, 0] = method
        lines[top:bottom, 1:] = _filtered(indices, top, bottom, depth, method)
    return lines.reshape(-1)


def _promising_filter(indices: Bytes, depth: int) -> int:
    """Photos do best unfiltered; gradients and gray pictures, whose indices run like levels, do not."""
    height, width = indices.shape
    columns = _TRIAL_BAND_BYTES // 4
    sample = indices[:, max(0, (width - columns) // 2) :][:, :columns]
    rows = _TRIAL_BAND_BYTES // sample.shape[1]
    tops = range(0, height, max(rows, -(-height // _TRIAL_BANDS)))

    def trial_size(method: int) -> float:
        bands = b"".join(_filtered(sample, top, top + rows, depth, method).tobytes() for top in tops)
        return len(deflate.deflate_compress(bands, _TRIAL_LEVEL)) * (_FILTER_MARGIN if method == _NONE else 1)

    return min((_NONE, _SUB, _UP, _PAETH), key=trial_size)


def _filtered(indices: Bytes, top: int, bottom: int, depth: int, method: int) -> Bytes:
    if method == _NONE:
        return pack_rows(indices[top:bottom], depth)
    packed = pack_rows(indices[max(0, top - 1) : bottom], depth)
    padded = np.pad(packed, ((int(top == 0), 0), (1, 0)))
    here, left, above, corner = padded[1:, 1:], padded[1:, :-1], padded[:-1, 1:], padded[:-1, :-1]
    if method != _PAETH:
        return here - (left if method == _SUB else above)
    across, down = above.astype(np.int16) - corner, left.astype(np.int16) - corner
    off_left, off_above, off_corner = np.abs(across), np.abs(down), np.abs(across + down)
    other = np.where(off_above <= off_corner, above, corner)
    return here - np.where(off_left <= np.minimum(off_above, off_corner), left, other)


def _animation(indexed: Indexed, depth: int, total_bytes: int, job: Job) -> tuple[Bytes, list[bytes]]:
    """The palette, with one more clear entry if that paid off, and the chunks of all frames."""
    frames, palette = indexed.frames, indexed.palette
    see_through = first_clear(palette)
    spare = see_through is None and len(palette) < 1 << depth
    if spare:
        see_through = len(palette)

    def frame_data(number: int) -> tuple[Box, bool, list[bytes]]:
        box = changed_box(frames, number)
        patch = frames[number][box.area]
        frame_job = job.part(number / len(frames), number / len(frames))
        replacing = _image_data(patch, depth, total_bytes, frame_job)
        if number and see_through is not None:
            layer = overlay(frames[number - 1][box.area], patch, indexed.palette, see_through)
            if layer is not None:
                blending = _image_data(layer, depth, total_bytes, frame_job)
                if _length(blending) < _length(replacing):
                    return box, True, blending
        return box, False, replacing

    stored = map_chunks(frame_data, range(len(frames)), job)
    chunks = [_chunk(b"acTL", struct.pack(">II", len(frames), indexed.plays))]
    for number, (box, blends, data) in enumerate(stored):
        place = (box.width, box.height, box.left, box.top)
        timing = _delay(indexed.durations[number])
        chunks.append(_chunk(b"fcTL", struct.pack(">5I2H2B", max(0, 2 * number - 1), *place, *timing, 0, blends)))
        chunks.append(_chunk(b"fdAT", struct.pack(">I", 2 * number), *data) if number else _chunk(b"IDAT", *data))
    if spare and any(blends for _, blends, _ in stored):
        palette = np.vstack([palette, np.zeros((1, 4), np.uint8)])
    return palette, chunks


def _delay(milliseconds: float) -> tuple[int, int]:
    """Seconds as a fraction of two 16-bit numbers."""
    seconds = min(milliseconds / 1000, 0xFFFF)
    delay = Fraction(seconds).limit_denominator(int(0xFFFF / max(1, seconds)))
    return min(delay.numerator, 0xFFFF), delay.denominator
