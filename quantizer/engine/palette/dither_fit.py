"""Moving a palette's free entries so that their mixtures match the picture.

K-means puts entries at means, but a dither cannot reach outside its entries, so vivid colors and highlights go dull.
"""

from dataclasses import replace

import numpy as np

from quantizer.base.arrays import Flags, Packed
from quantizer.base.job import Job
from quantizer.base.settings import Settings, Swatch
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.color.closeness import close_limits
from quantizer.engine.color.packing import OPAQUE, as_colors, pack, unpack
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import PERCEPTUAL
from quantizer.engine.palette.fitting import Trace
from quantizer.engine.palette.hues import hue_stakes
from quantizer.engine.palette.mixtures import Mixtures
from quantizer.engine.palette.table import ColorTable, in_order

_CELLS_PER_ENTRY, _FEWEST_CELLS = 16, 1200
_MOST_ROUNDS, _FEWEST_ROUNDS, _WORK = 12, 3, 60_000
"""Rounds end when this many cells have been weighed: a large palette has many cells, and not far to move."""
_STRIDE, _SLOWING, _MOMENTUM = 1.5, 0.9, 0.4
"""The dither adapts to every move, so a plain step falls short. Longer ones swing, hence the slowing."""
_HUES = 1.5e-4
"""The hues' stakes against the picture's whole weight. More keeps small hues vivid, with more grain elsewhere."""
_MOSTLY_FILLS = 0.25
"""An entry with this share of its pixels in undithered fills stays, since nothing would make up for a move."""
_SWAP_CELLS_PER_ENTRY, _FEWEST_SWAP_CELLS, _SWAP_WORK = 8, 200, 80_000
"""Given colors are tried one swap at a time, until this many cells have been weighed."""
_FEW_OFFERED = 256
"""Of more given colors, only those near the way to an entry's ideal place are tried."""


def fit_to_dither(table: ColorTable, histogram: Histogram, settings: Settings, job: Job) -> ColorTable:
    trace = table.trace
    if not settings.dithers or settings.space == "rgb" or trace is None:
        return table
    before = pack(swatch.sources[0] for swatch in table.swatches)
    free = np.isin(before, trace.free) & ~np.isin(before, _in_blends(table)) & ~_serves_fills(before, histogram)
    if not free.any():
        return table

    fitted_to = trace.bins

    def mixtures(cells: int) -> Mixtures:
        bins = fitted_to.coarser(cells)
        stakes = hue_stakes(bins, len(before), histogram, settings).weights
        return Mixtures(bins, _HUES * bins.points.weights.sum() * stakes, table.space, settings)

    after = _moved(before, free, mixtures(max(_FEWEST_CELLS, _CELLS_PER_ENTRY * len(before))), settings, job)
    if settings.palette is not None or settings.from_image:
        offered = fitted_to.colors if settings.palette is None else pack(settings.palette)
        rough = mixtures(max(_FEWEST_SWAP_CELLS, _SWAP_CELLS_PER_ENTRY * len(before)))
        after = _chosen(before, free, after, offered, rough, job)
    trace = _ending_at(trace, before, after)
    if settings.palette is not None:
        # The chosen colors keep the palette's own order.
        places = np.flatnonzero(np.isin(before, offered) & ~np.isin(before, pack(settings.fixed_colors)) & (before > 0))
        after[places] = sorted(after[places], key=lambda color: (offered == color).argmax())
    kept = dict(zip(before.tolist(), table.swatches, strict=True))
    colors = zip(after.tolist(), as_colors(unpack(after)), strict=True)
    swatches = [kept.get(packed) or Swatch.plain(color) for packed, color in colors]
    return replace(table, swatches=in_order(swatches, settings), trace=trace)


def _in_blends(table: ColorTable) -> Packed:
    """The blends, and the inks that they follow."""
    return pack(
        color
        for each in table.swatches
        if each.blend
        for color in (each.sources[0], each.blend.first, each.blend.second)
    )


def _serves_fills(colors: Packed, histogram: Histogram) -> Flags:
    flat = np.flatnonzero(histogram.flat_shares)
    if not len(flat):
        return np.zeros(len(colors), bool)
    labels = Targets.of(colors, histogram.space).nearest(histogram.colors)
    entries = PERCEPTUAL.coordinates(colors)
    misses = PERCEPTUAL.coordinates(histogram.colors[flat]) - entries[:, labels[flat]]
    spared = histogram.flat_shares[flat] * ((misses**2).sum(axis=0) <= close_limits(entries)[labels[flat]])
    shares = np.bincount(labels, histogram.shares, len(colors))
    return np.bincount(labels[flat], spared, len(colors)) > _MOSTLY_FILLS * shares


def _moved(colors: Packed, free: Flags, mixtures: Mixtures, settings: Settings, job: Job) -> Packed:
    """Rounding to real colors at every step also keeps them within sRGB."""
    space, start, typical = mixtures.space, colors, np.inf
    stride, steps = _STRIDE * min(1, 2 * settings.dither_strength), np.zeros((len(colors), 4))
    rounds = min(max(_WORK // len(mixtures), _FEWEST_ROUNDS), _MOST_ROUNDS)
    for number in range(rounds):
        job.report(number / rounds)
        forecast = mixtures.foresee(colors, typical)
        steps[:, :3] = _MOMENTUM * steps[:, :3] + stride * forecast.steps
        colors = _distinct(np.where(free, space.colors(space.positions(colors) + steps), colors), colors)
        stride, typical = stride * _SLOWING, forecast.typical_miss
    # K means K: an entry that has moved out of every cell's way goes back.
    return _distinct(np.where(mixtures.nearest_to_some(colors), colors, start), colors)


def _distinct(new: Packed, old: Packed) -> Packed:
    """`new`, but an entry that would land on another keeps its old color."""
    clashes = (new[:, None] == old).any(axis=1) | np.tril(new[:, None] == new, -1).any(axis=1)
    return np.where(clashes, old, new)


def _chosen(colors: Packed, free: Flags, ideal: Packed, offered: Packed, mixtures: Mixtures, job: Job) -> Packed:
    """Free entries are swapped for offered colors while that helps, those nearest to their `ideal` first."""
    space = mixtures.space
    start, way = space.positions(colors), space.positions(ideal) - space.positions(colors)
    on_the_way = space.colors(np.vstack([start + part * way for part in (0.5, 1, 1.5, 2)]))
    nearest = offered[Targets.of(offered, space).nearest(on_the_way)]
    offered = np.unique(offered if len(offered) <= _FEW_OFFERED else nearest)
    distances = pairwise_distances(space.positions(ideal), space.positions(offered))
    allowed = free[:, None] & ((colors >= OPAQUE)[:, None] == (offered >= OPAQUE)) & (offered > 0)
    swaps = np.argwhere(allowed)[np.argsort(distances[allowed], kind="stable")]
    least, tries = mixtures.foresee(colors).error, _SWAP_WORK // len(mixtures)
    for entry, site in np.tile(swaps[: len(colors) + 2 * tries], (2, 1)):
        if tries and offered[site] not in colors:
            job.check()
            tried = colors.copy()
            tried[entry] = offered[site]
            error, tries = mixtures.foresee(tried).error, tries - 1
            if error < least:
                colors, least = tried, error
    return colors.copy()


def _ending_at(trace: Trace, before: Packed, after: Packed) -> Trace:
    """So that the plots show the entries' last move too."""
    moved, last = before != after, trace.path[-1].copy()
    last[pairwise_distances(trace.space.positions(before[moved]), last).argmin(axis=1)] = trace.space.positions(
        after[moved]
    )
    return replace(trace, path=(*trace.path, last))
