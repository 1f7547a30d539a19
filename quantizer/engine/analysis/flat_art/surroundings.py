"""The colors around a pixel, and how they are shown to a network.

The inputs are offsets from the pixel's own color, so what a network learns of one pair of inks holds for any other.
They are mirrored until the nearest edge lies to the right, so what it learns of one direction holds for seven more.
"""

from typing import Any

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed, read_only
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.intrinsics import word_at
from quantizer.base.jit.network import row, set_rows
from quantizer.base.jit.vectors import WIDTH, Vector, larger, load_columns, magnitude, square_root
from quantizer.engine.analysis.flat_art.mixing import Mix, dot, either, minus, mix_of, mixes_of, squared_gap
from quantizer.engine.color.packing import OPAQUE, channel, gray_of, pixel_at

_SQUARE = np.argwhere(np.ones((7, 7))) - 3
_BY_DISTANCE = _SQUARE[np.argsort((_SQUARE**2).sum(axis=1), kind="stable")]
_CROSS = np.array([(0, 0), *(step for far in (4, 2, 1) for step in ((0, far), (0, -far), (far, 0), (-far, 0)))])
_MIRRORS = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])[:, None]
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


@helper
def _level(color: np.uint32) -> np.int64:
    return gray_of(color) + 4 * channel(color, 3)


@inlined
def _inner(data: Bytes, shape: tuple[int, ...], place: tuple[int, int, int], steps: Integers, i: int) -> np.uint32:
    color = np.uint32(word_at(data, place[0] * shape[2] + steps[i, 2]) | (shape[2] == 3) * OPAQUE)
    return color if color >> 24 else np.uint32(0)


@inlined
def _outer(data: Bytes, shape: tuple[int, ...], place: tuple[int, int, int], steps: Integers, i: int) -> np.uint32:
    at, top, left = place
    y, x = _mirrored(top + steps[i, 0], shape[0]), _mirrored(left + steps[i, 1], shape[1])
    return pixel_at(data, shape[2], at + (y - top) * shape[1] + x - left)


@inlined
def _read_turned(
    read: Any, data: Bytes, shape: tuple[int, ...], place: tuple[int, int, int], steps: Integers, found: Packed
) -> None:
    """`steps` are those of `_CROSS`, and then the pattern's mirror images. The last column has them in bytes."""
    own, right, left, down, up = _level(read(data, shape, place, steps, 0)), 0, 0, 0, 0
    for i in range(1, len(_CROSS), 4):
        right = right // 2 + abs(_level(read(data, shape, place, steps, i)) - own)
        left = left // 2 + abs(_level(read(data, shape, place, steps, i + 1)) - own)
        down = down // 2 + abs(_level(read(data, shape, place, steps, i + 2)) - own)
        up = up // 2 + abs(_level(read(data, shape, place, steps, i + 3)) - own)
    pattern = steps[len(_CROSS) + len(found) * (4 * (down + up > right + left) + 2 * (up > down) + (left > right)) :]
    for i in range(len(found)):
        found[i] = read(data, shape, place, pattern, i)


@kernel
def _gather(data: Bytes, shape: tuple[int, ...], places: Integers, steps: Integers, rim: int, colors: Packed) -> None:
    for number, at in enumerate(places):
        line, left = divmod(np.uint64(at), np.uint64(shape[1]))
        place = at, np.int64(line % np.uint64(shape[0])), np.int64(left)
        if rim <= place[1] < shape[0] - rim and rim <= place[2] < shape[1] - rim - 1:
            _read_turned(_inner, data, shape, place, steps, colors[number])
        else:
            _read_turned(_outer, data, shape, place, steps, colors[number])


def colors_near(frames: Bytes, places: Integers, pattern: Integers) -> Packed:
    """(places, pattern): the colors so many rows and columns from each place, in the mirror image that suits it."""
    colors, (width, channels) = np.empty((len(places), len(pattern)), np.uint32), frames.shape[2:]
    steps = np.concatenate([_CROSS, *(pattern * _MIRRORS), *(pattern[:, ::-1] * _MIRRORS)]).astype(np.int64)
    in_bytes = steps @ np.array([[1, 0, width * channels], [0, 1, channels]])
    _gather(read_only(frames).reshape(-1), frames.shape[1:], places, in_bytes, steps.max(), colors)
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
