"""The numbers behind the plots: silhouettes, the starts side by side, and a replay of the fit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed
from quantizer.base.job import Job
from quantizer.base.settings import STARTS, Settings
from quantizer.clustering.choosing_k import silhouette
from quantizer.clustering.points import pairwise_distances, partition
from quantizer.clustering.seeding import spread_picks
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.color.packing import pack, unpack
from quantizer.engine.color.search import Targets
from quantizer.engine.palette.fitting import Trace, fit_colors
from quantizer.engine.palette.table import ColorTable

_SILHOUETTE_POINTS, _CLOUD_POINTS = 1000, 1500


def silhouette_scorer(histogram: Histogram) -> Callable[[Packed], float]:
    """Scores palettes on one fixed sample of pixels, in the space of the fit."""
    if not len(histogram.colors):
        return lambda palette: 0.0
    colors = histogram.colors[spread_picks(histogram.shares, _SILHOUETTE_POINTS)]
    positions = histogram.space.coordinates(colors).T
    distances = np.sqrt(pairwise_distances(positions, positions))
    return lambda palette: silhouette(distances, Targets.of(palette, histogram.space).nearest(colors))


def other_starts(histogram: Histogram, settings: Settings, k: int, job: Job) -> dict[str, tuple[float, ...]]:
    """The error per iteration of one trial from each start that `settings` does not use."""
    traces = {
        init: fit_colors(histogram, settings.but(init=init, trials=1), k, job).trace
        for init in STARTS
        if init != settings.init
    }
    return {init: trace.trials[0] for init, trace in traces.items() if trace}


@dataclass(frozen=True)
class CloudStep:
    centroids: Floats
    """(k, 2)."""
    colors: Bytes
    labels: Integers


@dataclass(frozen=True)
class Cloud:
    points: Floats
    """(n, 2): sampled colors, seen along the two directions in which they spread most."""
    steps: tuple[CloudStep, ...]
    swatch_clusters: tuple[tuple[int, ...], ...]
    """For each swatch, the clusters that it came from."""


def replay(trace: Trace, table: ColorTable, job: Job) -> Cloud:
    points = trace.bins.points.take(np.unique(spread_picks(trace.bins.shares, _CLOUD_POINTS)))
    positions = points.coordinates.T.astype(np.float64)
    middle = positions.mean(axis=0)
    view = np.linalg.eigh(np.einsum("ij,ik->jk", positions - middle, positions - middle))[1][:, :-3:-1]
    # An eigenvector's sign is arbitrary; fixing it keeps the cloud from flipping between fits.
    view = view * np.sign(view[np.abs(view).argmax(axis=0), [0, 1]])
    steps = tuple(
        CloudStep(
            (centroids - middle) @ view,
            unpack(trace.space.colors(centroids)),
            partition(points, centroids, job).labels,
        )
        # A small sample may have had fewer colors than K, so that K-means began with fewer centroids.
        for centroids in (np.resize(each, (max(len(each), len(trace.path[-1])), 4)) for each in trace.path)
    )
    clusters = tuple(
        tuple(pairwise_distances(trace.space.positions(pack(swatch.sources)), trace.path[-1]).argmin(axis=1).tolist())
        for swatch in table.swatches
    )
    return Cloud((positions - middle) @ view, steps, clusters)
