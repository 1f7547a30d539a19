"""The spaces in which distance between colors is measured.

A color's coordinates are (alpha × its three color axes, alpha). With the color axes centered on mid-gray,
squared distance there is close to the mean of the error over black and the error over white.
"""

import functools
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.intrinsics import multiply_add
from quantizer.clustering.tile import LANES, W, X, Y, Z, new_tile
from quantizer.engine.color.packing import channel, pack, unpack

# Oklab (Björn Ottosson, 2020): linear sRGB to cone responses, and their cube roots to L, a and b.
_TO_CONES = np.array(
    [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
)
_TO_LAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)
_FLARE = 0.007
"""Light added before the cube root. Without it the palette is spent on shadows that no screen tells apart."""
_BLACK, _WHITE = np.cbrt(_FLARE), np.cbrt(1 + _FLARE)
_LAB_WEIGHTS = np.array([[1, 0.08, 0], [0, 0.97, -0.27], [0, 0, 1.18]])
"""More weight on a and b buys truer hues with coarser shading. The slant favors the direction from yellow-green
to violet, in which skin and skies turn visibly off-color. Tuned on the odd-numbered Kodak photos."""
_HUE_PUT_OFF = 0.3
"""The eye blends hue over more dots than lightness, so a dither weighs a and b this much less and makes up for them
later. More gives finer shading, and colored noise."""
_ALPHA_WEIGHT = 0.5
"""Half the distance from black to white balances the errors over both."""
_LEAST_VARIANCE, _WIDEST_STRETCH = 4.0, 1000.0
"""Floors on the covariance's axes, or a gray picture's rounding noise would count as much as its shading."""

# The layout of `Space.recipe`, after the 256 decoded levels. A transform is a 3×3 matrix, then three numbers to add.
CONES, OFFSET, AXES, UNDO_AXES, ALPHA = 256, 265, 268, 280, 292


@dataclass(frozen=True, eq=False)
class Space:
    axes: Floats
    """(3, 3): from RGB levels, or in a curved space from the cones' cube roots."""
    shift: Floats
    alpha_weight: float
    cones: Floats | None = None
    """(3, 3): from linear RGB. It makes the space a curved one."""

    @property
    def curved(self) -> bool:
        return self.cones is not None

    @functools.cached_property
    def recipe(self) -> Floats:
        """The space as kernels take it."""
        levels = np.arange(256.0)
        if self.cones is None:
            parts = [levels, np.zeros(12)]
        else:
            parts = [_to_linear(levels / 255), self.cones.ravel(), np.full(3, _FLARE)]
        undo = np.linalg.inv(self.axes)
        parts += [self.axes.ravel(), self.shift, undo.ravel(), -undo @ self.shift]
        return np.concatenate([*parts, [self.alpha_weight]]).astype(np.float32)

    def for_mixing(self, strength: float) -> "Space":
        """The curved space in which a dither of that strength chooses its dots."""
        if self.cones is not None:
            hue = 1 - strength * _HUE_PUT_OFF
            return Space(self.axes * [[1], [hue], [hue]], self.shift, self.alpha_weight, self.cones)
        # Nearly the same distances: the cube root is within 5 levels of sRGB's own curve.
        axes = self.axes * 255 / (_WHITE - _BLACK)
        return Space(axes, self.shift - axes.sum(axis=1) * _BLACK, self.alpha_weight, np.eye(3))

    def coordinates(self, colors: Packed) -> Floats:
        """(4, n) float32."""
        coordinates = np.empty((4, len(colors)), np.float32)
        _convert(np.ascontiguousarray(colors), self.recipe, np.zeros(LANES, np.uint32), new_tile(0), coordinates)
        return coordinates

    def positions(self, colors: Packed) -> Floats:
        """(n, 4) float64, the shape that centroids have."""
        return self.coordinates(colors).T.astype(np.float64)

    def light(self, coordinates: Floats) -> Floats:
        """(4, n) coordinates in a curved space, as the light on each cone and alpha."""
        undo = self.recipe[UNDO_AXES:ALPHA].reshape(4, 3)
        roots = np.einsum("ij,jn->in", undo[:3], coordinates[:3]) + undo[3, :, None]
        return np.vstack([roots * roots * roots, coordinates[3:]])

    def colors(self, positions: Floats) -> Packed:
        """The 8-bit colors at (n, 4) positions."""
        alpha = np.clip(positions[:, 3:] / self.alpha_weight, 1e-6, 1)
        levels = (positions[:, :3] / alpha - self.shift) @ np.linalg.inv(self.axes).T
        if self.cones is not None:
            levels = 255 * _from_linear(np.clip((levels**3 - _FLARE) @ np.linalg.inv(self.cones).T, 0, 1))
        return pack(np.rint(np.clip(np.hstack([levels, 255 * alpha]), 0, 255)).astype(np.uint8))


def _to_linear(encoded: Floats) -> Floats:
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def _from_linear(linear: Floats) -> Floats:
    return np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)


def _perceptual() -> Space:
    shift = np.array([-(_BLACK + _WHITE) / 2 / (_WHITE - _BLACK), 0, 0])
    return Space(_LAB_WEIGHTS @ _TO_LAB / (_WHITE - _BLACK), shift, _ALPHA_WEIGHT, _TO_CONES)


PERCEPTUAL = _perceptual()
"""Black and white are 1 apart."""
RGB = Space(np.eye(3), np.zeros(3), 255.0)
"""Distance here is just what the WCSS sums."""


def mahalanobis(colors: Packed, counts: Floats) -> Space:
    """RGB, stretched until these colors spread alike in all directions."""
    if not len(colors):
        return RGB
    levels = unpack(colors)[:, :3].astype(np.float64)
    shares = counts / counts.sum(dtype=np.float64)
    # einsum, not BLAS, whose sums depend on the number of cores.
    offsets = levels - np.einsum("i,ij->j", shares, levels)
    variances, directions = np.linalg.eigh(np.einsum("i,ij,ik->jk", shares, offsets, offsets))
    variances = np.maximum(variances, max(_LEAST_VARIANCE, variances.max() / _WIDEST_STRETCH))
    axes = (directions / np.sqrt(variances)).T
    axes /= np.linalg.norm(axes @ np.full(3, 255.0))
    return Space(axes, -axes @ np.full(3, 127.5), _ALPHA_WEIGHT)


@helper
def cube_root(value: float) -> float:
    """Newton's method on the inverse root needs no division, and the float's own bits give a first guess."""
    third = np.float32(1 / 3)
    bits = np.float32(np.float32(value).view(np.int32))
    inverse = np.int32(multiply_add(bits, -third, np.float32(0x54A2327F))).view(np.float32)
    for _ in range(3):
        miss = multiply_add(-value * inverse, inverse * inverse, np.float32(1))
        inverse = multiply_add(inverse * third, miss, inverse)
    return value * inverse * inverse  # type: ignore[return-value]


@helper
def transform(tile: Floats, matrix: Floats) -> None:
    a, b, c, d, e = matrix[0], matrix[1], matrix[2], matrix[3], matrix[4]
    f, g, h, i = matrix[5], matrix[6], matrix[7], matrix[8]
    add_x, add_y, add_z = matrix[9], matrix[10], matrix[11]
    for lane in range(LANES):
        x, y, z = tile[X + lane], tile[Y + lane], tile[Z + lane]
        tile[X + lane] = multiply_add(a, x, multiply_add(b, y, multiply_add(c, z, add_x)))
        tile[Y + lane] = multiply_add(d, x, multiply_add(e, y, multiply_add(f, z, add_y)))
        tile[Z + lane] = multiply_add(g, x, multiply_add(h, y, multiply_add(i, z, add_z)))


@helper
def decode_lanes(colors: Packed, recipe: Floats, tile: Floats) -> None:
    for lane in range(LANES):
        color = colors[lane]
        tile[X + lane] = recipe[color & 255]
        tile[Y + lane] = recipe[color >> 8 & 255]
        tile[Z + lane] = recipe[color >> 16 & 255]


@helper
def fill_tile(colors: Packed, recipe: Floats, tile: Floats) -> None:
    """Put the coordinates of 64 colors in a tile."""
    decode_lanes(colors, recipe, tile)
    if recipe[OFFSET] > 0:
        transform(tile, recipe[CONES:])
        for i in range(3 * LANES):
            tile[i] = cube_root(tile[i])
    transform(tile, recipe[AXES:])
    alpha_weight = recipe[ALPHA]
    for lane in range(LANES):
        alpha = np.float32(channel(colors[lane], 3)) / np.float32(255)
        tile[X + lane] *= alpha
        tile[Y + lane] *= alpha
        tile[Z + lane] *= alpha
        tile[W + lane] = alpha * alpha_weight


@helper
def load_lanes(colors: Packed, count: int, lanes: Packed) -> None:
    """Copy up to 64 colors. Spare lanes repeat the first, which keeps the tile's bounding box tight."""
    for lane in range(count):
        lanes[lane] = colors[lane]
    for lane in range(count, LANES):
        lanes[lane] = colors[0]


@kernel
def _convert(colors: Packed, recipe: Floats, lanes: Packed, tile: Floats, coordinates: Floats) -> None:
    for first in range(0, len(colors), LANES):
        used = min(LANES, len(colors) - first)
        load_lanes(colors[first:], used, lanes)
        fill_tile(lanes, recipe, tile)
        for axis in range(4):
            row, target = tile[axis * LANES :], coordinates[axis, first:]
            for lane in range(used):
                target[lane] = row[lane]
