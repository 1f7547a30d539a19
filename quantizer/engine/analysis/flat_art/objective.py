"""What a set of inks leaves unexplained, as a part of the picture's subject.

A sample costs the square of its residual beyond its tolerance, up to a limit. A color counts by the root of its area,
so that a small pen outweighs a second shade of paper. Where many pixels gather on one value, as in a clean export, a
smaller miss costs too: that keeps close and tiny inks, and costs grain and gradients nothing.
"""

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import kernel
from quantizer.base.jit.vectors import larger, smaller
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.flat_art.mixing import OPAQUE_LEVEL, lengths
from quantizer.engine.analysis.flat_art.overview import cell_of
from quantizer.engine.analysis.flat_art.samples import Samples

PRICE = 0.017
"""What an ink must explain to pay for itself."""
_MISS, _WORST_MISS = 16.0, 1.9
"""The levels beyond its tolerance at which a sample costs 1, and how many times that it stops growing as a square."""
_SUBJECT = 20.0
"""Levels from the background's color at which the subject begins."""
_ALIKE = 64.0
"""Levels within which colors count as one area."""
_EXACT_PEAK, _NOISY_PEAK = (0.2, 1.6, 3.0), (4.0, 12.0, 38.0)
"""In levels: the radius of a peak of the colors' density, that of its surroundings, and the miss that costs 1."""
_EXACT_WEIGHT = 0.35
"""Enough to pay for a close ink, and too little to put it before a distinct one."""
_SMALLEST_FILL = 4
"""Pixels of an exact color, far from every ink, that pay for one."""
_SHADE = 0.6
"""What is left of a miss in darkness alone, where colors do not gather."""
_MOST_PEAKS = 160


@kernel
def _costs(residuals: Floats, tolerances: Floats, weights: Floats, exact: Floats, noisy: Floats) -> None:
    for i in range(len(residuals)):
        residual, zero, one = residuals[i], np.float32(0), np.float32(1)
        miss = larger(residual - tolerances[i], zero) * np.float32(1 / _MISS)
        off_exact = smaller(residual * np.float32(1 / _EXACT_PEAK[2]), one)
        off_noisy = larger(residual - np.float32(_NOISY_PEAK[0]), zero) * np.float32(1 / _NOISY_PEAK[2])
        # The cost never stops growing, within tolerance either, so that the nearer of two inks is preferred.
        worst = smaller(miss, np.float32(_WORST_MISS))
        cost = weights[i] * (worst * (worst + np.float32(0.1) * (miss - worst)) + np.float32(1e-5) * residual)
        residuals[i] = cost + exact[i] * off_exact**2 + noisy[i] * smaller(off_noisy, np.float32(0.55)) ** 2


@kernel
def _center(rows: Floats, votes: Floats, fills: Integers, groups: Integers, group: int, center: Floats) -> None:
    """The exact color that has half of the votes, or else their mean. The latter is made opaque, or clear."""
    leader, lead, total, held = 0, 0.0, 1e-12, 0.0
    for i in range(len(groups)):
        if groups[i] == group:
            total += votes[i]
            for axis in range(4):
                center[axis] += votes[i] * rows[axis, i]
            # Boyer and Moore's majority vote.
            lead += votes[i] if fills[i] == fills[leader] else -votes[i] * (fills[i] >= 0)
            if lead < 0:
                leader, lead = i, -lead
    for i in range(len(groups)):
        held += votes[i] * (groups[i] == group and fills[i] == fills[leader] >= 0)
    scale = OPAQUE_LEVEL / center[3] if center[3] > 0.1 * OPAQUE_LEVEL * total else 0
    for axis in range(4):
        center[axis] = rows[axis, leader] if held > 0.3 * total else center[axis] * scale


class Objective:
    def __init__(self, samples: Samples) -> None:
        self.samples, areas = samples, samples.weights
        cells = np.unique(cell_of(samples.colors), return_inverse=True)[1]
        sizes = np.bincount(cells, areas)
        means = np.stack([np.bincount(cells, areas * axis) for axis in samples.rows[:4]], axis=1) / sizes[:, None]
        background = means[sizes.argmax()]
        subject = areas * np.minimum(lengths(samples.mixes - background) / _SUBJECT, 1) ** 4
        self._total = max(float(subject.sum()), 0.002 * float(areas.sum()))
        alike = np.einsum("ij,j->i", np.maximum(1 - pairwise_distances(means, means) / _ALIKE**2, 0), sizes)

        self.calm = (samples.firmness**2 / (1 + (samples.slopes / 4) ** 2)) ** 2
        _, self._examples, self._colors = np.unique(samples.colors, return_index=True, return_inverse=True)
        exact, noisy = self._peaks()
        votes, purity = self.calm * np.sqrt(areas), exact[0] * samples.is_flat
        cleanness = float((purity * votes).sum() / votes.sum())
        self.exactness = purity**4 * cleanness**2 * self.calm**2
        """How surely each sample is a deliberate fill: in a JPEG or a gradient, flat patches come by chance."""

        tiny = self.exactness * areas * PRICE / np.maximum(_SMALLEST_FILL, exact[1] / _SMALLEST_FILL)
        weights = np.maximum(self._by_root(alike[cells]), tiny)
        self._weights = [
            each.astype(np.float32)
            for each in (
                weights,
                _EXACT_WEIGHT * self.exactness * self._by_root(exact[1]),
                noisy[0] ** 4 * self.calm * self._by_root(noisy[1]),
            )
        ]
        # Where colors do not gather, a darker one is likely only a shade.
        np.minimum(samples.daylight, _SHADE + (1 - _SHADE) * (noisy[0] / 0.8) ** 2, out=samples.daylight)
        heights = lengths(samples.mixes - samples.grounds)
        # A stroke with no plateau is nearest to its ink where it is strongest.
        self._votes = (areas * (self.calm + 0.02 * (heights / (heights.max() + 1)) ** 4)).astype(np.float32)
        self._level_areas = areas * self.calm / (1 + (heights / 16) ** 4)
        self._plateaus = self._level_areas * subject / areas + 1e-9
        # Strokes have no plateau. Those that stand on the background speak for flat art, with a smaller say.
        self._strokes = 0.2 * float(subject[lengths(samples.grounds - background) < 0.5 * heights].sum())
        self._fills = np.where(samples.is_flat, self._colors, -1)
        self.seeds = np.unique(np.where(purity > 0.7, -1 - self._colors, cells), return_inverse=True)[1]
        """Groups of samples, each of which suggests an ink."""

    def _by_root(self, areas: Floats) -> Floats:
        """Weights under which samples that belong to such areas add up to the root of their part of the subject."""
        return self.samples.weights / self._total / np.sqrt(areas / self._total + 0.001)

    def _peaks(self) -> list[Floats]:
        """For exact peaks and for noisy ones: each sample's peak as a part of its surroundings, and its area."""
        areas, mixes = (self.samples.weights * self.calm).astype(np.float32), self.samples.mixes
        by_color = np.bincount(self._colors, areas).astype(np.float32)
        commonest = np.argsort(-by_color, kind="stable")[:_MOST_PEAKS]
        gaps, peaks = pairwise_distances(mixes[self._examples[commonest]], mixes[self._examples]), []
        for radii in (_EXACT_PEAK, _NOISY_PEAK):
            inner, outer = (np.einsum("ij,j->i", gaps < radius**2, by_color) for radius in radii[:2])
            table = np.zeros((2, len(by_color)))
            table[:, commonest] = inner / outer, inner
            peaks.append(table[:, self._colors])
        return peaks

    def costs(self, ink: Floats) -> Floats:
        """Of each sample, if it is given this ink."""
        costs = self.samples.residuals(ink)
        _costs(costs, self.samples.tolerances, *self._weights)
        return costs

    def fit(self, inks: Floats, owners: Integers) -> tuple[float, float, Floats]:
        """The levels by which the subject's plateaus miss their inks, and the part of them that lies right on one:
        of all, and of each ink's."""
        misses = lengths(self.samples.mixes - inks[owners])
        spacings = (lengths(inks[:, None] - inks) + 255 * np.eye(len(inks))).min(axis=1)
        is_on, votes = misses < 0.15 * spacings[owners], self._plateaus
        whole = votes.sum() + self._strokes
        wear, flatness = (misses * votes).sum() / whole, 1 - votes[~is_on].sum() / whole
        # An ink with no plateau is as flat as the picture.
        doubt, votes = 0.02 * np.bincount(owners, self.samples.weights, len(inks)) + 1e-9, self._level_areas
        on, levels = (np.bincount(owners, part, len(inks)) for part in (votes * is_on, votes))
        return float(wear), float(flatness), (on + doubt * flatness) / (levels + doubt)

    def center(self, groups: Integers, group: int) -> Floats:
        """The best guess at the ink of one group of the samples."""
        center = np.zeros(4)
        _center(self.samples.rows, self._votes, self._fills, groups.astype(np.int32, copy=False), group, center)
        return center.astype(np.float32)
