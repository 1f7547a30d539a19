"""Telling a flat fill from one band of a slow gradient: both are a patch of equal pixels."""

import numpy as np

from quantizer.base.arrays import Bytes
from quantizer.base.jit import helper
from quantizer.engine.color.packing import channel, pixel_at

_SOFT_STEP = 8
"""Levels. A neighbor that differs by no more continues a gradient; one that differs by more is past an edge."""


@helper
def _is_soft_step(color: np.uint32, other: np.uint32) -> bool:
    if color == other:
        return False
    for number in range(4):  # noqa: SIM110 (numba compiles no generators)
        if abs(channel(color, number) - channel(other, number)) > _SOFT_STEP:
            return False
    return True


@helper
def on_gradient(data: Bytes, channels: int, width: int, height: int, x: int, y: int, color: np.uint32) -> bool:
    """Whether the color drifts a little on both sides of this pixel, near or far, across or down."""
    reach = 3
    while reach <= 48:
        left, right = y * width + max(x - reach, 0), y * width + min(x + reach, width - 1)
        if _is_soft_step(color, pixel_at(data, channels, left)) and _is_soft_step(
            color, pixel_at(data, channels, right)
        ):
            return True
        above, below = max(y - reach, 0) * width + x, min(y + reach, height - 1) * width + x
        if _is_soft_step(color, pixel_at(data, channels, above)) and _is_soft_step(
            color, pixel_at(data, channels, below)
        ):
            return True
        reach *= 4
    return False


@helper
def at_gradient_rim(data: Bytes, channels: int, width: int, height: int, x: int, y: int, color: np.uint32) -> bool:
    """Whether the color drifts a little, and then further, to one side: the other may lie past the shape's edge."""
    reach = 3
    while reach <= 48:
        for across, down in ((reach, 0), (-reach, 0), (0, reach), (0, -reach)):
            if 0 <= x + 2 * across < width and 0 <= y + 2 * down < height:
                near = pixel_at(data, channels, (y + down) * width + x + across)
                if _is_soft_step(color, near):
                    far = pixel_at(data, channels, (y + 2 * down) * width + x + 2 * across)
                    if far != color and _is_soft_step(near, far):
                        return True
        reach *= 4
    return False
