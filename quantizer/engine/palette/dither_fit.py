"""Moving a palette's free entries so that their mixtures match the picture.

K-means puts entries at means, but a dither cannot reach outside its entries, so vivid colors and highlights go dull.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from quantizer.base.arrays import Flags, Packed
from quantizer.base.job import Job
from quantizer.base.settings import Settings, Swatch
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.color.closeness import close_limits
from quantizer.engine.color.packing import OPAQUE, as_colors, pack, unpack
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import PERCEPTUAL, Space
from quantizer.engine.palette.cost import UnditheredCost
from quantizer.engine.palette.fitting import Trace
from quantizer.engine.palette.hues import hue_weights
from quantizer.engine.palette.mixtures import Mixtures
from quantizer.engine.palette.offering import offered_colors
from quantizer.engine.palette.reseeding import reseeded
from quantizer.engine.palette.swapping import Freedom, Swaps, Trial, swap_search, without_clashes
from quantizer.engine.palette.table import ColorTable, in_order
from quantizer.engine.palette.weighing import color_cells

_CELLS_PER_ENTRY, _FEWEST_CELLS = 16, 1200
_MOST_ROUNDS, _FEWEST_ROUNDS, _WORK = 12, 3, 60_000
"""Rounds end when this many cells have been weighed: a large palette has many cells, and not far to move."""
_STRIDE, _SLOWING, _MOMENTUM = 1.5, 0.9, 0.4
"""The dither adapts to every move, so a plain step falls short. Longer ones swing, hence the slowing."""
_HUES = 2.5e-4
"""The hues' weights against the picture's whole weight. More keeps small hues vivid, with more grain elsewhere."""
_MOSTLY_FILLS = 0.25
"""An entry with this share of its pixels in undithered fills stays, since nothing would make up for a move."""
_SWAP_CELLS_PER_ENTRY, _FEWEST_SWAP_CELLS, _SWAP_WORK = 8, 200, 80_000
"""Given colors are tried one swap at a time, until this many cells have been weighed."""
_MOST_SWAPPED, _PATIENCE, _SWAP_ROUNDS = 16, 4, 3
"""Up to this many entries, free colors are swapped too. A larger palette has every hue within its reach."""
_STRONG = 0.5
"""From this strength on, entries move all the way."""
_MORE_HUES = 4
"""In proposing swaps. A dither makes up for a shade that is lost, and not for a hue."""
_FEW_OFFERED = 256
"""Of more given colors, only those near the way to an entry's ideal place are tried."""


def fit_to_dither(table: ColorTable, histogram: Histogram, settings: Settings, job: Job) -> ColorTable:
    trace = table.trace
    if not settings.dithers or settings.space == "rgb" or trace is None:
        return table
    before = pack(swatch.sources[0] for swatch in table.swatches)
    free = np.isin(before, trace.free) & ~np.isin(before, in_blends(table)) & ~_serves_fills(before, histogram)
    if not free.any():
        return table

    bins, k = trace.bins, len(before)

    def mixtures(cells: int, of: Settings = settings) -> Mixtures:
        some = bins.coarser(cells)
        hues = hue_weights(some, k, histogram, settings)[0]
        return Mixtures(some, _HUES * some.points.weights.sum() * hues, table.space, of)

    fine, offered = mixtures(max(_FEWEST_CELLS, _CELLS_PER_ENTRY * k)), offered_colors(histogram, settings)
    rounds = min(max(_WORK // len(fine), _FEWEST_ROUNDS), _MOST_ROUNDS)
    if offered is not None:
        rough, ideal = mixtures(max(_FEWEST_SWAP_CELLS, _SWAP_CELLS_PER_ENTRY * k)), _moved(before, free, fine, rounds)
        swaps = _swaps_toward(ideal, before, free, offered if settings.palette else bins.colors, rough.space)
        after = swap_search(_DitheredCost(rough, free, 0, swaps), before, _SWAP_WORK // len(rough), job)[-1].colors
    else:
        after = before
        if k <= _MOST_SWAPPED and settings.dither_strength >= _STRONG:
            cells = color_cells(bins.coarser(_FEWEST_SWAP_CELLS), trace.error, k, histogram, settings, _MORE_HUES)
            swaps = UnditheredCost(cells, Freedom(table.space, free), _SWAP_ROUNDS).swaps
            # At one strength, so that the palette does not jump about under the slider.
            usual = settings.but(dither_strength=Settings.dither_strength)
            cost = _DitheredCost(mixtures(_FEWEST_SWAP_CELLS, usual), free, _SWAP_ROUNDS, swaps)
            after = swap_search(cost, before, _PATIENCE, job)[-1].colors
        after = reseeded(_moved(after, free, fine, rounds), free, bins, histogram)
    trace = _ending_at(trace, before, after)
    if offered is not None and settings.palette is not None:
        # The chosen colors keep the palette's own order.
        after = after.copy()
        places = np.flatnonzero(np.isin(before, offered) & ~np.isin(before, pack(settings.fixed_colors)) & (before > 0))
        after[places] = sorted(after[places], key=lambda color: (offered == color).argmax())
    kept = dict(zip(before.tolist(), table.swatches, strict=True))
    colors = zip(after.tolist(), as_colors(unpack(after)), strict=True)
    swatches = [kept.get(packed) or Swatch.plain(color) for packed, color in colors]
    return replace(table, swatches=in_order(swatches, settings), trace=trace)


def in_blends(table: ColorTable) -> Packed:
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


def _moved(colors: Packed, free: Flags, mixtures: Mixtures, rounds: int) -> Packed:
    """Rounding to real colors at every step also keeps them within sRGB."""
    space, typical = mixtures.space, np.inf
    stride, steps = _STRIDE * min(1, mixtures.strength / _STRONG), np.zeros((len(colors), 4))
    for _ in range(rounds):
        forecast = mixtures.foresee(colors, typical)
        steps[:, :3] = _MOMENTUM * steps[:, :3] + stride * forecast.steps
        colors = without_clashes(np.where(free, space.colors(space.positions(colors) + steps), colors), colors)
        stride, typical = stride * _SLOWING, forecast.typical_miss
    return colors


@dataclass(frozen=True)
class _DitheredCost:
    mixtures: Mixtures
    free: Flags
    rounds: int
    swaps: Swaps

    def settled(self, colors: Packed) -> Trial:
        colors = _moved(colors, self.free, self.mixtures, self.rounds)
        return Trial(colors, self.mixtures.foresee(colors).error)


def _swaps_toward(ideal: Packed, colors: Packed, free: Flags, offered: Packed, space: Space) -> Swaps:
    """For offered colors: those nearest to an entry's `ideal` color are tried first."""
    start, way = space.positions(colors), space.positions(ideal) - space.positions(colors)
    if len(offered) > _FEW_OFFERED:
        on_the_way = space.colors(np.vstack([start + part * way for part in (0.5, 1, 1.5, 2)]))
        offered = np.unique(offered[Targets.of(offered, space).nearest(on_the_way)])
    distances = pairwise_distances(space.positions(ideal), space.positions(offered))
    allowed = free[:, None] & ((colors >= OPAQUE)[:, None] == (offered >= OPAQUE)) & (offered > 0)
    ranked = np.argwhere(allowed)[np.argsort(distances[allowed], kind="stable")]
    # One list for the whole search, gone through twice: a swap that failed seldom helps right after another.
    remaining = itertools.chain(ranked, ranked)

    def swaps(colors: Packed) -> Iterator[Packed]:
        for entry, site in remaining:
            if offered[site] not in colors:
                yield np.where(np.arange(len(colors)) == entry, offered[site], colors)

    return swaps


def _ending_at(trace: Trace, before: Packed, after: Packed) -> Trace:
    """So that the plots show the entries' last move too."""
    moved, last = before != after, trace.path[-1].copy()
    last[pairwise_distances(trace.space.positions(before[moved]), last).argmin(axis=1)] = trace.space.positions(
        after[moved]
    )
    return replace(trace, path=(*trace.path, last), free=after[np.isin(before, trace.free)])
