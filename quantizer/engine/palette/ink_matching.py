"""Fitting flat art to a given palette: an entry for each ink, so that no shape is lost.

An assignment pays for each ink's change of color, and for each border that vanishes, fades or changes its lighter
side. A beam search keeps the cheapest assignments while inks are added, the largest first.
"""

import numpy as np

from quantizer.base.arrays import Floats, Integers, Packed
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.flat_art.artwork import Artwork
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.spaces import PERCEPTUAL
from quantizer.engine.palette.matching import NEUTRAL

_BEAM, _CHOICES = 256, 16
"""The assignments that are kept, which Shuffle steps through, and the nearest entries that are tried for an ink."""
_LOST, _REVERSED, _FADED = 6.0, 1.5, 2.0
"""For a border that vanishes, changes its lighter side, or all but loses its contrast. Black to white costs 1."""
_CLEAR_STEP = 0.15
"""A border with this much contrast has lost none that matters."""
_ALIKE = 0.05
"""Tones that differ by less have no order to speak of."""
_TINTED, _GRAYED = 0.5, 0.1
"""For a gray that takes a color, and for a color that takes a gray."""


def ink_anchors(entries: Packed, sent: Packed, artwork: Artwork, shuffle: int) -> list[Packed]:
    """For each opaque entry, the inks that it stands for. An ink that is among the `sent` entries keeps that one."""
    order = np.argsort(-artwork.areas, kind="stable")
    order = order[artwork.colors[order] >= OPAQUE]
    inks = artwork.colors[order]
    unary = _color_costs(inks, entries) * _parts(np.sqrt(artwork.areas[order]))[:, None]
    unary[np.isin(inks, sent)[:, None] & np.isin(inks, entries)[:, None] & (inks[:, None] != entries)] = np.inf
    assignments = _best_assignments(inks, entries, unary, _parts(np.sqrt(artwork.contacts[np.ix_(order, order)])))
    chosen = assignments[shuffle % len(assignments)]
    anchors = [inks[chosen == number][::-1] for number in range(len(entries))]
    # An entry without an ink stands for its own color, unless that is another entry's ink.
    spare = np.where(np.isin(entries, inks), entries ^ np.uint32(1 << 16), entries)
    return [own if len(own) else spare[number, None] for number, own in enumerate(anchors)]


def _parts(amounts: Floats) -> Floats:
    return np.asarray(amounts / (amounts.sum() + 1e-30))


def _color_costs(inks: Packed, entries: Packed) -> Floats:
    had, has = PERCEPTUAL.positions(inks), PERCEPTUAL.positions(entries)
    was_colored, is_colored = (
        np.interp(np.square(each[:, 1:3]).sum(axis=1), (NEUTRAL**2 / 4, 4 * NEUTRAL**2), (0, 1)) for each in (had, has)
    )
    change = is_colored - was_colored[:, None]
    return np.asarray(pairwise_distances(had, has) + np.where(change > 0, _TINTED, _GRAYED) * change**2)


def _best_assignments(inks: Packed, entries: Packed, unary: Floats, borders: Floats) -> Integers:
    """(assignments, inks), the cheapest first."""
    had, has = PERCEPTUAL.positions(inks), PERCEPTUAL.positions(entries)
    steps, contrasts = has[:, 0, None] - has[:, 0], np.sqrt(pairwise_distances(has, has))
    kept, costs = np.zeros((1, 0), np.intp), np.zeros(1)
    for ink in range(len(inks)):
        choices = np.argsort(unary[ink], kind="stable")[: min(_CHOICES, np.isfinite(unary[ink]).sum())]
        grown = costs[:, None] + unary[ink, choices]
        for other in np.flatnonzero(borders[ink, :ink]):
            step, contrast = had[other, 0] - had[ink, 0], np.sqrt(np.square(had[other] - had[ink]).sum())
            is_reversed = np.clip(-step * np.sign(steps[:, choices]) / _ALIKE, 0, 1)
            faded = np.maximum(1 - contrasts[:, choices] / min(contrast + 1e-9, _CLEAR_STEP), 0)
            pairs = _LOST * (contrasts[:, choices] == 0) + _REVERSED * is_reversed + _FADED * faded**2
            grown += 2 * borders[ink, other] * pairs[kept[:, other]]
        best = np.argsort(grown, axis=None, kind="stable")[:_BEAM]
        kept, costs = np.column_stack([kept[best // len(choices)], choices[best % len(choices)]]), grown.flat[best]
    return kept
