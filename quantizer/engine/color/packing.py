"""Colors as single 32-bit numbers. Every clear pixel packs to zero, so hidden color has no effect on anything."""

import itertools
from collections.abc import Iterable

import numpy as np

from quantizer.base.arrays import Bytes, Packed
from quantizer.base.colors import Color
from quantizer.base.jit import helper
from quantizer.base.jit.vectors import WIDTH, load_triples, store

OPAQUE = 0xFF000000
"""A packed color is opaque if it is at least this."""


def pack(colors: Iterable[Color] | Bytes) -> Packed:
    if not isinstance(colors, np.ndarray):
        colors = np.frombuffer(bytes(itertools.chain.from_iterable(colors)), np.uint8)
    rows = np.ascontiguousarray(colors, np.uint8).reshape(-1, 4)
    return np.where(rows[:, 3] > 0, rows.view("<u4")[:, 0], 0).astype(np.uint32)


def unpack(packed: Packed) -> Bytes:
    return packed.astype("<u4").view(np.uint8).reshape(-1, 4)


def as_colors(rows: Bytes) -> tuple[Color, ...]:
    return tuple((red, green, blue, alpha) for red, green, blue, alpha in rows.tolist())


def some_pixels(pixels: Bytes, count: int) -> Packed:
    """`count` evenly spread pixels, for estimates."""
    rows = pixels.reshape(-1, pixels.shape[-1])
    # Steps of the golden ratio, which no width of picture lines up with.
    steps, picked = np.arange(count) * 0.6180339887498949, np.full((count, 4), 255, np.uint8)
    picked[:, : rows.shape[1]] = rows.take(((steps - np.floor(steps)) * len(rows)).astype(np.intp), axis=0)
    return pack(picked)


@helper
def pixel_at(data: Bytes, channels: int, position: int) -> np.uint32:
    at = np.uint64(position * channels)
    color = np.uint32(data[at] | data[at + np.uint64(1)] << 8 | data[at + np.uint64(2)] << 16)
    if channels == 3:
        return np.uint32(color | OPAQUE)
    alpha = data[at + np.uint64(3)]
    return np.uint32(color | alpha << 24 if alpha else 0)


@helper
def pack_run(data: Bytes, channels: int, start: int, count: int, packed: Packed) -> None:
    run = data[start * channels :]
    if channels == 3:
        for at in range(0, count - WIDTH + 1, WIDTH):
            store(packed, at, load_triples(run, 3 * at) | OPAQUE)
        for at in range(count - count % WIDTH, count):
            packed[at] = pixel_at(run, channels, at)
    else:
        for i in range(count):
            color = np.uint32(run[4 * i] | run[4 * i + 1] << 8 | run[4 * i + 2] << 16 | run[4 * i + 3] << 24)
            packed[i] = color if color >> 24 else np.uint32(0)


@helper
def channel(color: np.uint32, number: int) -> np.int32:
    return np.int32(color >> 8 * number & 255)


@helper
def gray_of(color: np.uint32) -> np.int64:
    """Four times the gray level."""
    return np.int64(((color & 0xFF00FF) * 0x10001 >> 16 & 0x1FF) + (color >> 7 & 0x1FE))
