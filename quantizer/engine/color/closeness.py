"""When an entry is close enough to a flat fill's color that the fill is better left undithered."""

import numpy as np

from quantizer.base.arrays import Floats
from quantizer.clustering.points import pairwise_distances

_CLOSE_AT_GAP = {0.25: 0.1, 0.5: 0.05}
"""Black and white are 1 apart. With less, panels are speckled for a difference that few would see. An entry with no
other near it must be closer: it is all that many colors have, and a pale bar would vanish into the page."""


def gaps_between(coordinates: Floats) -> Floats:
    """The distance from each of (4, k) entries to the next different one."""
    distances = pairwise_distances(coordinates.T, coordinates.T)
    return np.asarray(np.sqrt(np.where(distances > 0, distances, distances.max()).min(axis=1)))


def close_limits(coordinates: Floats) -> Floats:
    """A squared distance for each of (4, k) entries in the perceptual space."""
    limits = np.interp(gaps_between(coordinates), list(_CLOSE_AT_GAP), list(_CLOSE_AT_GAP.values()))
    return np.asarray(limits * limits, np.float32)
