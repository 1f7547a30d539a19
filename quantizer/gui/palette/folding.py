"""Which entries the window shows large, and which it folds beneath them."""

import functools
import math
from collections.abc import Collection, Sequence

import numpy as np

from quantizer.base.colors import Color
from quantizer.base.settings import Swatch, visible

_MINOR = 1 / 3
"""An entry with less than this part of an even share of the visible pixels."""
_SHADE = 32
"""An opaque entry this close to an ink, in RGB levels, is a shade of it."""


def _nearest(color: Color, rows: Sequence[int], swatches: Sequence[Swatch]) -> int:
    sources = np.array([swatches[row].sources[0] for row in rows])
    return rows[int(np.square(sources - color).sum(axis=1).argmin())]


def fold(
    swatches: Sequence[Swatch], counts: Sequence[int], inks: Sequence[Color], chosen: Collection[Color]
) -> list[int | None]:
    """For each entry None, or the entry that it goes beneath. `inks` are flat art's; `chosen` colors are the user's.

    Shading and soft edges give tints that follow no pair of inks. They are folded too, while they are minor.
    """
    unblended = [row for row, swatch in enumerate(swatches) if not swatch.blend]
    if not unblended:
        return [None] * len(swatches)
    seated = {_nearest(visible(ink), unblended, swatches) for ink in inks}
    few = _MINOR * sum(count for count, swatch in zip(counts, swatches, strict=True) if swatch.color[3]) / len(swatches)

    def is_tint(row: int) -> bool:
        swatch = swatches[row]
        is_wanted = row in seated or swatch.is_held or swatch.color in chosen or not swatch.color[3]
        if is_wanted or counts[row] >= few:
            return False
        return swatch.color[3] < 255 or any(math.dist(swatch.color, ink) <= _SHADE for ink in inks)

    large = [row for row in unblended if not is_tint(row)]
    solid = [row for row in large if swatches[row].color[3]]
    if not solid:
        return [None] * len(swatches)

    nearest_solid = functools.cache(lambda color: _nearest(color, solid, swatches))
    owner = functools.cache(lambda color: _nearest(color, unblended, swatches))

    def holder(swatch: Swatch) -> int:
        if not swatch.blend:
            return nearest_solid((*swatch.sources[0][:3], 255))
        # The end with fewer pixels: the other is most often the background, which all inks have edges with.
        owners = (owner(end) for end in (swatch.blend.first, swatch.blend.second))
        ends = [nearest_solid(swatches[row].sources[0]) for row in owners if swatches[row].color[3]]
        return min(ends or solid, key=counts.__getitem__)

    return [None if row in large else holder(swatch) for row, swatch in enumerate(swatches)]
