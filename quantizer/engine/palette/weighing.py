"""What matters beyond squared error, as weights and prices on the cells that the swap search serves."""

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.settings import Settings
from quantizer.clustering.lloyd import Run
from quantizer.clustering.points import Points
from quantizer.engine.analysis.histogram import Bins, Histogram
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.palette.accents import ACCENT_WEIGHT
from quantizer.engine.palette.cost import cells_of
from quantizer.engine.palette.hues import hue_weights, keeps_hues
from quantizer.engine.palette.vivid import skin_likeness

_GLARING = 16
"""Times the picture's mean error. A color that is so far off counts double: one bad patch spoils a picture."""
_HUES_AT_K = {4: 0.004, 8: 0.008, 16: 0.004, 32: 0.005, 64: 0.0015}
"""The hues' weights, times the root of the error. More keeps fainter hues, with coarser shading."""
_VIVID_HUES, _VIVID_STRICTNESS = 4.0, 0.7
"""Vivid at full strength adds this many times as much, and takes this part off the change that is tolerated."""
_SKIN_HUE, _VIVID_SKIN_HUE = 1.5, 8.0
"""A change in the hue of skin counts this many times more, and Vivid adds the second: a gray face is seen at once."""
_FILL = 5.0
"""A fill that is not exact costs as much as this many times its area at the picture's mean error."""
_FLAT_ART_FILL = 15.0
"""In flat art, a fill's error of hue counts this many times: a gray panel that turns blue is seen at once."""


def color_cells(bins: Bins, error: float, k: int, histogram: Histogram, settings: Settings, hues: float = 1) -> Floats:
    """The bins with their hue weights, which `hues` multiplies. `error` is that of K-means."""
    if settings.space == "rgb":
        return cells_of(bins.points, bins.opaque)
    weights, total = bins.points.weights, bins.points.weights.sum(dtype=np.float64)
    if not histogram.is_flat_art:
        # Calm areas count for more here than in K-means, or skies would lose their shades and band.
        weights = weights * (np.sqrt(weights / bins.shares) * (1 - histogram.vivid) + histogram.vivid)
        weights *= total / weights.sum(dtype=np.float64)
    points, glare = Points(bins.points.coordinates, weights), total / (_GLARING * error + 1e-12)
    if k > max(_HUES_AT_K) or not keeps_hues(histogram, settings):
        return cells_of(points, bins.opaque, glare=glare)
    by_hue, tolerances = hue_weights(bins, k, histogram, settings)
    hues *= np.interp(k, list(_HUES_AT_K), list(_HUES_AT_K.values())) * np.sqrt(error * total)
    by_hue *= hues * (1 + _VIVID_HUES * histogram.vivid)
    by_hue += (_SKIN_HUE + _VIVID_SKIN_HUE * histogram.vivid) * weights * skin_likeness(bins.colors)
    tolerances *= 1 - _VIVID_STRICTNESS * histogram.vivid
    return cells_of(points, bins.opaque, by_hue, tolerances, glare=glare)


def special_cells(bins: Bins, run: Run, accents: Packed, histogram: Histogram, settings: Settings) -> Floats:
    """One for each accent and each fill."""
    fills, shares = (each[: 2 * len(run.centroids)] for each in histogram.fills)
    if not settings.seats_inks or settings.palette is not None:
        fills, shares = fills[:0], shares[:0]
    elif not histogram.is_flat_art:
        # In a photo, scattered clipped highlights and thin borders are no reason to move an entry far.
        shares = np.maximum(histogram.flat_shares[fills], shares / _FILL)
    if histogram.distinct.has_opaque and not bins.opaque.any():
        # The sample missed the opaque pixels, which need an entry all the same.
        accents = np.append(accents, np.uint32(histogram.distinct.highest))
    colors = np.concatenate([accents, histogram.colors[fills]])
    weights, hues, prices = np.zeros((3, len(colors)))
    weights[: len(accents)] = ACCENT_WEIGHT * run.partition.weights.mean()
    hues[len(accents) :] = _FLAT_ART_FILL * histogram.flat_shares[fills] * histogram.is_flat_art
    prices[len(accents) :] = run.error * shares / (shares + 1 / _FILL)
    return cells_of(Points(histogram.space.coordinates(colors), weights), colors >= OPAQUE, hues, price=prices)
