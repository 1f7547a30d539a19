"""Colors as amounts of light. Dots mix as their light adds up, not as their coordinates do.

All of this takes a curved space; see `Space.for_mixing`. A translucent color's light is that of its coordinates,
which is the color over a plain ground.
"""

from quantizer.base.arrays import Floats, Packed
from quantizer.base.jit import helper, inlined
from quantizer.base.jit.vectors import WIDTH, Vector, larger, multiply_add, smaller, store
from quantizer.clustering.tile import LANES, W
from quantizer.engine.color.spaces import (
    ALPHA,
    AXES,
    CONES,
    OFFSET,
    UNDO_AXES,
    all_opaque,
    cube_root,
    decode_lanes,
    fill_tile,
    load_axes,
    store_axes,
    transform,
    transformed,
)

_DEBT_SLOPE = 1.0
"""A dither can owe more light than there is. Below black the curve runs on this steeply."""


@inlined
def _root(light: Vector, black: float) -> Vector:
    return multiply_add(smaller(light - black, 0), _DEBT_SLOPE, cube_root(larger(light, black)))


@helper
def from_light(tile: Floats, recipe: Floats) -> None:
    """To coordinates, in place."""
    black = recipe[OFFSET]
    for at in range(0, LANES, WIDTH):
        x, y, z = load_axes(tile, at)
        store_axes(tile, at, transformed(_root(x, black), _root(y, black), _root(z, black), recipe[AXES:]))


@helper
def fill_with_light(colors: Packed, recipe: Floats, tile: Floats) -> None:
    """Put the light and the alpha of 64 colors in a tile."""
    if all_opaque(colors):
        # Without the way through the cube root and back.
        decode_lanes(colors, recipe, tile)
        transform(tile, recipe[CONES:])
        for at in range(0, LANES, WIDTH):
            store(tile, W + at, recipe[ALPHA])
    else:
        fill_tile(colors, recipe, tile)
        transform(tile, recipe[UNDO_AXES:])
        for i in range(3 * LANES):
            tile[i] *= tile[i] * tile[i]
