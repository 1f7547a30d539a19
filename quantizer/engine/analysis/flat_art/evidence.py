"""What one pixel says about the ink that it belongs to.

Its color alone says little: half navy and half white looks like a gray ink. Its neighbors tell the rest. A pixel of an
edge or a thin stroke speaks for the strongest color that it leads up to. That may be a plateau, which is an ink; a
ridge, which falls short of its ink if it is a stroke and goes past it if it is a halo; or an even ramp, which may be a
shadow.
"""

from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Packed
from quantizer.base.jit import helper, inlined
from quantizer.base.jit.vectors import larger, smaller
from quantizer.engine.analysis.flat_art.mixing import (
    BLACK,
    Mix,
    between,
    distance,
    dot,
    minus,
    mix_of,
    squared_gap,
    step,
)
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.color.packing import OPAQUE

_LEAST_GRAIN = 4.0
_SHORTFALL = 0.15
"""The cost of missing an ink by a level in a stroke's or a halo's own direction, against a level of another tint."""
_LOW_RIDGE = 10.0
"""Levels: a ridge of this height is as likely noise on a plateau."""
_HALO = 2.5
"""Times the height of its ridge, of which a soft halo shows only the top: how far it may have gone past its ink."""
_SHADOW_RAMP = 0.8
"""Levels: an even rise of this much may be a shadow's."""
_UNSEEN, _SLACK = 6.0, 0.025
"""Levels that cost nothing, and more for each level of contrast nearby; most on a ridge."""


class Sight(NamedTuple):
    reach: int
    """Pixels: about the width of an edge."""
    grain: float
    """Levels: a pixel whose neighbors are this close to it is on a plateau."""
    blurred_chroma: bool
    doubts_ridges: bool
    """Whether any ridge may be a halo, and only a sharp one a stroke. That saves an ink, and would break a line."""


def sight_of(noise: Noise, reach: int, doubts_ridges: bool) -> Sight:
    return Sight(reach, _LEAST_GRAIN + noise.ripple * noise.blurred_chroma, noise.blurred_chroma, doubts_ridges)


class Evidence(NamedTuple):
    color: Mix
    ground: Mix
    """What a ridge stands on; elsewhere about the same as `color`."""
    calmed: Mix
    """The color less the most overshoot that it may have."""
    firmness: float
    """1 on a plateau, and least on the thinnest ridge."""
    daylight: float
    """1 on a plateau, and 0 on a ramp."""
    slope: float
    """In levels for each pixel."""
    tolerance: float


@inlined
def _surroundings(pixels: Packed, at: int, width: int) -> tuple[Mix, float]:
    """The most unlike color within two pixels, and the range of the calmest 3×3 that has this pixel in a corner."""
    color = far = mix_of(pixels[at])
    contrast, rough = np.float32(0), np.float32(np.inf)
    for across in (-1, 1):
        for down in (-width, width):
            most = np.float32(0)
            for offset in (across, 2 * across, down, 2 * down, 2 * (across + down)):
                neighbor = mix_of(pixels[at + offset])
                most = larger(most, squared_gap(color, neighbor))
                if squared_gap(color, neighbor) > contrast:
                    far, contrast = neighbor, squared_gap(color, neighbor)
            rough = smaller(rough, most)
    return far, np.sqrt(rough)


@helper
def climb(pixels: Packed, at: int, width: int, sight: Sight) -> int:
    """The strongest pixel nearby of which this one is a weaker mix; itself if it is on a plateau."""
    color, (far, rough) = mix_of(pixels[at]), _surroundings(pixels, at, width)
    if rough < sight.grain:
        return at
    way, contrast = minus(color, far), squared_gap(color, far)
    top, best = at, contrast
    for y in range(-4, 5):
        for x in range(-4, 5):
            place = at + sight.reach // 2 * (y * width + x)
            offset = minus(mix_of(pixels[np.uint64(place)]), far)
            along = dot(offset, way)
            if along > best and along * along > np.float32(0.98) * contrast * dot(offset, offset):
                top, best = place, along  # type: ignore[assignment]
    return top if rough > sight.grain + 0.15 * distance(color, mix_of(pixels[top])) else at


@helper
def ramp_at(pixels: Packed, at: int, width: int, reach: int) -> float:
    """The rise of the steepest even slope that starts here. The flank of a stroke, which falls again, has none."""
    color, steepest = mix_of(pixels[at]), np.float32(0)
    for way in (1, -1, width, -width):
        end = mix_of(pixels[at + 2 * reach * way])
        one, two = distance(color, mix_of(pixels[at + way])), distance(color, mix_of(pixels[at + reach * way]))
        whole, span = distance(color, end), distance(end, mix_of(pixels[at - 2 * reach * way]))
        rises = one * np.float32(reach), (two - one) * np.float32(reach / (reach - 1)), whole - two
        least = larger(min(rises), np.float32(0)) * smaller(span / (whole + np.float32(1)), np.float32(1))
        steepest = larger(steepest, least * least / (max(rises) + np.float32(1e-3)))
    return steepest  # type: ignore[return-value]


@inlined
def evidence_at(pixels: Packed, start: int, at: int, width: int, sight: Sight) -> Evidence:
    """Of the pixel at `start`, which climbed to `at`."""
    color = ground = farthest = mix_of(pixels[at])
    reach = sight.reach
    sharp = height = slope = contrast = np.float32(0)
    for offset in (1, width):
        for away in (1, reach, 2 * reach):
            before, after = mix_of(pixels[at - away * offset]), mix_of(pixels[at + away * offset])
            for neighbor in (before, after):
                if squared_gap(color, neighbor) > contrast:
                    farthest, contrast = neighbor, squared_gap(color, neighbor)
            along, above = between(color, before, after)
            if above > height and away <= reach:
                ground, height = step(before, minus(after, before), along), above
            if away == 1:
                sharp = larger(sharp, above)
                slope = larger(slope, smaller(along, np.float32(1) - along) * distance(before, after))
    contrast, rough = np.sqrt(contrast), _surroundings(pixels, at, width)[1] ** 4
    off_plateau = rough / (rough + np.float32((1.5 * sight.grain) ** 4))
    most = contrast - 0.4 * height if sight.doubts_ridges else 0.6 * (contrast - height)
    overshoot = off_plateau * np.float32(max(min(_HALO * (height + sharp), most), 0))
    ramp = larger(ramp_at(pixels, at, width, reach), ramp_at(pixels, start, width, reach)) / np.float32(_SHADOW_RAMP)
    # JPEG spreads a thin stroke's chroma, so that it falls short of its ink though its ridge is not sharp.
    tint = off_plateau * sight.blurred_chroma * max(_chroma(color, ground), 0.3 * _chroma(color, farthest))
    peak = sharp if sight.doubts_ridges else height
    thinness = max(off_plateau * peak / (height + _LOW_RIDGE), tint / (tint + _LOW_RIDGE))
    slack = _SLACK * (contrast + 3 * height) + 0.5 * tint + _is_rim(pixels, at, width) * off_plateau * contrast
    return Evidence(
        color,
        ground,
        step(color, minus(farthest, color), overshoot / (contrast + np.float32(1))),
        np.float32(max(1 - thinness, _SHORTFALL)),  # type: ignore[arg-type]
        np.float32(1) / (np.float32(1) + ramp * ramp),
        slope,  # type: ignore[arg-type]
        np.float32(_UNSEEN + slope + slack),  # type: ignore[arg-type]
    )


@helper
def _is_rim(pixels: Packed, at: int, width: int) -> bool:
    """Between clear and a darker ink, where a cut-out keeps a pale trace of its old background."""
    by_clear = by_darker = False
    for y in range(-2, 3):
        for x in range(-2, 3):
            color = pixels[at + y * width + x]
            by_clear |= color < OPAQUE // 4 and max(abs(x), abs(y)) < 2
            by_darker |= color >= OPAQUE and mix_of(color)[0] < mix_of(pixels[at])[0] - 2 * _LOW_RIDGE
    return by_clear and by_darker


@helper
def _chroma(a: Mix, b: Mix) -> float:
    return np.sqrt((a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2)  # type: ignore[no-any-return]


@inlined
def residual(evidence: Evidence, ink: Mix) -> float:
    """In levels: how badly this ink explains the pixel, as a stroke, a halo or a shadow, whichever is best."""
    color, ground, calmed, firmness, daylight, _, _ = evidence
    gap, one = distance(color, ink), np.float32(1)
    stroke = firmness * gap + (one - firmness) * between(color, ground, ink)[1]
    halo = np.float32(_SHORTFALL) * gap + np.float32(1 - _SHORTFALL) * between(ink, color, calmed)[1]
    shadow = daylight * gap + (one - daylight) * between(color, ink, BLACK)[1]
    return smaller(smaller(stroke, halo), shadow)  # type: ignore[no-any-return]
