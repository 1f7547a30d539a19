"""The spaces in which distance between colors is measured.

A color's coordinates are (alpha × its three color axes, alpha). With the color axes centered on mid-gray,
squared distance there is close to the mean of the error over black and the error over white.
"""

import functools
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.vectors import WIDTH, Vector, as_bits, converted, load, multiply_add, repeated, store, viewed
from quantizer.clustering.tile import LANES, W, X, Y, Z, new_tile
from quantizer.engine.color.packing import OPAQUE, unpack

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
"""The eye averages hue over more dots than lightness, so a dither weighs a and b this much less and makes up for them
later. More gives finer shading, and colored noise."""
_ALPHA_WEIGHT = 0.5
"""Half the distance from black to white balances the errors over both."""
_LEAST_VARIANCE, _WIDEST_STRETCH = 4.0, 1000.0
"""Floors on the covariance's axes, or a gray picture's rounding noise would count as much as its shading."""
_IN_GAMUT = 0.012
"""Rounding to 8 bits moves a color by less."""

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

    @functools.cached_property
    def _inverses(self) -> tuple[Floats, Floats]:
        return np.linalg.inv(self.axes), np.linalg.inv(np.eye(3) if self.cones is None else self.cones)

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
        packed = np.empty(len(positions), np.uint32)
        way_back = self.shift.astype(np.float64), *self._inverses, self.alpha_weight, self.curved
        _to_colors(np.array(positions, np.float64, order="C"), *way_back, packed)
        return packed


def _to_linear(encoded: Floats) -> Floats:
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


@helper
def _times(matrix: Floats, x: float, y: float, z: float) -> tuple[float, float, float]:
    return (
        matrix[0, 0] * x + matrix[0, 1] * y + matrix[0, 2] * z,
        matrix[1, 0] * x + matrix[1, 1] * y + matrix[1, 2] * z,
        matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2] * z,
    )


@kernel
def _to_colors(
    positions: Floats, shift: Floats, undo_axes: Floats, undo_cones: Floats, opaque: float, curved: bool, colors: Packed
) -> None:
    for i in range(len(colors)):
        x, y, z, alpha = positions[i, 0], positions[i, 1], positions[i, 2], min(max(positions[i, 3] / opaque, 1e-6), 1)
        x, y, z = _times(undo_axes, x / alpha - shift[0], y / alpha - shift[1], z / alpha - shift[2])
        if curved:
            x, y, z = _times(undo_cones, x**3 - _FLARE, y**3 - _FLARE, z**3 - _FLARE)
        color = round(255 * alpha)
        for level in (z, y, x):
            if curved:
                level = 255 * (level * 12.92 if level <= 0.0031308 else 1.055 * level ** (1 / 2.4) - 0.055)
            color = color << 8 | round(min(max(level, 0), 255))
        colors[i] = color if color >> 24 else 0


def _perceptual() -> Space:
    shift = np.array([-(_BLACK + _WHITE) / 2 / (_WHITE - _BLACK), 0, 0])
    return Space(_LAB_WEIGHTS @ _TO_LAB / (_WHITE - _BLACK), shift, _ALPHA_WEIGHT, _TO_CONES)


PERCEPTUAL = _perceptual()
"""Black and white are 1 apart."""
RGB = Space(np.eye(3), np.zeros(3), 255.0)
"""Distance here is just what the WCSS sums."""


@functools.lru_cache(8)
def with_chroma(factor: float) -> Space:
    """The perceptual space, with a and b stretched."""
    axes = PERCEPTUAL.axes * [[1], [factor], [factor]]
    return PERCEPTUAL if factor == 1 else Space(axes, PERCEPTUAL.shift, _ALPHA_WEIGHT, _TO_CONES)


def within_gamut(positions: Floats) -> Packed:
    """Colors at perceptual positions, with as much chroma as sRGB holds. Clipping would change hue and tone."""
    tried = positions * np.array([[[1, part, part, 1]] for part in np.linspace(1, 0, 17)])
    colors = PERCEPTUAL.colors(tried.reshape(-1, 4))
    misses = np.square(PERCEPTUAL.positions(colors) - tried.reshape(-1, 4)).sum(axis=1).reshape(len(tried), -1)
    return colors.reshape(misses.shape)[np.maximum(misses, _IN_GAMUT**2).argmin(axis=0), np.arange(len(positions))]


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


@inlined
def cube_root(values: Vector) -> Vector:
    """Newton's method on the inverse root needs no division, and the float's own bits give a first guess."""
    bits = converted(viewed(values, np.int32), np.float32)
    inverse = viewed(converted(multiply_add(bits, -1 / 3, 0x54A2327F), np.int32), np.float32)
    for _ in range(3):
        miss = multiply_add(values * inverse * -1, inverse * inverse, 1)
        inverse = multiply_add(inverse * (1 / 3), miss, inverse)
    return values * inverse * inverse


@inlined
def transformed(x: Vector, y: Vector, z: Vector, matrix: Floats) -> tuple[Vector, Vector, Vector]:
    return (
        multiply_add(matrix[0], x, multiply_add(matrix[1], y, multiply_add(matrix[2], z, repeated(matrix[9])))),
        multiply_add(matrix[3], x, multiply_add(matrix[4], y, multiply_add(matrix[5], z, repeated(matrix[10])))),
        multiply_add(matrix[6], x, multiply_add(matrix[7], y, multiply_add(matrix[8], z, repeated(matrix[11])))),
    )


@inlined
def load_axes(tile: Floats, at: int) -> tuple[Vector, Vector, Vector]:
    return load(tile, X + at), load(tile, Y + at), load(tile, Z + at)


@inlined
def store_axes(tile: Floats, at: int, axes: tuple[Vector, Vector, Vector]) -> None:
    store(tile, X + at, axes[0])
    store(tile, Y + at, axes[1])
    store(tile, Z + at, axes[2])


@helper
def transform(tile: Floats, matrix: Floats) -> None:
    for at in range(0, LANES, WIDTH):
        x, y, z = load_axes(tile, at)
        store_axes(tile, at, transformed(x, y, z, matrix))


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
    for at in range(0, LANES, WIDTH):
        x, y, z = load_axes(tile, at)
        if recipe[OFFSET] > 0:
            x, y, z = transformed(x, y, z, recipe[CONES:])
            x, y, z = cube_root(x), cube_root(y), cube_root(z)
        x, y, z = transformed(x, y, z, recipe[AXES:])
        alpha = converted(load(colors, at) >> 24, np.float32) / 255
        store_axes(tile, at, (x * alpha, y * alpha, z * alpha))
        store(tile, W + at, alpha * recipe[ALPHA])


@helper
def load_lanes(colors: Packed, count: int, lanes: Packed) -> None:
    """Copy up to 64 colors. Spare lanes repeat the first, which keeps the tile's bounding box tight."""
    if count == LANES:
        for at in range(0, LANES, WIDTH):
            store(lanes, at, load(colors, at))
    else:
        for lane in range(LANES):
            lanes[lane] = colors[lane if lane < count else 0]


@inlined
def all_opaque(lanes: Packed) -> bool:
    common = load(lanes, 0)
    for at in range(WIDTH, LANES, WIDTH):
        common &= load(lanes, at)
    return not as_bits(common < OPAQUE)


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
