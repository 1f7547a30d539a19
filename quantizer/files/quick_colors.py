"""Pillow's own palette reduction: crude, but it needs no compiling, so it can stand in while the engine is."""

import numpy as np
from PIL import Image

from quantizer.base.arrays import Bytes
from quantizer.base.colors import Color


def quick_colors(pixels: Bytes, k: int, palette: tuple[Color, ...] | None) -> Bytes:
    """RGBA pixels in k colors, or in the first 256 of a palette."""
    image = Image.fromarray(np.ascontiguousarray(pixels))
    if palette is None:
        method = Image.Quantize.FASTOCTREE if image.mode == "RGBA" else Image.Quantize.MEDIANCUT
        return np.asarray(image.quantize(k, method, dither=Image.Dither.NONE).convert("RGBA"))
    given = Image.new("P", (1, 1))
    given.putpalette([level for color in palette[:256] for level in color[:3]])
    mapped = image.convert("RGB").quantize(palette=given, dither=Image.Dither.NONE).convert("RGBA")
    mapped.putalpha(image.convert("RGBA").getchannel("A"))
    return np.asarray(mapped)
