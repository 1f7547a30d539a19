"""The orders that a palette can be sorted in."""

import numpy as np

from quantizer.base.arrays import Integers, Packed
from quantizer.engine.color.packing import OPAQUE, unpack
from quantizer.engine.color.spaces import PERCEPTUAL

_GRAY = 0.025
"""Below this chroma a hue means nothing; such colors come first, dark to light."""
_FIRST_HUE = np.radians(10)
"""Just short of red."""


def sorted_order(colors: Packed, order: str, counts: Integers | None = None) -> Integers:
    """Positions in the new order. By lightness and by hue, translucent colors come first."""
    if order == "use":
        assert counts is not None
        return np.argsort(-counts, kind="stable")
    lightness, a, b, _ = PERCEPTUAL.coordinates(colors | np.uint32(OPAQUE))
    alpha = unpack(colors)[:, 3]
    if order == "hue":
        hue = np.where(np.hypot(a, b) < _GRAY, -1, (np.arctan2(b, a) - _FIRST_HUE) % (2 * np.pi))
        return np.lexsort((colors, lightness, hue, alpha > 0, alpha == 255))
    return np.lexsort((colors, lightness, alpha))
