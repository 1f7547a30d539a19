"""Pillow's own palette reduction: crude, but it needs no compiling, so it can stand in while the engine is."""

import numpy as np
from PIL import Image

from quantizer.base.arrays import Bytes
from quantizer.base.colors import Color

_SAMPLE_SIDE = 64
_SETTLED = 20
"""Pillow's K-means stops once no more pixels than this change their color."""


def quick_colors(pixels: Bytes, k: int, palette: tuple[Color, ...] | None) -> Bytes:
    """RGBA pixels in k colors, or in the first 256 of a palette."""
    image = Image.fromarray(np.ascontiguousarray(pixels))
    if palette is None and image.mode == "RGBA":
        return np.asarray(image.quantize(k, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).convert("RGBA"))
    if palette is None:
        sample = image.resize(
            (min(image.width, _SAMPLE_SIDE), min(image.height, _SAMPLE_SIDE)), Image.Resampling.NEAREST
        )
        # Median cut would spend a logo's palette on its ground.
        fitted = sample.quantize(k, Image.Quantize.MAXCOVERAGE, kmeans=_SETTLED)
        return np.asarray(image.quantize(palette=fitted, dither=Image.Dither.NONE).convert("RGBA"))
    given = Image.new("P", (1, 1))
    given.putpalette([level for color in palette[:256] for level in color[:3]])
    mapped = image.convert("RGB").quantize(palette=given, dither=Image.Dither.NONE).convert("RGBA")
    mapped.putalpha(image.convert("RGBA").getchannel("A"))
    return np.asarray(mapped)
