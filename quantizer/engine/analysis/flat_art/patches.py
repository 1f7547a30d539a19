"""Calm patches: connected areas of nearly one color. Those with hard borders are the insides of inks."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed
from quantizer.base.jit import helper, kernel
from quantizer.engine.analysis.flat_art.mixing import mix_at, mix_of, squared_gap
from quantizer.engine.analysis.flat_art.window import MARGIN

_PAST_THE_BORDER = 4
"""Pixels: far enough to be across an edge, and near enough that a gradient has hardly changed."""
_SOFT = 2.5
"""Levels. Where what lies past the border differs by less than this and the patch's own range, the border is soft."""
_MOST_PATCHES = 4096
_SIZE, _CORE, _BORDER, _SOFT_BORDER, _COMMONEST, _DEPTH, _PLACE, _MEAN, _COLUMNS = 0, 1, 2, 3, 4, 5, 6, 7, 11


@dataclass(frozen=True)
class Blocks:
    """The 2×2 pixels that start at each place of a window."""

    pixels: Packed
    means: Floats
    spreads: Floats

    @staticmethod
    def of(pixels: Packed) -> "Blocks":
        means, spreads = np.zeros((pixels.size, 4), np.float32), np.zeros(pixels.size, np.float32)
        _measure_blocks(pixels.reshape(-1), pixels.shape[1], means, spreads)
        return Blocks(pixels, means, spreads.reshape(pixels.shape))


@dataclass(frozen=True)
class Patches:
    """Largest first. Sizes count blocks."""

    sizes: Floats
    cores: Floats
    """How much of it is at least three pixels thick."""
    softness: Floats
    """The part of its border that is no edge."""
    colors: Packed
    """The commonest color."""
    purity: Floats
    """The part that has that color."""
    depths: Floats
    """The weight behind its mean, which favors the middle, where neighbors bleed least."""
    means: Floats
    places: Integers
    """Of one of its blocks."""


@kernel
def _measure_blocks(pixels: Packed, width: int, means: Floats, spreads: Floats) -> None:
    for at in range(len(pixels) - width - 1):
        corners = pixels[at], pixels[at + 1], pixels[at + width], pixels[at + width + 1]
        mean = a = mix_of(corners[0])
        if corners[0] != corners[1] or corners[0] != corners[2] or corners[0] != corners[3]:
            b, c, d, quarter = mix_of(corners[1]), mix_of(corners[2]), mix_of(corners[3]), np.float32(0.25)
            mean = (
                (a[0] + b[0] + c[0] + d[0]) * quarter,
                (a[1] + b[1] + c[1] + d[1]) * quarter,
                (a[2] + b[2] + c[2] + d[2]) * quarter,
                (a[3] + b[3] + c[3] + d[3]) * quarter,
            )
            squares = squared_gap(a, mean) + squared_gap(b, mean) + squared_gap(c, mean) + squared_gap(d, mean)
            spreads[at] = np.sqrt(squares / np.float32(3))
        means[at, 0], means[at, 1], means[at, 2], means[at, 3] = mean


@helper
def _flood(seed: int, width: int, means: Floats, free: Bytes, radius: float, queue: Integers) -> int:
    """Take the blocks that are joined to the seed and near the mean so far."""
    queue[0], free[seed], done, size = seed, 0, 0, 1
    x, y, z, w = mix_at(means, seed)
    while done < size:
        for offset in (1, -1, width, -width):
            at = np.uint64(queue[done] + offset)
            if free[at] and squared_gap((x, y, z, w), mix_at(means, at)) <= radius * radius:
                queue[size], free[at] = at, 0
                size += 1
                if size < 64 or size % 8 == 0:
                    part = np.float32(1 / min(size, 64))
                    x, y = x + (means[at, 0] - x) * part, y + (means[at, 1] - y) * part
                    z, w = z + (means[at, 2] - z) * part, w + (means[at, 3] - w) * part
        done += 1
    return size


@helper
def _describe(
    members: Integers, pixels: Packed, width: int, means: Floats, owners: Integers, radius: float, row: Floats
) -> np.uint32:
    number, color, lead = owners[members[0]], np.uint32(0), 0
    for at in members:
        # Boyer and Moore's majority vote.
        color = color if lead else pixels[at]
        lead += 1 if pixels[at] == color else -1
    for at in members:
        depth = 0
        for offset in (1, -1, width, -width):
            far = at + _PAST_THE_BORDER * offset
            depth += (owners[at + offset] == number) * (1 + (owners[at + 2 * offset] == number))
            if owners[at + offset] != number and owners[far] != number:
                row[_BORDER] += 1
                row[_SOFT_BORDER] += squared_gap(mix_at(means, at), mix_at(means, far)) < (_SOFT + 2 * radius) ** 2
        row[_CORE] += owners[at + 1] == number and owners[at + width] == number and owners[at + width + 1] == number
        row[_COMMONEST] += pixels[at] == color
        weight = (0.1 + depth / 8) ** 4
        row[_DEPTH] += weight
        for axis in range(4):
            row[_MEAN + axis] += weight * means[at, axis]
    row[_SIZE], row[_PLACE] = len(members), members[0]
    return color


@kernel
def _grow(
    pixels: Packed,
    width: int,
    means: Floats,
    free: Bytes,
    radius: float,
    scratch: Integers,
    rows: Floats,
    colors: Packed,
) -> int:
    """`free` is 2 for the calmest blocks, which start patches first, and 1 for the other calm ones."""
    queue, owners, count = scratch[0], scratch[1], 0
    for calmness in (2, 1):
        for seed in range(len(pixels)):
            if free[seed] == calmness and count < len(rows):
                members = queue[: _flood(seed, width, means, free, radius, queue)]
                if len(members) > 1:
                    for at in members:
                        owners[at] = count + 1
                    colors[count] = _describe(members, pixels, width, means, owners, radius, rows[count])
                    count += 1
    return count


def find_patches(blocks: Blocks, calm: float, radius: float) -> Patches:
    """`calm` is the most spread that a block may have, and `radius` its greatest distance from the patch's mean."""
    pixels, free = blocks.pixels, np.zeros(blocks.pixels.shape, np.uint8)
    spreads = blocks.spreads[MARGIN:-MARGIN, MARGIN:-MARGIN]
    free[MARGIN:-MARGIN, MARGIN:-MARGIN] = (spreads <= calm).view(np.uint8) + (spreads <= calm / 3)
    rows, colors = np.zeros((_MOST_PATCHES, _COLUMNS)), np.empty(_MOST_PATCHES, np.uint32)
    scratch = np.zeros((2, pixels.size), np.int32)
    count = _grow(pixels.reshape(-1), pixels.shape[1], blocks.means, free.reshape(-1), radius, scratch, rows, colors)
    order = np.argsort(-rows[:count, _SIZE], kind="stable")
    sizes, cores, borders, soft, commonest, depths, places = rows[order, :_MEAN].T
    means = rows[order, _MEAN:] / depths[:, None]
    softness, purity = soft / np.maximum(borders, 1), commonest / sizes
    return Patches(sizes, cores, softness, colors[order], purity, depths, means, places.astype(np.int64))
