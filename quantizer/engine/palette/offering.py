"""Palettes whose entries must come from a given set: the picture's own colors, or an imported palette."""

import numpy as np

from quantizer.base.arrays import Packed
from quantizer.base.settings import MAX_COLORS, Settings
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.histogram import Bins, Histogram
from quantizer.engine.color.packing import pack
from quantizer.engine.color.search import Targets
from quantizer.engine.palette.swapping import Freedom


def offered_colors(histogram: Histogram, settings: Settings) -> Packed | None:
    """In the palette's own order. None if an entry may have any color."""
    if settings.palette is None:
        return np.concatenate([histogram.colors, histogram.distinct.colors]) if settings.from_image else None
    colors = pack(settings.palette)
    return colors[np.sort(np.unique(colors, return_index=True)[1])]


def onto_offered(colors: Packed, freedom: Freedom, offered: Packed, bins: Bins) -> tuple[Packed, Freedom]:
    """The free entries, each on an offered color of its own, as many as there are such colors."""
    space, fixed, wanted = freedom.space, colors[~freedom.free], colors[freedom.free]
    if len(offered) > 2 * MAX_COLORS:
        # Only colors that are nearest to something are worth trying. The first few make sure that there are enough.
        nearest = Targets.of(offered, space).nearest(np.concatenate([wanted, bins.coarser(4 * len(colors)).colors]))
        offered = np.concatenate([offered[nearest], offered[-2 * MAX_COLORS :][: 2 * len(colors)]])
    offered = np.setdiff1d(offered, fixed)
    distances, chosen = pairwise_distances(space.positions(wanted), space.positions(offered)), []
    for row in distances[: len(offered)]:
        chosen.append(row.argmin())
        distances[:, chosen[-1]] = np.inf
    colors = np.concatenate([fixed, offered[chosen]])
    return colors, Freedom(space, freedom.free[: len(colors)], Targets.of(np.concatenate([fixed, offered]), space))
