"""Drawing pixels from a picture, each with a weight for how much its error would show.

A draw is one 64-bit number: the color's bits, interleaved, above two weights of 16 bits, each the upper half of a
float32. The first is by texture, and the second by nearness to the middle. The last bit says that the pixel lies in a
flat fill. Sorting draws puts like colors side by side.
"""

from typing import Any

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, read_only
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.intrinsics import prefetch, word_at
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.base.settings import Settings
from quantizer.engine.analysis.gradients import on_gradient
from quantizer.engine.color.packing import OPAQUE, channel, gray_of, pixel_at

_CHUNK, _PREFETCH = 1 << 13, 12
_BUSY, _FALLOFF = 8, 0.62
"""Texture hides error: a pixel weighs (1 + e / busy) ^ -falloff, e being the Laplacian of gray around it."""
_WIDE = 5
"""Pixels. Differences this far to each side count as texture too: banding shows only in wide, smooth areas."""
_WEIGHT_BY_TEXTURE = ((1 + np.arange(256) / _BUSY) ** -_FALLOFF).astype(np.float32)
_MIDDLE = 0.22
"""This far from the middle, as a part of the picture's sides, a pixel is half as likely to be the subject."""
_EMPHASIS_SHARE, _LEAST_EMPHASIS, _MOST_EMPHASIS = 4.0, 8.0, 200.0
"""The painted part counts four times as much as all the rest, within these limits for one pixel."""
_RANKS = (1, 2, 0, 3)
"""Of each channel's bits in a key. Cells are cut first by alpha, then by green, red and blue, as the eye tells them."""
CELL_MASKS = np.cumsum([1 << 8 * _RANKS.index(3 - cut % 4) + 7 - cut // 4 for cut in range(32)]).astype(np.uint32)
"""Of ever smaller cells, each cut once more. The colors of any cell lie side by side among sorted draws."""


@helper
def _interleave(color: np.uint32) -> np.uint64:
    key = np.int64(0)
    for number in range(4):
        bits = np.int64(channel(color, number))
        bits = (bits | bits << 12) & 0x000F000F
        bits = (bits | bits << 6) & 0x03030303
        key |= ((bits | bits << 3) & 0x11111111) << _RANKS[number]
    return np.uint64(key)


@helper
def color_of_key(key: int) -> int:
    color = 0
    for number in range(4):
        bits = key >> _RANKS[number] & 0x11111111
        bits = (bits | bits >> 3) & 0x03030303
        bits = (bits | bits >> 6) & 0x000F000F
        color |= ((bits | bits >> 12) & 255) << 8 * number
    return color


@helper
def _jitter(number: int, seed: int) -> float:
    """A uniform draw that depends on nothing but its arguments (the SplitMix64 mixer)."""
    bits = (np.uint64(number) + (np.uint64(seed) << np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(44)) / (1 << 20)  # type: ignore[return-value]


@helper
def _position(number: int, stretch: float, seed: int, pixel_count: int) -> int:
    """One pixel from each stretch of the picture."""
    first, last = int(number * stretch), int((number + 1) * stretch)
    return min(first + int(_jitter(number, seed) * (last - first)), pixel_count - 1)


@inlined
def _inner_pixel_at(data: Bytes, channels: int, position: int) -> np.uint32:
    """As `pixel_at` in one load, so not for the last pixel of three channels."""
    color = np.uint32(word_at(data, position * channels) | (OPAQUE if channels == 3 else 0))
    return color if color >> 24 else np.uint32(0)


@inlined
def _texture_around(read: Any, data: Bytes, shape: tuple[int, int, int], x: int, y: int) -> tuple[np.uint32, int, int]:
    """A pixel's color, the texture around it, and bits that are set unless its neighbors have that color."""
    height, width, channels = shape
    at, texture, differences = y * width + x, 0, 0
    up, down = (-width if y > 0 else 0), (width if y < height - 1 else 0)
    left, right = (-1 if x > 0 else 0), (1 if x < width - 1 else 0)
    color = read(data, channels, at)
    gray = gray_of(color)
    for one, other in ((left, right), (up, down), (up + left, down + right), (up + right, down + left)):
        before, after = read(data, channels, at + one), read(data, channels, at + other)
        texture += abs(gray_of(before) + gray_of(after) - 2 * gray)
        differences |= before ^ color | after ^ color
    for along in (max(x - _WIDE, 0), min(x + _WIDE, width - 1)):
        texture += abs(gray_of(read(data, channels, at - x + along)) - gray)
    return color, texture, differences


@kernel
def _draw(
    data: Bytes,
    shape: tuple[int, int, int],
    seed: int,
    start: int,
    stop: int,
    by_texture: Floats,
    mask: Bytes,
    by_mask: Floats,
    frame_height: int,
    draws: Integers,
) -> None:
    height, width, channels = shape
    stretch = height * width / len(draws)
    for number in range(start, stop):
        draws[number] = _position(number, stretch, seed, height * width)
    for number in range(start, stop):
        # Draws lie too far apart for the CPU to guess the next.
        at, ahead = np.int64(draws[number]), np.int64(draws[min(number + _PREFETCH, stop - 1)])
        for line in range(-1, 2):
            prefetch(data, (ahead + line * width - _WIDE) * channels)
            prefetch(data, (ahead + line * width + _WIDE + 1) * channels)
        y = int(at / width)
        x = at - y * width
        if 0 < y < height - 2 and _WIDE <= x < width - _WIDE:
            color, texture, differences = _texture_around(_inner_pixel_at, data, shape, x, y)
        else:
            color, texture, differences = _texture_around(pixel_at, data, shape, x, y)
        flat = differences == 0 and not on_gradient(data, channels, width, height, x, y, color)
        row, emphasis = y if height == frame_height else y % frame_height, np.float32(1)
        if mask.size:
            emphasis = by_mask[mask[row * mask.shape[0] // frame_height, x * mask.shape[1] // width]]
        across, down_by = x * (1 / width) - 0.5, row * (1 / frame_height) - 0.5
        central = np.float32(emphasis / (1 + (across * across + down_by * down_by) * (1 / _MIDDLE**2)))
        weight = np.float32(emphasis * by_texture[min(texture // 12, 255)])
        tail = weight.view(np.uint32) >> 16 << 16 | central.view(np.uint32) >> 17 << 1 | flat
        draws[number] = _interleave(color) << np.uint64(32) | np.uint64(tail)


def draw_pixels(frames: Bytes, count: int, settings: Settings, job: Job) -> Integers:
    """`count` draws from (frames, height, width, channels). Pixels repeat if there are fewer."""
    frame_count, height, width, channels = frames.shape
    data, shape = read_only(frames).reshape(-1), (frame_count * height, width, channels)
    by_texture = np.ones(256, np.float32) if settings.space == "rgb" else _WEIGHT_BY_TEXTURE
    mask = read_only(settings.importance.levels if settings.importance else np.zeros((0, 0), np.uint8))
    by_mask = weight_by_emphasis(mask)
    draws = np.empty(count, np.uint64)
    map_chunks(
        lambda span: _draw(data, shape, settings.seed, *span, by_texture, mask, by_mask, height, draws),
        spans(count, _CHUNK),
        job,
    )
    return draws


def weight_by_emphasis(mask: Bytes) -> Floats:
    if not mask.size:
        return np.ones(256, np.float32)
    painted = max(float(mask[:: 1 + len(mask) // 512].mean()) / 255, 1e-6)
    gain = np.clip(_EMPHASIS_SHARE * (1 - painted) / painted, _LEAST_EMPHASIS, _MOST_EMPHASIS)
    return (1 + gain * np.arange(256) / 255).astype(np.float32)
