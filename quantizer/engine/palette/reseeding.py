"""K means K: the one place where an entry that no pixel would take gets a new color."""

import numpy as np

from quantizer.base.arrays import Flags, Packed
from quantizer.base.settings import MAX_COLORS
from quantizer.engine.analysis.histogram import Bins, Histogram
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.search import Targets


def reseeded(colors: Packed, free: Flags, bins: Bins, histogram: Histogram) -> Packed:
    """Free entries that are nearest to no real color of the picture become the worst served of those."""
    space, colors = histogram.space, colors.copy()
    real = np.concatenate([bins.colors, histogram.distinct.colors, [np.uint32(histogram.distinct.highest)]])
    real = real[real > 0]
    if histogram.distinct.has_opaque and colors.max() < OPAQUE and free.any():
        # Opaque pixels need an opaque entry, however few they are.
        entry, opaque = np.flatnonzero(free)[colors[free].argmax()], real[real >= OPAQUE]
        colors[entry] = opaque[Targets.of(opaque, space).nearest(colors[entry, None])[0]]
    for _ in range(MAX_COLORS):
        labels = Targets.of(colors, space).nearest(real)
        unused = np.flatnonzero(free & (np.bincount(labels, minlength=len(colors)) == 0))
        if not len(unused):
            break
        coordinates = space.coordinates(real)
        distances = np.square(coordinates - space.coordinates(colors)[:, labels]).sum(axis=0)
        if not distances.any():
            break
        for entry in unused:
            worst = int(distances.argmax())
            colors[entry] = real[worst]
            distances = np.minimum(distances, np.square(coordinates - coordinates[:, worst, None]).sum(axis=0))
    return colors
