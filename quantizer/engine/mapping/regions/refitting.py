"""Moving the palette's colors after their regions have changed."""

from dataclasses import replace

import numpy as np

from quantizer.base.arrays import Bytes, Floats
from quantizer.base.settings import Settings
from quantizer.engine.color.packing import OPAQUE, as_colors, pack, some_pixels, unpack
from quantizer.engine.palette.table import ColorTable

_SAMPLE = 100_000
_FILL_SHARE = 0.1
"""An entry with this share of its pixels in exactly its color is a fill, and keeps its hex code."""


def refitted(table: ColorTable, frames: Bytes, before: Bytes, after: Bytes, settings: Settings) -> ColorTable:
    """Each color moves as the mean of its pixels did, which keeps what the fit did for accents and inks.

    The sources stay, so that the same regions come back when the palette is edited by hand.
    """
    are_given = settings.edits or settings.palette or settings.from_image
    # A blend would be left behind by its inks.
    if are_given or any(swatch.blend for swatch in table.swatches):
        return table
    count = min(_SAMPLE, before.size)
    colors = some_pixels(frames, count)
    old, new = (unpack(some_pixels(labels[..., None], count))[:, 0] for labels in (before, after))
    sources, coordinates = pack(swatch.sources[0] for swatch in table.swatches), table.space.coordinates(colors)

    def sums(labels: Bytes, weights: Floats | None = None) -> Floats:
        return np.bincount(labels, weights, len(sources))

    def means(labels: Bytes) -> Floats:
        return np.column_stack([sums(labels, axis) for axis in coordinates]) / np.maximum(sums(labels), 1)[:, None]

    shown = pack(swatch.color for swatch in table.swatches)
    moved = table.space.colors(table.space.positions(shown) + means(new) - means(old)) | np.uint32(OPAQUE)
    is_fill = sums(old, colors == sources[old]) >= _FILL_SHARE * sums(old)
    free = (sources >= OPAQUE) & ~is_fill & (sums(new) > 0)
    swatches = tuple(
        replace(swatch, color=color) if is_free and swatch.sources[0] not in settings.fixed_colors else swatch
        for swatch, color, is_free in zip(table.swatches, as_colors(unpack(moved)), free, strict=True)
    )
    return replace(table, swatches=swatches)
