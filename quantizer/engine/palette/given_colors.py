"""Palettes whose entries must come from a given set: the picture's own colors, or an imported palette."""

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.job import Job
from quantizer.clustering.medoids import choose_sites
from quantizer.clustering.points import partition
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.palette.centroids import Centroids


def medoid_colors(centroids: Centroids, histogram: Histogram, fixed_count: int, job: Job) -> Packed:
    """Each cluster's medoid: under squared distance, the member that is nearest to the mean."""
    found = partition(histogram.points, centroids.positions, job)
    order = np.lexsort((found.distances, found.labels))
    clusters, firsts = np.unique(found.labels[order], return_index=True)
    return np.concatenate([centroids.colors()[:fixed_count], histogram.colors[order[firsts[clusters >= fixed_count]]]])


def best_of_palette(centroids: Centroids, offered: Packed, fixed_count: int, k: int, job: Job) -> Packed:
    """The fixed colors, then those of `offered` that serve the picture best, in their own order."""
    fixed = centroids.colors()[:fixed_count]
    offered = offered[np.sort(np.unique(offered, return_index=True)[1])]
    offered = offered[~np.isin(offered, fixed)]
    sites: Floats = centroids.space.positions(offered)
    chosen = choose_sites(centroids.bins.points, centroids.positions, fixed_count, sites, k - fixed_count, job)
    return np.concatenate([fixed, offered[np.sort(chosen)]])
