"""Small patches of a color unlike the rest, such as a red dot on a blue map.

They add too little error for K-means to notice, and the eye goes straight to them.
"""

import numpy as np

from quantizer.base.arrays import Floats, Integers, Packed
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.clustering.lloyd import Run
from quantizer.clustering.points import partition
from quantizer.clustering.seeding import spread_picks
from quantizer.clustering.tile import squared_length
from quantizer.engine.analysis.histogram import Bins
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.spaces import Space

ACCENT_WEIGHT = 0.04
"""An accent counts as this part of what an entry serves on average. More costs photos a shade for a speck."""
_SMALLEST = 0.0002
"""The share of the picture that makes an accent: half of the 0.04% we promise, since a sample is not exact."""
_FAR = 0.11
"""How far from every centroid an accent lies, black and white being 1 apart."""
_RADII = np.array([0.2, 0.36, 0.6], np.float32)
"""Around an accent, as parts of its distance from the centroids. The middle one holds the accent itself."""
_ALONE = 0.85
"""Of the pixels within one radius, the share that lie within the next smaller. The tail of a gradient has less."""
_HUE_EMPHASIS = np.array([1, 1.8, 1.2, 1], np.float32)
"""It is a wrong hue that makes a lost accent glaring, so all distances here stretch a and b."""
_PROBES = 32


def find_accents(bins: Bins, run: Run, space: Space, job: Job) -> Packed:
    """The mean color of each tight, lone group of cells that is far from the centroids of `run`."""
    # One that K-means happened to serve must still be found, or the swap search could take its entry.
    centroids = run.centroids[run.partition.weights >= ACCENT_WEIGHT * run.partition.weights.mean()]
    stretch = _HUE_EMPHASIS if space.curved else np.ones(4, np.float32)
    found = partition(bins.points, centroids, job)
    near = np.flatnonzero(found.distances > ((1 - _RADII[-1]) * _FAR / stretch.max()) ** 2)
    positions, shares = bins.points.coordinates.take(near, axis=1) * stretch[:, None], bins.shares[near]
    offsets = positions - (centroids * stretch).T.astype(np.float32).take(found.labels[near], axis=1)
    residuals = np.einsum("ij,ij->j", offsets, offsets)
    remote = shares * ((residuals > _FAR**2) & (positions[3] > 0.9 * space.alpha_weight))
    if remote.sum() < _SMALLEST:
        return bins.colors[:0]
    probes = np.unique(spread_picks(remote * residuals**2, _PROBES))
    masses = np.empty((len(_RADII), len(probes)))
    _weigh_around(np.ascontiguousarray(positions), shares, residuals, probes, masses)
    is_alone = ((masses[:-1] >= _SMALLEST) & (masses[:-1] >= _ALONE * masses[1:])).any(axis=0)
    accents, is_taken = [], np.zeros(len(near), bool)
    for number in np.flatnonzero(is_alone)[np.argsort(-masses[1, is_alone], kind="stable")]:
        if not is_taken[probes[number]]:
            reaches = np.square(positions - positions[:, probes[number], None]).sum(axis=0) / residuals[probes[number]]
            members = reaches <= _RADII[1] ** 2
            color = space.colors(np.average(positions[:, members], axis=1, weights=shares[members])[None] / stretch)[0]
            accents.append(color | OPAQUE * bins.opaque[near[members]].any().item())
            is_taken |= reaches <= _RADII[2] ** 2
    return np.array(accents, np.uint32)


@kernel
def _weigh_around(positions: Floats, shares: Floats, residuals: Floats, probes: Integers, masses: Floats) -> None:
    """The shares of the picture within each probe's radii, summed as whole numbers so that the loop vectorizes."""
    xs, ys, zs, ws = positions[0], positions[1], positions[2], positions[3]
    for number, probe in enumerate(probes):
        x, y, z, w, scale = xs[probe], ys[probe], zs[probe], ws[probe], np.float32(1) / residuals[probe]
        tight = core = around = np.int32(0)
        for i in range(len(shares)):
            reach = squared_length(xs[i] - x, ys[i] - y, zs[i] - z, ws[i] - w) * scale
            share = np.int32(shares[i] * np.float32(2**30))
            tight = np.int32(tight + share * (reach <= _RADII[0] * _RADII[0]))
            core = np.int32(core + share * (reach <= _RADII[1] * _RADII[1]))
            around = np.int32(around + share * (reach <= _RADII[2] * _RADII[2]))
        masses[0, number], masses[1, number], masses[2, number] = tight / 2**30, core / 2**30, around / 2**30
