"""The colors around a pixel, and how they are shown to a network.

The inputs are offsets from the pixel's own color, so what a network learns of one pair of inks holds for any other.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed, read_only
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.intrinsics import word_at
from quantizer.base.jit.network import row, set_rows
from quantizer.base.jit.vectors import WIDTH, Vector, larger, load_columns, magnitude, square_root
from quantizer.engine.analysis.flat_art.mixing import Mix, dot, either, minus, mix_of, mixes_of, squared_gap
from quantizer.engine.color.packing import OPAQUE, channel, pixel_at

_SQUARE = np.argwhere(np.ones((7, 7))) - 3
_BY_DISTANCE = _SQUARE[np.argsort((_SQUARE**2).sum(axis=1), kind="stable")]
_GRAIN_REACH = 4.5
"""Times the grain: neighbors that differ by less are the same ink."""


def disc_and_rings(near: int, count: int, first: float, last: float) -> Integers:
    """The `near` nearest pixels, the middle one first. Then `count` more in rings of eight, from radius to radius."""
    rings = np.arange(count) // 8
    radii, angles = first * (last / first) ** (rings / rings[-1]), np.pi / 4 * (np.arange(count) + rings % 2 / 2)
    return np.concatenate([_BY_DISTANCE[:near], np.rint([radii * np.sin(angles), radii * np.cos(angles)]).T])


@helper
def _mirrored(place: int, size: int) -> int:
    """Without repeating the border, which would give its blends an inside."""
    place = abs(place)
    return max(2 * (size - 1) - place, 0) if place >= size else place


@kernel
def _gather(data: Bytes, shape: tuple[int, ...], places: Integers, pattern: Integers, rim: int, colors: Packed) -> None:
    height, width, channels = shape
    for number, at in enumerate(places):
        top, left, found = at // width % height, at % width, colors[number]
        if rim <= top < height - rim and rim <= left < width - rim - 1:
            for i in range(len(pattern)):
                color = word_at(data, (at + pattern[i, 0] * width + pattern[i, 1]) * channels)
                found[i] = color | OPAQUE if channels == 3 else color if color >> 24 else 0
        else:
            for i in range(len(pattern)):
                y, x = _mirrored(top + pattern[i, 0], height), _mirrored(left + pattern[i, 1], width)
                found[i] = pixel_at(data, channels, at + (y - top) * width + x - left)


def colors_near(frames: Bytes, places: Integers, pattern: Integers) -> Packed:
    """(places, pattern): the colors so many rows and columns from each place."""
    colors, pattern = np.empty((len(places), len(pattern)), np.uint32), np.ascontiguousarray(pattern, np.int64)
    _gather(read_only(frames).reshape(-1), frames.shape[1:], places, pattern, np.abs(pattern).max(), colors)
    return colors


def in_lanes(values: np.ndarray) -> np.ndarray:
    """With the last repeated, to fill whole vectors."""
    return np.concatenate([values, values[-1:].repeat(-len(values) % WIDTH, axis=0)])


@kernel
def _smooth(points: Packed, reach: float, colors: Packed) -> None:
    for number, color in enumerate(colors):
        own, red, green, blue, count = mix_of(color), 0, 0, 0, 0
        for i in range(25):
            point = points[number, i]
            is_like = squared_gap(own, mix_of(point)) < reach * reach
            red, green = red + is_like * channel(point, 0), green + is_like * channel(point, 1)
            blue, count = blue + is_like * channel(point, 2), count + is_like
        if color >= OPAQUE:
            colors[number] = round(red / count) | round(green / count) << 8 | round(blue / count) << 16 | OPAQUE


def without_grain(points: Packed, grain: float) -> Packed:
    """The mean of the like colors among 5×5 (Lee, "Digital image smoothing and the sigma filter", 1983)."""
    colors = points[:, 0].copy()
    if grain:
        _smooth(points, np.float32(_GRAIN_REACH * grain), colors)
    return colors


@inlined
def load_offsets(points: Packed, first: int, own: Mix, offsets: Floats) -> None:
    """For the lanes from pixel `first` on. Each point gets a row for each axis, and one for its length."""
    count = points.shape[1]
    for i in range(0, count, 4):
        for number, colors in enumerate(load_columns(points, first * count + i, count)):
            offset = minus(mixes_of(colors), own)
            set_rows(offsets, 5 * (i + number), (*offset, square_root(dot(offset, offset))))


@inlined
def offset_at(offsets: Floats, point: int) -> Mix:
    at = 5 * point
    return row(offsets, at), row(offsets, at + 1), row(offsets, at + 2), row(offsets, at + 3)


@inlined
def farthest(offsets: Floats, origin: Mix, weights: Floats) -> Mix:
    """The offset whose squared distance from this one, times its weight, is the most."""
    top, most = offset_at(offsets, 0), 0 * row(offsets, 4)
    for i in range(len(weights)):
        gap = squared_gap(offset_at(offsets, i), origin) * weights[i]
        top, most = either(gap > most, offset_at(offsets, i), top), larger(gap, most)
    return top


@inlined
def describe_offset(offset: Mix, way: Mix, contrast: Vector, step: Vector) -> tuple[Vector, ...]:
    """How far it goes along a `way` of that length, how far off it, and how far in such steps of luma."""
    along = dot(offset, way) / contrast
    off = square_root(larger(dot(offset, offset) - along * along, 0))
    luma = offset[0] / step / (magnitude(offset[0] / step) + 1)
    return along / (0.5 * (contrast + magnitude(along)) + 4), off / (off + 6 + 0.05 * contrast), luma
