"""K-means centroids while they are being fitted, with what has been promised about each."""

from dataclasses import replace

import numpy as np

from quantizer.base.arrays import Flags, Floats, Packed
from quantizer.base.job import Job
from quantizer.clustering.lloyd import Pace, Run, lloyd
from quantizer.clustering.points import Points, pairwise_distances, partition
from quantizer.clustering.refinement import merge_costs, refine
from quantizer.clustering.seeding import Random
from quantizer.engine.analysis.histogram import Bins
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.spaces import Space

_SETTLING = Pace(max_iter=6, tolerance=1e-3, stride=1.7)
_WORST_COUNTED = 30
"""Times the typical error. Colors farther off are strays, or a matter for the accent search."""


class Centroids:
    """Starts from a run whose first centroids are the `fixed` colors."""

    def __init__(self, bins: Bins, space: Space, run: Run, fixed: Packed, job: Job) -> None:
        self.bins, self.space, self.run, self._job = bins, space, run, job.quiet()
        self.positions = run.centroids.copy()
        self.pinned = np.zeros(self.positions.shape, bool)
        self.pinned[: len(fixed)] = True
        self.protected = self.is_pinned
        """Entries that may not be given up for another."""
        self.exact = {entry: int(color) for entry, color in enumerate(fixed)}

    @property
    def is_pinned(self) -> Flags:
        return np.asarray(self.pinned.all(axis=1))

    def pin(self, entry: int, position: Floats, color: int | None = None) -> None:
        self.positions[entry], self.pinned[entry] = position, True
        self.exact.pop(entry, None)
        if color is not None:
            self.exact[entry] = color

    def settle(self) -> None:
        """Let the free entries adjust to the pinned ones."""
        self.run = self.run.then(lloyd(self.bins.points, self.positions.copy(), _SETTLING, self._job, self.pinned))
        self.positions = self.run.centroids.copy()

    def move_to(self, positions: Floats) -> None:
        """For a search with aims of its own. Settling afterward would undo it."""
        found = partition(self.bins.points, positions, self._job)
        self.run = self.run.then(Run(positions, found, (positions,), (found.error,)))
        self.positions = positions.copy()

    def favor_worst_served(self) -> None:
        """One badly served patch spoils a picture more than its squared error says, so weigh such colors up."""
        points, found = self.bins.points, self.run.partition
        typical = np.float32(self.run.error / points.weights.sum(dtype=np.float64) + 1e-30)
        # Square roots round alike on every CPU, which powers do not.
        gains = np.sqrt(np.sqrt(1 + np.minimum(found.distances / typical, _WORST_COUNTED)))
        self.bins = replace(self.bins, points=Points(points.coordinates, points.weights * gains))
        self.settle()

    def search(self, breaths: int) -> None:
        self.run = refine(self.bins.points, self.run, self.pinned, breaths, Random(0), self._job)
        self.positions = self.run.centroids.copy()

    def try_pin(self, entry: int, position: Floats, color: int | None, most_harm: float) -> bool:
        """Pin and settle, unless that multiplies the glaring error by more than `most_harm`."""
        before = self.run, self.positions.copy(), self.pinned.copy(), self.exact.copy()
        allowed = most_harm * (self._glaring_error() + 1e-30)
        self.pin(entry, position, color)
        self.settle()
        if self._glaring_error() <= allowed:
            return True
        self.run, self.positions, self.pinned, self.exact = before
        return False

    def _glaring_error(self) -> float:
        """Fourth powers: a few pixels that are far off count for more than many that are near."""
        weights = self.bins.points.weights
        # Texture is discounted twice, or anti-aliased edges would outweigh the fills between them.
        return float(((weights * self.run.partition.distances) ** 2 / self.bins.shares).sum(dtype=np.float64))

    def least_useful(self, spared: Flags) -> tuple[int, float]:
        """The entry whose loss adds the least error, and that error."""
        costs = merge_costs(self.positions, self.run.partition.weights, self.is_pinned).min(axis=1)
        costs[spared] = np.inf
        return int(costs.argmin()), float(costs.min())

    def least_missed(self, spared: Flags, stretch: Floats) -> int:
        """The same by fourth powers, which spares a rare color that has no neighbor."""
        stretched = self.positions * stretch
        gaps = pairwise_distances(stretched, stretched) + np.eye(len(stretched))
        costs = (merge_costs(stretched, self.run.partition.weights, self.is_pinned) * gaps).min(axis=1)
        return int(np.where(spared, np.inf, costs).argmin())

    def colors(self) -> Packed:
        colors = self.space.colors(self.positions)
        colors[list(self.exact)] = list(self.exact.values())
        return colors


_MOSTLY_OPAQUE = 0.25
"""An entry with this share of opaque pixels becomes opaque, rather than sending them to another."""


def keep_opaque(centroids: Centroids) -> None:
    """Opaque pixels may take only opaque entries, so make those opaque that they can least do without."""
    bins, solid = centroids.bins, centroids.space.alpha_weight
    if bins.opaque.all():
        return
    for _ in range(4):
        found = centroids.run.partition
        is_opaque = centroids.pinned[:, 3] & (centroids.colors() >= OPAQUE)
        opaque_weights = np.bincount(found.labels, bins.points.weights * bins.opaque, len(centroids.positions))
        wanted = ~centroids.pinned[:, 3] & (opaque_weights > 0)
        promoted = wanted & (opaque_weights >= _MOSTLY_OPAQUE * found.weights)
        for entry in np.flatnonzero(wanted & ~promoted):
            members = bins.points.take(np.flatnonzero((found.labels == entry) & bins.opaque))
            middle = np.average(members.coordinates, axis=1, weights=members.weights)
            detour = ((centroids.positions[is_opaque | promoted] - middle) ** 2).sum(axis=1).min(initial=np.inf)
            cost = found.weights[entry] * ((middle - centroids.positions[entry]) ** 2).sum()
            promoted[entry] = cost < opaque_weights[entry] * detour
        if not promoted.any():
            return
        centroids.positions[promoted, 3], centroids.pinned[promoted, 3] = solid, True
        centroids.settle()
