"""Palette TIFF in Deflate strips. Pillow's own writer holds the GIL from the first row to the last."""

import itertools
import struct
from collections.abc import Sequence
from fractions import Fraction

import deflate
import numpy as np

from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks
from quantizer.files.strips import join, strips
from quantizer.files.writers.compression import level_for
from quantizer.files.writers.indexed import Indexed, pack_rows

HEADER = b"II*\0\x08\0\0\0"
"""Little-endian, with the directory right behind."""

_SHORT, _LONG, _RATIONAL, _BYTES = 3, 4, 5, 7
_PACKING = {_SHORT: "<u2", _LONG: "<u4", _RATIONAL: "<u4", _BYTES: "u1"}
_WIDTH, _HEIGHT, _DEPTH, _COMPRESSION, _PHOTOMETRIC = 256, 257, 258, 259, 262
_STRIP_OFFSETS, _SAMPLES, _STRIP_ROWS, _STRIP_LENGTHS = 273, 277, 278, 279
_X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT, _COLOR_MAP, _PROFILE = 282, 283, 296, 320, 34675
_DEFLATE, _PALETTE_COLOR, _INCH = 8, 3, 2

Fields = dict[int, tuple[int, Sequence[int]]]
"""The type and the values of each tag."""


def write(indexed: Indexed, job: Job) -> bytes:
    width, height = indexed.size
    # Baseline readers know palettes of 4 and 8 bits only.
    depth = indexed.smallest_depth(4, 8)
    level = level_for(width * height * depth // 8)
    bands = strips(height, width)

    def compress_strip(band: tuple[int, int]) -> bytearray:
        return deflate.zlib_compress(pack_rows(indexed.frames[0, band[0] : band[1]], depth).tobytes(), level)

    data = map_chunks(compress_strip, bands, job)
    lengths = [len(strip) for strip in data]
    color_map = np.zeros((3, 1 << depth), np.uint16)
    color_map[:, : len(indexed.palette)] = indexed.palette[:, :3].T.astype(np.uint16) * 257
    fields: Fields = {
        _WIDTH: (_LONG, [width]),
        _HEIGHT: (_LONG, [height]),
        _DEPTH: (_SHORT, [depth]),
        _COMPRESSION: (_SHORT, [_DEFLATE]),
        _PHOTOMETRIC: (_SHORT, [_PALETTE_COLOR]),
        _STRIP_OFFSETS: (_LONG, [0] * len(data)),
        _SAMPLES: (_SHORT, [1]),
        _STRIP_ROWS: (_LONG, [bands[0][1]]),
        _STRIP_LENGTHS: (_LONG, lengths),
        _COLOR_MAP: (_SHORT, color_map.reshape(-1).tolist()),
    }
    if indexed.dpi:
        fields |= resolution_fields(indexed.dpi)
    if indexed.profile:
        fields[_PROFILE] = (_BYTES, list(indexed.profile))
    start = len(HEADER) + len(directory(fields))
    fields[_STRIP_OFFSETS] = (_LONG, list(itertools.accumulate(lengths[:-1], initial=start)))
    return join([HEADER, directory(fields), *data])


def resolution_fields(dpi: tuple[float, float]) -> Fields:
    across, down = (Fraction(dots).limit_denominator(1000).as_integer_ratio() for dots in dpi)
    return {
        _X_RESOLUTION: (_RATIONAL, across),
        _Y_RESOLUTION: (_RATIONAL, down),
        _RESOLUTION_UNIT: (_SHORT, [_INCH]),
    }


def directory(fields: Fields) -> bytes:
    """The directory that follows `HEADER`, and behind it the values that do not fit in its entries."""
    entries, long_values = struct.pack("<H", len(fields)), b""
    end = len(HEADER) + 2 + 12 * len(fields) + 4
    for tag, (kind, values) in sorted(fields.items()):
        value = np.array(values, _PACKING[kind]).tobytes()
        if len(value) > 4:
            offset = end + len(long_values)
            long_values += value + bytes(len(value) % 2)
            value = struct.pack("<I", offset)
        entries += struct.pack("<HHI4s", tag, kind, len(values) // (2 if kind == _RATIONAL else 1), value)
    return entries + bytes(4) + long_values
