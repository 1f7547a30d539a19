"""The space in which inks mix along straight lines.

Anti-aliasing and resampling average premultiplied sRGB levels, so this is a linear map of those: luma, two axes of
chroma, and alpha. One unit is one level of gray.
"""

from typing import Any

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.vectors import Vector, converted, larger, smaller, square_root, where
from quantizer.engine.color.packing import channel, pack

Mix = tuple[Any, Any, Any, Any]
"""Of numbers, or of vectors."""

_RED, _GREEN, _BLUE = 0.299, 0.587, 0.114
_BLUENESS, _REDNESS = 0.45, 0.57
"""Four fifths of JPEG's own scales, because JPEG and scanners keep chroma less well than luma."""
CHANNELS_OF_CHROMA = np.divide([[0, -_BLUE / _GREEN, 1], [1, -_RED / _GREEN, 0]], [[_BLUENESS], [_REDNESS]], dtype="f")
"""The red, green and blue that a unit of each adds."""
_ALPHA = 0.5
OPAQUE_LEVEL = 255 * _ALPHA
BLACK = tuple(np.array([-128, 0, 0, OPAQUE_LEVEL], np.float32))
SHADE = 0.35
"""The weight of luma in how unlike an ink a color is. A shade of it is more like it than another hue is."""
_FAINTEST = 0.25
_ROUNDING, _TINT = 1.5, 0.045


def to_mixes(colors: Packed) -> Floats:
    """(..., 4) float32."""
    mixes = np.empty((*colors.shape, 4), np.float32)
    _fill_mixes(colors.astype(np.uint32).reshape(-1), mixes.reshape(-1, 4))
    return mixes


def to_colors(mixes: Floats) -> Packed:
    alpha = np.clip(mixes[:, 3:] / _ALPHA, 1e-3, 255)
    levels = (mixes[:, :1] + np.einsum("ij,jk->ik", mixes[:, 1:3], CHANNELS_OF_CHROMA)) * (255 / alpha) + 128
    return pack(np.rint(np.hstack([levels, alpha]).clip(0, 255)).astype(np.uint8))


def lengths(offsets: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i->...", offsets, offsets))


def project(points: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """How far along each line, from 0 to 1, its point lies, and how far off it. The arguments broadcast."""
    ways, offsets = ends - starts, points - starts
    along = np.clip(np.einsum("...i,...i->...", offsets, ways) / (lengths(ways) ** 2 + 1e-6), 0, 1)
    return along, lengths(offsets - along[..., None] * ways)


@inlined
def _mix(red: Any, green: Any, blue: Any, alpha: Any) -> Mix:
    luma, cover = (
        np.float32(_RED) * red + np.float32(_GREEN) * green + np.float32(_BLUE) * blue,
        alpha * np.float32(1 / 255),
    )
    blueness, redness = np.float32(_BLUENESS) * (blue - luma), np.float32(_REDNESS) * (red - luma)
    return (luma - np.float32(128)) * cover, blueness * cover, redness * cover, np.float32(_ALPHA) * alpha


@helper
def mix_of(color: np.uint32) -> Mix:
    red, green, blue = np.float32(channel(color, 0)), np.float32(channel(color, 1)), np.float32(channel(color, 2))
    return _mix(red, green, blue, np.float32(channel(color, 3)))


@inlined
def mixes_of(colors: Vector) -> Mix:
    red, green = converted(colors & 255, np.float32), converted(colors >> 8 & 255, np.float32)
    return _mix(red, green, converted(colors >> 16 & 255, np.float32), converted(colors >> 24, np.float32))


@kernel
def _fill_mixes(colors: Packed, mixes: Floats) -> None:
    for i in range(len(colors)):
        mixes[i, 0], mixes[i, 1], mixes[i, 2], mixes[i, 3] = mix_of(colors[i])


@inlined
def either(flags: Vector, yes: Mix, no: Mix) -> Mix:
    return (
        where(flags, yes[0], no[0]),
        where(flags, yes[1], no[1]),
        where(flags, yes[2], no[2]),
        where(flags, yes[3], no[3]),
    )


@helper
def mix_at(mixes: Floats, row: int) -> Mix:
    at = np.uint64(row)
    return mixes[at, 0], mixes[at, 1], mixes[at, 2], mixes[at, 3]


@inlined
def minus(a: Mix, b: Mix) -> Mix:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]


@inlined
def step(start: Mix, way: Mix, times: Any) -> Mix:
    return start[0] + way[0] * times, start[1] + way[1] * times, start[2] + way[2] * times, start[3] + way[3] * times


@inlined
def dot(a: Mix, b: Mix) -> Any:
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])


@inlined
def squared_gap(a: Mix, b: Mix) -> Any:
    offset = minus(a, b)
    return dot(offset, offset)


@inlined
def distance(a: Mix, b: Mix) -> Any:
    return square_root(squared_gap(a, b))


def mismatch(offset: Any) -> Any:
    """How unlike an ink a color is that misses it by this much."""
    return SHADE * offset[0] ** 2 + offset[1] ** 2 + offset[2] ** 2 + offset[3] ** 2


def most_tint(length: Any) -> Any:
    """How far a color may lie off a line of this length between two inks, and still pass for their blend."""
    return _ROUNDING + _TINT * length


most_tint_of = helper(most_tint)


def drawn_faintly(line: Floats, ground: Floats, inks: Floats) -> int | None:
    """Which of these inks a line on this ground could be a thinner line of."""
    along, off = project(line, ground, inks)
    off[(along < _FAINTEST) | (along > 0.999)] = np.inf
    return int(off.argmin()) if off.min() < _FAINTEST * lengths(line - ground) else None


@inlined
def between(point: Mix, start: Mix, end: Mix) -> tuple[Any, Any]:
    """`project` for one point."""
    way = minus(end, start)
    along = dot(minus(point, start), way) / (dot(way, way) + np.float32(1e-6))
    along = smaller(larger(along, np.float32(0)), np.float32(1))
    return along, distance(point, step(start, way, along))
