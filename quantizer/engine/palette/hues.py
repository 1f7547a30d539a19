"""What the picture's hues are worth, however few their pixels.

K-means counts pixels, and a person counts hues. So colors are sorted into families, and each family has about the
same weight on how far its pixels move in the plane of a and b. Lightness is no part of that, or a small hue would
claim several shades. The figures were tuned on the odd-numbered Kodak photos, seven others and our sample.
"""

import numpy as np

from quantizer.base.arrays import Floats
from quantizer.base.settings import Settings
from quantizer.engine.analysis.histogram import Bins, Histogram
from quantizer.engine.color.spaces import PERCEPTUAL

_FAMILIES = 24
"""In each ring of chroma: by hue, or for the dull ring by lightness. Each overlaps its two neighbors."""

# One figure for each ring: dull, tinted, vivid, brilliant. The dull ring keeps a gray from turning vivid.
_RING_STARTS = (0.037, 0.085, 0.2)
_WORTH = np.array([[18], [0.6], [1.8], [6]])
_SMALLEST = np.array([[0.004], [0.009], [0.0015], [0.0015]])
"""A family with this share of the picture has half its weight. Less would spend entries on specks."""
_LARGEST = np.array([[0.01], [0.015], [1], [1]])
"""And so has one with this share: a large dull area is served by its pixels' own weight."""
_TOLERANCE, _TOLERANCE_OF_CHROMA = np.array([0.06, 0.036, 0, 0]), np.array([0, 0, 0.25, 0.28])
"""A residual that costs nothing, so that a lost hue comes before the polishing of one that is kept."""

_ROOM_FOR_TINTS = 16
"""With fewer entries the tinted ring counts less, and vivid hues come first."""
_LEAST_CHROMA = 0.14
"""A residual counts as a part of the color's chroma, or of this if that is more."""
_TEAL_GAIN = 0.65
"""Greens and teals look this much more vivid than their chroma says."""
_EDGE, _INSIDE = 0.5, 0.8
"""Weights by texture. In flat art a color at or below the first is an edge's, and has no weight."""


def keeps_hues(histogram: Histogram, settings: Settings) -> bool:
    """Art that is all inks has a fixed entry for each hue, and what is left are edge colors.

    Painted emphasis says outright what matters, and hues would take back the shades that it asks for.
    """
    all_inks = histogram.artwork is not None and histogram.artwork.is_all_inks
    return settings.space == "perceptual" and settings.keep_accents and not (all_inks or settings.importance)


def hue_weights(bins: Bins, k: int, histogram: Histogram, settings: Settings) -> tuple[Floats, Floats]:
    """For each cell: a weight on its squared distance in a and b, and the distance that is tolerated.

    A hue that is lost altogether costs about 1.
    """
    if not keeps_hues(histogram, settings):
        return np.zeros_like(bins.shares), np.zeros_like(bins.shares)
    stretch = histogram.space.axes[1, 0] / PERCEPTUAL.axes[1, 0]
    lightness, a, b = bins.points.coordinates[:3] / np.array([[1], [stretch], [stretch]])
    chroma = np.sqrt(a * a + b * b) + 1e-9
    vividness = chroma + _TEAL_GAIN * np.maximum(-a - np.abs(b) / 2, 0)
    rings = np.searchsorted(_RING_STARTS, vividness)
    # Lightness stops short of a full turn, so that white is no neighbor of black.
    turns = np.where(rings > 0, np.arctan2(b, a) / (2 * np.pi) % 1, 0.9 * np.abs(lightness + 0.5))
    families = (turns * _FAMILIES).astype(np.intp) % _FAMILIES + _FAMILIES * rings

    calm = bins.points.weights / bins.shares
    relative = calm / bins.points.weights.sum(dtype=np.float64)
    seen = np.clip((calm - _EDGE) / (_INSIDE - _EDGE), 0, 1) if histogram.is_flat_art else np.sqrt(np.sqrt(relative))
    shares = bins.shares * seen * bins.opaque
    sizes = _with_neighbors(np.bincount(families, shares, len(_WORTH) * _FAMILIES).reshape(-1, _FAMILIES))
    worth = _WORTH / 2 * _with_neighbors(sizes / (sizes**2 + _SMALLEST**2) / (1 + (sizes / _LARGEST) ** 2))
    worth[1] *= min(1, k / _ROOM_FOR_TINTS) ** 2
    per_residual = np.where(rings == 1, vividness / chroma, 1) / np.maximum(chroma, _LEAST_CHROMA)
    weights = worth.ravel()[families] * shares * per_residual**2
    return weights / stretch**2, stretch * (_TOLERANCE[rings] + _TOLERANCE_OF_CHROMA[rings] * chroma)


def _with_neighbors(by_family: Floats) -> Floats:
    return by_family + (np.roll(by_family, 1, axis=1) + np.roll(by_family, -1, axis=1)) / 2
