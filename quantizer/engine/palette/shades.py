"""Lighter and darker forms of a replaced color, which take the new color in the same steps of lightness."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from quantizer.base.arrays import Floats
from quantizer.base.colors import Color
from quantizer.base.edits import Swatch
from quantizer.engine.color.packing import as_colors, pack, unpack
from quantizer.engine.color.spaces import PERCEPTUAL, within_gamut

_LIGHTNESS = 0.45
"""How much a step of lightness counts against one of tint, in telling whose shade a color is."""
_FARTHEST = 0.15
"""A color farther than this from a replaced one is another color, though nothing else was nearer."""
_DARKEST = 0.25
"""Tint is chroma for each unit of lightness, which shadow leaves alone. Near black that would be all noise."""
_GRAY = 0.03
"""Chroma that is added to both sides of a ratio, so that a gray's shades are as vivid as its new color."""


def _places(colors: Sequence[Color]) -> Floats:
    return PERCEPTUAL.positions(pack((*color[:3], 255) for color in colors))


def _tints(colors: Sequence[Color]) -> Floats:
    places = _places(colors)
    lightness = places[:, :1] - _places([(0, 0, 0, 255)])[0, 0]
    return np.column_stack([_LIGHTNESS * lightness, 0.6 * places[:, 1:3] / np.maximum(lightness, _DARKEST)])


def shade(color: Color, old: Color, new: Color) -> Color:
    """What becomes of `color` when `old` becomes `new`. Outside sRGB it loses chroma, not lightness."""
    if color == old:
        return new
    own, before, after = _places([color, old, new])
    gain = (np.hypot(*own[1:3]) + _GRAY) / (np.hypot(*before[1:3]) + _GRAY)
    wanted = after * (1, gain, gain, 1) + (own[0] - before[0], 0, 0, 0)
    red, green, blue, _ = as_colors(unpack(within_gamut(wanted[None])))[0]
    return red, green, blue, min(round(color[3] * new[3] / max(old[3], 1)), 255)


def with_shades(new: Sequence[Swatch], before: Sequence[Swatch]) -> list[Swatch]:
    """A new entry becomes a shade if it is most like a replaced entry of the old palette, or like a shade of one."""
    replaced = {each.id: each for each in before if each.recolored and each.sources[0][3]}
    if not (replaced and new):
        return list(new)
    old = [(source, each) for each in before if not each.blend for source in each.sources if source[3]]
    gaps = _tints([each.sources[0] for each in new])[:, None] - _tints([source for source, _ in old])
    shaded = []
    for swatch, distances in zip(new, np.linalg.norm(gaps, axis=2), strict=True):
        nearest = old[distances.argmin()][1]
        parent = nearest if nearest.recolored else nearest.shade_of and replaced.get(nearest.shade_of)
        if parent and distances.min() <= _FARTHEST and swatch.color[3] and not swatch.blend:
            color = shade(swatch.sources[0], parent.sources[0], parent.color)
            swatch = replace(swatch, color=color, shade_of=parent.id)
        shaded.append(swatch)
    return shaded


def follow_replaced(swatches: Sequence[Swatch]) -> list[Swatch]:
    """After a color was replaced again, restored or deleted: its shades do likewise, or get their own colors back."""
    replaced = {each.id: each for each in swatches if each.recolored}

    def followed(swatch: Swatch) -> Swatch:
        if not (parent := replaced.get(swatch.shade_of)):
            return replace(swatch, color=swatch.sources[0], shade_of=0)
        return replace(swatch, color=shade(swatch.sources[0], parent.sources[0], parent.color))

    return [followed(swatch) if swatch.shade_of else swatch for swatch in swatches]
