"""Finding a picture's plain background, making it clear, and finding the box of all that is not background."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags
from quantizer.base.colors import CLEAR, Color
from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.engine.color.packing import as_colors
from quantizer.engine.prepare.areas import Inked, Regions, border, bounds, grown, premultiplied, rim_of, straight
from quantizer.engine.prepare.cropping import Crop, cropped, with_margin

InkFinder = Callable[[Bytes, Job], Inked | None]
Relighter = Callable[[Bytes, Job], tuple[Bytes, bool] | None]
"""Gives the frames under even light, and whether they are a scan. None if the light is even."""

_ALIKE = 24
"""Levels within which the border's pixels count as one color."""
_MOSTLY, _SOME = 0.5, 0.05
"""The part of the picture's border that a plain background must have, and the part of a crop's."""
_LEAST_TOLERANCE, _SPREADS = 8, 3
"""Levels, and multiples of the border's own spread, by which a pixel of the background may differ from it."""
_FAINT, _SPECK = 64, 64
"""Levels and pixels. A patch in the background that is this faint and this small is a JPEG's ringing, or dust."""
_RINGING, _RINGING_REACH, _STRONG = 24, 6, 100
"""A JPEG's background is up to this many levels off, within this many pixels of a color that differs by this many."""
_TRIED = 64
"""Pixels of the border, whose colors are the candidates."""
_OVERVIEW, _STRIDE = 600, 2
"""Pixels. In a picture that is brought down to this size, an edge shows within this many of an outline."""


@dataclass(frozen=True)
class Background:
    color: Color
    tolerance: int

    def near(self, pixels: Bytes) -> Flags:
        """Clear pixels too, which join what lies on either side of them."""
        near = np.full(pixels.shape[:2], self.color[3] > 0)
        for channel, level in enumerate(self.color[: pixels.shape[2]]):
            near &= (pixels[..., channel] >= max(level - self.tolerance, 0)) & (
                pixels[..., channel] <= min(level + self.tolerance, 255)
            )
        return near | (pixels[..., 3] == 0) if pixels.shape[2] == 4 else near


def find_background(frames: Bytes, crop: Crop) -> Background | None:
    """The whole picture's, unless the crop has left that behind and lies on another, as on a card in a screenshot."""
    part = with_margin(frames[:1], crop)[0]
    whole, own = _along_border(frames), _along_border(part)
    is_left_behind = whole and whole.near(part[0][border(*part.shape[1:3])][None]).mean() < _SOME
    return (own or whole) if is_left_behind else (whole or own)


def _along_border(frames: Bytes) -> Background | None:
    """The color that most of the first frame's border has, which may be clear."""
    mixes = premultiplied(frames[0][border(*frames.shape[1:3])])
    tried = mixes[:: 1 + len(mixes) // _TRIED]
    alike = np.abs(mixes - tried[:, None]).max(axis=2) <= _ALIKE
    color = np.median(mixes[alike[alike.sum(axis=1).argmax()]], axis=0)
    gaps = np.abs(mixes - color).max(axis=1)
    if (gaps <= _ALIKE).mean() < _MOSTLY:
        return None
    spread = np.quantile(gaps[gaps <= _ALIKE], 0.9)
    found = as_colors(straight(color[None]))[0] if color[3] > _ALIKE else CLEAR
    return Background(found, int(min(_LEAST_TOLERANCE + _SPREADS * spread, 2 * _ALIKE)))


def _unevenness(frames: Bytes) -> float:
    """Levels by which the border's pixels miss the background, on average. What lies on it counts as `_ALIKE`."""
    if not (background := _along_border(frames)):
        return _ALIKE
    gaps = np.abs(premultiplied(frames[0][border(*frames.shape[1:3])]) - premultiplied(background.color)).max(axis=1)
    return float(gaps.clip(0, _ALIKE).mean())


def _looked_at(frames: Bytes, crop: Crop, relight: Relighter, job: Job) -> tuple[Background | None, Bytes, Bytes, Crop]:
    """The background, the pixels to find it in and those to keep, both with a margin, and the crop within them."""
    part, within = with_margin(frames, crop)
    lit, is_scan = relight(part, job) or (part, False)
    if lit is part or _unevenness(lit) >= _unevenness(part):
        return find_background(frames, crop), part, part, within
    # A gradient behind a logo does not fall on its inks, as the light on a page does.
    return _along_border(lit), lit, lit if is_scan else part, within


def is_partly_cleared(frames: Bytes, cleared: Bytes) -> bool:
    """Whether a long stretch of the cleared area's outline runs through a gradient, where the picture has no edge."""
    step = 1 + max(frames.shape[1:3]) // _OVERVIEW
    pixels, is_clear, length = frames[0, ::step, ::step], cleared[0, ::step, ::step, -1] == 0, 0
    for colors, flags in ((pixels, is_clear), (pixels.swapaxes(0, 1), is_clear.T)):
        rows, columns = np.nonzero(flags[1:] != flags[:-1])
        across = colors[(rows + np.arange(-_STRIDE, _STRIDE + 2)[:, None]).clip(0, len(colors) - 1), columns]
        length += int((np.ptp(across, axis=0).max(axis=-1) <= _ALIKE / 2).sum())
    return length > min(is_clear.shape) / 2


def without_background(
    frames: Bytes, crop: Crop, everywhere: bool, find_inks: InkFinder, relight: Relighter, job: Job
) -> Bytes:
    """The crop, in which an edge pixel has the color of what it is the edge of, and that color's share as opacity."""
    background, frames, kept, crop = _looked_at(frames, crop, relight, job)
    if not background:
        raise SettingsError(
            "This picture has no plain background to remove: no one color runs along most of its border. "
            "Crop it to where one does, or clear areas with Fill."
        )
    if background.color == CLEAR:
        return cropped(kept, crop)
    inked, cleared = find_inks(frames, job), np.full((*frames.shape[:3], 4), 255, np.uint8)
    cleared[..., : kept.shape[3]] = kept
    for number, pixels in enumerate(frames):
        job.check()
        inks = inked and inked.frame(number)
        area = _area(pixels, background, inks)
        if not everywhere:
            regions, edge = Regions(area), border(*area.shape)
            area = regions.mask(regions.at(*edge)[area[edge]])
        rim = rim_of(pixels, area, background.color, inks)
        cleared[number].view(np.uint32)[area] = 0
        cleared[number][rim.places] = rim.mixed_with(CLEAR)
    return cropped(cleared, crop)


def _area(pixels: Bytes, background: Background, inked: Inked | None) -> Flags:
    """By inks where there are any, since a JPEG's ringing is as far from the background as a pale ink is."""
    if not inked:
        near, faint = background.near(pixels), Background(background.color, _FAINT).near(pixels)
        beside_strong = ~Background(background.color, _STRONG).near(pixels)
        for _ in range(_RINGING_REACH):
            beside_strong = grown(beside_strong)
        near |= beside_strong & Background(background.color, _RINGING).near(pixels)
        regions = Regions(near)
        return near | regions.mask(np.flatnonzero((regions.sizes() <= _SPECK) & (regions.sizes(~faint) == 0)))
    is_background = background.near(inked.colors[None])[0]
    gaps = np.abs(inked.colors - np.array(background.color)).max(axis=1)
    is_background[gaps.argmin()] |= gaps.min() <= _FAINT
    return np.asarray(is_background[inked.labels])


def content_box(frames: Bytes, crop: Crop, find_inks: InkFinder, relight: Relighter, job: Job) -> Crop:
    """Within the crop: what is not background in any frame, with its soft edge."""
    background, frames, _, within = _looked_at(frames, crop, relight, job)
    if not background:
        raise SettingsError("There is nothing to trim: no one color runs along most of the picture's border.")
    inked = find_inks(frames, job)
    content, faint = np.zeros((2, *frames.shape[1:3]), bool)
    for number, pixels in enumerate(frames):
        content |= ~_area(pixels, background, inked and inked.frame(number))
        faint |= ~background.near(pixels)
    content, faint = cropped(np.stack([content, faint]), within)
    if not (found := bounds(content)):
        raise SettingsError("There is nothing to trim to: the picture is all background.")
    top, left = max(found[0].start - 1, 0), max(found[1].start - 1, 0)
    rows, columns = bounds((content | faint)[top : found[0].stop + 1, left : found[1].stop + 1]) or found
    size = columns.stop - columns.start, rows.stop - rows.start
    if size == crop[2:]:
        raise SettingsError("There is nothing to trim: the picture reaches all four sides.")
    return crop[0] + left + columns.start, crop[1] + top + rows.start, *size
