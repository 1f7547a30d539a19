"""Colors as amounts of light. Dots blend as their light adds up, not as their coordinates do.

All of this takes a curved space; see `Space.for_mixing`. A translucent color's light is that of its coordinates,
which is the color over a plain ground.
"""

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.jit import helper
from quantizer.base.jit.intrinsics import larger, multiply_add, smaller
from quantizer.clustering.tile import LANES, W
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.spaces import (
    ALPHA,
    AXES,
    CONES,
    OFFSET,
    UNDO_AXES,
    cube_root,
    decode_lanes,
    fill_tile,
    transform,
)

_DEBT_SLOPE = 1.0
"""A dither can owe more light than there is. Below black the curve runs on this steeply."""


@helper
def to_light(tile: Floats, recipe: Floats) -> None:
    """From coordinates, in place."""
    transform(tile, recipe[UNDO_AXES:])
    for i in range(3 * LANES):
        tile[i] *= tile[i] * tile[i]


@helper
def from_light(tile: Floats, recipe: Floats) -> None:
    """To coordinates, in place."""
    black = recipe[OFFSET]
    for i in range(3 * LANES):
        debt = smaller(tile[i] - black, np.float32(0))
        tile[i] = multiply_add(debt, np.float32(_DEBT_SLOPE), cube_root(larger(tile[i], black)))
    transform(tile, recipe[AXES:])


@helper
def fill_with_light(colors: Packed, recipe: Floats, tile: Floats) -> None:
    """Put the light and the alpha of 64 colors in a tile."""
    faintest = np.uint32(OPAQUE)
    for lane in range(LANES):
        faintest = min(faintest, colors[lane])
    if faintest < OPAQUE:
        fill_tile(colors, recipe, tile)
        to_light(tile, recipe)
    else:
        # The same, without the way through the cube root and back.
        decode_lanes(colors, recipe, tile)
        transform(tile, recipe[CONES:])
        for lane in range(LANES):
            tile[W + lane] = recipe[ALPHA]
