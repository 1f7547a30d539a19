"""Vivid: a few colors that look designed, where the least error would look muddy.

The search spends entries on the subject, on skin and on hues. Each entry is then shown as a color that its
pixels reach, and not as their mean. It keeps the mean as its source, so the same pixels go to it.
"""

from dataclasses import replace

import numpy as np

from quantizer.base.arrays import Flags, Floats, Integers, Packed
from quantizer.clustering.points import Points
from quantizer.engine.analysis.histogram import Bins, Histogram
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import PERCEPTUAL, within_gamut

_SKIN = 1.5
"""Skin counts this much more than other colors, at full strength."""
_SKIN_HUE, _SKIN_SPREAD, _SKIN_CHROMAS = np.radians(58), np.radians(22), (0.025, 0.06, 0.15, 0.19)
"""Every skin tone has about this hue in the perceptual space. Its chroma lies between the middle two."""
_END, _ENDS = 0.03, 2.0
"""And this share of the picture at each end of its tones counts this much more, so that it earns an entry."""
_EXTREME = 0.01
"""The darkest and the lightest entry are shown as the color at this share from each end of the picture's tones."""
_REACHED, _MOST_CHROMA = 0.8, 1.5
"""An entry's chroma is more than that of this share of its pixels, and at most so many times their mean's."""
_FACE = 0.02
"""How far the mean lightness of skin may move, black and white being 1 apart."""
_ENDS_YIELD = 0.15
"""To keep it there, the darkest and lightest entries give way this much, where a mid-tone gives 1."""


def skin_likeness(colors: Packed) -> Floats:
    """From 0 to 1, by hue and chroma alone, so that it is the same for dark and light skin."""
    _, a, b, _ = PERCEPTUAL.coordinates(colors)
    turn = (np.arctan2(b, a) - _SKIN_HUE) / _SKIN_SPREAD
    return np.asarray(
        np.interp(np.sqrt(a * a + b * b), _SKIN_CHROMAS, (0, 1, 1, 0)) / (1 + np.square(np.square(turn))), np.float32
    )


def for_subject(bins: Bins, vivid: float) -> Bins:
    """With more weight on skin and on the ends of the tones."""
    if not vivid:
        return bins
    places, weights = PERCEPTUAL.coordinates(bins.colors), bins.points.weights
    gains = 1 + _SKIN * skin_likeness(bins.colors)
    dark, light = _quantiles(places[0], bins.shares, [_END, 1 - _END])
    gains *= 1 + _ENDS * ((places[0] <= dark) | (places[0] >= light))
    gains *= weights.sum(dtype=np.float64) / (weights * gains).sum()
    weights = (weights * (1 + vivid * (gains - 1))).astype(np.float32)
    return replace(bins, points=Points(bins.points.coordinates, weights))


def shown_vividly(sources: Packed, free: Flags, histogram: Histogram) -> Packed:
    """The colors in which to show the entries. Only the `free` ones that are opaque change."""
    sample, free = histogram.rough, free & (sources >= OPAQUE)
    is_opaque = sample.colors >= OPAQUE
    if not (free.any() and is_opaque.any()):
        return sources
    colors, shares = sample.colors[is_opaque], sample.shares[is_opaque]
    labels = Targets.of(sources, histogram.space).nearest(colors).astype(np.intp)
    pixels, entries = PERCEPTUAL.coordinates(colors), PERCEPTUAL.positions(sources)
    skin = sample.central[is_opaque] ** 2 / shares * skin_likeness(colors)
    goals = entries.copy()
    goals[:, 0] = _tones(entries[:, 0], free, pixels[0], labels, shares, skin)
    goals[:, 1:3] *= _chroma_gains(entries[:, 1:3], pixels[1:3], labels, shares)[:, None]
    return np.where(free, within_gamut(entries + histogram.vivid * (goals - entries)), sources)


def _quantiles(values: Floats, weights: Floats, shares: list[float]) -> Floats:
    order = np.argsort(values, kind="stable")
    running = np.cumsum(weights[order], dtype=np.float64)
    return values[order[np.searchsorted(running, np.multiply(shares, running[-1]))]]


def _tones(own: Floats, free: Flags, tones: Floats, labels: Integers, shares: Floats, skin: Floats) -> Floats:
    """The ends go to the picture's own dark and light. The tones between follow, but skin keeps its mean."""
    used = np.bincount(labels, minlength=len(own)) > 0
    low, high = own[used].min(), own[used].max()
    dark, light = _quantiles(tones, shares, [_EXTREME, 1 - _EXTREME])
    along = ((own - low) / max(high - low, 1e-6)).clip(0, 1)
    moves = free * (min(dark - low, 0) * (1 - along) ** 2 + max(light - high, 0) * along**2)
    # The entries that show skin make up for what it gained or lost, by the least change.
    by_entry = np.bincount(labels, skin, len(own)) / (skin.sum() + 1e-9)
    excess = (skin * ((own + moves)[labels] - tones)).sum() / (skin.sum() + 1e-9)
    excess -= np.clip(excess, -_FACE, _FACE)
    yields = free * by_entry * (_ENDS_YIELD + 4 * along * (1 - along))
    return np.asarray(own + moves - excess * yields / max((yields * by_entry).sum(), _ENDS_YIELD / 2))


def _chroma_gains(own: Floats, hues: Floats, labels: Integers, shares: Floats) -> Floats:
    """For (k, 2) a and b. Only chroma in the entry's own hue counts, so a mix of hues does not turn vivid."""
    gains = ((hues * own[labels].T).sum(axis=0) / (np.square(own).sum(axis=1)[labels] + 1e-9)).clip(1, _MOST_CHROMA)
    order = np.argsort(labels * 2 * _MOST_CHROMA + gains, kind="stable")
    totals = np.bincount(labels, shares, len(own))
    places = np.searchsorted(np.cumsum(shares[order], dtype=np.float64), np.cumsum(totals) - (1 - _REACHED) * totals)
    return np.where(totals > 0, gains[order[places.clip(0, len(order) - 1)]], 1)
