"""What a set of inks leaves unexplained, as a part of the picture's subject.

A sample costs by how unlikely its best ink is under its estimate, up to a limit. So a sure sample holds out for its own
ink, however close another is, and one from an edge or a gradient takes any that is plausible. A color counts by the
root of its area, so that a small pen outweighs a second shade of paper.
"""

import numpy as np

from quantizer.base.arrays import Flags, Floats, Integers
from quantizer.base.jit import kernel
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.flat_art.estimates import Estimates
from quantizer.engine.analysis.flat_art.mixing import OPAQUE_LEVEL, lengths, to_colors
from quantizer.engine.analysis.flat_art.overview import cell_of
from quantizer.engine.analysis.flat_art.samples import Samples

PRICE = 0.05
"""What an ink must explain to pay for itself."""
_SUBJECT = 20.0
"""Levels from the background's color at which the subject begins."""
_ALIKE = 24.0
"""Levels within which colors count as one area."""
_SURE, _LOST = 3.0, 40.0
"""Levels of doubt at which a sample has half a say in its ink's value, and counts half at all."""
_SMALLEST_FILL = 4
"""Pixels of an exact color that pay for an ink."""
SHIFTED = 12.0
"""Levels. A pixel that is this far from its estimate is as likely part of an edge or a stroke as of a plateau."""


@kernel
def _center(means: Floats, mixes: Floats, fills: Integers, votes: Floats, center: Floats) -> None:
    """The exact color that has a third of the votes, or else their mean. The latter is made opaque, or clear."""
    leader, lead, total, held = 0, 0.0, 1e-30, 0.0
    for i in range(len(votes)):
        if votes[i]:
            total += votes[i]
            for axis in range(4):
                center[axis] += votes[i] * means[i, axis]
            # Boyer and Moore's majority vote.
            lead += votes[i] if fills[i] == fills[leader] else -votes[i] * (fills[i] >= 0)
            if lead < 0:
                leader, lead = i, -lead
    for i in range(len(votes)):
        held += votes[i] * (fills[i] == fills[leader] >= 0)
    scale = OPAQUE_LEVEL / center[3] if center[3] > 0.1 * OPAQUE_LEVEL * total else 0
    for axis in range(4):
        center[axis] = mixes[leader, axis] if held > total / 3 else center[axis] * scale


class Objective:
    def __init__(self, samples: Samples, estimates: Estimates, is_exact: Flags, measures: Floats) -> None:
        """A sample that `is_exact` is surely a deliberate fill."""
        self.samples, self.is_exact, self._estimates = samples, is_exact, estimates
        self.mixes, self.means, doubts = estimates.mixes, estimates.means, estimates.doubts
        keys = np.where(is_exact, -1 - samples.colors.astype(np.int64), cell_of(to_colors(self.means)))
        self.cells = np.unique(keys, return_inverse=True)[1]
        """Groups of samples, each of which suggests an ink."""
        self.sureness = 1 / (1 + (doubts / _SURE) ** 2)

        areas = samples.areas / (1 + (doubts / _LOST) ** 2)
        sizes = np.bincount(self.cells, areas)
        centers = np.stack([np.bincount(self.cells, areas * axis) for axis in self.means.T], axis=1) / sizes[:, None]
        is_subject = np.minimum(lengths(self.means - centers[sizes.argmax()]) / _SUBJECT, 1) ** 4
        total = max(float((areas * is_subject).sum()), 0.002 * float(areas.sum()))
        alike = np.einsum("ij,j->i", np.maximum(1 - pairwise_distances(centers, centers) / _ALIKE**2, 0), sizes)
        by_root = 1 / np.sqrt((alike[self.cells] + 2 * _SMALLEST_FILL + 0.001 * total) * total)
        colors = np.unique(samples.colors, return_inverse=True)[1]
        as_fill = is_exact * PRICE / np.maximum(_SMALLEST_FILL, np.bincount(colors, areas)[colors] / _SMALLEST_FILL)
        self.weights = (areas * np.maximum(by_root, as_fill)).astype(np.float32)
        self._subject, self._votes = samples.areas * is_subject, (areas * self.sureness).astype(np.float32)
        self._plateau = 1 / (1 + (lengths(estimates.shifts) / SHIFTED) ** 4)
        self.plateaus = samples.areas * self._plateau
        seen = is_exact, samples.is_flat, self._plateau, self.sureness, np.log1p(doubts) / 2
        self.traits = np.column_stack([*seen, measures]).astype(np.float32)
        self._fills = np.where(samples.is_flat, samples.colors.astype(np.int64), -1)

    def costs(self, ink: Floats) -> Floats:
        """Of each sample, if it is given this ink."""
        return self.weights * self._estimates.misses(ink)

    def flatness(self, inks: Floats, owners: Integers) -> tuple[float, Floats]:
        """The part of the subject that is estimated to lie right on an ink, and that of each ink's samples."""
        plateau = self._plateau
        spacings = (lengths(inks[:, None] - inks) + 255 * np.eye(len(inks))).min(axis=1)
        is_off = lengths(self.means - inks[owners]) > 0.1 * spacings[owners] + 0.2 * self._estimates.doubts
        # Strokes and edges have no plateau. They speak for flat art, with a smaller say.
        off, say = plateau * is_off, 0.2 + 0.8 * plateau
        offs, says = (np.bincount(owners, self.samples.areas * part, len(inks)) for part in (off, say))
        flatness = 1 - (self._subject * off).sum() / ((self._subject * say).sum() + 1e-9)
        return float(flatness), 1 - offs / (says + 1e-9)

    def center(self, shares: Floats) -> Floats:
        """The best guess at the ink that the samples have such shares in."""
        center = np.zeros(4)
        _center(self.means, self.mixes, self._fills, (self._votes * shares).astype(np.float32), center)
        return center.astype(np.float32)
